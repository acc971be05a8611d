"""What each mode does to the network, as arrays, so that many cases are looked up at once."""

from threading import Lock

import numpy as np

from ...model import Transformer
from ...model.arrays import Bools, Ints, distinct, padded
from ..modes.operating_modes import Modes
from ..networks.ports import NO_PORT, Layout

_UNKNOWN = -1


def mode_ports(layout: Layout, out: tuple[str, ...], earthed: tuple[str, ...]) -> list[int]:
    """The breakers that open, and the turns that are shorted."""
    ports = []
    for name in dict.fromkeys(out + earthed):
        element = layout.study.element[name]
        if element.in_service:
            buses = element.buses if isinstance(element, Transformer) else element.buses[:1]
            ports.extend(layout.breaker[name, bus] for bus in buses)
    return ports + [layout.earthing[name] for name in dict.fromkeys(earthed) if name in layout.earthing]


class ModeTable:
    """A mode is entered when it is first asked for. An element goes by the number of its first span."""

    def __init__(self, layout: Layout, modes: Modes) -> None:
        self._layout, self._modes, self._lock = layout, modes, Lock()
        self.element = np.arange(len(layout.spans))
        for spans in layout.spans_on.values():
            self.element[spans.start : spans.stop] = spans.start
        self._weak = np.zeros(0, np.int8)
        # `[any, mode]`: the ports, greatest first, and the elements that are gone.
        self._ports, self._gone = np.zeros((2, 0, 0), np.intp)

    def gone(self, modes: Ints) -> Ints:
        """`[any, case]`: the elements that each mode takes out, padded with -1."""
        self._enter(modes)
        return self._gone.take(modes, axis=1)

    def is_out(self, modes: Ints, spans: Ints) -> Bools:
        return np.asarray((self.gone(modes) == self.element[spans]).any(0))

    def opened(self, modes: Ints, breakers: Ints) -> tuple[Bools, Ints]:
        """Whether each mode is weak, and its `[port, case]` with these `breakers`, padded at the end."""
        self._enter(modes)
        opened = _in_use(self._ports.take(modes, axis=1))
        if breakers.any():
            both = np.concatenate([opened.T, breakers.T], axis=1)
            opened = np.ascontiguousarray(_in_use(np.sort(both, axis=1).T[::-1]))
        return self._weak[modes] > 0, opened

    def _enter(self, modes: Ints) -> None:
        with self._lock:
            if (count := int(modes.max(initial=-1)) + 1) > len(self._weak):
                self._weak = np.r_[self._weak, np.full(2 * count - len(self._weak), _UNKNOWN, np.int8)]
            if not len(new := distinct(modes[self._weak[modes] == _UNKNOWN])):
                return
            layout, own = self._layout, [self._modes[number] for number in new.tolist()]
            ports = [sorted(mode_ports(layout, mode.out, mode.earthed), reverse=True) for mode in own]
            spans_on = layout.spans_on
            gone = [[spans_on[e][0] for e in mode.out + mode.earthed if e in spans_on] for mode in own]
            self._ports = _with(self._ports, len(self._weak), new, ports, NO_PORT)
            self._gone = _with(self._gone, len(self._weak), new, gone, -1)
            self._weak[new] = [mode.sources == "weak" for mode in own]


def _in_use(ports: Ints) -> Ints:
    return ports[: np.count_nonzero(ports.any(1))]


def _with(table: Ints, width: int, columns: Ints, lists: list[list[int]], fill: int) -> Ints:
    """The table, enlarged if need be, with the lists in these columns."""
    new = padded(lists, fill)
    if (shape := (max(len(table), len(new)), width)) != table.shape:
        table, old = np.full(shape, fill, np.intp), table
        table[: len(old), : old.shape[1]] = old
    table[: len(new), columns] = new
    return table
