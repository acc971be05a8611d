"""format-1.db.xz was written by relaygraph 0.1.0 with Ladybug 0.22. Never make it anew.

It holds radial-35kv as `east`, with one audit and then an entry in the register.
"""

import lzma
from dataclasses import MISSING, fields, is_dataclass, replace
from pathlib import Path
from typing import get_args, get_type_hints

import pytest

from relaygraph.model import Options, Study
from relaygraph.queries import StoreError, open_store
from relaygraph.queries.store.documents import from_json, to_json
from relaygraph.queries.store.records import Kept
from relaygraph.reports import write_report
from relaygraph.wording import Text


def test_a_store_of_format_1_still_opens_and_grows(tmp_path, radial, radial_audit):
    path = tmp_path / "old.db"
    path.write_bytes(lzma.decompress(Path(__file__).with_name("format-1.db.xz").read_bytes()))
    with open_store(path) as store:
        study = store.load("east", 1)
        assert replace(study, accepted=()) == radial
        assert [(entry.primary, entry.reason) for entry in study.accepted] == [("R-BH", "spur")]
        stored, audit, then = store.load_audit("east")
        write_report(tmp_path / "old.html", then, audit)
        assert stored.summary == audit.summary == {"none": 2, "unknown": 0, "partial": 3, "full": 1}
        assert [row["primary"] for row in store.query("east", "uncoordinated")] == ["R-BE", "R-BH"]
        assert store.save(radial, "east").number == 2
        assert store.save_audit("east", 2, radial_audit).number == 1
        assert store.withdraw("east", "R-AB", "R-BH", reason="regraded").revision == 2


def test_a_column_of_a_newer_release_is_refused_rather_than_dropped():
    with pytest.raises(StoreError, match=r"newer relaygraph.*'colour'"):
        from_json(Study, '{"buses": [{"id": "A", "kv": 10, "colour": "red"}]}')


def test_an_option_that_is_not_used_is_left_out_for_older_releases():
    assert "resistance" not in to_json(Options())
    assert from_json(Options, to_json(Options(fault_resistance_ohm=30))).fault_resistance_ohm == 30


def stored_fields(kind):
    """Each as Class.field, with ! if it is required, and ? if a blank is left out of the document."""
    if not is_dataclass(kind):
        return {name for each in get_args(kind) for name in stored_fields(each)}
    hints, names = get_type_hints(kind), set()
    for field in fields(kind):
        required = field.default is MISSING and field.default_factory is MISSING
        mark = "!" if required else "?" if field.default in (None, ()) else ""
        names |= {f"{kind.__name__}.{field.name}{mark}", *stored_fields(hints[field.name])}
    return names


def test_the_model_still_reads_every_field_of_format_1():
    """Documents name the model's fields. To rename or drop one, teach `documents` the old name first."""
    then = set(Path(__file__).with_name("format-1-fields.txt").read_text("utf-8").split())
    now = stored_fields(Study) | stored_fields(Kept)
    assert then <= now
    classes = {name.split(".")[0] for name in then}
    assert not [name for name in now - then if name.endswith("!") and name.split(".")[0] in classes]


@pytest.mark.parametrize("key", ["checker.no_such_entry", "no_such_catalogue.entry", "checker.blank"])
def test_a_message_that_has_since_changed_is_still_shown(key):
    text = from_json(Text, f'{{"key": "{key}", "values": [["breaker", "R-AB"]]}}')
    assert text.say() == f"(message {key} of another release: R-AB)"
