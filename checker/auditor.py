"""The audit of a whole study, and its update after a change of settings."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from functools import cache

from ..model import Accepted, Audit, Bus, InputError, PairResult, Stage, Study, Waiver
from ..model.zones import walk_signature
from ..queries.facts import find_pairs
from ..queries.store.history import point
from ..wording import Text
from .doubts.audits import doubted_audit
from .doubts.bearings import Bearings
from .doubts.checks import doubted_pair
from .lawful_remedies import Network
from .neighbourhood_audit import StudyChecks
from .neighbourhoods import SMALL_STUDY
from .network_audit import Means, NetworkAudit, explained
from .pairs.missing_earth import missing_earth
from .pairs.pairing import is_active
from .practice.earth_paths import EarthPaths
from .practice.merging import merged, worse_pair
from .practice.naming import Naming
from .practice.variants import Variant, unchecked_relays, variants
from .register import marked, point_name, with_register
from .relays.soundness import require_sound
from .remedy_parts import RemedyParts
from .rule_engine import RuleSet, WaiverChange
from .verdicts.allowed import with_allowances
from .workers import Progress, can_fork

# The variants' solved networks are kept while they have no more buses than this in all.
_KEPT_BUSES = 20_000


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
        self._variants, self._earth_paths = variants(study), EarthPaths(study)
        self._bearings = Bearings(study) if study.open_questions else None
        self._jobs = 1 if executor else jobs
        self._start(study, Means(store, jobs, executor, progress))

    def _start(self, study: Study, means: Means) -> None:
        # A rule that passes by the values as read may wait on a question.
        rules = replace(self._rules, passed=True) if self._bearings else self._rules
        self._study, self._own, self._others = study, NetworkAudit(study, rules, means), []
        self._remedies = RemedyParts(study)
        # A rule that passes in a variant may be one that the study's own modes could not measure.
        rules, means = replace(self._rules, passed=True), means._replace(progress=None)
        for count, variant in enumerate(self._variants, 1):
            other = NetworkAudit(variant.of(study), rules, means, variant)
            self._others.append(other if count * len(study.buses) <= _KEPT_BUSES else other.lightened())
        self._audit = self._assemble(1 if means.executor else means.jobs)

    @property
    def study(self) -> Study:
        """The study as last audited, with the overridden options."""
        return self._study

    @property
    def audit(self) -> Audit:
        return self._audit

    def change(self, *stages: Stage) -> Audit:
        """Replace or add these stages, and audit again only what they touch."""
        for stage in stages:
            require_sound(self.study, stage)
        before, study = self.study, self.study.with_stages(stages)
        relays = {stage.relay for stage in stages}
        # Workers would only hold up one relay's change, and so would any that start afresh.
        jobs = self._jobs if len(relays) > 1 and len(study.relays) > SMALL_STUDY and can_fork() else 1
        networks = [
            (each, study if each.study is before else each.study.with_stages(stages))
            for each in (self._own, *self._others)
        ]
        if (
            any(map(_alters_zones, stages))
            or any(walk_signature(before, r) != walk_signature(study, r) for r in relays)
            or any(missing_earth(each.study) != missing_earth(after) for each, after in networks)
        ):
            self._start(study, Means(jobs=jobs))
        else:
            self._own, *self._others = [each.changed(after, stages, jobs) for each, after in networks]
            self._study = study
            self._remedies = self._remedies.without(relays)
            self._audit = self._assemble(jobs)
        return self._audit

    def accept(self, *entries: Accepted) -> Audit:
        """Enter these in the register, each in place of any entry for the same point."""
        for entry in entries:
            if (entry.backup, entry.primary) not in self._audit.pair:
                self.check_pair(entry.backup, entry.primary)
        points = set(map(point, entries))
        return self._register(*(old for old in self.study.accepted if point(old) not in points), *entries)

    def withdraw(self, *entries: Accepted) -> Audit:
        """Take these out of the register. One that is not in it is refused."""
        gone, held = set(entries), set(self.study.accepted)
        for entry in entries:
            if entry not in held:
                raise InputError(Text.of("store_register.not_entered", point=point_name(entry)))
        return self._register(*(old for old in self.study.accepted if old not in gone))

    def set_waivers(self, waivers: Iterable[Waiver]) -> Audit:
        """Replace the study's waivers, and apply the rules again only where that matters."""
        study = replace(self.study, waivers=tuple(waivers))
        change = WaiverChange.between(self.study, study)
        networks = [
            each.waived(
                study if each.study is self.study else replace(each.study, waivers=study.waivers), change
            )
            for each in (self._own, *self._others)
        ]
        # A waived rule no longer stands in the way of a remedy, even if the relay keeps it as it is set.
        relays = {relay.id for relay in study.relays if change.reaches(relay.id, relay)}
        devices = {device.id for device in study.devices if device.id in change.subjects}
        relays.update(*(each.answering_for(devices) for each in networks))
        self._study, (self._own, *self._others) = study, networks
        self._remedies = self._remedies.without(relays)
        self._audit = self._assemble()
        return self._audit

    def set_positions(self, buses: Iterable[Bus]) -> Audit:
        """Take the diagram's positions, and nothing else, from these buses. No result changes."""
        self._study = with_positions(self.study, buses)
        self._audit = replace(self._audit).about(self._study)
        return self._audit

    def _register(self, *entries: Accepted) -> Audit:
        self._study = study = replace(self.study, accepted=entries)
        # The register is only laid over the results, but a question on it doubts the pairs that it names.
        doubted = self._bearings and self._bearings.register
        self._audit = self._assemble() if doubted else with_register(self._audit, study).about(study)
        return self._audit

    def copy(self) -> "Auditor":
        """An auditor that can be changed apart from this one. It costs next to nothing."""
        return copy(self)

    def check_pair(self, backup: str, primary: str) -> PairResult:
        """One pair's result, in which the checks that pass also carry their closest fault as a witness."""
        for relay in (backup, primary):
            self.study.require_relay(relay)
        own, *others = (each.explained(backup, primary) for each in (self._own, *self._others))
        results = zip(self._variants, others, strict=True)
        found = _worst(self.study, self._own.checks, backup, primary, own, results)
        return _standing(self.study, self._bearings, self._lawful([found])[0])

    def _lawful(self, pairs: Sequence[PairResult], jobs: int = 1) -> list[PairResult]:
        networks = [each.network for each in (self._own, *self._others)]
        return self._remedies.of(self.study, networks, pairs, jobs)

    def _assemble(self, jobs: int = 1) -> Audit:
        study, parts = self.study, zip(self._variants, self._others, strict=True)
        others = [Naming(study, variant).audit(other.audit) for variant, other in parts]
        found = merged(study, self._own.audit, others, passed=self._rules.passed or bool(self._bearings))
        pairs = tuple(self._lawful(with_allowances(study, found.pairs), jobs))
        unchecked = unchecked_relays(study, self._variants)
        unexercised = self._earth_paths.unexercised(study, unchecked)
        found = replace(found, pairs=pairs, unchecked=unchecked, unexercised=unexercised)
        if self._bearings:
            consulted = cache(self._consulted)
            found = doubted_audit(study, self._bearings, found, consulted, passed=self._rules.passed)
        return (with_register(found, study) if study.accepted else found).about(study)

    def _consulted(self, relay: str) -> set[str]:
        return {name for each in (self._own, *self._others) for name in each.consulted(relay)}


