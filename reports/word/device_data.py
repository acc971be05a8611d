"""A study's device items, as the documents list them."""

from collections.abc import Iterable
from typing import NamedTuple

from ...model import Device, Study
from ...model.devices import KINDS, Item, Kind


class DeviceValue(NamedTuple):
    device: str
    kind: Kind
    item: Item
    value: float


def device_values(study: Study, devices: Iterable[Device]) -> list[DeviceValue]:
    """Device by device, in the order of each kind's items."""
    if not (own := {each.id: KINDS[each.kind] for each in devices}):
        return []
    given = {(each.device, each.item): each.value for each in study.device_settings if each.device in own}
    return [
        DeviceValue(device, kind, item, given[device, name])
        for device, kind in own.items()
        for name, item in kind.items.items()
        if (device, name) in given
    ]


def relay_values(study: Study, relay: str) -> list[DeviceValue]:
    return device_values(study, (each for each in study.devices if each.relay == relay))
