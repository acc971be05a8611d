"""For the brute-force checker: does one stage's cover last outward until the backup is clear?"""

from dataclasses import replace

import numpy as np

from relaygraph.model import Bus, Line, Switch, Transformer

from .plain_solver import FAULT, Solution, _star_pu

EDGE = 1e-7
EVEN = np.linspace(EDGE, 1 - EDGE, 21)
# On an extension, which is 10,000 times as long as the element before it.
GROWING = np.geomspace(1e-9, 1 - EDGE, 61)


class Beyond:
    """`judge(solution)` says by position whether the stage picks up, it covers, and the backup is clear."""

    def __init__(self, study, solve, legs, judge, barred, stops):
        self.study, self.solve, self.legs, self.judge = study, solve, legs, judge
        self.barred, self.stops, self.taken = barred, stops, set()

    def lasts(self, part, bus, mode):
        """From this bus, to which the fault has come along `part`."""
        if bus in self.stops:
            return True
        onward = [e for e in self.study.elements_at[bus] if isinstance(e, Line | Switch | Transformer)]
        onward = [e for e in onward if e != part and e.id not in self.barred]
        if not onward:
            longer = self._extended(part, bus, mode)
            return self._along(lambda at: self.solve(longer, "extension", tuple(at), None), GROWING)[0]
        return all(self._through(e, bus, mode) for e in onward if e.id not in (*mode.out, *mode.earthed))

    def _through(self, element, bus, mode):
        if (element.id, bus) in self.taken:
            return True
        self.taken.add((element.id, bus))
        if not isinstance(element, Transformer):
            forward = bus == element.from_bus
            holds, goes_on = self._along(
                lambda at: self.solve(None, element.id, tuple(at if forward else 1 - at), None), EVEN
            )
            return holds and (not goes_on or self.lasts(element, element.buses[forward], mode))

        def leg(side, inward):
            def solve(at):
                rising = at if inward == (side == 0) else 1 - at
                return self.solve(None, element.id, *list(self.legs(element, tuple(rising)))[side])

            return self._along(solve, EVEN)

        holds, goes_on = leg(element.buses.index(bus), True)
        for side, other in enumerate(element.buses):
            if holds and goes_on and other != bus:
                holds, further = leg(side, False)
                holds = holds and (not further or self.lasts(element, other, mode))
        return holds

    def _along(self, solve, at):
        """Whether the cover holds, and whether the fault must go on beyond the last position."""
        picks, covers, clear = self.judge(solve(at))
        goes_on = picks.all() and not clear[-1]
        for _ in range(4):
            last = len(at) - 1 if picks.all() else np.argmin(picks)
            if not (covers | clear)[: last + 1].all():
                return False, False
            # Where the cover ends and the backup becomes clear in one cell, look closer.
            cells = np.flatnonzero((covers[:-1] & ~clear[:-1] & ~covers[1:])[:last])
            if not len(cells):
                break
            at = np.linspace(at[cells[0]], at[cells[0] + 1], 15)
            picks, covers, clear = self.judge(solve(at))
        return True, goes_on

    def _extended(self, part, bus, mode):
        end = self.study.bus[bus]
        if isinstance(part, Line):
            z1, z0 = part.z1_ohm, part.z0_ohm
        elif isinstance(part, Transformer):
            z1, z0 = (_star_pu(part, zero)[part.buses.index(bus)] for zero in (False, True))
            z1, z0 = z1 * end.calculation_kv**2, z0 * end.calculation_kv**2
        if not isinstance(part, Line | Transformer) or z1.imag <= 0:
            z0, z1, _ = (
                -v[FAULT][0] * end.calculation_kv**2 for v in Solution(self.study, mode, bus).voltages
            )
            z0 = z0 if abs(z0) < 1e4 * abs(z1) else z1
        ohms = {"r1_ohm": z1.real, "x1_ohm": z1.imag, "r0_ohm": z0.real, "x0_ohm": z0.imag}
        ohms = {name: 1e4 * float(value) for name, value in ohms.items()}
        line = Line(id="extension", from_bus=bus, to_bus="nowhere", length_km=1, **ohms)
        far = Bus(id="nowhere", kv=end.kv, base_kv=end.base_kv)
        return replace(self.study, buses=(*self.study.buses, far), lines=(*self.study.lines, line))
