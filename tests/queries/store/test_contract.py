"""What every store must do: the file, Neo4j through its driver, and Neo4j through py2neo."""

from dataclasses import replace
from datetime import UTC, date, datetime

import pytest

from relaygraph.checker import audit
from relaygraph.loader import demo_study, load_study
from relaygraph.model import (
    Accepted,
    Ceiling,
    FaultResult,
    InputError,
    Options,
    PairOverride,
    PlanPoint,
    Study,
    Waiver,
)
from relaygraph.model.version import program_version
from relaygraph.queries import StoreError, find_pairs, open_store
from relaygraph.queries.databases.schema import NODES
from relaygraph.queries.facts import graph_facts
from relaygraph.queries.store import saving, verdicts
from support import CASES
from support.sketches import sketch

ENTRY = Accepted(backup="R-AB", primary="R-BE", clause="5.3.2 b", reason="spur", accepted_on=date(2026, 1, 5))
ODD = ("it's", 'a "b", c', "`x`", "{a: 1}", "[1, 2]", "$graph", "'}) DELETE n //", "东郊 Ⅰ线", "a\\", "NULL")
# For what does not depend on the client that carries it.
BOTH_ENGINES = pytest.mark.parametrize(
    "target", ["file", pytest.param("neo4j", marks=pytest.mark.xdist_group("neo4j"))], indirect=True
)


def ask(store, query):
    with store._database.read() as transaction:
        return sorted(map(tuple, transaction.run(query)))


def node_counts(store):
    with store._database.read() as transaction:
        labels = (label for label in NODES if label != "RgCircuit")
        return {label: transaction.run(f"MATCH (n:{label}) RETURN count(*)") for label in labels}


def pairs_of(rows):
    return [(row["backup"], row["primary"]) for row in rows]


def test_saving_again_keeps_the_earlier_revision(store, radial):
    start, later = datetime.now(UTC).replace(microsecond=0), replace(radial, stages=radial.stages[:5])
    first = store.save(radial, "east", by="planning", note="as built")
    second = store.save(later, "east")
    assert (first.name, first.number, first.saved_by, first.note) == ("east", 1, "planning", "as built")
    assert (second.number, second.buses, second.relays, second.program) == (2, 8, 7, program_version())
    assert start <= first.saved_at <= second.saved_at <= datetime.now(UTC)
    assert store.revisions() == store.revisions("east") == (first, second)
    assert (store.load("east", 1), store.load("east", 2), store.load("east")) == (radial, later, later)
    assert store.load("east").name == "east"


def test_every_table_comes_back_as_it_went_in(store, monkeypatch):
    monkeypatch.setattr(saving, "require_valid", lambda study: None)  # the rows are odd on purpose
    demo = demo_study()
    a, b = demo.relays[0].id, demo.relays[1].id
    study = replace(
        demo,
        modes=load_study(CASES / "mesh-110kv" / "study").modes,
        accepted=(replace(ENTRY, backup=a, primary=b, review_by=date(2030, 2, 28), margin_s=0.1 + 0.2),),
        waivers=(Waiver(code="X", reason="two\nlines"),),
        fault_results=(FaultResult(mode="m", element="e", type="3ph", relay=a, open=(a, b), position=1e-17),),
        pairs=(PairOverride(backup=a, primary=b),),
        ceilings=(Ceiling(kv=110, time_s=3.0),),
        plan_points=(PlanPoint(backup=a, primary=b, action="pin"),),
        options=Options(time_step_s=0.25, outages=0),
    )
    store.save(study, "all")
    store.save(Study(), "nothing")
    loaded = store.load("all")
    assert (loaded, loaded.warnings) == (study, study.warnings)
    assert store.load("nothing") == Study()


def test_odd_ids_and_names_stay_data(store):
    chain = sketch("!A A>B B>C C>D D>E E>F F>G G>H H>I I>J J>K")
    study = replace(
        chain,
        buses=tuple(replace(bus, region=ODD[3]) for bus in chain.buses),
        relays=tuple(replace(relay, id=id) for relay, id in zip(chain.relays, ODD, strict=True)),
    )
    for name in ODD[3:8:3]:
        store.save(study, name, by=ODD[1], note=ODD[8])
        assert store.load(name) == study
    assert [(r.name, r.saved_by, r.note) for r in store.revisions()] == [
        (ODD[n], ODD[1], ODD[8]) for n in (6, 3)
    ]
    assert [row["backup"] for row in store.query(ODD[3], "backups", ODD[-1])] == list(ODD[-2::-1])
    assert pairs_of(store.query(ODD[6], "setting", ODD[3])) == [ODD[2:4], ODD[3:5]]


