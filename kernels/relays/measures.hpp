// What a relay measures for one fault. Twin of faults/solver/phasors.py and measures.py.
#pragma once

#include "../binding/arrays.hpp"
#include "../solver/track.hpp"

// In the order of `FAULT_TYPES`.
enum FaultType { THREE_PHASE, TWO_PHASE, ONE_PHASE, TWO_TO_EARTH };

constexpr double ROOT_3 = 1.7320508075688772;
constexpr Phasor THIRDS[3] = {{1, 0}, {-0.5, ROOT_3 / 2}, {-0.5, -ROOT_3 / 2}};

struct Floors {
    double loop_a, voltage_pu;

    explicit Floors(const Record& of)
        : loop_a(of["loop_a"].number()), voltage_pu(of["voltage_pu"].number()) {}
};

// The sequence currents into the fault, in per unit.
struct Flow {
    Int type;
    double t;
    Phasor i1, i2, i0;

    Flow() = default;
    Flow(const FaultRows& rows, Int fault_type, double at, double resistance_pu)
        : type(fault_type), t(at), i2(0), i0(0) {
        const Phasor z1 = rows.z1.at(t);
        if (type == THREE_PHASE) {
            i1 = Phasor(1) / (z1 + resistance_pu);
        } else if (type == TWO_PHASE) {
            i1 = Phasor(0.5) / (z1 + resistance_pu / 2), i2 = -i1;
        } else if (type == ONE_PHASE) {
            i1 = i2 = i0 = rows.earthed / (z1 * 2 + rows.z0.at(t) + 3 * resistance_pu);
        } else {
            const Phasor z0 = rows.z0.at(t) + 3 * resistance_pu, to_earth = rows.earthed * z1;
            const Phasor common = Phasor(-1) / (z1 * (z0 * 2 + to_earth));
            i2 = z0 * common, i0 = to_earth * common, i1 = -(i2 + i0);
        }
    }

    bool is_to_earth() const { return type >= ONE_PHASE; }
};

// The admittances in siemens, turned so that an impedance at the line's angle is real.
struct Loops {
    Phasor each[3];
    int count;

    const Phasor* begin() const { return each; }
    const Phasor* end() const { return each + count; }
};

// The relay's buses of `voltage_from`. With none, its own bus counts.
struct Releasing {
    const BusRows* buses;
    Int count;
};

// The costly measures are worked out once, when first asked for.
class Seen {
public:
    void look(const Flow& flow, const RelayRows& relay, Releasing releasing, const Floors& floors) {
        flow_ = &flow, relay_ = &relay, releasing_ = releasing, floors_ = &floors;
        current_ = relay.i1.at(flow.t), voltage_ = relay.u1.at(flow.t), i2_ = flow.i2 * relay.turn;
        zero_a_ = zero_pu_ = 0;
        if (flow.is_to_earth()) {
            zero_a_ = relay.i0.at(flow.t) * flow.i0;
            // With no path to earth, the whole island takes the fault's zero-sequence voltage.
            zero_pu_ =
                relay.u0.at(flow.t) * flow.i0 + relay.shares_neutral * (flow.type == ONE_PHASE ? -1 : 0.5);
        }
        phase_a_ = earth_a_ = -1, loops_[0].count = loops_[1].count = -1;
    }

    Phasor line_angle() const { return relay_->line_angle; }

    double phase_current_a() {
        if (!(phase_a_ < 0)) return phase_a_;
        if (!flow_->is_to_earth()) {
            // A star-delta transformer turns two equal phase currents into one that is 2 / sqrt(3) as large.
            const double factor = flow_->type == THREE_PHASE ? 1 : relay_->is_shifted() ? 2 : ROOT_3;
            return phase_a_ = magnitude(current_ * flow_->i1) * factor;
        }
        double most = 0;
        for (int n = 0; n < 3; ++n)
            most = greater(most, squared(current_ * summed(n, 1) + zero_a_ * THIRDS[n]));
        return phase_a_ = std::sqrt(most);
    }

    double earth_current_a() { return earth_a_ < 0 ? earth_a_ = 3 * magnitude(zero_a_) : earth_a_; }

    // With 3I0 alone, the load that we leave out decides: it flows to the side that has no source.
    bool phase_forward() {
        const Phasor positive = current_ * flow_->i1;
        if (positive.is_zero() && !zero_a_.is_zero()) return !earth_forward() || is_unpolarised();
        return positive.re > 0;
    }

    bool earth_forward() { return (zero_a_ * conjugate(zero_pu_)).re < 0 || is_unpolarised(); }

    double least_voltage_pu() const {
        double least = NEVER;
        each_bus([&](Phasor positive, Phasor negative) {
            for (Phasor third : THIRDS) least = lesser(least, squared(positive - negative * third));
        });
        return std::sqrt(least);
    }

    double negative_voltage_pu() const {
        double most = 0;
        each_bus([&](Phasor, Phasor negative) { most = greater(most, squared(negative)); });
        return std::sqrt(most);
    }

    // The faulted loops. Across a star-delta transformer no loop is faulted alone, so all count.
    const Loops& loops(bool earth) {
        Loops& found = loops_[earth];
        if (found.count >= 0) return found;
        found.count = 0;
        const Int type = flow_->type;
        if (earth ? !flow_->is_to_earth() : type == ONE_PHASE) return found;
        const bool all = type != THREE_PHASE && relay_->is_shifted(), two = earth && type == TWO_TO_EARTH;
        for (int n = two && !all; n < (all || two ? 3 : 1); ++n) {
            const Phasor into_fault = summed(n, earth ? 1 : -1);
            Phasor current = current_ * into_fault, voltage = voltage_ * into_fault + relay_->prefault;
            if (earth) current += zero_a_ * (relay_->k * 3 + 1) * THIRDS[n], voltage += zero_pu_ * THIRDS[n];
            const bool idle = squared(current) < floors_->loop_a * floors_->loop_a;
            found.each[found.count++] = idle ? 0 : current / voltage * relay_->siemens;
        }
        return found;
    }

private:
    // The positive and negative sequence in a phase (1), or in the loop of the two other phases (-1).
    Phasor summed(int phase, double sign) const { return i2_ * THIRDS[2 * phase % 3] * sign + flow_->i1; }

    // 3I0 that is induced in a ring leaves no 3U0 at its one earth, and so no direction to rely on.
    bool is_unpolarised() {
        return squared(zero_pu_) < floors_->voltage_pu * floors_->voltage_pu &&
               earth_current_a() > floors_->loop_a;
    }

    template <class Visit>
    void each_bus(Visit visit) const {
        if (!releasing_.count) visit(voltage_ * flow_->i1 + relay_->prefault, voltage_ * i2_);
        for (const BusRows* bus = releasing_.buses; bus < releasing_.buses + releasing_.count; ++bus) {
            const Phasor transfer = bus->u1.at(flow_->t);
            visit(transfer * flow_->i1 + bus->prefault, transfer * flow_->i2 * bus->turn);
        }
    }

    const Flow* flow_;
    const RelayRows* relay_;
    const Floors* floors_;
    Releasing releasing_;
    Phasor current_, voltage_, i2_, zero_a_, zero_pu_;
    double phase_a_, earth_a_;
    Loops loops_[2];
};
