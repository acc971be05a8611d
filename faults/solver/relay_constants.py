"""How each relay turns currents and voltages into its measures: as it is set, else as its element is."""

import cmath
from collections.abc import Mapping
from math import radians, sqrt
from typing import NamedTuple

import numpy as np

from ...model import Line, Relay, Study, Transformer
from ...model.arrays import Complexes, Floats
from ...model.network import SIGNED_KINDS
from ..networks.impedances import base_a, winding_pu


class Constants(NamedTuple):
    """`amperes` are one per unit, turned forward by the element's angle, which decides direction.

    `siemens` turns them on to `angle`, that of the distance stages.
    """

    amperes: complex = 0
    k: complex = 0
    siemens: complex = 0
    angle: complex = 1
    element_angle: complex = 1


def distance_settings(study: Study) -> dict[str, dict[str, float]]:
    """The items of the `distance` devices, by relay."""
    relay = {device.id: device.relay for device in study.devices if device.kind == "distance"}
    found: dict[str, dict[str, float]] = {}
    for each in study.device_settings:
        if name := relay.get(each.device):
            found.setdefault(name, {})[each.item] = each.value
    return found


def constants(study: Study, relay: Relay, settings: Mapping[str, float]) -> Constants:
    element, kv = study.element[relay.element], study.bus[relay.bus].calculation_kv
    z1, k = 1j, 0j
    # A capacitor's or an equivalent's own angle would turn the relay round.
    if isinstance(element, Line) and element.kind not in SIGNED_KINDS:
        z1, z0 = element.z1_ohm or 1j, element.z0_ohm
        k = cmath.nan if z0 is None else (z0 - z1) / (3 * z1) if element.z1_ohm != 0 else 0j  # 7.2.2.8
    elif isinstance(element, Transformer):
        legs = winding_pu(element)
        z1 = legs[0] + legs[-1]
    angle = element_angle = z1 / abs(z1)
    siemens, k = sqrt(3) / (kv * 1000), settings.get("compensation", k)
    if "positive_angle_deg" in settings:
        angle = cmath.rect(1, radians(settings["positive_angle_deg"]))
        siemens *= angle / element_angle
    if "zero_angle_deg" in settings:
        # 1 + 3K is Z0 / Z1: K gives its size, and the two angles its own.
        k = (cmath.rect(abs(1 + 3 * k), radians(settings["zero_angle_deg"])) / angle - 1) / 3
    amperes = base_a(kv) * (1 if relay.faces == "element" else -1)
    return Constants(amperes * element_angle, k, siemens, angle, element_angle)


def earth_loop_gain(k: Complexes) -> Floats:
    """The weight of I0 in an earth loop. Where K is not known, more than an overhead line's."""
    return np.nan_to_num(np.abs(1 + 3 * k), nan=4.0)
