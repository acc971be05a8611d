"""A stage as a row of numbers, from which `StageTable` takes its columns."""

from collections.abc import Sequence
from math import inf, nan
from struct import Struct

import numpy as np

from ...model import Stage
from ...model.arrays import Floats
from .curves import CURVES, CurveConstants

_FUNCTIONS = ("phase_current", "earth_current", "phase_distance", "earth_distance")
# A kind is 2 * function + directional; these follow.
UNIT, NOTHING, QUADRILATERAL = 8, 9, 10
_DEFINITE = CurveConstants(0.0, 1.0, 1.0)
_PADDING = NOTHING, 0.0, 1e9, 1e9, 1e9, *_DEFINITE, 0.0, -inf, inf
_ROW = Struct(f"{len(_PADDING)}d")
# An audit puts each stage into many tables. Hashing one would take as long as working it out, so the
# rows go by `id`, and each keeps its stage alive.
_rows: dict[int, tuple[Stage, bytes]] = {}
_MOST_ROWS = 40_000


def stage_numbers(stages: Sequence[Stage]) -> Floats:
    """`[number, stage]`, with a last column that is for no stage."""
    if len(_rows) > _MOST_ROWS:
        _rows.clear()
    rows = [(_rows.get(id(stage)) or _remembered(stage))[1] for stage in stages]
    return np.frombuffer(b"".join([*rows, _ROW.pack(*_PADDING)])).reshape(-1, len(_PADDING)).T.copy()


def _remembered(stage: Stage) -> tuple[Stage, bytes]:
    row = _rows[id(stage)] = stage, _ROW.pack(*_numbers(stage))
    return row


def _kind(stage: Stage) -> int:
    if stage.function == "unit":
        return UNIT
    kind = 2 * _FUNCTIONS.index(stage.function) + stage.is_directional
    return kind + QUADRILATERAL if stage.is_distance and stage.shape == "quadrilateral" else kind


def _numbers(stage: Stage) -> tuple[float, ...]:
    if stage.blanks:
        gain = nan
    elif stage.function == "unit" or stage.setting is None:
        gain = 1.0
    else:
        gain = stage.setting if stage.is_distance else 1 / stage.setting
    dial = (stage.tms if stage.curve else stage.time_s) or 0.0
    breaker = dial if stage.curve or stage.all_sides_time_s is None else min(dial, stage.all_sides_time_s)
    first = breaker if stage.curve or stage.coupler_time_s is None else min(breaker, stage.coupler_time_s)
    if timers := stage.intertrips:
        first = min(first, *(timer.time_s for timer in timers))
    curve = CURVES[stage.curve] if stage.curve else _DEFINITE
    # Without an undervoltage element, not even a voltage of nought releases it.
    voltages = stage.undervoltage_pu or -inf, stage.negative_voltage_pu or inf
    return _kind(stage), gain, dial, breaker, first, *curve, stage.width_ohm or 0.0, *voltages
