// The currents into a fault at some positions of its span. Twin of faults/solver/phasors.py.
#pragma once

#include "../binding/arrays.hpp"
#include "../solver/track.hpp"

// In the order of `FAULT_TYPES`.
enum FaultType { THREE_PHASE, TWO_PHASE, ONE_PHASE, TWO_TO_EARTH };

// A phasor for each position. With the two parts apart, the processor takes several at once.
template <int NODES>
struct PhasorRow {
    double re[NODES], im[NODES];

    Phasor operator[](int node) const { return {re[node], im[node]}; }
    void set(int node, Phasor value) { re[node] = value.re, im[node] = value.im; }
};

// The sequence currents, in per unit. The caller fills in `t` and `resistance_pu`.
template <int NODES>
struct Flows {
    Int type;
    double t[NODES], resistance_pu[NODES];
    PhasorRow<NODES> i1, i2, i0;

    void solve(const FaultRows rows, Int fault_type) {
        type = fault_type, i2 = i0 = {};
        if (type == THREE_PHASE) {
            for (int n = 0; n < NODES; ++n) i1.set(n, Phasor(1) / (rows.z1.at(t[n]) + resistance_pu[n]));
        } else if (type == TWO_PHASE) {
            for (int n = 0; n < NODES; ++n) {
                i1.set(n, Phasor(0.5) / (rows.z1.at(t[n]) + resistance_pu[n] / 2));
                i2.set(n, -i1[n]);
            }
        } else if (type == ONE_PHASE) {
            for (int n = 0; n < NODES; ++n)
                i1.set(n, rows.earthed / (rows.z1.at(t[n]) * 2 + rows.z0.at(t[n]) + 3 * resistance_pu[n]));
            i2 = i0 = i1;
        } else {
            for (int n = 0; n < NODES; ++n) {
                const Phasor z1 = rows.z1.at(t[n]), z0 = rows.z0.at(t[n]) + 3 * resistance_pu[n];
                const Phasor to_earth = rows.earthed * z1, common = Phasor(-1) / (z1 * (z0 * 2 + to_earth));
                i2.set(n, z0 * common), i0.set(n, to_earth * common), i1.set(n, -(i2[n] + i0[n]));
            }
        }
    }

    bool is_to_earth() const { return type >= ONE_PHASE; }
};
