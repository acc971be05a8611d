"""One relay as the rules see it: its stages, its surroundings and its faults."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from math import nan
from typing import NamedTuple, Protocol, Self, TypeVar

from ...faults.batch import GivenFaults, Grid
from ...model import EarthingTransformer, Line, Relay, Source, Stage, Study, Transformer
from ...model.lazy import lazy
from ...model.zones import Way, has_conductor, own_zone
from ...wording import Text
from .fault_cases import Target
from .outcome import Outcome, Outcomes
from .plant import HIGH_KV, Plant, Side
from .readings import FaultQuantity, Reading
from .stage_roles import EARTH, StageRoles, is_fast

Location = Callable[["CheckedRelay"], Sequence[Target]]


class Question(NamedTuple):
    """What these stages of any relay measure at a target. `bound` is handed to the measure."""

    id: str
    target: Target
    stages: Sequence[Stage] = ()
    bound: float = nan


class Poll(NamedTuple):
    questions: Sequence[Question]
    quantity: FaultQuantity


Questions = Callable[["CheckedRelay"], Sequence[Question]]
Answers = list[tuple[Question, Reading | None]]
Result = TypeVar("Result")


class Meter(Protocol):
    """Measures for all the relays that are checked together."""

    faults: Grid | GivenFaults
    relays_checked: list["CheckedRelay"]

    def roles(self, relay: str) -> StageRoles: ...
    def readings(
        self, location: Location, quantity: FaultQuantity
    ) -> dict["CheckedRelay", list[Reading]]: ...
    def answers(self, questions: Questions, quantity: FaultQuantity) -> dict["CheckedRelay", Answers]: ...
    def poll(self, polls: Sequence[Poll], *, first_mode: bool = False) -> list[list[Reading | None]]:
        """A reading for each question. With `first_mode`, calculated faults are tried in that one alone."""
        ...

    def once(self, work: Callable[["Meter"], Result]) -> Result:
        """Remembers what is worked out for all the relays together."""
        ...


LINE_SENSITIVITIES = (1.5, 1.4, 1.3)  # of a short line, a middling one and a long one


class CheckedRelay(StageRoles):
    """Relays with the same `cast` have their faults at the same places."""

    def __init__(self, study: Study, plant: Plant, meter: Meter, relay: Relay) -> None:
        super().__init__(study, relay)
        self.cast: Hashable = relay.id
        self.study, self.plant, self.meter = study, plant, meter
        self.element, self.zone = study.element[relay.element], own_zone(study, relay)
        self.consulted: set[str] = set()
        self.kv = study.bus[relay.bus].kv
        self.step_s = study.options.time_step_s
        self.devices = plant.anchored.get(relay.id, [])
        self.connected = study.is_connected(relay)
        self.on_line = isinstance(self.element, Line) and self.connected and has_conductor(study, self.zone)
        self.has_earth = bool(self.devices) or not self.functions.isdisjoint(EARTH)

    def with_stage(self, stage: Stage) -> Self:
        """As it would be with other values in one of its stages. The two share `consulted`."""
        new = object.__new__(type(self))
        vars(new).update(vars(self))
        vars(new).pop("breaker_stages", None)  # nothing else that is remembered rests on values
        stages = [
            stage if s.stage == stage.stage and s.function == stage.function else s for s in self.stages
        ]
        StageRoles.__init__(new, self.study, self.relay, stages)
        before, after = ([s.stage for s in each.fast(stage.function)] for each in (self, new))
        if after != before:
            new.cast = self.cast, stage.function, *after
        return new

    @lazy
    def scopes(self) -> list[str]:
        """The groups of rules that apply. A function's name stands for that function on an ordinary line."""
        if not self.connected or not self.in_scope(self.relay.bus):
            return []
        if isinstance(self.element, Transformer):
            return ["relay", "transformer"]
        low_resistance = self.kv < HIGH_KV and self.plant.resistance_earthed(self.relay.bus)
        if isinstance(self.element, EarthingTransformer):
            return ["relay", "earthing_transformer"] if low_resistance else ["relay"]
        if not self.on_line:
            return ["relay"]
        if self.line.collector:
            return ["relay", "line", "collector"]
        functions = [each for each in sorted(self.functions) if each != "earth_current" or self.kv >= HIGH_KV]
        return ["relay", "line", *functions, *(["low_resistance"] if low_resistance else [])]

    @property
    def line(self) -> Line:
        assert isinstance(self.element, Line)
        return self.element

    @property
    def transformer(self) -> Transformer:
        assert isinstance(self.element, Transformer)
        return self.element

    def read(self, location: Location, quantity: FaultQuantity) -> list[Reading]:
        """A reading for each of the location's targets at which there is something to measure."""
        return self.meter.readings(location, quantity).get(self, [])

    def ask(self, questions: Questions, quantity: FaultQuantity) -> Answers:
        """As `read`, for what other relays measure, or for faults that earlier readings decide on."""
        return self.meter.answers(questions, quantity).get(self, [])

    def in_scope(self, bus: str) -> bool:
        return self.study.bus[bus].in_scope

    def roles(self, relay: Relay | str) -> StageRoles:
        """Another relay's stages. Rules get them only here, so that a change knows whom it touches."""
        name = relay if isinstance(relay, str) else relay.id
        self.consulted.add(name)
        return self if name == self.id else self.meter.roles(name)

    def on_breaker(self, element: str, bus: str) -> list[StageRoles]:
        return [self.roles(relay.id) for relay in self.study.relays_on.get((element, bus), ())]

    @lazy
    def breaker_stages(self) -> list[Stage]:
        """Those of all relays on this breaker that face this way."""
        mates = self.on_breaker(self.element.id, self.relay.bus)
        return [stage for mate in mates if mate.relay.faces == self.relay.faces for stage in mate.stages]

    def only_fast(self, family: tuple[str, ...]) -> list[Stage]:
        """The breaker's stages for these faults, if this relay has some and none is delayed or a unit."""
        if not self._delayed.keys().isdisjoint(family) or not (self.on_line and any(map(self.fast, family))):
            return []
        stages = [stage for stage in self.breaker_stages if stage.function in (*family, "unit")]
        return stages if all(stage.function != "unit" and is_fast(stage) for stage in stages) else []

    def without(self, *functions: str) -> Outcome:
        """For a breaker with no such stage in service: a failure if one is disabled, else missing data."""
        mates = self.on_breaker(self.element.id, self.relay.bus)
        if any(stage.function in functions for mate in mates for stage in self.study.stages_of[mate.id]):
            return Outcome(met=False)
        function = Text(f"terms.{functions[0]}")
        return Outcome(missing=(Text.of("rules.not_listed", relay=self.id, function=function),))

    def is_unset(self, relay: str) -> bool:
        """Whether the study says nothing of its settings. A device's relay needs no stages."""
        devices = self.plant.anchored.get(relay, ())
        return not self.study.stages_of[relay] and not any(placed.device.relay for placed in devices)

    def unset(self, relays: Iterable[StageRoles]) -> Outcomes:
        """A comparison with these relays is incomplete while any has no settings."""
        if names := [roles.id for roles in relays if self.is_unset(roles.id)]:
            yield Outcome(missing=tuple(Text.of("checker.no_stages", relay=name) for name in names))

    @lazy
    def leads_breaker(self) -> bool:
        """Whether the findings on the breaker as a whole are made with this relay's."""
        relays = self.study.relays_on[self.element.id, self.relay.bus]
        return next(relay for relay in relays if relay.faces == self.relay.faces).id == self.id

    def outgoing(self, bus: str) -> list[StageRoles]:
        """The relays of the lines that leave this bus or its section."""
        return [
            self.roles(relay)
            for here in self.plant.section[bus]
            for relay in self.plant.relays_at.get(here, ())
            if relay.faces == "element"
            and isinstance(line := self.study.element[relay.element], Line)
            and self.study.is_connected(relay)
            and line.kind != "equivalent"
        ]

    def setting(self, kind: str, item: str) -> float | None:
        """An item of the device of this kind on the relay's breaker."""
        placed = self.plant.at_breaker(kind, self.relay)
        return placed.values.get(item) if placed else None

    @lazy
    def ways(self) -> dict[str, Way]:
        return self.plant.ways(self.relay)

    @property
    def parallel_lines(self) -> list[str]:
        """The other lines between the two buses of this element."""
        near, far = (self.plant.section[self.element.buses[end]] for end in (0, -1))
        return [
            other.id
            for bus in near
            for other in self.study.elements_at[bus]
            if isinstance(other, Line)
            and other.id != self.element.id
            and not {*far}.isdisjoint(other.buses)
            and not (other.open_at or other.is_lumped)
        ]

    @lazy
    def line_limit(self) -> float:
        """The sensitivity that 7.2.1.10 and its like ask for, by the longest way along the line."""
        km = round(max((way.km for way in self.ways.values()), default=0), 9)
        return LINE_SENSITIVITIES[0 if km < 20 else 1 if km <= 50 else 2]

    @lazy
    def sides(self) -> list[Side]:
        """The other sides of the transformers at the line's ends and taps."""
        beyond = {bus for part, bus in self.zone.ends if self.study.is_open_end(part, bus)}
        return [side for bus in self.ways if bus not in beyond for side in self.plant.sides(bus)]

    def steps_down(self, side: Side | None) -> bool:
        """Whether the relay is to back up that side. 7.2.21.8 names unit transformers of any voltage."""
        if side is None or self.study.bus[side.bus].kv >= self.kv:
            return False
        return self.in_scope(side.bus) or self.line.collector

    @lazy
    def bounds(self) -> list[tuple[str, str]]:
        """The ends of the zone that stage I must stay short of: all but those of a terminal line."""
        return [end for end in self.zone.ends if not self._is_terminal(end[1])]

    def _is_terminal(self, bus: str) -> bool:
        if not any(side.entry == bus for side in self.sides) or self.plant.fed_ahead(self.relay):
            return False
        own = {name for name, _ in self.zone.parts}
        elements = (e for here in self.plant.section[bus] for e in self.study.elements_at[here])
        return not any(isinstance(e, Line | Source) and e.id not in own for e in elements)

    @lazy
    def inner_sides(self) -> list[Side]:
        """The sides of the transformers that stage I may reach into (5.3.2 a)."""
        bounds = {bus for _, bus in self.bounds}
        return [side for side in self.sides if side.entry not in bounds]

    @lazy
    def two_sided(self) -> bool:
        """Whether a fault on the element can be fed from here and from another end."""
        plant, far = self.plant, (self.study.relay[name] for name in self.zone.far_relays)
        other_end = plant.fed_ahead(self.relay) or any(self._feeds_line(relay) for relay in far)
        return other_end and plant.fed_behind(self.relay)

    def _feeds_line(self, relay: Relay) -> bool:
        return self.plant.fed_behind(relay) if relay.faces == "element" else self.plant.fed_ahead(relay)

    @property
    def may_swing(self) -> bool:
        return self.kv >= HIGH_KV and self.element.id in self.plant.swinging
