"""The audit of one network, and its update after a change of settings or waivers. It knows no register."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from ..model import Audit, Finding, Pair, PairResult, Stage, Study, Uncleared
from ..model.zones import on_breaker
from ..queries.arrangements.clause_six import Arrangement
from ..queries.facts import find_pairs, graph_facts
from .lawful_remedies import Network
from .neighbourhood_audit import PairKey, StudyChecks
from .neighbourhoods import SMALL_STUDY, relay_neighbourhoods
from .pairs.pairing import is_active
from .practice.variants import Variant
from .rule_engine import RelayFindings, RuleSet, WaiverChange, findings_by_relay, study_findings
from .workers import Progress, can_fork, run_all, workers
from .wrong_trips.arenas.places import Place, buses_of
from .wrong_trips.checks import WrongTrips, with_wrong_trips
from .wrong_trips.grid_test import PlaceResult
from .wrong_trips.memory import is_remembering, remembered
from .wrong_trips.searches.evidence import WrongTrip
from .wrong_trips.searches.left_on import ends_of

_RELAYS_AT_ONCE = 300  # bounds the memory that their faults take


class Means(NamedTuple):
    """Where the graph's queries run, and who does the work."""

    store: object = None
    jobs: int = 1
    executor: Executor | None = None
    progress: Progress | None = None


class NetworkAudit:
    """Of the study's own network, or of a `variant` that this study is, as far as its focus goes."""

    def __init__(self, study: Study, rules: RuleSet, means: Means, variant: Variant | None = None) -> None:
        self._checks: StudyChecks | None = None
        self._rules, self._focus = rules, variant and variant.focus
        checks = StudyChecks(study, (), rules, self._focus)
        self._study_findings: list[Finding] = []
        self._arrangements: tuple[Arrangement, ...] | None = None
        if variant:
            checks.link(find_pairs(study, store=means.store, latent=True))
        else:
            pairs, self._arrangements = _prepared(checks, means)
            checks.link(pairs)
            self._study_findings = study_findings(checks.context, self._arrangements)
        self._checks, self._pairs, self.study = checks, checks.pairs, study

        self._results: dict[PairKey, PairResult] = {}
        self._watched: dict[PairKey, frozenset[str]] = {}
        relays = checks.relays_in_focus()
        self._findings = dict.fromkeys(sorted(relays), RelayFindings([], frozenset()))
        tasks = [own for part in relay_neighbourhoods(study) if (own := [r for r in part if r in relays])]
        places: dict[Place, PlaceResult] = {}
        if (test := checks.grid_test) and checks.grid:
            known, wanted = remembered(checks.grid, study), _places(checks, test.places, variant)
            places = {place: known[place] for place in wanted if place in known}
            tasks = [*test.batches([place for place in wanted if place not in known]), *tasks]
        # A small study is done before a worker would have started.
        jobs = means.jobs if means.executor or len(relays) > SMALL_STUDY else 1
        for part in run_all(
            StudyChecks.of_task, checks, tasks, jobs=jobs, executor=means.executor, progress=means.progress
        ):
            if isinstance(part, dict):
                places |= part
                continue
            self._results.update(((pair.backup, pair.primary), pair) for pair in part.pairs)
            self._watched |= part.watched
            self._findings |= part.findings
        self._wrong_trips = WrongTrips().renewed(study, checks.grid, places, self._results, ())
        self.audit = self._assemble(checks)

    @property
    def checks(self) -> StudyChecks:
        return self._checks or StudyChecks(self.study, self._pairs, self._rules, self._focus)

    @property
    def network(self) -> Network:
        return Network(self._findings, lambda: self.checks.context)

    def consulted(self, relay: str) -> frozenset[str]:
        """The relays whose settings this one's rules have read."""
        return self._findings[relay].consulted if relay in self._findings else frozenset()

    def lightened(self) -> "NetworkAudit":
        """Without its solved network, which is then worked out again for each question."""
        self._checks = None
        return self

    def changed(self, study: Study, stages: Sequence[Stage], jobs: int) -> "NetworkAudit":
        """For its study with these stages, which leave pairs and zones alone. This one stays as it was."""
        changed = {stage.relay for stage in stages}
        checks, new = self.checks.with_study(study), copy(self)
        mates = {mate for relay in changed for mate in on_breaker(study, study.relay[relay])}
        pairs = {pair for relay in changed for pair in checks.by_backup.get(relay, ())}
        pairs.update(pair for relay in mates for pair in checks.by_primary.get(relay, ()))
        keys = {(pair.backup, pair.primary) for pair in pairs}
        costly = [key for key, relays in self._watched.items() if not changed.isdisjoint(relays)]
        checked = checks.check(sorted(pairs, key=lambda pair: (pair.primary, pair.backup)))
        priced, watched = checks.price(checked + [self._results[key] for key in costly if key not in keys])
        touched = [
            relay
            for relay, each in self._findings.items()
            if relay in changed or not changed.isdisjoint(each.consulted)
        ]

        places: dict[Place, PlaceResult] = {}
        if test := checks.grid_test:
            known = self._wrong_trips.places
            batches = test.batches([p for p in test.touched(self.study, stages, known) if p in known])
            for part in run_all(
                StudyChecks.of_places, checks, batches, jobs=jobs, executor=None, progress=None
            ):
                places |= part

        new._checks, new.study = self._checks and checks, study
        new._results = {key: pair for key, pair in self._results.items() if key not in keys}
        new._results |= {(pair.backup, pair.primary): pair for pair in priced}
        new._watched = {key: relays for key, relays in self._watched.items() if key not in keys} | watched
        new._findings = self._findings | findings_by_relay(checks.context, touched)
        backups = changed.union(backup for backup, _ in (*keys, *costly))
        new._wrong_trips = self._wrong_trips.renewed(study, checks.grid, places, new._results, backups)
        new.audit = new._assemble(checks)
        return new

    def waived(self, study: Study, change: WaiverChange) -> "NetworkAudit":
        """For its study with other waivers. This one stays as it was."""
        new = copy(self)
        new.study, new._checks = study, self._checks and self._checks.with_study(study)
        touched = [r for r, each in self._findings.items() if change.alters(each.findings, study.relay[r])]
        arrangements = self._arrangements if change.on_study else None
        if touched or arrangements is not None:
            context = new.checks.context
            for start in range(0, len(touched), _RELAYS_AT_ONCE):
                new._findings = new._findings | findings_by_relay(
                    context, touched[start : start + _RELAYS_AT_ONCE]
                )
            if arrangements is not None:
                new._study_findings = study_findings(context, arrangements)
            new.audit = replace(self.audit, findings=new._all_findings())
        return new

    def answering_for(self, devices: Collection[str]) -> set[str]:
        """The relays with whose rules those of these devices are run."""
        anchored = self.checks.context.plant.anchored if devices else {}
        return {relay for relay, placed in anchored.items() if any(p.device.id in devices for p in placed)}

    def wrong_trips(self) -> Iterator[WrongTrip]:
        return (trip for result in self._wrong_trips.places.values() for trip in result.wrong)

    @property
    def places(self) -> Mapping[Place, PlaceResult]:
        return self._wrong_trips.places

    def left_on_lines(self) -> Iterator[tuple[Uncleared, float]]:
        return (each for result in self._wrong_trips.places.values() for each in ends_of(result.left_on))

    def relays_near(self, on: str) -> Iterator[str]:
        results = (self._wrong_trips.places.get(Place(on, is_bus)) for is_bus in (False, True))
        return (self.study.relays[n].id for result in results if result for n in result.nearly.tolist())

    def acting_pairs(self) -> list[Pair]:
        """Those that are checked, but for the ones whose backup never comes near to picking up."""
        checks = {key: result.checks for key, result in self._results.items()}
        return [
            pair
            for pair in self._pairs
            if any(
                c.verdict != "full" or c.margin_s is not None
                for c in checks.get((pair.backup, pair.primary), ())
            )
        ]

    def explained(self, backup: str, primary: str) -> PairResult | None:
        if (backup, primary) not in self._results and (backup, primary) not in self._wrong_trips.pairs:
            return None
        return explained(self.checks, backup, primary, self._wrong_trips.of(backup))

    def _all_findings(self) -> tuple[Finding, ...]:
        return *(each for found in self._findings.values() for each in found.findings), *self._study_findings

    def _assemble(self, checks: StudyChecks) -> Audit:
        study, test = self.study, checks.grid_test
        if checks.grid and is_remembering():
            remembered(checks.grid, study).update(self._wrong_trips.places)
        results = self._results | self._wrong_trips.pairs
        return Audit(
            pairs=tuple(results[key] for key in sorted(results)),
            findings=self._all_findings(),
            options=study.options,
            given_faults_only=bool(study.fault_results),
            wrong_trip_test=test and test.summary(study, self._wrong_trips.places),
        )


