"""Setting notices are read back as they were meant, and never pass a doubt off as settled."""

import json
from dataclasses import replace
from pathlib import Path

import docx
import pytest

from relaygraph.cli.program import run
from relaygraph.loader import demo_study, load_study, write_study
from relaygraph.model import (
    Bus,
    Device,
    DeviceSetting,
    InputError,
    Line,
    Question,
    Relay,
    Source,
    Stage,
    Study,
)
from relaygraph.model.devices import KINDS
from relaygraph.reports import Letterhead, write_notices

AREA = Path(__file__).parents[2] / "regressions" / "rules" / "area"
HEAD = Letterhead("Northern Grid <Control> & Co", "2026-继-07", date="2026-03-01")
LANGUAGES = pytest.mark.parametrize("lang", ["en", "zh"])


def feeder(*ids, **ratios):
    """A chain of lines, with a relay on each."""
    ratios = ratios or {"ct_ratio": 120.0, "ct_rating_a": 5.0, "vt_ratio": 100.0}
    return Study(
        buses=tuple(Bus(id=f"B{n}", kv=10, substation=f"Old Town: {n}") for n in range(len(ids) + 1)),
        sources=(Source(id="S", bus="B0", x1_ohm=0.5),),
        lines=tuple(
            Line(id=f"L{n}", from_bus=f"B{n}", to_bus=f"B{n + 1}", length_km=3, x1_ohm=1.2)
            for n in range(len(ids))
        ),
        relays=tuple(Relay(id=name, bus=f"B{n}", element=f"L{n}", **ratios) for n, name in enumerate(ids)),
        stages=tuple(
            Stage(relay=name, function="phase_current", stage=3, pickup_a=600.0 - 100 * n, time_s=1 - n / 2)
            if n < 2
            else Stage(relay=name, function="phase_current", stage=3, pickup_a=301.0 + n, time_s=0.2)
            for n, name in enumerate(ids)
        ),
    )


def read_back(folder, study, **options):
    write_study(replace(study, stages=(), accepted=()), folder)
    write_notices(folder, study, letterhead=HEAD, **options)
    return load_study(folder)


def rows(path):
    return [[cell.text for cell in row.cells] for table in docx.Document(path).tables for row in table.rows]


def text(path):
    return "\n".join([*(each.text for each in docx.Document(path).paragraphs), *map("|".join, rows(path))])


def assert_same(back, study):
    assert [each.text.say() + each.reason for each in back.open_questions] == []
    assert set(back.stages) == {replace(each, locked=False) for each in study.stages}


@pytest.mark.parametrize(("load", "lang"), [(demo_study, "en"), (lambda: load_study(AREA), "zh")])
def test_whole_studies_are_read_back(tmp_path, load, lang):
    assert_same(read_back(tmp_path / "s", study := load(), lang=lang), study)


@LANGUAGES
def test_odd_ids_get_names_that_windows_takes_and_are_read_back(tmp_path, lang):
    ids = [
        "R/1",
        "R:1",
        "r1",
        "R1",
        "CON",
        "old",
        "作废",
        "线路",
        "甲:注",
        "<b>&{{title}}",
        "stages",
        "2区",
        "长" * 99,
    ]
    study = feeder(*ids, "..", "=1+1", "relays", "007", "定值", "a, b; c")
    assert_same(read_back(tmp_path / "s", study, lang=lang), study)
    names = [each.stem for each in (tmp_path / "s").glob("*.docx")]
    assert len({each.casefold() for each in names}) == len(study.relays)
    assert not any(set(each) & set('<>:"/\\|?*') or each == "CON" or len(each) > 80 for each in names)


@LANGUAGES
def test_every_kind_of_value_and_of_change_is_read_back(tmp_path, lang):
    before = feeder("R1", "R2")
    first = before.stages[0]
    before = before.with_stages(
        [replace(first, undervoltage_pu=0.7, coupler_time_s=0.5), replace(first, stage=2, pickup_a=900.0)]
    )
    zone = Stage(relay="R2", function="phase_distance", stage=2, reach_ohm=1.37, time_s=0.3)
    study = feeder("R1", "R2").with_stages(
        [
            replace(first, time_s=None, curve="iec-vi", tms=0.15, directional=True, negative_voltage_pu=0.06),
            replace(first, stage=4, time1_s=0.4, trips1=("R2",), while_closed="R2", dependable=True),
            replace(first, stage=1, pickup_a=None, time_s=None, enabled=False),
            replace(zone, shape="quadrilateral", resistance_ohm=4.0, blinder_ohm=9.0, swing_blocking=False),
            replace(zone, function="earth_distance", enabled=False),
            Stage(relay="R2", function="unit", stage=1),
        ]
    )
    assert_same(read_back(tmp_path / "s", study, before=before, lang=lang), study)


