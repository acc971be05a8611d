"""The formulas of tables 1 to 4, each as a limit on one stage's pickup or reach."""

from cmath import phase
from collections.abc import Iterable, Sequence
from math import cos, inf, radians, sin, sqrt, tan

from ...checker.neighbourhoods import is_dense
from ...checker.pairs.clearance import factors, limit
from ...checker.relays.transformer_clauses import earth_clause
from ...model import Line, Stage, Study, Transformer
from ...model.zones import Zone, own_zone
from ...wording import Text
from ..calculation_sheet import STAGE_I_FACTORS, Candidate, candidate, resting_on, single
from ..dials import LOW_RESISTANCE_KV, is_instantaneous, name
from .readings import Beyond, Reading, own_ends

OUTSIDE_FACTOR = 1.3  # tables 1 and 4
LOAD_FACTOR, RESET_RATIO = 1.2, 0.85  # table 4, and formula 17
BEST_RESET_RATIO = 0.95  # the other end of their range
LOAD_OHM_FACTOR = 0.7  # tables 2 and 3
LEAST_VOLTAGE_PU, LOAD_ANGLE = 0.9, radians(30)
REMOTE_SENSITIVITY = 1.2
# Our own figure: a last distance stage reaches so much further than the stage before it.
_FURTHER = 1.2
# A fault seen so many times less than any at the far end lies beyond it.
_PAST_THE_END = 1.001
EARTH_CAP_A = 300.0  # 5.4.3

# For stage I, its sensitivity at the line's end, stage II, the last stage, and its remote sensitivity.
_CLAUSES = {
    "phase_current": ("7.2.11.6", "7.2.11.8", "7.2.11.7", "7.2.11.9", "7.2.11.9 d"),
    "earth_current": ("7.2.1.4", "7.2.1.10", "7.2.1.5", "7.2.1.6", "7.2.1.11"),
    "phase_distance": ("7.2.3.3", "7.2.3.6", "7.2.3.4", "7.2.3.7", "7.2.3.9"),
    "earth_distance": ("7.2.2.3", "7.2.2.10", "7.2.2.4", "7.2.2.11", "7.2.2.13"),
}


