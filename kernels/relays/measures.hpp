// What a relay measures for a fault at some positions. Twin of faults/solver/phasors.py and measures.py.
#pragma once

#include "flows.hpp"

constexpr double ROOT_3 = 1.7320508075688772;
constexpr Phasor THIRDS[3] = {{1, 0}, {-0.5, ROOT_3 / 2}, {-0.5, -ROOT_3 / 2}};

struct Floors {
    double loop_a, voltage_pu;

    explicit Floors(const Record& of)
        : loop_a(of["loop_a"].number()), voltage_pu(of["voltage_pu"].number()) {}
};

// The admittances in siemens, turned so that an impedance at the line's angle is real.
template <int NODES>
struct Loops {
    PhasorRow<NODES> each[3];
    int count;

    const PhasorRow<NODES>* begin() const { return each; }
    const PhasorRow<NODES>* end() const { return each + count; }
};

// The relay's buses of `voltage_from`. With none, its own bus counts.
struct Releasing {
    const BusRows* buses;
    Int count;
};

// A measure of all positions is worked out once, when first asked for. A direction is 1 forward, or else 0.
template <int NODES>
class Seen {
public:
    Flows<NODES> flows;

    explicit Seen(const Floors& floors) : floors_(floors) {}

    void look(const RelayRows& relay, Releasing releasing) {
        relay_ = &relay, releasing_ = releasing, known_ = 0;
        const RelayRows own = relay;
        for (int n = 0; n < NODES; ++n) {
            current_.set(n, own.i1.at(flows.t[n])), voltage_.set(n, own.u1.at(flows.t[n]));
            i2_.set(n, flows.i2[n] * own.turn);
        }
        if (!flows.is_to_earth()) return void(zero_a_ = zero_pu_ = {});
        // With no path to earth, the whole island takes the fault's zero-sequence voltage.
        const Phasor shared_pu = own.shares_neutral * (flows.type == ONE_PHASE ? -1 : 0.5);
        for (int n = 0; n < NODES; ++n) {
            zero_a_.set(n, own.i0.at(flows.t[n]) * flows.i0[n]);
            zero_pu_.set(n, own.u0.at(flows.t[n]) * flows.i0[n] + shared_pu);
        }
    }

    Phasor line_angle() const { return relay_->line_angle; }

    const double* phase_current_a() {
        if (is_known(PHASE_A)) return phase_a_;
        if (!flows.is_to_earth()) {
            // A star-delta transformer turns two equal phase currents into one that is 2 / sqrt(3) as large.
            const double factor = flows.type == THREE_PHASE ? 1 : relay_->is_shifted() ? 2 : ROOT_3;
            for (int n = 0; n < NODES; ++n) phase_a_[n] = magnitude(current_[n] * flows.i1[n]) * factor;
            return phase_a_;
        }
        std::fill_n(phase_a_, NODES, 0.0);
        for (int phase = 0; phase < 3; ++phase) {
            const Phasor negative = THIRDS[2 * phase % 3], zero = THIRDS[phase];
            for (int n = 0; n < NODES; ++n)
                phase_a_[n] =
                    greater(phase_a_[n], squared(current_[n] * summed(n, negative) + zero_a_[n] * zero));
        }
        for (double& each : phase_a_) each = std::sqrt(each);
        return phase_a_;
    }

    const double* earth_current_a() {
        if (is_known(EARTH_A)) return earth_a_;
        for (int n = 0; n < NODES; ++n) earth_a_[n] = 3 * magnitude(zero_a_[n]);
        return earth_a_;
    }

    // With 3I0 alone, the load that we leave out decides: it flows to the side that has no source.
    const double* phase_forward() {
        if (is_known(PHASE_WAY)) return phase_way_;
        for (int n = 0; n < NODES; ++n) {
            const Phasor positive = current_[n] * flows.i1[n];
            const bool by_earth = positive.is_zero() && !zero_a_[n].is_zero();
            phase_way_[n] =
                by_earth ? !earth_forward()[n] || is_unpolarised(n, earth_a_[n]) : positive.re > 0;
        }
        return phase_way_;
    }

