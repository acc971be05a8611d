// The ratio of a stage's measure to its setting. Twin of checker/relays/characteristics.py.
#pragma once

#include "measures.hpp"

// Made from a `StageTable`, whose last entry is for no stage.
struct Stages {
    const Record& of;
    const Floats gain = of["gain"], resistance_ohm = of["resistance_ohm"];
    const Floats under_pu = of["under_pu"], negative_pu = of["negative_pu"];
    const Flags measuring = of["measuring"], distance = of["distance"], earth = of["earth"];
    const Flags directional = of["directional"], supervised = of["supervised"];
    const Flags blinded = of["blinded"], quadrilateral = of["quadrilateral"];
    const Phasors directional_lines = of["directional_lines"];

    explicit Stages(const Record& table) : of(table) {}

    template <int NODES>
    void ratio(Int stage, Seen<NODES>& seen, double (&found)[NODES]) const {
        double signal[NODES];
        std::fill_n(signal, NODES, measuring[stage] ? 0.0 : 1.0);
        if (measuring[stage]) distance[stage] ? siemens(stage, seen, signal) : amperes(stage, seen, signal);
        const double own_gain = gain[stage];
        for (int n = 0; n < NODES; ++n) found[n] = signal[n] * own_gain;
        if (!supervised[stage]) return;
        for (int n = 0; n < NODES; ++n) {
            if (found[n] == 0) continue;
            const double low_pu = seen.least_voltage_pu(n);
            if (low_pu != low_pu && found[n] > 0)
                found[n] = NOT_KNOWN;
            else
                found[n] *= low_pu <= under_pu[stage] || seen.negative_voltage_pu(n) >= negative_pu[stage];
        }
    }

private:
    template <int NODES>
    void amperes(Int stage, Seen<NODES>& seen, double (&found)[NODES]) const {
        std::copy_n(earth[stage] ? seen.earth_current_a() : seen.phase_current_a(), NODES, found);
        if (!directional[stage]) return;
        const double* forward = earth[stage] ? seen.earth_forward() : seen.phase_forward();
        for (int n = 0; n < NODES; ++n) found[n] *= forward[n];
    }

    template <int NODES>
    void siemens(Int stage, Seen<NODES>& seen, double (&most)[NODES]) const {
        for (const PhasorRow<NODES>& loop : seen.loops(earth[stage])) {
            double own[NODES];
            if (quadrilateral[stage]) {
                for (int n = 0; n < NODES; ++n) own[n] = in_quadrilateral(stage, loop[n], seen.line_angle());
            } else {
                // A mho circle, or without direction a circle around the origin.
                std::copy_n(loop.re, NODES, own);
                if (!directional[stage])
                    for (int n = 0; n < NODES; ++n) own[n] = magnitude(loop[n]);
                if (blinded[stage])
                    for (int n = 0; n < NODES; ++n)
                        own[n] *= between_blinders(stage, loop[n], seen.line_angle());
            }
            for (int n = 0; n < NODES; ++n) most[n] = greater(most[n], own[n]);
        }
    }

    bool between_blinders(Int stage, Phasor loop, Phasor angle) const {
        return std::fabs(loop.im) <= resistance_ohm[stage] * angle.im * squared(loop);
    }

    // The impedance is z / size; keeping the two apart spares a division by no current.
    double in_quadrilateral(Int stage, Phasor loop, Phasor angle) const {
        const Phasor z = angle * conjugate(loop);
        const double size = squared(loop);
        bool inside = between_blinders(stage, loop, angle);
        if (directional[stage])
            inside = inside && (z * directional_lines[0]).im >= 0 && (z * directional_lines[1]).im <= 0;
        const double height = greater(directional[stage] ? z.im : std::fabs(z.im), 1e-9 * size + 1e-300);
        return angle.im * size / height * inside;
    }
};