def with_positions(study: Study, buses: Iterable[Bus]) -> Study:
    """With its buses drawn where these are."""
    places = {bus.id: (bus.diagram_x, bus.diagram_y) for bus in buses}

    def placed(bus: Bus) -> Bus:
        x, y = places.get(bus.id, now := (bus.diagram_x, bus.diagram_y))
        return bus if (x, y) == now else replace(bus, diagram_x=x, diagram_y=y)

    return replace(study, buses=tuple(map(placed, study.buses)))


def _alters_zones(stage: Stage) -> bool:
    """A unit stage bounds a fault's zone, and one that waits on a breaker makes more outages count."""
    return stage.function == "unit" or bool(stage.while_closed)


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
    for relay in (backup, primary):
        study.require_relay(relay)

    def checks_of(network: Study, focus: frozenset[str] | None = None) -> StudyChecks:
        return StudyChecks(network, find_pairs(network, store=store, latent=True), RuleSet(), focus)

    near = {bus for name in (backup, primary) for bus in study.element[study.relay[name].element].buses}
    others = [
        (variant, checks_of(variant.of(study), variant.focus))
        for variant in variants(study)
        if variant.focus is None or not near.isdisjoint(variant.focus) or len(study.relays) <= SMALL_STUDY
    ]
    checks = checks_of(study)
    results = ((variant, explained(each, backup, primary)) for variant, each in others)
    found = _worst(study, checks, backup, primary, explained(checks, backup, primary), results)
    networks = [
        Network(each.relays_in_focus(), lambda each=each: each.context)
        for each in (checks, *(each for _, each in others))
    ]
    (found,) = RemedyParts(study).of(study, networks, [found])
    return _standing(study, Bearings(study) if study.open_questions else None, found)


def _standing(study: Study, bearings: Bearings | None, pair: PairResult) -> PairResult:
    """With its open questions, and its entries in the register."""
    pair = doubted_pair(study, bearings, pair) if bearings else pair
    return marked(pair, [e for e in study.accepted if (e.backup, e.primary) == (pair.backup, pair.primary)])


def _worst(
    study: Study,
    checks: StudyChecks,
    backup: str,
    primary: str,
    found: PairResult | None,
    others: Iterable[tuple[Variant, PairResult | None]],
) -> PairResult:
    for variant, result in others:
        if result := result and Naming(study, variant).pair(result):
            found = worse_pair(study, found, result) if found else result
    if found:
        return with_allowances(study, [found])[0]
    pairs = (pair for pair in checks.by_backup.get(backup, []) if is_active(study, pair))
    if primaries := tuple(pair.primary for pair in pairs if pair.primary != primary):
        raise InputError(Text.of("checker.no_pair", backup=backup, primary=primary, primaries=primaries))
    raise InputError(Text.of("checker.no_primaries", backup=backup))