def test_a_change_shows_secondary_values_in_the_order_of_work(tmp_path, capsys):
    old = feeder("R1", "R2", "R3")
    new = old.with_stages(
        [replace(old.stages[0], time_s=1.4), replace(old.stages[1], time_s=0.9, pickup_a=480.0)]
    )
    for name, study in (("old", old), ("new", new)):
        write_study(study, tmp_path / name)
    arguments = ["notices", str(tmp_path / "new"), "--since", str(tmp_path / "old"), "--format", "json"]
    assert run([*arguments, "--out", str(tmp_path / "out")]) == 0
    data = json.loads(capsys.readouterr().out)
    assert [Path(each).name for each in data["files"]] == ["R1.docx", "R2.docx"]
    # R2 may be slowed only once R1 has been. 500 A and 480 A over 600/5 are 4.1667 A and 4 A.
    assert data["order_audited"] and data["changes"][0]["relay"] == "R1"
    found = rows(tmp_path / "out" / "R2.docx")
    assert ["Preceding step", "Step 2 waits for step 1, at R1"] in found
    assert ["phase current stage 3 setting", "A", "secondary", "4.1667", "4"] in [each[1:6] for each in found]
    write_study(replace(new, stages=new.stages[2:]), tmp_path / "back")
    assert run([*arguments, "--out", str(tmp_path / "back"), "--lang", "zh"]) == 0
    assert_same(load_study(tmp_path / "back"), new)


def test_without_ratios_values_are_primary_and_say_so(tmp_path):
    (path,) = write_notices(tmp_path, feeder("R1", ct_ratio=None))
    assert "A|primary|600|no ratio given" in text(path)


@pytest.mark.parametrize("doubt", ["blank", "question"])
def test_what_is_unsettled_is_a_draft_that_is_asked_about(tmp_path, doubt):
    study = feeder("R1", "R2")
    if doubt == "blank":
        doubted = study.with_stages([replace(study.stages[0], pickup_a=None, pending=True)])
    else:
        doubted = replace(study, questions=(Question(table="relays", subject="R1", reason="why", item="X"),))
    write_study(replace(study, stages=()), tmp_path / "s")
    draft, settled = map(text, write_notices(tmp_path / "s", doubted))
    assert "DRAFT" in draft and "Approved by" not in draft
    assert "DRAFT" not in settled and "Approved by" in settled
    assert {each.subject for each in load_study(tmp_path / "s").open_questions} == {"R1"}


def test_a_users_template_keeps_its_text_and_has_its_placeholders_filled(tmp_path):
    assert run(["notices", "--write-template", str(tmp_path / "own.docx")]) == 0
    own = docx.Document(tmp_path / "own.docx")
    header = own.sections[0].header.paragraphs[0]
    header.text = "Form 7 {{re"
    header.add_run("lay}} {{编号}}")
    own.save(tmp_path / "own.docx")
    head = Letterhead("{{title}}", "N-1", tmp_path / "own.docx")
    written = docx.Document(write_notices(tmp_path / "out", feeder("R1"), letterhead=head)[0])
    assert written.sections[0].header.paragraphs[0].text == "Form 7 R1 N-1"
    assert [each.text for each in written.paragraphs[:2]] == ["{{title}}", "Setting notice"]


def test_a_bad_template_is_named_and_nothing_is_written(tmp_path):
    (tmp_path / "bad.docx").write_text("no Word file")
    odd = docx.Document()
    odd.add_paragraph("{{colour}}")
    odd.save(tmp_path / "odd.docx")
    for name in ("bad.docx", "odd.docx", "absent.docx"):
        with pytest.raises(InputError, match=name):
            write_notices(tmp_path / "out", feeder("R1"), letterhead=Letterhead(template=tmp_path / name))
    assert not (tmp_path / "out").exists()