    const double* earth_forward() {
        if (is_known(EARTH_WAY)) return earth_way_;
        earth_current_a();
        for (int n = 0; n < NODES; ++n)
            earth_way_[n] =
                ((zero_a_[n] * conjugate(zero_pu_[n])).re < 0) | is_unpolarised(n, earth_a_[n]) ? 1.0 : 0.0;
        return earth_way_;
    }

    double least_voltage_pu(int node) const {
        double least = NEVER;
        each_bus(node, [&](Phasor positive, Phasor negative) {
            for (Phasor third : THIRDS) least = lesser(least, squared(positive - negative * third));
        });
        return std::sqrt(least);
    }

    double negative_voltage_pu(int node) const {
        double most = 0;
        each_bus(node, [&](Phasor, Phasor negative) { most = greater(most, squared(negative)); });
        return std::sqrt(most);
    }

    // The faulted loops. Across a star-delta transformer no loop is faulted alone, so all count.
    const Loops<NODES>& loops(bool earth) {
        Loops<NODES>& found = loops_[earth];
        if (is_known(earth ? EARTH_LOOPS : PHASE_LOOPS)) return found;
        found.count = 0;
        const Int type = flows.type;
        if (earth ? !flows.is_to_earth() : type == ONE_PHASE) return found;
        const bool all = type != THREE_PHASE && relay_->is_shifted(), two = earth && type == TWO_TO_EARTH;
        for (int phase = two && !all; phase < (all || two ? 3 : 1); ++phase)
            found.each[found.count++] = earth ? loop<true>(phase) : loop<false>(phase);
        return found;
    }

private:
    enum Measure { PHASE_A, EARTH_A, PHASE_WAY, EARTH_WAY, PHASE_LOOPS, EARTH_LOOPS };

    // It is from now on.
    bool is_known(Measure measure) {
        const bool known = known_ >> measure & 1;
        known_ |= 1u << measure;
        return known;
    }

    // Of a phase to earth, or of the two other phases.
    template <bool earth>
    PhasorRow<NODES> loop(int phase) const {
        const Phasor negative = THIRDS[2 * phase % 3] * (earth ? 1 : -1), zero = THIRDS[phase];
        const Phasor gain = relay_->k * 3 + 1, prefault = relay_->prefault, siemens = relay_->siemens;
        const double least = floors_.loop_a * floors_.loop_a;
        PhasorRow<NODES> found;
        for (int n = 0; n < NODES; ++n) {
            const Phasor into_fault = summed(n, negative);
            Phasor current = current_[n] * into_fault, voltage = voltage_[n] * into_fault + prefault;
            if (earth) current += zero_a_[n] * gain * zero, voltage += zero_pu_[n] * zero;
            const Phasor admittance = current / voltage * siemens;
            const bool idle = squared(current) < least;
            found.set(n, {idle ? 0 : admittance.re, idle ? 0 : admittance.im});
        }
        return found;
    }

    // The positive sequence, with the negative one so turned.
    Phasor summed(int node, Phasor turn) const { return i2_[node] * turn + flows.i1[node]; }

    // 3I0 that is induced in a ring leaves no 3U0 at its one earth, and so no direction to rely on.
    bool is_unpolarised(int node, double earth_a) const {
        return (squared(zero_pu_[node]) < floors_.voltage_pu * floors_.voltage_pu) &
               (earth_a > floors_.loop_a);
    }

    template <class Visit>
    void each_bus(int n, Visit visit) const {
        if (!releasing_.count) visit(voltage_[n] * flows.i1[n] + relay_->prefault, voltage_[n] * i2_[n]);
        for (const BusRows* bus = releasing_.buses; bus < releasing_.buses + releasing_.count; ++bus) {
            const Phasor transfer = bus->u1.at(flows.t[n]);
            visit(transfer * flows.i1[n] + bus->prefault, transfer * flows.i2[n] * bus->turn);
        }
    }

    const Floors floors_;
    const RelayRows* relay_ = nullptr;
    Releasing releasing_ = {};
    unsigned known_ = 0;
    PhasorRow<NODES> current_, voltage_, i2_, zero_a_, zero_pu_;
    double phase_a_[NODES], earth_a_[NODES], phase_way_[NODES], earth_way_[NODES];
    Loops<NODES> loops_[2];
};