def _places(checks: StudyChecks, places: list[Place], variant: Variant | None) -> list[Place]:
    """Those of a variant's faults that may fare otherwise than in the study's own modes."""
    study, focus = checks.study, variant and variant.focus
    if not (variant and focus) or (len(study.relays) <= SMALL_STUDY and not variant.alone):
        return places
    if not variant.alone:
        beyond = (pair.primary for pair in checks.pairs if study.relay[pair.backup].bus in focus)
        focus = focus.union(study.relay[primary].bus for primary in beyond)
    return [place for place in places if not focus.isdisjoint(buses_of(study, place))]


def _prepared(checks: StudyChecks, means: Means) -> tuple[tuple[Pair, ...], tuple[Arrangement, ...]]:
    """The graph's facts, found in another process while this one factorises a large network."""
    study, aside = checks.study, means.jobs > 1 and means.executor is None and means.store is None
    if not (aside and can_fork() and len(study.relays) > 500):
        return graph_facts(study, means.store)
    with workers(study, 1) as submit:
        facts = submit(graph_facts)
        checks.prepare()
        return facts.result()


def explained(
    checks: StudyChecks, backup: str, primary: str, trips: Sequence[WrongTrip] | None = None
) -> PairResult | None:
    """With witnesses for the checks that pass too. Without `trips`, those around the primary are sought."""
    study, test = checks.study, checks.grid_test
    if trips is None:
        places = test.around(study, primary) if test else []
        results = test.run(study, places).values() if test and places else ()
        trips = [trip for result in results for trip in result.wrong if trip.stage.relay == backup]
    pairs = [p for p in checks.by_backup.get(backup, []) if p.primary == primary and is_active(study, p)]
    found = {primary: checks.price(own)[0][0]} if (own := checks.check(pairs, with_full=True)) else {}
    if checks.grid:
        own_trips = (trip for trip in trips if trip.primary == primary)
        found |= with_wrong_trips(study, checks.grid, backup, found, own_trips)
    return found.get(primary)
