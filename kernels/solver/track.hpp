// The closed form of a fault along its span, and of what one relay meets. See faults/solver/phasors.py.
#pragma once

#include "../binding/phasor.hpp"

struct Linear {
    Phasor start, slope;

    Phasor at(double t) const { return slope * t + start; }
    Phasor end() const { return start + slope; }
    Linear operator*(Phasor factor) const { return {start * factor, slope * factor}; }
};

struct Quadratic {
    Phasor start, slope, bend;

    Phasor at(double t) const { return (bend * t + slope) * t + start; }
    Phasor end() const { return start + slope + bend; }
};

// The members of these three stand in the order of a track's rows.
struct FaultRows {
    Quadratic z1, z0;
    // 1, or 0 where z0 is infinite, or NaN where it is not known.
    Phasor earthed;
};

struct RelayRows {
    Linear i1, u1, i0, u0;
    Phasor prefault, turn, shares_neutral, k, siemens, line_angle;

    // Whether a star-delta transformer lies between the fault and the relay.
    bool is_shifted() const { return turn.im != 0; }
};

// A bus whose voltage releases the relay's supervised stages.
struct BusRows {
    Linear u1;
    Phasor prefault, turn;
};

template <class Part>
constexpr Int rows_of() {
    return sizeof(Part) / sizeof(Phasor);
}
