"""Ratios and arrays as the figures that results carry."""

from math import isfinite

import numpy as np

from ...model import Stage
from ...model.arrays import Floats

FAR_AWAY = 1e9


def rounded(values: Floats) -> Floats:
    """Seven significant digits: the last bits depend on what else was in the batch."""
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.clip(6 - np.floor(np.log10(np.abs(values))), 0, 6)
        return np.where(np.isfinite(values) & (values != 0), np.round(values * scale) / scale, values)


def numbers(values: Floats) -> list[float | None]:
    return [value if isfinite(value) else None for value in rounded(values).tolist()]


def measure(stage: Stage, ratio: float) -> float:
    """The amperes or ohms at which the stage has this ratio."""
    setting = stage.setting or 0.0
    return setting / max(ratio, 1 / FAR_AWAY) if stage.is_distance else setting * ratio
