// What all the relays of one cast meet in a state. Twin of faults/screens/watch.py.
#pragma once

#include <unordered_map>

#include "../solver/state.hpp"

class Watch {
public:
    // Their responses to each port are kept until the next call.
    void attend(const Network& network, const Int* relays, Int count) {
        count_ = count;
        ports_.clear();
        for (Int n = 0; n < count; ++n) ports_.push_back(network.breaker(relays[n]));
        std::vector<Int> buses;
        for (Int n = 0; n < count; ++n) buses.push_back(1 + network.relay_node[relays[n]]);
        bus_ = buses;
        make_distinct(buses);
        for (Int& bus : bus_)
            bus = count + (std::lower_bound(buses.begin(), buses.end(), bus) - buses.begin());
        ports_.insert(ports_.end(), buses.begin(), buses.end());
        for (auto& each : circuits_) each.second.start.clear();
        values_.clear();
    }

    void met(Sequence& sequence, std::vector<Met>& found) {
        if (!sequence.wanted) return found.assign(count_, Met{});
        found.resize(count_);
        for (Met& each : found) each.cut = 0;
        const Openings& openings = sequence.openings;
        for (int end = 0; end < 2; ++end) {
            if (end < openings.ends) add_up(openings, end, 0);
            for (Int n = 0; n < count_; ++n)
                found[n].current[end] = sums_[n], found[n].voltage[end] = sums_[bus_[n]];
        }
        const Openings& cutting = sequence.cutting();
        for (std::size_t bridge = 0; bridge < cutting.bridges.size(); ++bridge) {
            add_up(cutting, cutting.bridges[bridge], count_);
            for (Int n = 0; n < count_; ++n) found[n].cut += Openings::mark(bridge, sums_[bus_[n]]);
        }
    }

private:
    struct Columns {
        Rows rows;
        std::unordered_map<Int, std::size_t> start;
    };

    // One weighted sum, for the rows from the `first` on.
    WIDE void add_up(const Openings& openings, int sum, Int first) {
        sums_.assign(ports_.size(), 0.0);
        for (std::size_t j = 0; j < openings.ports.size(); ++j) {
            const Phasor weight = openings.weights(sum)[j];
            if (weight.is_zero()) continue;
            const Phasor* responses = column(*openings.circuit, openings.ports[j]);
            Phasor* sums = sums_.data();
            for (Int n = first, end = Int(ports_.size()); n < end; ++n) sums[n] += responses[n] * weight;
        }
    }

    const Phasor* column(Circuit& circuit, Int port) {
        Columns& known = circuits_[&circuit];
        if (known.start.empty()) known.rows.ports = ports_, circuit.prepare(known.rows);
        auto found = known.start.find(port);
        if (found == known.start.end()) {
            found = known.start.emplace(port, values_.size()).first;
            values_.resize(values_.size() + ports_.size());
            circuit.column(port, known.rows, values_.data() + found->second);
        }
        return values_.data() + found->second;
    }

    Int count_ = 0;
    // The breakers, and then the buses. Each relay's stands at its `bus_`.
    std::vector<Int> ports_, bus_;
    std::unordered_map<Circuit*, Columns> circuits_;
    std::vector<Phasor> values_, sums_;
};