@BOTH_ENGINES
def test_the_network_is_in_the_graph(store, radial):
    store.save(radial, "east")
    adjacent = ask(store, "MATCH (e:RgElement)-[:ADJACENT]->(b:RgBus) RETURN e.id, b.id")
    assert adjacent == sorted((e.id, bus) for e in radial.element.values() for bus in e.buses)
    protects = ask(store, "MATCH (r:RgRelay)-[:PROTECTS]->(e:RgElement) RETURN r.id, e.id")
    assert protects == [(relay.id, relay.element) for relay in radial.relays]
    assert ask(store, "MATCH (r:RgRelay {id: 'R-AB'}) RETURN r.kv, r.settings") == [
        (35.0, "phase_current 1: 2315 A, 0 s; phase_current 2: 940 A, 0.3 s; phase_current 3: 300 A, 0.9 s")
    ]


@BOTH_ENGINES
def test_studies_do_not_see_each_other_and_deleting_one_leaves_none_of_it(store, radial, radial_audit):
    store.save(replace(radial, relays=radial.relays[:2], stages=()), "west")
    counts = node_counts(store)
    for _ in range(2):
        store.save(radial, "east")
    store.save_audit("east", 1, radial_audit)
    store.accept("east", ENTRY)
    assert pairs_of(store.query("west", "setting", "R-AB")) == [("R-AB", "R-BC")]
    assert store.audits("west") == store.decisions("west") == store.load("west").accepted == ()
    store.delete("east")
    assert node_counts(store) == counts
    assert store.save(radial, "east").number == 1
    assert store.load("east") == radial


@pytest.mark.parametrize(
    ("target", "case"),
    [
        *(("file", case) for case in sorted(path.parent.name for path in CASES.glob("*/study"))),
        pytest.param("neo4j", "mesh-110kv", marks=pytest.mark.xdist_group("neo4j")),
    ],
    indirect=["target"],
)
def test_the_shared_cases_give_the_same_pairs_and_verdicts(store, target, case):
    study = load_study(CASES / case / "study")
    expected = audit(study)
    store.save(study, case)
    nodes = ask(store, "MATCH (n) RETURN count(*)")
    assert audit(store.load(case), store=target) == expected
    assert ask(store, "MATCH (n) RETURN count(*)") == nodes
    stored = ask(store, "MATCH (b:RgRelay)-[r:BACKS_UP]->(p:RgRelay) RETURN b.id, p.id, r.behind, r.verdict")
    assert stored == [(pair.backup, pair.primary, pair.behind, None) for pair in find_pairs(study)]
    store.save_audit(case, 1, expected)
    stored = ask(store, "MATCH (b:RgRelay)-[r:BACKS_UP]->(p:RgRelay) RETURN b.id, p.id, r.verdict")
    assert stored == [(pair.backup, pair.primary, pair.verdict) for pair in expected.pairs]


@BOTH_ENGINES
def test_audits_are_kept_with_their_revision_and_options(store, radial):
    study = radial
    first, second = audit(study), audit(study, time_step_s=0.5, ignore=["6.1"])
    for _ in range(2):
        store.save(study, "demo")
    one = store.save_audit("demo", 1, first, by="night shift")
    two = store.save_audit("demo", 1, second, ignore=["6.1"])
    assert store.audits("demo") == (one, two)
    assert (one.revision, one.number, one.saved_by, one.program) == (1, 1, "night shift", program_version())
    assert (two.number, two.options.time_step_s, two.ignore, two.clean) == (2, 0.5, ("6.1",), False)
    assert one.summary == first.summary != second.summary == two.summary
    assert store.load_audit("demo", 1) == (one, first, study)
    assert store.load_audit("demo", 1, 2) == (two, second, replace(study, options=second.options))
    open_pairs = [(p.backup, p.primary) for p in first.pairs if p.verdict in ("none", "unknown")]
    assert pairs_of(store.query("demo", "uncoordinated", revision=1)) == open_pairs
    with pytest.raises(StoreError, match="demo@2 has not been audited"):
        store.query("demo", "uncoordinated")
    with pytest.raises(StoreError, match="no audit 3"):
        store.load_audit("demo", 1, 3)


