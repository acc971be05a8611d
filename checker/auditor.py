"""The audit of a whole study, and its update after a change of settings."""

from collections.abc import Iterable
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from datetime import date

from ..model import Accepted, Audit, InputError, Pair, PairResult, Stage, Study
from ..model.zones import on_breaker
from ..queries.arrangements.clause_six import Arrangement
from ..queries.facts import find_pairs, graph_facts
from ..wording import Text
from .neighbourhood_audit import PairKey, StudyChecks
from .neighbourhoods import relay_neighbourhoods
from .register import notices
from .relays.soundness import require_sound
from .rule_engine import RelayFindings, RuleSet, findings_by_relay, study_findings
from .workers import Progress, can_fork, run_all, workers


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
        rules = RuleSet(select=tuple(select), ignore=tuple(ignore), passed=passed)
        self._checks = checks = StudyChecks(study, (), rules)
        pairs, arrangements = _prepared(checks, store, aside=jobs > 1 and executor is None)
        checks.link(pairs)
        self._study_findings = study_findings(checks.context, arrangements)

        results: dict[PairKey, PairResult] = {}
        self._watched: dict[PairKey, frozenset[str]] = {}
        self._findings: dict[str, RelayFindings] = dict.fromkeys(
            sorted(study.relay), RelayFindings([], frozenset())
        )
        for part in run_all(
            StudyChecks.of_neighbourhood,
            checks,
            relay_neighbourhoods(study),
            jobs=jobs,
            executor=executor,
            progress=progress,
        ):
            results.update(((pair.backup, pair.primary), pair) for pair in part.pairs)
            self._watched |= part.watched
            self._findings |= part.findings
        # Every pair keeps its place in the order, also while it is not active.
        self._results = {
            (pair.backup, pair.primary): results.get((pair.backup, pair.primary)) for pair in pairs
        }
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
        return self._update(self.study.with_stages(stages), {stage.relay for stage in stages})

    def accept(self, *entries: Accepted) -> Audit:
        """Enter these in the register, each in place of any entry for the same point."""
        for entry in entries:
            self.check_pair(entry.backup, entry.primary)
        pairs = {(entry.backup, entry.primary) for entry in entries}

        def stays(old: Accepted) -> bool:
            same = (e for e in entries if (e.backup, e.primary) == (old.backup, old.primary))
            return not any((e.function, e.stage) == (old.function, old.stage) for e in same)

        study = replace(self.study, accepted=(*filter(stays, self.study.accepted), *entries))
        return self._update(study, {backup for backup, _ in pairs})

    def _update(self, study: Study, changed: set[str]) -> Audit:
        checks = self._checks.with_study(study)
        mates = {mate for relay in changed for mate in on_breaker(study, study.relay[relay])}
        pairs = {pair for relay in changed for pair in checks.by_backup.get(relay, ())}
        pairs.update(pair for relay in mates for pair in checks.by_primary.get(relay, ()))
        keys = {(pair.backup, pair.primary) for pair in pairs}
        costly = [key for key, relays in self._watched.items() if not changed.isdisjoint(relays)]
        checked = checks.check(sorted(pairs, key=lambda pair: (pair.primary, pair.backup)))
        priced, watched = checks.price(checked + [self._results[key] for key in costly if key not in keys])  # type: ignore[arg-type]
        touched = {relay for relay, each in self._findings.items() if not changed.isdisjoint(each.consulted)}
        findings = findings_by_relay(checks.context, sorted(touched | changed))

        # Nothing is altered in place, so that a copy made earlier stays as it was.
        self._checks = checks
        self._results = (
            self._results | dict.fromkeys(keys) | {(pair.backup, pair.primary): pair for pair in priced}
        )
        self._watched = {key: relays for key, relays in self._watched.items() if key not in keys} | watched
        self._findings = self._findings | findings
        self._audit = self._assemble()
        return self._audit

    def copy(self) -> "Auditor":
        """An auditor that can be changed apart from this one. It costs next to nothing."""
        return copy(self)

    def check_pair(self, backup: str, primary: str) -> PairResult:
        """One pair's result, in which the checks that pass also carry their closest fault as a witness."""
        return check_in(self._checks, backup, primary)

    def _assemble(self) -> Audit:
        study = self.study
        pairs = tuple(filter(None, self._results.values()))
        return Audit(
            pairs=pairs,
            findings=(
                *(each for found in self._findings.values() for each in found.findings),
                *self._study_findings,
            ),
            notices=notices(study, pairs, date.today()) if study.accepted else (),
            options=study.options,
            given_faults_only=bool(study.fault_results),
        )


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
    return check_in(StudyChecks(study, find_pairs(study, store=store), RuleSet()), backup, primary)


def check_in(checks: StudyChecks, backup: str, primary: str) -> PairResult:
    for relay in (backup, primary):
        checks.study.require_relay(relay)
    pairs = checks.by_backup.get(backup, [])
    if found := checks.check((pair for pair in pairs if pair.primary == primary), with_full=True):
        return checks.price(found)[0][0]
    if others := tuple(pair.primary for pair in pairs if pair.primary != primary):
        raise InputError(Text.of("checker.no_pair", backup=backup, primary=primary, primaries=others))
    raise InputError(Text.of("checker.no_primaries", backup=backup))
