// A faulted span in one state of the breakers. Twin of faults/networks/closed_form.py and `Grid.assembled`.
#pragma once

#include <initializer_list>

#include "network.hpp"
#include "openings.hpp"
#include "track.hpp"

// What a relay's breaker and bus meet for a unit of current at each end of the span.
struct Met {
    Phasor current[2], voltage[2];
    Cut cut;
};

struct Transfers {
    Linear current, voltage;
    bool relay_tied, shares_island;
};

struct Spot {
    Int span, start_port, end_port;
    bool weak;
};

class Sequence {
public:
    Openings openings, nominal;
    // Unless `wanted`, it gives nothing of use. With `by_nominal`, that circuit says what is cut off.
    bool wanted = false, by_nominal = false, tied = false;
    Quadratic driving;

    explicit Sequence(const Network& network) : network_(network) {}

    void solve(const Circuits& circuits, const Spot& spot, const std::vector<Int>& opened, bool is_wanted) {
        circuit_ = &circuits.of(spot.weak);
        node_ = network_.span_node[spot.span];
        wanted = is_wanted;
        by_nominal = &circuits == &network_.positive && network_.nominal;
        Phasor start = 0, across = 0, end = 0;
        cut_ = 0;
        if (wanted) {
            openings.solve(*circuit_, spot.start_port, spot.end_port, opened, network_.no_loop_pu);
            if (by_nominal)
                nominal.solve(network_.nominal.of(spot.weak), spot.start_port, spot.end_port, opened,
                              network_.no_loop_pu);
            const int last = openings.ends - 1;
            start = openings.own(0, 0), across = openings.own(last, 0), end = openings.own(last, last);
            cut_ = cutting().own_cut();
        }
        tied = cut_ == 0 && !circuit_->floating[node_];
        const Phasor slope = (across - start) * 2 + circuit_->span_pu[spot.span];
        driving = tied ? Quadratic{start, slope, end - start - slope} : Quadratic{{0, 1}, 0, 0};
    }

    Openings& cutting() { return by_nominal ? nominal : openings; }

    Met met(Int breaker, Int node) {
        Met found = {};
        if (!wanted) return found;
        Phasor unused[2];
        openings.at(breaker, found.current);
        found.cut = openings.at(1 + node, found.voltage);
        if (by_nominal) found.cut = nominal.at(1 + node, unused);
        return found;
    }

    // A fault draws its current, so the responses change their sign. Those that do not count become 0.
    Transfers transfers(const Met& met, Int node) const {
        const bool relay_tied = met.cut == 0 && !circuit_->floating[node];
        const bool shares = !tied && met.cut == cut_ && circuit_->island[node] == circuit_->island[node_];
        const auto drawn = [&](Phasor each) {
            return squared(each) >= network_.noise * network_.noise ? -each : 0;
        };
        const Phasor start = drawn(met.current[0]);
        const Linear voltage = {-met.voltage[0], met.voltage[0] - met.voltage[1]};
        return {
            {start, drawn(met.current[1]) - start}, relay_tied ? voltage : Linear{0, 0}, relay_tied, shares};
    }

private:
    const Network& network_;
    Circuit* circuit_ = nullptr;
    Int node_ = 0;
    Cut cut_ = 0;
};

class State {
public:
    Sequence positive, zero;

    explicit State(const Network& network)
        : positive(network), zero(network), network_(network), other_(network) {}

    // Whether it is live. `opened` are distinct ports, greatest first.
    bool solve_positive(const Spot& spot, const std::vector<Int>& opened) {
        node_ = network_.span_node[spot.span];
        positive.solve(network_.positive, spot, opened, true);
        return positive.tied;
    }

    void solve_zero(const Spot& spot, const std::vector<Int>& opened, bool earth) {
        zero.solve(network_.zero, spot, opened, earth);
        may_differ_ = network_.other_zero && earth && positive.tied && zero.tied;
        if (may_differ_) other_.solve(network_.other_zero, spot, opened, true);
    }

    FaultRows fault() const {
        return {positive.driving, zero.driving, zero.wanted ? double(zero.tied) : NOT_KNOWN};
    }

    // Whether the fault's own currents to earth depend on a missing x0.
    bool is_earth_unknown() const {
        const Quadratic &one = zero.driving, &two = other_.driving;
        return may_differ_ && differ({one.start, one.slope, one.bend}, {two.start, two.slope, two.bend});
    }

    // The same for a relay's share of them.
    bool is_earth_unknown(Int relay) {
        if (!may_differ_) return false;
        const Int breaker = network_.breaker(relay), node = network_.relay_node[network_.relay(relay)];
        const Transfers one = zero.transfers(zero.met(breaker, node), node);
        const Transfers two = other_.transfers(other_.met(breaker, node), node);
        return differ({one.current.start, one.current.slope}, {two.current.start, two.current.slope}) ||
               differ({one.voltage.start, one.voltage.slope}, {two.voltage.start, two.voltage.slope});
    }

    RelayRows rows(Int number, const Met& in_positive, const Met& in_zero) const {
        const Int relay = network_.relay(number), node = network_.relay_node[relay],
                  hours = network_.hours(node_, node);
        const Transfers one = positive.transfers(in_positive, node), nought = zero.transfers(in_zero, node);
        const double fed = positive.tied;
        const Phasor amperes = network_.amperes[relay] * fed, turn = network_.zero_turn[hours] * fed;
        return {one.current * amperes,
                one.voltage * fed,
                nought.current * (amperes * turn),
                nought.voltage * turn,
                one.relay_tied * network_.prefault_pu(node, node_) + network_.memory_pu,
                network_.turn[hours],
                nought.shares_island * fed,
                network_.k[relay],
                network_.siemens[relay],
                network_.line_angle[relay]};
    }

    RelayRows rows(Int relay) {
        const Int breaker = network_.breaker(relay), node = network_.relay_node[network_.relay(relay)];
        return rows(relay, positive.met(breaker, node), zero.met(breaker, node));
    }

    BusRows bus_rows(Int node) {
        const Transfers found = positive.transfers(positive.met(NO_PORT, node), node);
        return {found.voltage, found.relay_tied * network_.prefault_pu(node, node_),
                network_.turn[network_.hours(node_, node)]};
    }

private:
    bool differ(std::initializer_list<Phasor> one, std::initializer_list<Phasor> two) const {
        double size = 0, gap = 0;
        const Phasor* other = two.begin();
        for (Phasor each : one)
            size = greater(size, squared(each)), gap = greater(gap, squared(each - *other++));
        return std::sqrt(gap) > network_.same_share * std::sqrt(size) + network_.noise;
    }

    const Network& network_;
    // The zero sequence with another guess at what is missing.
    Sequence other_;
    Int node_ = 0;
    bool may_differ_ = false;
};

// As `State` takes them.
inline void sort_ports(std::vector<Int>& ports) {
    make_distinct(ports);
    std::reverse(ports.begin(), ports.end());
    if (!ports.empty() && ports.back() == NO_PORT) ports.pop_back();
}
