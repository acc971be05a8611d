"""Stages by a scheme, where a source feeds them and an earth current can flow."""

import random
from dataclasses import replace

import pytest

from relaygraph.loader import load_study, write_study
from relaygraph.loader.grids.common.feeding import Feeding
from relaygraph.loader.schemes.proposal import propose_stages
from relaygraph.loader.schemes.scheme_table import read_scheme
from relaygraph.model import Bus, Line, Relay, Source, Stage, Study, Transformer
from support.cli import run


def line(name, one, other, **values):
    return Line(id=name, from_bus=one, to_bus=other, length_km=10.0, x1_ohm=4.0, **values)


def radial(x0_ohm=12.0, group="YNd11", **neutral):
    return Study(
        buses=tuple(Bus(id=name, kv=kv) for name, kv in (("A", 110), ("B", 110), ("C", 10), ("D", 10))),
        sources=(Source(id="S", bus="A", x1_ohm=5.0, x0_ohm=5.0),),
        lines=(line("AB", "A", "B", x0_ohm=x0_ohm), line("CD", "C", "D", x0_ohm=12.0)),
        transformers=(
            Transformer(
                id="T", hv_bus="B", lv_bus="C", sn_mva=40, uk_hl_pct=10, vector_group=group, **neutral
            ),
        ),
        relays=(
            Relay(id="AB", bus="A", element="AB"),
            Relay(id="BA", bus="B", element="AB"),
            Relay(id="in", bus="C", element="T", faces="bus"),
            Relay(id="CD", bus="C", element="CD"),
        ),
    )


def functions(study, relay, **flags):
    return {stage.function for stage in propose_stages(study, read_scheme(), **flags)[0].stages_of[relay]}


def test_stages_go_by_voltage_and_feed():
    assert functions(radial(), "AB") == {"phase_distance", "earth_distance", "earth_current"}
    assert functions(radial(), "BA") == set()
    assert functions(radial(), "in") == functions(radial(), "CD") == {"phase_current"}


def test_earth_stages_need_data_and_a_path():
    assert functions(radial(x0_ohm=None), "AB") == {"phase_distance"}
    assert "earth_current" in functions(radial(group="Dyn11", lv_rn_ohm=10), "CD")
    assert "earth_current" not in functions(radial(group="Dyn11", lv_xn_ohm=100), "CD")
    assert "earth_current" not in functions(radial(group="Yyn0"), "CD")


def test_a_current_stage_is_directional_between_two_sources():
    both = replace(radial(), sources=(*radial().sources, Source(id="G", bus="D", x1_ohm=3.0)))
    for study, directional in ((radial(), False), (both, True)):
        stages = propose_stages(study, read_scheme())[0].stages_of["CD"]
        assert {stage.directional for stage in stages} == {directional}


def test_given_stages_are_never_touched():
    given = Stage(relay="AB", function="phase_distance", stage=1, reach_ohm=3.0, time_s=0.0)
    study = replace(radial(), stages=(given,))
    assert functions(study, "AB") == {"phase_distance"}
    stages = propose_stages(study, read_scheme(), all_relays=True)[0].stages_of["AB"]
    assert [stage for stage in stages if not stage.is_earth] == [given]
    assert len(stages) == 1 + 3 + 1


@pytest.mark.parametrize("seed", range(20))
def test_feeding_agrees_with_a_plain_search(seed):
    dice, names = random.Random(seed), list("ABCDEFGH")
    lines = [line(f"L{n}", *dice.sample(names, 2), in_service=dice.random() > 0.2) for n in range(9)]
    sources = tuple(Source(id=f"S{bus}", bus=bus) for bus in dice.sample(names, 1 + seed % 2))
    feeding = Feeding(
        Study(buses=tuple(Bus(id=n, kv=10) for n in names), lines=tuple(lines), sources=sources)
    )
    for own in lines:
        fed = {source.bus for source in sources}
        for other in [each for each in lines if each.in_service and each is not own] * len(lines):
            fed |= set(other.buses) if fed & set(other.buses) else set()
        assert [feeding.from_bus(own.id, bus) for bus in own.buses] == [bus in fed for bus in own.buses]


@pytest.mark.parametrize(("name", "lang"), [("scheme.xlsx", "zh"), ("scheme.csv", "en")])
def test_a_written_scheme_reads_back(tmp_path, name, lang):
    assert run("import", "--write-scheme", tmp_path / name, "--lang", lang).exit_code == 0
    assert read_scheme(tmp_path / name) == read_scheme()


@pytest.mark.parametrize(
    "row", ["feeder,3,,过流,1", "line,3,,过流,1-3", "line,35,10,过流,1", "line,3,,过流,"]
)
def test_a_bad_scheme_is_refused_with_its_row(tmp_path, row):
    (tmp_path / "s.csv").write_text(f"bay,from_kv,below_kv,function,stages\n{row}\n", "utf-8")
    outcome = run("import", "--scheme", tmp_path / "s.csv", "--write-scheme", tmp_path / "t.csv")
    assert (outcome.exit_code, "row 2" in outcome.stderr) == (2, True)


def test_the_users_scheme_leads_to_settings(tmp_path):
    write_study(radial(), tmp_path / "bare")
    (scheme := tmp_path / "s.csv").write_text("间隔类型,保护类型,各段\n线路,过流,Ⅰ、Ⅲ\n", "utf-8")
    run("import", "--update", tmp_path / "bare", "--scheme", scheme, "--out", tmp_path / "blank")
    keys = [(relay, "phase_current", number) for relay in ("AB", "CD") for number in (1, 3)]
    assert [stage.key for stage in load_study(tmp_path / "blank").stages] == keys
    run("settings", tmp_path / "blank", "--out", tmp_path / "set")
    # 1.3 times the current at the far bus, 115 kV over 9 ohms.
    assert load_study(tmp_path / "set").stage(keys[0]).pickup_a == pytest.approx(
        1.3 * 115e3 / 3**0.5 / 9, abs=2
    )