class Formulas:
    """For one stage. `last` marks the backup stage of its function."""

    def __init__(self, study: Study, stage: Stage, *, last: bool) -> None:
        self._study, self._stage, self._last = study, stage, last
        self._relay = relay = study.relay[stage.relay]
        self._element, self._zone = study.element[relay.element], own_zone(study, relay)
        self._bus = study.bus[relay.bus]
        self._distance = stage.is_distance
        self._on_transformer = isinstance(self._element, Transformer) and not stage.is_distance
        self._low_resistance = stage.function == "earth_current" and self._bus.kv <= LOW_RESISTANCE_KV
        self._clauses = _CLAUSES[stage.function]
        if self._low_resistance:
            self._clauses = ("7.2.13.10",) * 5
        elif self._on_transformer and isinstance(self._element, Transformer):
            self._clauses = (earth_clause(self._element) if stage.is_earth else "7.2.14.2",) * 5
        elif stage.curve:
            self._clauses = ("7.2.12.3",) * 5

    def _lines_to_ends(self) -> list[tuple[float, float]]:
        """The impedance and the length from the relay to each far end of a line with its tees."""
        if self._zone.kind != "line":
            return []
        at_bus, at_end = {self._relay.bus: (0j, 0.0)}, {}
        for part, entry in self._zone.parts:
            element, (ohm, km) = self._study.element[part], at_bus[entry]
            if isinstance(element, Line):
                ohm, km = ohm + (element.z1_ohm or 0), km + element.length_km
            # Beyond a series capacitor that outweighs its line, the magnitude is no measure of reach.
            at_end[part] = abs(ohm) if ohm.imag >= 0 else 0.0, km
            for bus in element.buses:
                at_bus.setdefault(bus, (ohm, km))
        return [at_end[part] for part, _ in self._zone.ends]

    def backs_up_unpaired(self, next_zones: Iterable[Zone]) -> bool:
        """Whether it may clear faults that none of its pairs stands for.

        That is so in a close mesh, and where a branch with no relay leaves its own element or a next one.
        """
        study, zones = self._study, (self._zone, *next_zones)
        inside = {part for zone in zones for part, _ in zone.parts}
        return is_dense(study) or any(
            each.in_service and each.id not in inside and not study.relays_on.get((each.id, bus))
            for zone in zones
            for _, bus in zone.ends
            for each in study.elements_at[bus]
            if isinstance(each, Line | Transformer)
        )

    def short_of_own_end(self, most: Reading | None) -> Candidate | None:
        """Stage I: it must not see a fault at the far bus."""
        rule = Text("settings.own_end")
        ohm = min((ohm for ohm, _ in self._lines_to_ends()), default=0.0)
        if self._distance and ohm:
            factor = STAGE_I_FACTORS[self._stage.function]
            return candidate(
                rule, self._clauses[0], "{Kk} × {Z1}", factor * ohm, most=True, Kk=factor, Z1=ohm
            )
        return most and self.outside(rule, most)

    def outside(self, rule: Text, seen: Reading) -> Candidate:
        factor = OUTSIDE_FACTOR
        if self._distance:
            factor = STAGE_I_FACTORS[self._stage.function]
        formula = "{Kk} × {Zmin}" if self._distance else "{Kk} × {Imax}"
        terms = {"Kk": factor, "Zmin": seen.value, "Imax": seen.value}
        value = factor * seen.value
        return candidate(
            rule, self._clauses[0], formula, value, most=self._distance, fault=seen.fault, **terms
        )

    def against(self, found: Beyond) -> Candidate | None:
        """Short of where the primary's covering stages end. None if the stage sees nothing there."""
        if not (seen := found.clear_of):
            return None
        study, stage, pairing = self._study, self._stage, found.pairing
        factor, line_factor = factors(study, pairing, stage)
        value, primary = limit(study, pairing, stage, seen.value), pairing.primary.id
        if not self._distance and factor < study.options.current_factor:
            # 7.2.14.2 a gives a range: a check allows its least, and a new setting takes the study's factor.
            factor = study.options.current_factor
            value = max(value, factor * seen.value)
        alike = [each for each in pairing.covering if each.function == stage.function]
        by_unit = any(each.function == "unit" for each in pairing.covering)
        terms = {"Z1": pairing.line_ohm, "Zb": seen.value - pairing.line_ohm, "Imax": seen.value}
        # Each function's last covering stage is the one whose end counts.
        ending = [*{each.function: each for each in pairing.covering if each.function != "unit"}.values()]
        if alike and (alike[-1].stage > 1 or not by_unit):
            ending = alike[-1:]
            rule, theirs = Text.of("settings.next_stage", stage=name(alike[-1].key)), alike[-1].setting or 1.0
            terms |= {"Zop": theirs, "Iop": theirs, "Kz": terms["Zb"] / theirs, "Kf": seen.value / theirs}
            beyond = "{Kz} × {Zop}" if self._distance else "{Kf} × {Iop}"
        else:
            beyond = "{Zb}" if self._distance else "{Imax}"
            top = max((each.stage for each in pairing.covering), default=0)
            rule = Text.of("settings.next_stages", primary=primary, n=top)
            if top == 0 or (by_unit and top == 1):
                rule = Text.of("settings.next_end" if by_unit else "settings.next_element", primary=primary)
                if by_unit and ending:
                    rule = self._beside_unit(found, ending) or rule
                if pairing.zone.kind == "transformer" and stage.function == "phase_current":
                    factor = max(factor, OUTSIDE_FACTOR)
                    value = factor * seen.value
        formula = "{Kk} × {Z1} + {Kb} × " + beyond if self._distance else "{Kk} × " + beyond
        terms |= {"Kk": factor if line_factor is None else line_factor, "Kb": factor}
        clause = self._clauses[2 + self._last]
        if self._distance and not self._last and pairing.zone.kind == "transformer":
            clause = "7.2.2.6" if stage.is_earth else "7.2.3.5"
        row = candidate(rule, clause, formula, value, most=self._distance, fault=seen.fault, **terms)
        return row if rule.key == "settings.next_end" else resting_on(row, *ending)

    def _beside_unit(self, found: Beyond, stages: Sequence[Stage]) -> Text | None:
        """The principle where a primary's first stages may cover more than its unit protection does."""
        names = tuple(name(each.key) for each in stages)
        if found.clear_of and found.remote:
            ratio = found.clear_of.value / found.remote.value
            if (ratio if self._distance else 1 / ratio) > _PAST_THE_END:
                return Text.of("settings.next_stage", stage=names)
        if all(is_instantaneous(self._study, each) for each in stages):
            return None
        return Text.of("settings.next_stage_and_unit", stage=names)

    def _sensitive(self, rule: Text, clause: str, factor: float, seen: Reading) -> Candidate:
        formula = "{Ksen} × {Zmax}" if self._distance else "{Imin} / {Ksen}"
        value = seen.value * factor if self._distance else seen.value / factor
        terms = {"Ksen": factor, "Zmax": seen.value, "Imin": seen.value}
        return candidate(rule, clause, formula, value, most=not self._distance, fault=seen.fault, **terms)

    def sensitive_at_own_end(self, least: Reading) -> Candidate:
        km = max((km for _, km in self._lines_to_ends()), default=0.0)
        factor, clause = 1.5 if km < 20 else 1.4 if km <= 50 else 1.3, self._clauses[1]
        if self._low_resistance:
            factor = 2.0
        elif self._stage.function == "phase_current" and self._last:
            factor, clause = 1.5, self._clauses[4]
        return self._sensitive(Text("settings.own_sensitivity"), clause, factor, least)

    def sensitive_close_in(self, most: Reading) -> Candidate:
        rule, amperes = Text("settings.close_in"), most.value
        return candidate(rule, "7.2.11.6 c", "{Imax}", amperes, most=True, fault=most.fault, Imax=amperes)

    def sensitive_beyond(self, found: Beyond) -> Candidate | None:
        rule = Text.of("settings.remote_sensitivity", primary=found.pairing.primary.id)
        if not found.remote:
            return self.sensitive_in_sequence(found)
        return self._sensitive(rule, self._clauses[4], REMOTE_SENSITIVITY, found.remote)

    def sensitive_in_sequence(self, found: Beyond) -> Candidate | None:
        rule = Text.of("settings.remote_in_sequence", primary=found.pairing.primary.id)
        return found.opened and self._sensitive(rule, self._clauses[4], REMOTE_SENSITIVITY, found.opened)

    def further_than(self, earlier: Stage) -> Candidate:
        rule, ohm = Text.of("settings.further", stage=name(earlier.key)), earlier.reach_ohm or 0.0
        row = candidate(rule, "", "{K} × {Zop}", _FURTHER * ohm, most=False, fault=None, K=_FURTHER, Zop=ohm)
        return resting_on(row, earlier)

    def as_sensitive_as(self, earlier: Stage) -> Candidate:
        rule = Text.of("settings.earlier", stage=name(earlier.key))
        return resting_on(
            single(rule, "", self._stage, earlier.setting or 0.0, most=not self._distance), earlier
        )

    @property
    def ends_at_load(self) -> bool:
        """Whether its element feeds a grid that is not in the study."""
        study = self._study
        return any(study.bus[bus].load_mw or len(study.elements_at[bus]) == 1 for _, bus in self._zone.ends)

    def earth_cap(self, backups: int = 0) -> Candidate | None:
        """With `backups`, low enough for so many relays behind to be graded over it."""
        if self._stage.function != "earth_current" or self._on_transformer or self._low_resistance:
            return None
        if not backups:
            return candidate(
                Text("settings.earth_cap"), "5.4.3", "{Icap}", EARTH_CAP_A, most=True, Icap=EARTH_CAP_A
            )
        factor = self._study.options.current_factor
        rule, value = Text.of("settings.earth_room", n=backups), (EARTH_CAP_A - 2 * backups) / factor**backups
        terms = {"Icap": EARTH_CAP_A - 2 * backups, "Kk": factor, "n": backups}
        return candidate(rule, "5.4.3", "{Icap} / {Kk}^{n}", value, most=True, **terms)

    def _load_a(self) -> float | None:
        element = self._element
        if isinstance(element, Transformer):
            kv = element.rated_kv(self._bus.id) or self._bus.kv
            return (element.max_load_mva or element.sn_mva) * 1000 / (sqrt(3) * kv)
        return element.max_load_a if isinstance(element, Line) else None

    def _load_terms(self, load_a: float) -> dict[str, float]:
        z1 = self._element.z1_ohm if isinstance(self._element, Line) else None
        load_ohm = LEAST_VOLTAGE_PU * self._bus.kv * 1000 / (sqrt(3) * load_a)
        return {"Kk": LOAD_OHM_FACTOR, "ZL": load_ohm, "φ": phase(z1 or 1j), "φL": LOAD_ANGLE}

    @property
    def minds_load(self) -> bool:
        stage = self._stage
        return stage.function != "earth_current" and not (self._distance and stage.shape == "quadrilateral")

    def clear_of_load(self, reset_ratio: float = RESET_RATIO) -> Candidate | None:
        stage, element, load_a = self._stage, self._element, self._load_a()
        if self._low_resistance and isinstance(element, Line) and (amperes := element.capacitive_current_a):
            rule = Text("settings.capacitive")
            return candidate(
                rule, self._clauses[0], "{Kk} × {Ic}", 1.5 * amperes, most=False, Kk=1.5, Ic=amperes
            )
        if not load_a or not self.minds_load:
            return None
        rule, clause = Text("settings.load"), "7.2.14.1 g" if self._on_transformer else self._clauses[3]
        if not self._distance:
            terms, value = (
                {"Kk": LOAD_FACTOR, "Kr": reset_ratio, "IL": load_a},
                LOAD_FACTOR / reset_ratio * load_a,
            )
            return candidate(rule, clause, "{Kk} / {Kr} × {IL}", value, most=False, fault=None, **terms)
        terms = self._load_terms(load_a)
        # Without direction the circle is round the origin, and meets the load at any angle.
        turn = max(terms["φ"] - LOAD_ANGLE, 0.0) if stage.is_directional else 0.0
        value = LOAD_OHM_FACTOR * terms["ZL"] / cos(turn)
        return candidate(
            rule, clause, "{Kk} × {ZL} / cos {θ}°", value, most=True, fault=None, θ=turn / radians(1), **terms
        )

    def blinder(self) -> Candidate | None:
        """A quadrilateral's resistance."""
        if not (load_a := self._load_a()):
            return None
        terms = self._load_terms(load_a)
        value = LOAD_OHM_FACTOR * terms["ZL"] * (cos(LOAD_ANGLE) - sin(LOAD_ANGLE) / tan(terms["φ"]))
        terms |= {angle: terms[angle] / radians(1) for angle in ("φ", "φL")}
        formula, clause = "{Kk} × {ZL} × (cos {φL}° − sin {φL}° / tan {φ}°)", self._clauses[3]
        return (
            candidate(Text("settings.load"), clause, formula, value, most=True, fault=None, **terms)
            if 0 < value < inf
            else None
        )


def sensitive_setting(study: Study, stage: Stage) -> Candidate | None:
    """For one stage II on its own: the setting that is sensitive at the far end of its element."""
    least = own_ends(study, [stage])[stage.key].least
    return least and Formulas(study, stage, last=False).sensitive_at_own_end(least)