@BOTH_ENGINES
def test_uncoordinated_pairs_of_a_region(store, radial):
    buses = tuple(replace(bus, region="far" if bus.id == "H" else bus.id) for bus in radial.buses)
    store.save(study := replace(radial, buses=buses), "east")
    store.save_audit("east", None, audit(study))
    rows = store.query("east", "uncoordinated", "B")
    # Both stages II trip at 0.3 s; and 0.9 s stands over 0.8 s.
    assert [(row["primary"], row["margin_s"]) for row in rows] == [("R-BE", 0), ("R-BH", pytest.approx(0.1))]
    assert store.query("east", "uncoordinated", "A") == rows
    assert store.query("east", "uncoordinated", "far") == []


@BOTH_ENGINES
def test_backups_outages_and_setting_changes(store):
    store.save(sketch("!A A>B B>C C>D D>E E>F F>G B>X"), "chain")
    chain = [(row["level"], row["backup"]) for row in store.query("chain", "backups", "D>E@D")]
    assert chain == [(1, "C>D@C"), (2, "B>C@B"), (3, "A>B@A")]
    assert pairs_of(store.query("chain", "setting", "C>D@C")) == [("B>C@B", "C>D@C"), ("C>D@C", "D>E@D")]
    # F>G is at F: the primary's bus of the last pair, and the primary's far bus of the one before.
    assert pairs_of(store.query("chain", "outage", "F>G")) == [("D>E@D", "E>F@E"), ("E>F@E", "F>G@F")]
    store.save(sketch("!A A>B B>C C>A"), "ring")
    assert [row["backup"] for row in store.query("ring", "backups", "A>B@A")] == ["C>A@C", "B>C@B"]


@BOTH_ENGINES
def test_the_register_keeps_who_when_and_why(store, radial):
    store.save(radial, "east")
    added = store.accept("east", ENTRY, by="chief")
    store.save(radial, "east")
    assert store.load("east").accepted == (ENTRY,)
    assert audit(store.load("east")).pair["R-AB", "R-BE"].accepted
    removed = store.withdraw("east", "R-AB", "R-BE", reason="regraded", by="deputy")
    assert store.decisions("east") == (added, removed)
    assert [(d.revision, d.action, d.saved_by, d.reason, d.entry) for d in (added, removed)] == [
        (1, "accept", "chief", "spur", ENTRY),
        (2, "withdraw", "deputy", "regraded", ENTRY),
    ]
    assert added.saved_at <= removed.saved_at <= datetime.now(UTC)
    assert (store.load("east", 1).accepted, store.load("east").accepted) == ((ENTRY,), ())


@BOTH_ENGINES
def test_many_points_are_decided_all_or_none(store, radial):
    other, renewed = replace(ENTRY, primary="R-BH"), replace(ENTRY, reason="renewed")
    points = [("R-AB", "R-BE", None, None), ("R-AB", "R-BH", None, None)]
    store.save(radial, "east")
    for bad in (replace(other, primary="Q"), replace(other, clause="banana"), replace(other, reason=" ")):
        with pytest.raises(InputError):
            store.accept_all("east", [ENTRY, bad])
    assert store.decisions("east") == store.accept_all("east", []) == ()
    assert [each.entry for each in store.accept_all("east", [ENTRY, other, renewed])] == [
        ENTRY,
        other,
        renewed,
    ]
    assert [each.action for each in store.decisions("east")] == ["accept", "accept", "withdraw", "accept"]
    with pytest.raises(StoreError, match="no entry"):
        store.withdraw_all("east", [*points, ("R-AB", "R-BC", None, None)], reason="regraded")
    assert store.load("east").accepted == (other, renewed)
    assert len(store.withdraw_all("east", points * 2, reason="regraded")) == 2
    assert store.load("east").accepted == ()


