"""What no fault on a span can exceed, and where all of them lie, told without working out any."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Complexes, Floats, Ints
from ..solver import phasors as row
from ..solver.relay_constants import earth_loop_gain
from ..solver.tracks import Tracks

# More than a whole dip: it bounds nothing, as befits a bus that has no source.
DEAD_DIP = 2
# The rounding of single precision stays below these.
_NOISE_A, _NOISE_PU = 0.01, 1e-3
# With two phases to earth the parts of a loop's voltage are out of phase: the factor allows for 103
# degrees. Little is left of a voltage near the fault, and its angle may be any.
_SPARE, _SPARE_PU = 1.6, 0.02
# With less 3U0 than this, no direction is plain.
_POLARISING_PU = 1e-4


class _Margins(NamedTuple):
    noise_a: float = _NOISE_A
    noise_pu: float = _NOISE_PU
    spare: float = _SPARE
    spare_pu: float = _SPARE_PU
    polarising_pu: float = _POLARISING_PU


MARGINS = _Margins()


class Bounds(NamedTuple):
    """The most that a relay meets for any fault on a span. A loop's is its current over its per-unit voltage.

    A transfer is linear along the span and the impedance concave, so their ratio peaks at an end.
    """

    phase_current_a: Floats
    earth_current_a: Floats
    phase_loop_a: Floats
    earth_loop_a: Floats
    resistive_loop_a: Floats

    @classmethod
    def of(cls, sizes: Sequence[Floats], gain: Floats, shifted: Bools) -> "Bounds":
        """From the transfers times the `fault_sizes`. `gain` is the weight of I0 in an earth loop.

        A faulted phase loses its voltage partly across Z1 and partly across Z0. An earth loop adds up
        its current and its voltage from the two in the same shares, so it sees no more than the keener.
        """
        i1, dip1, i0, own_i0, dip0 = sizes
        dip = np.maximum(dip1, dip0)
        keener = np.maximum(_loop_a(i1, dip1 + _SPARE_PU), _loop_a(gain * own_i0, dip0 + _SPARE_PU))
        # One part of the voltage may cancel another: with fault resistance, beyond a whole dip, or where
        # I0 is induced on the far side of a star-delta transformer.
        cancelled = np.maximum(keener, _loop_a(i1 + gain * i0, dip))
        metallic = np.where((dip > 1 + _NOISE_PU) | (shifted & (i0 > _NOISE_A)), cancelled, keener)
        return cls(i1 + i0, 3 * i0, _loop_a(i1, dip1), _SPARE * metallic, _SPARE * cancelled)


def _loop_a(amperes: Floats, dip_pu: Floats) -> Floats:
    return amperes * (amperes > _NOISE_A) / np.maximum(1 - _NOISE_PU - dip_pu, 1e-9)


@np.errstate(invalid="ignore", divide="ignore")
def fault_sizes(z1: Complexes, z0: Complexes, earthed: Floats | Bools) -> tuple[Floats, Floats, Floats]:
    """What multiplies the size of a transfer: of the positive sequence, of I0, and of Z0 by its own."""
    zero = earthed / np.minimum(np.abs(2 * z1 + z0), np.abs(z1 + 2 * z0))
    return 1 / np.abs(z1), zero, earthed / np.abs(z0)


def _at_ends(tracks: Tracks, first: int, terms: int, cases: Ints | None = None) -> Complexes:
    """`[end, case]` of the polynomial whose rows begin here."""
    own = tracks.coefficients[first : first + terms]
    own = own if cases is None else own.take(cases, axis=1)
    found = np.empty((2, own.shape[1]), complex)
    found[0] = own[0]
    own.sum(0, out=found[1])
    return found


@np.errstate(invalid="ignore")
def bounds(tracks: Tracks) -> Bounds:
    """For the one relay of each case."""
    earthed, relay = tracks.coefficients[row.EARTHED].real > 0, tracks.coefficients[row.FAULT_ROWS :]
    positive, zero, own = fault_sizes(_at_ends(tracks, row.Z1, 3), _at_ends(tracks, row.Z0, 3), earthed)
    i1, u1, i0, u0 = (
        np.abs(_at_ends(tracks, row.FAULT_ROWS + first, 2)) for first in (row.I1, row.U1, row.I0, row.U0)
    )
    sizes = i1 * positive, u1 * positive, i0 * zero, i0 * own, u0 * own
    i1, u1, i0, own_i0, u0 = (np.maximum(*each) for each in sizes)
    # Dips count from 1.0, which a dead bus lacks, and so may one beyond a rated ratio.
    low = np.maximum(1 - relay[row.PREFAULT].real.round(8), 0)
    gain, shifted = earth_loop_gain(relay[row.K]), relay[row.TURN].imag != 0
    return Bounds.of((i1, u1 + low, i0, own_i0, u0 + low), gain, shifted)


def _plainly_negative(values: Complexes) -> Bools:
    return np.asarray((values.real <= -np.abs(values.imag)).all(0))


def behind_by_phase(tracks: Tracks, cases: Ints) -> Bools:
    """Whether every metallic fault on the span lies plainly behind the relay of each of these cases.

    Across a star-delta transformer, a loop may see ahead what the positive sequence has behind. So may
    one that is set to another angle than its line's.
    """
    own = tracks.coefficients[row.FAULT_ROWS :]
    i1, i0 = (_at_ends(tracks, row.FAULT_ROWS + first, 2, cases) for first in (row.I1, row.I0))
    unturned = (own[row.TURN].imag[cases] == 0) & (own[row.SIEMENS].imag[cases] == 0)
    behind = _plainly_negative(i1 * _at_ends(tracks, row.Z1, 3, cases).conj())
    return behind & (i1.any(0) | ~i0.any(0)) & unturned


def behind_by_earth(tracks: Tracks, cases: Ints) -> Bools:
    """3I0 and 3U0 may each turn round along the span, so both ends of each are held together."""
    i0, u0 = (_at_ends(tracks, row.FAULT_ROWS + first, 2, cases) for first in (row.I0, row.U0))
    return _plainly_negative((i0[:, None] * -u0.conj()).reshape(4, len(cases))) & (
        np.abs(u0).max(0) > _POLARISING_PU
    )


def is_earthed(tracks: Tracks) -> Bools:
    """Whether each case's fault has a path to earth, or may have."""
    return tracks.coefficients[row.EARTHED] != 0
