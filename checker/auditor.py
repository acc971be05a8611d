"""The audit of a whole study, and its update after a change of settings."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace

from ..model import Accepted, Audit, InputError, Pair, PairResult, Stage, Study
from ..model.zones import on_breaker, walk_signature
from ..queries.arrangements.clause_six import Arrangement
from ..queries.facts import find_pairs, graph_facts
from ..wording import Text
from .neighbourhood_audit import PairKey, StudyChecks
from .neighbourhoods import relay_neighbourhoods
from .pairs.missing_earth import missing_earth
from .pairs.pairing import is_active
from .register import marked, with_register
from .relays.soundness import require_sound
from .rule_engine import RelayFindings, RuleSet, findings_by_relay, study_findings
from .workers import Progress, can_fork, run_all, workers
from .wrong_trips.checks import WrongTrips, with_wrong_trips
from .wrong_trips.evidence import WrongTrip
from .wrong_trips.grid_test import PlaceResult
from .wrong_trips.places import SMALL_STUDY, Place


class Auditor:
    """Audits a study, and keeps what it needs to audit it again at once when settings change.

    `outages`, `time_step_s` and `fault_resistance_ohm` override the study's options. `select` and `ignore`
    take rule codes, their prefixes or clauses, and `passed` keeps the findings that pass. The neighbourhoods
    run in `jobs` processes, or on `executor`; `progress(done, total)` hears of each.
    """

    def __init__(
        self,
        study: Study,
        *,
        store: object = None,
        outages: int | None = None,
        time_step_s: float | None = None,
        fault_resistance_ohm: float | None = None,
        select: Iterable[str] = (),
        ignore: Iterable[str] = (),
        passed: bool = False,
        jobs: int | None = None,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> None:
        jobs = 1 if jobs is None else jobs
        if jobs < 1:
            raise InputError(Text.of("checker.jobs", jobs=jobs))
        overrides = {
            "outages": outages,
            "time_step_s": time_step_s,
            "fault_resistance_ohm": fault_resistance_ohm,
        }
        if overrides := {name: value for name, value in overrides.items() if value is not None}:
            study = replace(study, options=replace(study.options, **overrides))
        self._rules = RuleSet(select=tuple(select), ignore=tuple(ignore), passed=passed)
        self._start(study, store, jobs, executor, progress)

    def _start(
        self,
        study: Study,
        store: object = None,
        jobs: int = 1,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._checks = checks = StudyChecks(study, (), self._rules)
        pairs, arrangements = _prepared(checks, store, aside=jobs > 1 and executor is None)
        checks.link(pairs)
        self._study_findings = study_findings(checks.context, arrangements)

        self._results: dict[PairKey, PairResult] = {}
        self._watched: dict[PairKey, frozenset[str]] = {}
        self._findings: dict[str, RelayFindings] = dict.fromkeys(
            sorted(study.relay), RelayFindings([], frozenset())
        )
        places: dict[Place, PlaceResult] = {}
        tasks = [*relay_neighbourhoods(study)]
        if test := checks.grid_test:
            tasks = [*test.batches(test.places), *tasks]
        # A small study is done before a worker would have started.
        jobs = jobs if executor or len(study.relays) > SMALL_STUDY else 1
        for part in run_all(
            StudyChecks.of_task, checks, tasks, jobs=jobs, executor=executor, progress=progress
        ):
            if isinstance(part, dict):
                places |= part
                continue
            self._results.update(((pair.backup, pair.primary), pair) for pair in part.pairs)
            self._watched |= part.watched
            self._findings |= part.findings
        self._wrong_trips = WrongTrips().renewed(study, checks.grid, places, self._results, ())
        self._audit = self._assemble()

    @property
    def study(self) -> Study:
        """The study as last audited, with the overridden options."""
        return self._checks.study

    @property
    def audit(self) -> Audit:
        return self._audit

    def change(self, *stages: Stage) -> Audit:
        """Replace or add these stages, and audit again only what they touch."""
        for stage in stages:
            require_sound(self.study, stage)
        before, study = self.study, self.study.with_stages(stages)
        relays = {stage.relay for stage in stages}
        if (
            any(map(_alters_zones, stages))
            or any(walk_signature(before, r) != walk_signature(study, r) for r in relays)
            or missing_earth(before) != missing_earth(study)
        ):
            self._start(study)
        else:
            self._update(study, stages)
        return self._audit

    def accept(self, *entries: Accepted) -> Audit:
        """Enter these in the register, each in place of any entry for the same point."""
        for entry in entries:
            if (entry.backup, entry.primary) not in self._audit.pair:
                self.check_pair(entry.backup, entry.primary)

        def stays(old: Accepted) -> bool:
            same = (e for e in entries if (e.backup, e.primary) == (old.backup, old.primary))
            return not any((e.function, e.stage) == (old.function, old.stage) for e in same)

        study = replace(self.study, accepted=(*filter(stays, self.study.accepted), *entries))
        self._checks = self._checks.with_study(study)
        self._audit = with_register(self._audit, study)
        return self._audit

    def _update(self, study: Study, stages: Sequence[Stage]) -> None:
        checks, changed = self._checks.with_study(study), {stage.relay for stage in stages}
        mates = {mate for relay in changed for mate in on_breaker(study, study.relay[relay])}
        pairs = {pair for relay in changed for pair in checks.by_backup.get(relay, ())}
        pairs.update(pair for relay in mates for pair in checks.by_primary.get(relay, ()))
        keys = {(pair.backup, pair.primary) for pair in pairs}
        costly = [key for key, relays in self._watched.items() if not changed.isdisjoint(relays)]
        checked = checks.check(sorted(pairs, key=lambda pair: (pair.primary, pair.backup)))
        priced, watched = checks.price(checked + [self._results[key] for key in costly if key not in keys])
        touched = {relay for relay, each in self._findings.items() if not changed.isdisjoint(each.consulted)}
        findings = findings_by_relay(checks.context, sorted(touched | changed))

        places: dict[Place, PlaceResult] = {}
        if test := checks.grid_test:
            for batch in test.batches(test.touched(self.study, stages, self._wrong_trips.places)):
                places |= test.run(study, batch)

        # Nothing is altered in place, so that a copy made earlier stays as it was.
        self._checks = checks
        self._results = {key: pair for key, pair in self._results.items() if key not in keys}
        self._results |= {(pair.backup, pair.primary): pair for pair in priced}
        self._watched = {key: relays for key, relays in self._watched.items() if key not in keys} | watched
        self._findings = self._findings | findings
        backups = changed.union(backup for backup, _ in (*keys, *costly))
        self._wrong_trips = self._wrong_trips.renewed(study, checks.grid, places, self._results, backups)
        self._audit = self._assemble()

    def copy(self) -> "Auditor":
        """An auditor that can be changed apart from this one. It costs next to nothing."""
        return copy(self)

    def check_pair(self, backup: str, primary: str) -> PairResult:
        """One pair's result, in which the checks that pass also carry their closest fault as a witness."""
        return _explained(self._checks, backup, primary, self._wrong_trips.of(backup))

    def _assemble(self) -> Audit:
        study, test = self.study, self._checks.grid_test
        results = self._results | self._wrong_trips.pairs
        found = Audit(
            pairs=tuple(results[key] for key in sorted(results)),
            findings=(
                *(each for found in self._findings.values() for each in found.findings),
                *self._study_findings,
            ),
            options=study.options,
            given_faults_only=bool(study.fault_results),
            wrong_trip_test=test and test.summary(study, self._wrong_trips.places),
        )
        return with_register(found, study) if study.accepted else found


