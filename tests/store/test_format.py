"""format-1.db.xz was written by relaygraph 0.1.0 with Ladybug 0.22. Never make it anew.

It holds radial-35kv as `east`, with one audit and then an entry in the register.
"""

import lzma
from dataclasses import replace
from pathlib import Path

import pytest

from relaygraph.model import Study
from relaygraph.queries import StoreError, open_store
from relaygraph.queries.documents import from_json


def test_a_store_of_format_1_still_opens_and_grows(tmp_path, radial, radial_audit):
    path = tmp_path / "old.db"
    path.write_bytes(lzma.decompress(Path(__file__).with_name("format-1.db.xz").read_bytes()))
    with open_store(path) as store:
        study = store.load("east", 1)
        assert replace(study, accepted=()) == radial
        assert [(entry.primary, entry.reason) for entry in study.accepted] == [("R-BH", "spur")]
        stored, audit, _ = store.load_audit("east")
        assert stored.summary == audit.summary == {"none": 2, "unknown": 0, "partial": 3, "full": 1}
        assert [row["primary"] for row in store.query("east", "uncoordinated")] == ["R-BE", "R-BH"]
        assert store.save(radial, "east").number == 2
        assert store.save_audit("east", 2, radial_audit).number == 1
        assert store.withdraw("east", "R-AB", "R-BH", reason="regraded").revision == 2


def test_a_column_of_a_newer_release_is_refused_rather_than_dropped():
    with pytest.raises(StoreError, match=r"newer relaygraph.*'colour'"):
        from_json(Study, '{"buses": [{"id": "A", "kv": 10, "colour": "red"}]}')
