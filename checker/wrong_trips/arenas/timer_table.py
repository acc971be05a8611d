"""The timers of some relays, as arrays."""

from collections.abc import Iterable

import numpy as np

from ....faults.batch import Grid
from ....model import Stage, Study
from ....model.arrays import Bools, Floats, Ints
from ....model.records import FAULT_TYPES
from ...relays.characteristics import StageTable
from ...trips.breakers import Action, dials, opens
from ...trips.supply import End


def running_stages(study: Study, relay: str, with_devices: set[str | None]) -> list[Stage]:
    """A relay without settings is missing data, which a blank stage stands for. A device's needs none."""
    if not study.stages_of[relay] and relay not in with_devices:
        return [Stage(relay=relay, function="phase_current", stage=0)]
    return [stage for stage in study.stages_of[relay] if stage.enabled]


def nothing_is_set(study: Study) -> bool:
    """Whether all but the unit stages are blank, and none has a timer for another breaker."""
    running = (stage for stage in study.stages if stage.enabled)
    return all((s.function == "unit" or s.blanks) and len(dials(s)) == 1 for s in running)


class TimerTable:
    """One entry for each timer of each stage, numbered as in `table`, and ordered by relay and `target`.

    A target is a set of breakers that open together: `target_ends`, from its `target_first` on.
    `weight` times that `bound` of its relay is a stage's excitation: the most that its ratio can be.
    """

    def __init__(self, study: Study, grid: Grid, relays: Iterable[int]) -> None:
        targets: dict[frozenset[End], int] = {}
        with_devices = {device.relay for device in study.devices}
        rows: list[tuple[int, int, float, int, int]] = []
        self.stages: list[Stage] = []
        self.actions: list[Action] = []
        for number in relays:
            relay = study.relays[number]
            # Of a relay whose element is out of service, only a busbar's unit stage is left.
            idle = (relay.element, relay.bus) not in grid.end_number
            breaker = grid.end_number.get((relay.element, relay.bus), number)
            own = targets.setdefault(frozenset([(relay.element, relay.bus)]), len(targets))
            timers: list[tuple[int, float, Stage, Action]] = [
                (
                    own
                    if action == "breaker" and stage.function != "unit"
                    else targets.setdefault(opens(study, stage, action), len(targets)),
                    dial,
                    stage,
                    action,
                )
                for stage in running_stages(study, relay.id, with_devices)
                if not idle or (stage.function == "unit" and relay.faces == "bus")
                for action, dial in dials(stage)
            ]
            for target, dial, stage, action in sorted(timers, key=lambda timer: timer[0]):
                rows.append(
                    (number, target, dial, breaker, grid.relay_number.get(stage.while_closed or "", -1))
                )
                self.stages.append(stage)
                self.actions.append(action)
        columns = np.array(rows, float).reshape(-1, 5).T
        self.relay, self.target, _, self.breaker, self.gate = columns.astype(np.intp)
        self.dial: Floats = columns[2]
        first: dict[int, int] = {}
        # The first timer of each timer's stage.
        self.stage_number: Ints = np.array(
            [first.setdefault(id(s), n) for n, s in enumerate(self.stages)], np.intp
        )
        self.table = table = StageTable(self.stages)
        every = np.arange(len(rows))
        self.earliest_s: Floats = np.where(table.inverse[every], 0.0, self.dial)
        self.is_unit: Bools = table.is_unit(every)
        self.blank: Bools = np.isnan(table.gain[every])
        # Its direction comes from the positive sequence (1) or the zero (2). An earth loop mixes them (0).
        earth, distance = table.earth[every], table.distance[every]
        self.way: Ints = table.directional[every] * (~earth + 2 * (earth & ~distance))
        self.answers: Bools = np.array([table.answers(every, type) for type in FAULT_TYPES])
        resistive = bool(study.options.fault_resistance_ohm)
        self.bound, self.weight = table.excitation(every, grid.relay_per_v[self.relay], resistive=resistive)

        self.targets = list(targets)
        ends = [sorted(grid.end_number[end] for end in each if end in grid.end_number) for each in targets]
        self.target_count: Ints = np.array([len(each) for each in ends], np.intp)
        self.target_first: Ints = self.target_count.cumsum() - self.target_count
        self.target_ends: Ints = np.array([end for each in ends for end in each], np.intp)
        # Sums of these tell sets of targets apart.
        self.target_mark: Ints = np.random.default_rng(0).integers(1, 1 << 55, len(targets))

    def of_relays(self, relays: Ints) -> tuple[Ints, Ints]:
        """The first timer of each, and how many it has."""
        first = self.relay.searchsorted(relays)
        return first, self.relay.searchsorted(relays, side="right") - first