@BOTH_ENGINES
def test_a_withdrawal_unmarks_its_own_pair_in_the_graph(store, radial):
    def marked():
        pairs = ask(store, "MATCH ()-[n:BACKS_UP]->(b:RgRelay) WHERE n.accepted RETURN b.id")
        assert pairs == ask(store, "MATCH (n:RgCheck) WHERE n.accepted RETURN DISTINCT n.`primary`")
        return [name for (name,) in pairs]

    store.save(study := replace(radial, accepted=(ENTRY, replace(ENTRY, primary="R-BH"))), "east")
    store.save_audit("east", 1, audit(study))
    store.accept("east", replace(ENTRY, stage=3))
    store.withdraw("east", "R-AB", "R-BE", None, 3, reason="the audit never knew it")
    assert marked() == ["R-BE", "R-BH"]
    store.withdraw("east", "R-AB", "R-BE", reason="regraded")
    assert marked() == ["R-BH"]
    assert store.query("east", "uncoordinated") == store.query("east", "uncoordinated", revision=1)


def test_a_failure_halfway_stores_nothing(store, radial, monkeypatch):
    store.save(radial, "east")
    nodes = ask(store, "MATCH (n) RETURN count(*)")
    with monkeypatch.context() as patch:
        patch.setattr(verdicts, "write_study", lambda transaction, *_, **__: transaction.run("NONSENSE"))
        with pytest.raises(StoreError, match="NONSENSE"):
            store.save(radial, "east")
    assert ask(store, "MATCH (n) RETURN count(*)") == nodes
    assert store.save(radial, "east").number == 2


@BOTH_ENGINES
def test_what_is_not_there_is_named(store, radial, radial_audit):
    with pytest.raises(StoreError, match="empty"):
        store.load("east")
    store.save(replace(radial, relays=radial.relays[:2], stages=()), "east")
    for message, attempt in {
        "no study 'eats'.*east": lambda: store.load("eats"),
        "no study 'west'": lambda: store.delete("west"),
        "only a whole study": lambda: store.delete("east@1"),
        "no revision 2": lambda: store.load("east", 2),
        "no relay 'R-BD'": lambda: store.save_audit("east", 1, radial_audit),
        "R-BE": lambda: store.accept("east", ENTRY),
        "Give a reason": lambda: store.accept("east", replace(ENTRY, reason=" ")),
        "no entry": lambda: store.withdraw("east", "R-AB", "R-BC", reason="x"),
        "no relay 'Q'": lambda: store.query("east", "backups", "Q"),
        "needs the id": lambda: store.query("east", "outage"),
        "no query": lambda: store.query("east", "MATCH (n) RETURN n"),
        "cannot name": lambda: store.save(radial, "east@2"),
    }.items():
        with pytest.raises(InputError, match=message):
            attempt()
    assert len(store.revisions()) == 1


def test_a_newer_format_is_refused(store, target, radial):
    store.save(radial, "east")
    with store._database.write() as transaction:
        transaction.run("MATCH (s:RgStore) SET s.format = 3")
    with open_store(target) as again:
        for attempt in (again.revisions, lambda: again.save(radial, "x"), lambda: graph_facts(radial, again)):
            with pytest.raises(StoreError, match=r"format 3.*Upgrade"):
                attempt()


@BOTH_ENGINES
def test_a_damaged_study_is_refused(store, radial):
    store.save(radial, "east")
    with store._database.write() as transaction:
        transaction.run("MATCH (d:RgDocument) SET d.text = left(d.text, 400)")
    with pytest.raises(StoreError, match="damaged"):
        store.load("east")


@BOTH_ENGINES
def test_a_relay_whose_stages_are_disabled_is_no_backup(store, radial):
    store.save(radial, "east")
    assert [row["relay"] for row in store.query("east", "no-backup")] == ["R-AB"]
    off = radial.with_stages(replace(stage, enabled=False) for stage in radial.stages_of["R-AB"])
    store.save(off, "east")
    assert [row["relay"] for row in store.query("east", "no-backup")] == sorted(radial.relay)
    store.save_audit("east", 2, audit(off))
    assert store.query("east", "backups", "R-BC") == []