def with_devices(study, relay, **kinds):
    settings = [(f"{relay} {kind}", *each) for kind, items in kinds.items() for each in items.items()]
    return replace(
        study,
        devices=tuple(Device(id=f"{relay} {kind}", kind=kind, relay=relay) for kind in kinds),
        device_settings=tuple(DeviceSetting(device=d, item=item, value=value) for d, item, value in settings),
    )


def devices_read_back(folder, study, **options):
    write_study(replace(study, stages=(), devices=(), device_settings=()), folder)
    write_notices(folder, study, **options)
    return load_study(folder)


@LANGUAGES
def test_every_item_of_every_device_is_read_back(tmp_path, lang):
    by_unit = {"A": 240.0, "V": 6.0, "s": 0.7, "pu": 0.65, "°": 40.0, "Hz": 48.5, "Hz/s": 0.1, "": 0.5}
    kinds = {
        name: {item.name: 1.0 if item.flag else by_unit[item.unit] for item in kind.items.values()}
        for name, kind in KINDS.items()
    }
    study = with_devices(feeder("R1"), "R1", **kinds)
    back = devices_read_back(tmp_path / "s", study, lang=lang)
    assert (set(back.stages), set(back.device_settings)) == (set(study.stages), set(study.device_settings))
    # The two charging pickups and acceleration before reclosing trip for faults, which no verdict counts.
    assert [each.reason for each in back.open_questions] == ["notice_unmodelled"] * 3


@LANGUAGES
def test_a_change_of_a_device_alone_gets_a_notice(tmp_path, lang):
    plain = feeder("R1", "R2")
    before = with_devices(plain, "R2", distance={"compensation": 0.6}, vt_failure={"pickup_a": 600.0})
    study = with_devices(plain, "R2", distance={"compensation": 0.67, "positive_angle_deg": 75.0})
    (path,) = write_notices(tmp_path / "n", study, before=before, lang=lang)
    assert path.stem == "R2"
    assert ["0.6", "0.67"] in [each[4:6] for each in rows(path)]
    back = devices_read_back(tmp_path / "s", study, before=before, relays=["R1", "R2"], lang=lang)
    assert_same(back, study)
    assert set(back.device_settings) == set(study.device_settings)


def test_currents_are_secondary_only_on_the_relays_own_ct(tmp_path):
    kinds = {"vt_failure": {"pickup_a": 600.0}, "neutral_gap": {"gap_pickup_a": 100.0}}
    (path,) = write_notices(tmp_path, with_devices(feeder("R1"), "R1", **kinds))
    assert "phase pickup|A|secondary|5|primary 600 A" in text(path)
    assert "gap current|A|primary|100|no ratio given" in text(path)


def test_two_devices_of_one_kind_are_told_apart(tmp_path):
    study = replace(
        feeder("R1"),
        devices=tuple(Device(id=name, kind="reclosing", relay="R1") for name in "AB"),
        device_settings=tuple(
            DeviceSetting(device=d, item="time_s", value=s) for d, s in (("A", 1), ("B", 2))
        ),
    )
    back = devices_read_back(tmp_path / "s", study)
    assert "[A] reclosing time|s||1|" in (found := text(tmp_path / "s" / "R1.docx"))
    assert "[B] reclosing time|s||2|" in found
    assert {each.subject for each in back.open_questions} == {"R1"}


def test_notices_and_the_book_of_one_substation(tmp_path):
    write_study(with_devices(feeder("R1", "R2"), "R2", reclosing={"time_s": 1.5}), tmp_path / "s")
    chosen = [str(tmp_path / "s"), "--substation", "Old Town: 1", "--date", "2027-03-01", "--out"]
    assert run(["notices", *chosen, str(tmp_path / "n")]) == 0
    assert [each.name for each in (tmp_path / "n").iterdir()] == ["R2.docx"]
    assert run(["book", *chosen, str(tmp_path / "b.docx")]) == 0
    found = text(tmp_path / "b.docx")
    assert "relay R2" in found and "relay R1" not in found
    assert all(each in found for each in ("Only these substations", "2027-03-01", "delay: 1.5 s"))
    assert run(["notices", "--region", "Nowhere", *chosen, str(tmp_path / "none")]) == 2
