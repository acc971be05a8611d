"""Seeded properties of verdicts, and their agreement with a brute-force checker."""

import random
from dataclasses import replace
from functools import cache

import pytest

from relaygraph.checker import Auditor, audit, remedied
from relaygraph.loader import load_study, write_study
from relaygraph.model import Bus, Mode
from relaygraph.model.records import VERDICTS
from support import CASES
from support.brute_force import disagreements
from support.cli import run
from support.random_settings import perturbed_mesh, random_study


@cache
def audited(seed):
    return Auditor(random_study(seed, automatic=seed % 2 == 0) if seed < 100 else perturbed_mesh(seed))


def by_sequence(check):
    return bool(check.witness) and check.witness.test == "sequence"


def some_points(auditor, seed, count):
    found = [(pair, check) for pair in auditor.audit.pairs for check in pair.checks if check.remedy]
    found = [(pair, check) for pair, check in found if not by_sequence(check)]
    assert found
    return random.Random(seed).sample(found, min(count, len(found)))


def verdicts(result):
    return {(p.backup, p.primary, c.function, c.stage): c.verdict for p in result.pairs for c in p.checks}


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 100])
def test_dense_sampling_on_a_plain_solver_gives_the_same_verdicts(seed):
    auditor = audited(seed)
    assert set(verdicts(auditor.audit).values()) >= {"none", "full"}
    assert list(disagreements(auditor.study, auditor.audit, 101)) == []


@pytest.mark.parametrize("seed", [*range(8), 100, 101])
def test_each_remedy_makes_its_check_full(seed):
    auditor = audited(seed)
    for pair, check in some_points(auditor, seed, 10):
        cure = check.remedy
        for by, offered in (("setting", cure.pickup_a or cure.reach_ohm), ("time", cure.time_s or cure.tms)):
            if offered:
                after = auditor.copy().change(remedied(auditor.study, pair.backup, check, by=by))
                checks = after.pair[pair.backup, pair.primary].checks
                (now,) = (c for c in checks if (c.function, c.stage) == (check.function, check.stage))
                assert now.verdict == "full" or by_sequence(now)


@pytest.mark.parametrize("seed", [1, 3, 5, 7, 100])
def test_another_mode_never_improves_a_verdict(seed):
    auditor, rng = audited(seed), random.Random(seed)
    extra = Mode(
        id="extra", sources=rng.choice(["strong", "weak"]), out=(rng.choice(auditor.study.lines).id,)
    )
    after = verdicts(audit(replace(auditor.study, modes=(*auditor.study.modes, extra))))
    for key, verdict in verdicts(auditor.audit).items():
        assert verdict == "unknown" or VERDICTS.index(after[key]) <= VERDICTS.index(verdict), key


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 100])
def test_a_witness_replays_through_the_fault_command(seed, tmp_path):
    write_study(audited(seed).study, tmp_path)
    checks = [(p, c) for p in run("audit", tmp_path, "--format", "json").json["pairs"] for c in p["checks"]]
    checks = [(pair, check["witness"]) for pair, check in checks if check.get("witness")]
    checks = [(pair, witness) for pair, witness in checks if witness["test"] != "sequence"]
    for pair, witness in random.Random(seed).sample(checks, 10):
        flags = [
            f"--{name}={witness[name]}" for name in ("on", "at", "type", "mode", "toward") if witness[name]
        ]
        flags += [f"--open={relay}" for relay in witness["open"]]
        flags += [f"--resistance={witness.get('resistance_ohm') or 0}"]
        replayed = {
            each["id"]: each for each in run("fault", tmp_path, *flags, "--format", "json").json["relays"]
        }
        for side in ("backup", "primary"):
            stated, found = witness[side], replayed[pair[side]]
            for column in ("phase_current_a", "earth_current_a"):
                assert stated[column] == pytest.approx(found[column], rel=1e-4, abs=0.01)
        stated = witness["backup"]
        if (
            stated["function"].endswith("distance")
            and audited(seed)
            .study.stage((stated["relay"], stated["function"], stated["stage"]))
            .is_directional
        ):
            column = stated["function"].replace("distance", "impedance_ohm")
            assert stated["measured"] == pytest.approx(replayed[pair["backup"]][column], rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("seed", [0, 3, 100])
def test_pp_1236_shuffled_rows_odd_ids_and_an_isolated_bus_change_no_verdict(seed):
    study, rng = audited(seed).study, random.Random(seed)
    odd = {relay.id: f"{rng.random():.3f} '`{{保护}}\"{n}" for n, relay in enumerate(study.relays)}
    changed = replace(
        study,
        buses=(*study.buses, Bus(id="alone", kv=110)),
        relays=tuple(replace(relay, id=odd[relay.id]) for relay in study.relays),
        stages=tuple(replace(stage, relay=odd[stage.relay]) for stage in study.stages),
    )
    tables = (
        "buses",
        "sources",
        "lines",
        "couplings",
        "transformers",
        "switches",
        "relays",
        "stages",
        "modes",
    )
    changed = replace(
        changed, **{n: tuple(rng.sample(rows := getattr(changed, n), len(rows))) for n in tables}
    )
    expected = {(odd[b], odd[p], *rest): v for (b, p, *rest), v in verdicts(audited(seed).audit).items()}
    assert verdicts(audit(changed)) == expected


def test_pp_399_both_relays_are_read_at_the_same_fault():
    """On a radial feeder the same fault means the same current."""
    witnesses = [
        c.witness for p in audit(load_study(CASES / "radial-35kv" / "study")).pairs for c in p.checks
    ]
    assert [w.backup.phase_current_a for w in witnesses if w] == [
        w.primary.phase_current_a for w in witnesses if w
    ]
    assert any(witnesses)
