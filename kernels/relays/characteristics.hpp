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

    double ratio(Int stage, Seen& seen) const {
        const double found = signal(stage, seen) * gain[stage];
        if (!supervised[stage]) return found;
        const double low_pu = seen.least_voltage_pu();
        if (low_pu != low_pu && found > 0) return NOT_KNOWN;
        return found * (low_pu <= under_pu[stage] || seen.negative_voltage_pu() >= negative_pu[stage]);
    }

private:
    // Amperes or siemens.
    double signal(Int stage, Seen& seen) const {
        if (!measuring[stage]) return 1;
        const bool any_way = !directional[stage];
        if (!distance[stage]) {
            if (earth[stage]) return seen.earth_current_a() * (any_way || seen.earth_forward());
            return seen.phase_current_a() * (any_way || seen.phase_forward());
        }
        double most = 0;
        for (Phasor loop : seen.loops(earth[stage])) {
            if (quadrilateral[stage]) {
                most = greater(most, in_quadrilateral(stage, loop, seen.line_angle()));
            } else {
                // A mho circle, or without direction a circle around the origin.
                const bool inside = !blinded[stage] || between_blinders(stage, loop, seen.line_angle());
                most = greater(most, (any_way ? magnitude(loop) : loop.re) * inside);
            }
        }
        return most;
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
