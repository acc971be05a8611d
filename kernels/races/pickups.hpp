// Which timers pick up at the nodes of one lane, in each state. Twin of races/pickups.py.
#pragma once

#include "signs.hpp"
#include "states.hpp"

// A timer that picks up at some node. `rate` counts in dials per second.
struct Running {
    Int row;
    Nodes picked, forward;
    double ratio[MOST_NODES], rate[MOST_NODES];
};

struct Stretch {
    std::size_t first, size;
};

// A lane has at most so many `NODES`. Its last fills up the rest.
template <int NODES>
class Pickups {
public:
    std::vector<Running> running;
    bool doubt = false, inverse = false;

    Pickups(const Entry& entry, const States& states, Signs& signs)
        : entry_(entry),
          timers_(entry.timers),
          stages_(entry.timers.stages),
          states_(states),
          signs_(signs),
          seen_(entry.limits.floors) {}

    void begin(Int lane) {
        lane_ = lane, type_ = entry_.lanes.type[lane];
        doubt = inverse = false;
        running.clear(), known_.clear();
        for (int node = 0; node < NODES; ++node)
            seen_.flows.t[node] = entry_.t(std::min(node, entry_.nodes - 1), lane);
        std::fill_n(seen_.flows.resistance_pu, NODES, entry_.lanes.resistance_pu[lane]);
    }

    // Those of `running` that are for this state, in the order of their rows.
    Stretch in(int number) {
        if (known_.size() < states_.states.size()) known_.resize(states_.states.size(), {NOT_YET, 0});
        if (known_[number].first == NOT_YET) {
            const std::size_t first = running.size();
            measure(states_.states[number]);
            known_[number] = {first, running.size() - first};
        }
        return known_[number];
    }

private:
    static constexpr std::size_t NOT_YET = std::size_t(-1);

    int nodes() const { return std::min(entry_.nodes, NODES); }

    WIDE void measure(const Screened& state) {
        if (state.first_relay == state.end_relay || (type_ == ONE_PHASE && !state.earthed)) return;
        seen_.flows.solve(state.fault, type_);
        for (std::size_t n = state.first_relay; n < state.end_relay; ++n) {
            const Watched& relay = states_.relays[n];
            bool looked = false;
            for (std::size_t at = relay.first_row; at < relay.end_row; ++at) {
                const Int row = states_.rows[at], timer = entry_.casts.timer[row];
                if (!timers_.answers(type_, timer)) continue;
                if (!looked)
                    seen_.look(relay.track, {states_.buses.data() + relay.first_bus, Int(relay.buses)});
                looked = true;
                if (relay.earth_unknown && type_ >= ONE_PHASE && !timers_.is_unit[timer])
                    std::fill_n(ratio_, NODES, NOT_KNOWN);
                else
                    stages_.ratio(timer, seen_, ratio_);
                if (!is_far_off(row, timer)) follow(row, timer);
            }
        }
    }

    // Outside the zone, a stage that is far from picking up at both ends is so all along.
    bool is_far_off(Int row, Int timer) const {
        if (entry_.nodes <= entry_.limits.few_nodes || !entry_.by_trials || entry_.casts.bounding[row])
            return false;
        // A blinder, a voltage element or an induced 3I0's direction takes a ratio to nothing at a stroke.
        if (timers_.sharp[timer] || (entry_.coupled[entry_.lanes.place[lane_]] && timers_.way[timer] == 2))
            return false;
        const double factor = entry_.lanes.plain[lane_] ? entry_.limits.stirs : entry_.limits.hump;
        return ratio_[0] * factor < 1 && ratio_[NODES - 1] * factor < 1;
    }

    void follow(Int row, Int timer) {
        const Limits& limits = entry_.limits;
        double peak = -NEVER, sum = 0;
        for (double each : ratio_) peak = std::max(peak, each), sum += each;
        if (sum != sum) peak = NOT_KNOWN;
        doubt |= peak != peak;
        if (!(peak * limits.stirs < 1)) {
            Sign& sign = signs_.of(row);
            sign.stirred = true;
            if (peak > sign.peak || sign.peak != sign.peak) sign.peak = peak;
        }
        const bool foreign = entry_.casts.foreign[row];
        if (entry_.marking) {
            const Nodes cells = turns(foreign, ratio_, peak) | (foreign ? swings(timer, ratio_) : 0);
            if (cells) signs_.of(row).turns |= cells;
        }
        if (!(peak >= limits.pickup)) return;
        Running found;
        found.row = row, found.picked = 0, found.forward = ~0u;
        inverse |= bool(timers_.inverse[timer]);
        for (int node = 0; node < nodes(); ++node) {
            const double ratio = found.ratio[node] = ratio_[node];
            found.rate[node] =
                timers_.inverse[timer] ? timers_.inverse_rate(timer, ratio) : ratio >= limits.pickup;
            found.picked |= Nodes(found.rate[node] > 0) << node;
        }
        if (!entry_.quiet && foreign && !stages_.directional[timer]) {
            const bool by_earth = stages_.earth[timer] && !stages_.distance[timer];
            const double* forward = by_earth ? seen_.earth_forward() : seen_.phase_forward();
            for (int node = 0; node < nodes(); ++node) found.forward ^= Nodes(!forward[node]) << node;
        }
        running.push_back(found);
    }

    // The cells in which a foreign stage may pick up, or one of the zone drop off, only between two nodes.
    Nodes turns(bool foreign, const double* ratio, double peak) const {
        const Limits& limits = entry_.limits;
        if (foreign ? !(peak > 1 - limits.near && peak < limits.pickup) : !(peak >= limits.pickup)) return 0;
        if (!foreign) {
            const double least = *std::min_element(ratio, ratio + nodes());
            if (least < 1 || least > 1 + limits.near) return 0;
        }
        Nodes cells = 0;
        for (int node = 1; node + 1 < nodes(); ++node) {
            const double before = ratio[node - 1], here = ratio[node], after = ratio[node + 1];
            if (foreign ? here > before * (1 + limits.level) && here >= after
                        : here < before * (1 - limits.level) && here <= after)
                cells |= 3u << (node - 1);
        }
        return cells;
    }

    // The cells in which a loop is near, and turns so far that it may have passed through the stage.
    Nodes swings(Int timer, const double* ratio) {
        if (!stages_.distance[timer] || (entry_.by_trials && !timers_.sharp[timer])) return 0;
        const bool boxed = stages_.quadrilateral[timer] || stages_.blinded[timer],
                   earth = stages_.earth[timer];
        const double widest_ohm = timers_.widest_ohm[timer], pickup = entry_.limits.pickup;
        const auto is_near = [&](Phasor loop) { return squared(loop) * widest_ohm * widest_ohm >= 1; };
        Nodes cells = 0;
        for (int cell = 0; cell + 1 < nodes(); ++cell) {
            if (!(ratio[cell] < pickup && ratio[cell + 1] < pickup)) continue;
            for (const PhasorRow<NODES>& loop : seen_.loops(earth)) {
                if (is_near(loop[cell]) + is_near(loop[cell + 1]) < (boxed ? 1 : 2)) continue;
                const Phasor turn = loop[cell + 1] * conjugate(loop[cell]);
                if (turn.re < entry_.limits.swing * magnitude(turn)) cells |= 1u << cell;
            }
        }
        return cells;
    }

    const Entry& entry_;
    const Timers& timers_;
    const Stages& stages_;
    const States& states_;
    Signs& signs_;
    Int lane_ = 0, type_ = 0;
    std::vector<Stretch> known_;
    Seen<NODES> seen_;
    // Of the timer in hand.
    double ratio_[NODES];
};
