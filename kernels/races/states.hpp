// The states of one job, each with the timers that may pick up. Twin of races/state_screen.py.
#pragma once

#include <map>

#include "entry.hpp"
#include "watch.hpp"

// A relay in a state, with the `rows` of the casts from `first_row` to `end_row`.
struct Watched {
    RelayRows track;
    std::size_t first_bus, buses, first_row, end_row;
    bool earth_unknown;
};

struct Screened {
    FaultRows fault;
    std::size_t first_relay, end_relay;
    bool live, earthed, has_earth_timer;
};

class States {
public:
    std::vector<Screened> states;
    std::vector<Watched> relays;
    std::vector<BusRows> buses;
    std::vector<Int> rows;

    States(const Network& network, const Entry& entry) : network_(network), entry_(entry), state_(network) {}

    void begin(Int job) {
        const Jobs& jobs = entry_.jobs;
        const Casts& casts = entry_.casts;
        const Int lane = jobs.lanes[jobs.first[job]], cast = casts.of_lane[lane];
        if (cast != cast_)
            watch_.attend(network_, casts.relay.data + casts.first_entry[cast], casts.entries[cast]);
        job_ = job, cast_ = cast;
        spot_ = {entry_.lanes.span[lane], jobs.ends(0, job), jobs.ends(1, job), bool(jobs.weak[job])};
        boost_ = entry_.lanes.plain[lane] ? entry_.limits.stirs : entry_.limits.margin;
        known_.clear(), states.clear(), relays.clear(), buses.clear(), rows.clear();
    }

    // The number of the state in which these ends are open.
    int with_open(const std::vector<Int>& ends) {
        open(ends);
        const auto found = known_.find(breakers_);
        if (found != known_.end()) return found->second;
        states.push_back(screened());
        return known_[breakers_] = int(states.size()) - 1;
    }

    bool is_live(const std::vector<Int>& ends) {
        open(ends);
        return solve_positive();
    }

private:
    void open(const std::vector<Int>& ends) {
        breakers_.clear();
        for (Int end : ends) breakers_.push_back(network_.breaker(end));
        sort_ports(breakers_);
    }

    bool solve_positive() {
        opened_ = breakers_;
        for (Int n = 0; n < entry_.jobs.opened.height; ++n) opened_.push_back(entry_.jobs.opened(n, job_));
        sort_ports(opened_);
        return state_.solve_positive(spot_, opened_);
    }

    Screened screened() {
        Screened found = {{}, relays.size(), relays.size(), solve_positive(), false, false};
        const Casts& casts = entry_.casts;
        if (!found.live || !casts.entries[cast_]) return found;
        state_.solve_zero(spot_, opened_, entry_.jobs.earth[job_]);
        found.fault = state_.fault();
        found.earthed = found.fault.earthed.re != 0;
        watch_.met(state_.positive, positive_), watch_.met(state_.zero, zero_);
        const SpanBounds bounds(found.fault, entry_.limits.margins);
        const bool unknown = state_.is_earth_unknown();
        const std::size_t first_row = rows.size();
        for (Int n = 0; n < casts.entries[cast_]; ++n) {
            const Int entry = casts.first_entry[cast_] + n;
            screen(entry, state_.rows(casts.relay[entry], positive_[n], zero_[n]), bounds, unknown);
        }
        for (std::size_t n = first_row; n < rows.size(); ++n)
            found.has_earth_timer |= bool(entry_.timers.stages.earth[casts.timer[rows[n]]]);
        found.end_relay = relays.size();
        return found;
    }

    void screen(Int entry, const RelayRows& track, const SpanBounds& bounds, bool unknown) {
        const Casts& casts = entry_.casts;
        const Timers& timers = entry_.timers;
        const Int relay = casts.relay[entry];
        const std::size_t first_row = rows.size(), first_bus = buses.size();
        double most[BOUNDS];
        bounds.of(track, network_.earth_loop_gain[relay], most);
        for (Int row = casts.first_row[entry]; row < casts.first_row[entry] + casts.rows[entry]; ++row) {
            const Int timer = casts.timer[row], way = timers.way[timer];
            if (timers.blank[timer] && !(most[PHASE_CURRENT] >= 1)) continue;
            if (entry_.screened && !timers.is_unit[timer] && !unknown) {
                if (timers.weight[timer] * most[timers.bound[timer]] * boost_ < 1) continue;
                if (way == 2 ? bounds.behind_by_earth(track)
                             : way == 1 && entry_.metallic && bounds.behind_by_phase(track))
                    continue;
            }
            if (timers.gate[timer] < 0 || is_closed(timers.gate[timer])) rows.push_back(row);
        }
        if (rows.size() == first_row) return;
        const Ints& nodes = network_.release_nodes;
        for (Int n = 0; n < nodes.height && nodes(n, relay) >= 0; ++n)
            buses.push_back(state_.bus_rows(nodes(n, relay)));
        unknown = unknown || state_.is_earth_unknown(relay);
        relays.push_back({track, first_bus, buses.size() - first_bus, first_row, rows.size(), unknown});
    }

    bool is_closed(Int relay) const {
        const Int breaker = network_.breaker(relay);
        for (Int n = 0; n < entry_.jobs.gone.height; ++n)
            if (entry_.jobs.gone(n, job_) == entry_.relay_element[relay]) return false;
        return breaker != NO_PORT && !std::count(breakers_.begin(), breakers_.end(), breaker);
    }

    const Network& network_;
    const Entry& entry_;
    State state_;
    Watch watch_;
    Int job_ = -1, cast_ = -1;
    Spot spot_ = {};
    double boost_ = 1;
    std::map<std::vector<Int>, int> known_;
    std::vector<Int> breakers_, opened_;
    std::vector<Met> positive_, zero_;
};
