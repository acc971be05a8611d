// What no fault on a span can exceed, and where all of them lie. Twin of faults/screens/bounds.py.
#pragma once

#include "../binding/arrays.hpp"
#include "../solver/track.hpp"

struct Margins {
    const double noise_a, noise_pu, spare, spare_pu, polarising_pu;

    explicit Margins(const Record& of)
        : noise_a(of["noise_a"].number()),
          noise_pu(of["noise_pu"].number()),
          spare(of["spare"].number()),
          spare_pu(of["spare_pu"].number()),
          polarising_pu(of["polarising_pu"].number()) {}
};

// In the order of the fields of `Bounds`.
enum Bound { PHASE_CURRENT, EARTH_CURRENT, PHASE_LOOP, EARTH_LOOP, RESISTIVE_LOOP, BOUNDS };

class SpanBounds {
public:
    SpanBounds(const FaultRows& fault, const Margins& margins)
        : margins_(margins), z1_{fault.z1.start, fault.z1.end()} {
        const Phasor z0[2] = {fault.z0.start, fault.z0.end()};
        const bool earthed = fault.earthed.re > 0;
        for (int end = 0; end < 2; ++end) {
            const Phasor z1 = z1_[end];
            positive_[end] = 1 / squared(z1);
            zero_[end] = earthed ? 1 / lesser(squared(z1 * 2 + z0[end]), squared(z1 + z0[end] * 2)) : 0;
            own_[end] = earthed ? 1 / squared(z0[end]) : 0;
        }
    }

    // `gain` is the weight of I0 in an earth loop.
    void of(const RelayRows& relay, double gain, double* most) const {
        const double low = greater(1 - double(Int(relay.prefault.re * 1e8 + 0.5)) / 1e8, 0.0);
        const double i1 = size(relay.i1, positive_), i0 = size(relay.i0, zero_),
                     own_i0 = size(relay.i0, own_);
        const double dip1 = size(relay.u1, positive_) + low, dip0 = size(relay.u0, own_) + low;
        const double dip = greater(dip1, dip0), spare_pu = margins_.spare_pu;
        const double keener = greater(loop_a(i1, dip1 + spare_pu), loop_a(gain * own_i0, dip0 + spare_pu));
        const double cancelled = greater(keener, loop_a(i1 + gain * i0, dip));
        const bool cancels = dip > 1 + margins_.noise_pu || (relay.is_shifted() && i0 > margins_.noise_a);
        most[PHASE_CURRENT] = i1 + i0, most[EARTH_CURRENT] = 3 * i0, most[PHASE_LOOP] = loop_a(i1, dip1);
        most[EARTH_LOOP] = margins_.spare * (cancels ? cancelled : keener);
        most[RESISTIVE_LOOP] = margins_.spare * cancelled;
    }

    bool behind_by_phase(const RelayRows& relay) const {
        const auto carries = [](Linear current) {
            return !current.start.is_zero() || !current.end().is_zero();
        };
        return plainly_negative(relay.i1.start * conjugate(z1_[0])) &&
               plainly_negative(relay.i1.end() * conjugate(z1_[1])) &&
               (carries(relay.i1) || !carries(relay.i0)) && !relay.is_shifted() && relay.siemens.im == 0;
    }

    // 3I0 and 3U0 may each turn round along the span, so both ends of each are held together.
    bool behind_by_earth(const RelayRows& relay) const {
        for (Phasor current : {relay.i0.start, relay.i0.end()})
            for (Phasor voltage : {relay.u0.start, relay.u0.end()})
                if (!plainly_negative(current * -conjugate(voltage))) return false;
        const double least_pu = margins_.polarising_pu;
        return greater(squared(relay.u0.start), squared(relay.u0.end())) > least_pu * least_pu;
    }

private:
    static bool plainly_negative(Phasor value) { return value.re <= -std::fabs(value.im); }

    static double size(Linear transfer, const double* squares) {
        return std::sqrt(greater(squared(transfer.start) * squares[0], squared(transfer.end()) * squares[1]));
    }

    double loop_a(double amperes, double dip_pu) const {
        return amperes * (amperes > margins_.noise_a) / greater(1 - margins_.noise_pu - dip_pu, 1e-9);
    }

    const Margins& margins_;
    const Phasor z1_[2];
    // The squares of `fault_sizes`, at each end.
    double positive_[2], zero_[2], own_[2];
};