def _alters_zones(stage: Stage) -> bool:
    """A unit stage bounds a fault's zone, and one that waits on a breaker makes more outages count."""
    return stage.function == "unit" or bool(stage.while_closed)


def _prepared(
    checks: StudyChecks, store: object, *, aside: bool
) -> tuple[tuple[Pair, ...], tuple[Arrangement, ...]]:
    """The graph's facts, found `aside` in another process while this one factorises a large network."""
    study = checks.study
    if not (aside and store is None and can_fork() and len(study.relays) > 500):
        return graph_facts(study, store)
    with workers(study, 1) as submit:
        facts = submit(graph_facts)
        checks.prepare()
        return facts.result()


def audit(
    study: Study,
    *,
    store: object = None,
    outages: int | None = None,
    time_step_s: float | None = None,
    fault_resistance_ohm: float | None = None,
    select: Iterable[str] = (),
    ignore: Iterable[str] = (),
    passed: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Check every pair and apply every rule. The arguments are those of `Auditor`."""
    return Auditor(
        study, store=store, outages=outages, time_step_s=time_step_s, select=select, ignore=ignore,
        fault_resistance_ohm=fault_resistance_ohm, passed=passed, jobs=jobs, executor=executor,
        progress=progress,
    ).audit  # fmt: skip


def check_pair(study: Study, backup: str, primary: str, *, store: object = None) -> PairResult:
    """As `Auditor.check_pair`, without auditing the rest of the study."""
    checks, trips = StudyChecks(study, find_pairs(study, store=store, latent=True), RuleSet()), []
    for relay in (backup, primary):
        study.require_relay(relay)
    if (test := checks.grid_test) and (places := test.around(study, primary)):
        trips = [
            trip
            for result in test.run(study, places).values()
            for trip in result.wrong
            if trip.stage.relay == backup
        ]
    return _explained(checks, backup, primary, trips)


def wrong_trips_of(auditor: Auditor) -> Iterator[WrongTrip]:
    """What the wrong-trip test found, for the planner."""
    return (trip for result in auditor._wrong_trips.places.values() for trip in result.wrong)  # pyright: ignore[reportPrivateUsage]


def _explained(checks: StudyChecks, backup: str, primary: str, trips: Sequence[WrongTrip]) -> PairResult:
    study = checks.study
    for relay in (backup, primary):
        study.require_relay(relay)
    pairs = [pair for pair in checks.by_backup.get(backup, []) if is_active(study, pair)]
    found = checks.check((pair for pair in pairs if pair.primary == primary), with_full=True)
    results = {primary: checks.price(found)[0][0]} if found else {}
    if checks.grid:
        results |= with_wrong_trips(
            study, checks.grid, backup, results, (t for t in trips if t.primary == primary)
        )
    if results:
        return marked(
            results[primary], [e for e in study.accepted if (e.backup, e.primary) == (backup, primary)]
        )
    if others := tuple(pair.primary for pair in pairs if pair.primary != primary):
        raise InputError(Text.of("checker.no_pair", backup=backup, primary=primary, primaries=others))
    raise InputError(Text.of("checker.no_primaries", backup=backup))
