"""Points, remedies and findings in words."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import isclose

from ...checker.rule_engine.waivers import Approvers
from ...model import (
    Check,
    Finding,
    Remedy,
    StageKey,
    Witness,
)
from ...model.protection import OTHER_DELAYS
from ...wording import Text
from ..tables import quantity
from .items import statement
from .selection import Point, is_proposed
from .words import Words, unit_of


def _safe(check: Check, setting: float) -> str:
    """A shorter reach and a higher pickup still coordinate."""
    return quantity(setting, unit_of(check), "down" if unit_of(check) == "Ω" else "up")


def limit_beside_remedy(check: Check, limit: float, short: str) -> str:
    """The limit in its `short` form, or in the remedy's digits where the remedy would seem to break that."""
    cure, unit = check.remedy, unit_of(check)
    value = cure and (cure.pickup_a or cure.reach_ohm)
    if value and (value > float(short) if unit == "Ω" else value < float(short)):
        # A witness's limit is rounded, so a remedy right on it may differ in the last digit.
        short = f"{value if isclose(value, limit, rel_tol=1e-5, abs_tol=2e-4) else limit:.6g}"
    return f"{short} {unit}"


class Phrases(Words):
    def title(self, point: Point) -> str:
        return self.item_title([point])

    def item_title(self, item: Sequence[Point]) -> str:
        """Of one backup's stages with their points."""
        first, count = item[0].pair, len({point.pair.primary for point in item})
        stages = tuple(dict.fromkeys(self.stage(c.function, c.stage) for _, c in item if c))
        backup = f"{first.backup} {self.say('list', items=stages)}".rstrip()
        if count > 1:
            return self.say("over_several", backup=backup, count=count)
        entry = "over_distant" if first.distant else "behind" if first.behind else "over"
        return self.say(entry, backup=backup, primary=first.primary)

    def further(self, points: Sequence[Point], most: int = 8) -> str:
        """Counts the points that a short list leaves out, and names their primaries."""
        names = self.some((point.pair.primary for point in points), most)
        return self.say("more_pairs", count=len(points), names=names) if points else ""

    def why(self, point: Point) -> str:
        pair, check = point
        if check is None or check.witness is None:
            return self.sentences((check or pair).missing)
        seen = check.witness
        if point.wrong_trip:
            return self.sentences([*self._wrong_trip(point, seen), *check.missing])
        stage = self.study.stage(StageKey(pair.backup, check.function, check.stage))
        values: dict[str, object] = {"backup": pair.backup, "primary": pair.primary}
        if seen.primary.stage and seen.primary.time_s is not None:
            values["primary"] = self.named(seen.primary.stage)
        if seen.test == "time":
            alone = "why_alone_earth" if point.earth_only else "why_alone"
            entry = alone if seen.primary.time_s is None else "why_late"
            times = {"backup_s": seen.backup.time_s, "primary_s": seen.primary.time_s}
            values |= {name: value and round(value, 3) for name, value in times.items()}
            reason = self.say(entry, step_s=self.study.options.time_step_s, **values)
        else:
            unlike = seen.test == "end_of_reach" and not seen.sensitivity
            entry = "why_end_of_cover" if unlike else f"why_{seen.test}"
            values["setting"] = self.amount(check, stage.setting or 0.0)
            values["measured"] = f"{quantity(seen.compared, unit_of(check))} {unit_of(check)}"
            values["limit"] = limit_beside_remedy(check, seen.limit, _safe(check, seen.limit))
            values["bound"] = self.say("at_most" if stage.is_distance else "at_least")
            is_idle = check.verdict == "partial" and check.margin_s is None
            reason = self.say("idle_but" if is_idle else "graded_but", reason=self.say(entry, **values))
        note = self.say("earth_only") if point.earth_only else None
        return self.sentences([reason, note, *check.missing])

    def race(self, seen: Witness) -> dict[str, float]:
        """The times of a wrong trip, as its sentences name them."""
        times = {"event_s": seen.event_s, "left_s": seen.left_s, "step_s": self.study.options.time_step_s}
        return {name: round(value or 0.0, 4) for name, value in times.items()}

    def _wrong_trip(self, point: Point, seen: Witness) -> list[str]:
        backup, primary = point.pair.backup, point.pair.primary
        lines = [self.say("wrong_reset" if seen.left_s else "wrong_trip", backup=backup, **self.race(seen))]
        if seen.opened:
            lines.append(self.say("opened_before", relays=seen.opened))
        if primary in seen.opened:
            return lines
        if seen.primary.time_s is None:
            return [*lines, self.say("primary_idle", primary=primary)]
        name = self.named(seen.primary.stage) if seen.primary.stage else primary
        return [*lines, self.say("primary_due", primary=name, time_s=round(seen.primary.time_s, 4))]

    def account(self, point: Point) -> str:
        """Why, at what cost, and the cure. A wrong trip's fault may lie anywhere, so it is named."""
        fault = self.shown_by(point) if point.wrong_trip else None
        return self.sentences([self.why(point), fault, self.loss(point.check), self.remedy(point.check)])

    def shown_by(self, point: Point) -> str:
        seen = point.check and point.check.witness
        return self.say("for_fault", fault=self.fault(seen.fault)) if seen else ""

    def remedy(self, check: Check | None) -> str:
        if check is None or (cure := check.remedy) is None:
            return ""
        ways, warning = [], None
        if (value := cure.pickup_a or cure.reach_ohm) is not None:
            way = self.say("set_pickup" if cure.pickup_a else "set_reach", value=f"{value:.6g}")
            way = self.sentences([way, self._as_entered(check, value)])
            if cure.near_sensitivity is not None and cure.near_sensitivity_after is not None:
                costs = {
                    "before": f"{cure.near_sensitivity:.2f}",
                    "after": f"{cure.near_sensitivity_after:.2f}",
                }
                way = self.say("at_a_cost", way=way, **costs)
                if cure.near_sensitivity_after < 1 <= cure.near_sensitivity and self._is_delayed(check):
                    warning = self.say("falls_short")
            ways.append(way)
        if (value := cure.tms or cure.time_s) is not None:
            key = check.witness and check.witness.backup.stage
            several = key and any(getattr(self.study.stage(key), name) is not None for name in OTHER_DELAYS)
            entry = "set_tms" if cure.tms else "set_all_times" if several else "set_time"
            ways.append(self.say(entry, value=f"{value:.10g}"))
        blocked = self._blocked(check, cure)
        if not ways:
            return self.sentences([*blocked, self.say("try_repair")]) if blocked else self.say("no_remedy")
        way = self.say("either", a=ways[0], b=ways[1]) if ways[1:] else ways[0]
        return self.sentences([self.say("remedy", way=way), warning, *blocked])

    def _as_entered(self, check: Check, setting: float) -> str | None:
        key = check.witness and check.witness.backup.stage
        value = key and self.study.relay[key.relay].secondary(key.function, setting)
        return self.say("secondary", value=self.amount(check, value)) if value else None

    def _blocked(self, check: Check, cure: Remedy) -> list[str]:
        """A sentence for each way that mandatory rules bar."""
        rules: dict[tuple[str, float], list[str]] = {}
        for each in cure.blocked_by:
            rules.setdefault((each.column, each.value), []).append(f"{each.code} ({each.clause})")
        return [
            self.say(
                f"blocked_{column}",
                value=f"{value:.10g}" if column in ("time_s", "tms") else _safe(check, value),
                rules=tuple(names),
            )
            for (column, value), names in rules.items()
        ]

    def _is_delayed(self, check: Check) -> bool:
        """An instantaneous stage is meant to fall short of the end of its line."""
        key = check.witness and check.witness.backup.stage
        return bool(key and ((stage := self.study.stage(key)).curve or stage.time_s))

    def buses(self, buses: tuple[str, ...], load_mw: float | None) -> str:
        names = self.say("list", items=buses[:6])
        names = self.say("and_more", names=names, count=len(buses) - 6) if buses[6:] else names
        return names if load_mw is None else self.say("with_load", names=names, mw=round(load_mw, 1) + 0.0)

    def loss(self, check: Check | None) -> str:
        if check is None or (loss := check.loss) is None:
            return ""
        lost = (
            self.say("loses", what=self.buses(loss.buses, loss.excess_mw))
            if loss.buses
            else self.say("no_grid_loss" if loss.islanded else "no_loss")
        )
        island = self.say("islanded", what=self.buses(loss.islanded, None)) if loss.islanded else None
        return self.sentences([lost, island, self.say("saved") if loss.saved_by_sequence else None])

    def allowance(self, check: Check) -> str:
        if check.allowed_by:
            return self.say("allowed_by", clause=check.allowed_by)
        if check.minor:
            return self.say("minor")
        return self.say("allowances", items=check.allowances) if check.allowances else ""

    def status(self, point: Point) -> str:
        if not point.accepted:
            return ""
        return self.say("proposed" if is_proposed(self.study, point) else "accepted")

    @cached_property
    def _approvers(self) -> Approvers:
        return Approvers(self.study)

    def waiver(self, item: Sequence[Finding]) -> str:
        """The reason that these findings share, and who approved it: for which of them, if that differs."""
        if item[0].waiver is None:
            return ""
        by_name: dict[str | None, list[str]] = {}
        for each in item:
            by_name.setdefault(self._approvers.of(each), []).append(each.subject)
        entry = "waived_by" if len(by_name) == 1 else "waived_by_for"
        names = (
            self.say(entry, name=name, subjects=self.some(own, None)) for name, own in by_name.items() if name
        )
        return self.series(
            filter(None, [item[0].waiver and self.say("waived", reason=item[0].waiver), *names])
        )

    def subject(self, finding: Finding) -> str:
        if finding.function and finding.stage:
            return f"{finding.subject} {self.stage(finding.function, finding.stage)}"
        return finding.subject

    def subjects(self, item: Sequence[Finding], most: int | None = None) -> str:
        """Of the findings of one item. A stage that they share is named once."""
        first = item[0]
        if all((each.function, each.stage) == (first.function, first.stage) for each in item):
            return self.subject(replace(first, subject=self.some((each.subject for each in item), most)))
        return self.some(map(self.subject, item), most)

    def finding(self, finding: Finding) -> str:
        return self.findings([finding])

    def findings(self, item: Sequence[Finding], most: int | None = None) -> str:
        """What the findings of one item say, with the fault of the first."""
        first, missing = item[0], tuple(dict.fromkeys(text for each in item for text in each.missing))
        detail: Text | None = statement(first)[0]
        if names := self.some((name for each in item for name in statement(each)[1]), most):
            detail = Text.of("rules.concerning", text=detail, names=names)
        elif missing and first.status == "unknown":
            # The missing data say it all, but not which other rules wait on the same question.
            detail = detail if first.as_read and detail and detail.key == "rules.same_cause" else None
        where = None
        if first.witness:
            entry = "for_fault" if all(each.witness == first.witness for each in item) else "for_first"
            where = self.say(entry, fault=self.fault(first.witness), subject=first.subject)
        more = self.say("more_missing", count=len(missing) - most) if most and missing[most:] else None
        return self.sentences([detail, where, *missing[:most], more, self.waiver(item)])
