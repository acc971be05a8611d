"""Writing and reading back loses nothing; damage gives a located error and never a traceback."""

import random
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relaygraph import model
from relaygraph.loader import StudyError, checksum, demo_study, load_study, write_study
from relaygraph.loader.study_format.tables import TABLES
from support.random_settings import random_study

NAMES = st.lists(
    st.sampled_from(["=1+1", "+a", "-b", "@c", "'=d", "007", "1e3", "a;b", "a b", 'q"', "#1主变", "Ⅰ母（东）", "é", "a,b", "1-2", "无"]),
    min_size=3, max_size=3, unique=True,
)  # fmt: skip
TEXT = st.text(st.characters(categories=["L", "N", "P", "S"]) | st.sampled_from(" \n"), max_size=20).map(
    lambda t: f"x{t}x"
)


def whole(seed, names, reason):
    """A random grid with a row in every other table."""
    study, (relay, switch, bus) = random_study(seed), names
    first = study.relays[0]
    pair = {"backup": first.id, "primary": relay}
    return replace(
        study,
        buses=(*study.buses, replace(study.buses[0], id=bus, substation=reason, load_mw=0.1 + 0.2)),
        switches=(
            *study.switches,
            model.Switch(id=switch, from_bus=study.buses[0].id, to_bus=bus, closed=False),
        ),
        relays=(*study.relays, replace(first, id=relay, ct_ratio=120.0)),
        modes=(*study.modes, model.Mode(id=relay, out=(switch, study.lines[0].id))),
        accepted=(
            model.Accepted(**pair, clause="5.3.2", reason=reason, review_by=date(2027, 1, 2), margin_s=-0.3),
        ),
        devices=(model.Device(id=bus, kind="reclosing", relay=relay),),
        device_settings=(model.DeviceSetting(device=bus, item="dead_line_check", value=1.0),),
        waivers=(model.Waiver(code="PC01", subject=relay, reason=reason),),
        fault_results=(
            model.FaultResult(
                mode=bus, element=bus, type="1ph", relay=relay, earth_current_a=0.0, open=(relay,)
            ),
        ),
        pairs=(model.PairOverride(**pair, action="remove"),),
        ceilings=(model.Ceiling(kv=110, time_s=2.5),),
        plan_points=(model.PlanPoint(**pair, action="pin"),),
        options=model.Options(time_step_s=0.25, outages=0, positions="close-in"),
    )


@settings(max_examples=40)
@given(st.integers(0, 30), NAMES, TEXT, st.sampled_from(["en", "zh"]), st.sampled_from(["grid", "grid.xlsx"]))
def test_a_study_reads_back_the_same(seed, names, reason, lang, name):
    study = whole(seed, names, reason)
    with TemporaryDirectory() as folder:
        write_study(study, Path(folder, name), lang=lang)
        assert load_study(Path(folder, name)) == study
        assert checksum(load_study(Path(folder, name))) == checksum(study)


def test_every_field_of_the_model_is_a_column():
    for table in TABLES.values():
        if table.model:
            assert {column.name for column in table.columns} == set(table.model.__dataclass_fields__)


def test_text_never_becomes_a_formula(tmp_path):
    study = whole(0, ["=1+1", "@c", "+a"], "=HYPERLINK(1)")
    write_study(study, tmp_path / "a.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    write_study(study, tmp_path / "a")
    assert "'=1+1" in (tmp_path / "a" / "relays.csv").read_text("utf-8")


def test_an_earlier_studys_tables_do_not_linger(tmp_path):
    write_study(demo_study(), tmp_path)
    write_study(random_study(1), tmp_path)
    assert load_study(tmp_path) == random_study(1)


def test_the_checksum_tells_values_apart_but_not_their_order():
    study = demo_study()
    assert checksum(replace(study, stages=study.stages[::-1])) == checksum(study)
    assert checksum(study.with_stages([replace(study.stages[0], time_s=0.01)])) != checksum(study)


JUNK = [
    "",
    "NaN",
    "-1",
    "0",
    "1e400",
    "abc",
    '"',
    ",",
    "\n",
    ";",
    "\0",
    "1,234",
    "5 kA",
    "0.4 pu",
    "二次",
    "Ⅱ",
    "3/0",
    "é",
    "id",
    "9" * 400,
]


@pytest.mark.parametrize("seed", range(150))
def test_damaged_tables_load_or_are_refused_with_a_place(tmp_path, seed):
    rng = random.Random(seed)
    write_study(whole(seed % 3, ["R", "S", "X"], "why"), tmp_path, lang=rng.choice(["en", "zh"]))
    for path in rng.sample(sorted(tmp_path.iterdir()), 3):
        rows = [line.split(",") for line in path.read_text("utf-8").splitlines()]
        for row in rng.choices(rows, k=rng.randint(1, 3)):
            row[rng.randrange(len(row))] = rng.choice([*JUNK, rng.choice(rng.choice(rows))])
        content = "\n".join(map(",".join, rows)).encode()
        path.write_bytes(content[: rng.randrange(len(content))] if rng.random() < 0.1 else content)
    try:
        assert load_study(tmp_path).relays
    except StudyError as error:
        assert all(each.file and each.remedy and each.say("zh") for each in error.problems)


@pytest.mark.parametrize("seed", range(20))
def test_a_damaged_workbook_is_refused_or_read_whole(tmp_path, seed):
    write_study(study := random_study(0), path := tmp_path / "a.xlsx")
    content, rng = bytearray(path.read_bytes()), random.Random(seed)
    content[rng.randrange(len(content))] ^= 0xFF
    path.write_bytes(content)
    with suppress(StudyError):
        assert load_study(path) == study
