// Steps faults through their trips, a lane at a time. Twin of races/race.py, which explains the words.
#pragma once

#include "events.hpp"

// In the order of races/lanes.py.
enum Fate { IDLE, CLEARED, UNCLEARED, CUT_SHORT, LEFT_TO_OTHERS };

struct Visit {
    int state, parent, round, wrong;
    Nodes alive;
    Stretch ends, running;
    // Where the dials that its running timers have done begin, each with a value for every node.
    std::size_t done;
    double now_s[MOST_NODES];
    // The parent's running timer whose trip began the visit.
    std::size_t cause[MOST_NODES];
};

template <int NODES>
class Race {
public:
    Race(const Network& network, const Entry& entry)
        : entry_(entry),
          casts_(entry.casts),
          timers_(entry.timers),
          nodes_(entry.nodes),
          states_(network, entry),
          signs_(entry),
          pickups_(entry, states_, signs_),
          end_s_(results_.table<double>("end_s", nodes_, entry.t.width)),
          fate_(results_.table<Int>("fate", nodes_, entry.t.width)) {}

    PyObject* run() {
        const Jobs& jobs = entry_.jobs;
        const View<Flag> doubt = results_.column<Flag>("doubt", entry_.t.width);
        const View<Flag> inverse = results_.column<Flag>("inverse", entry_.t.width);
        for (Int job = 0; job + 1 < jobs.first.size; ++job) {
            if (PyErr_CheckSignals()) throw PythonError();
            states_.begin(job);
            for (Int at = jobs.first[job]; at < jobs.first[job + 1]; ++at) {
                run_lane(jobs.lanes[at]);
                doubt[lane_] = pickups_.doubt, inverse[lane_] = pickups_.inverse;
            }
        }
        events_.write(results_), signs_.write(results_);
        return results_.release();
    }

private:
    void run_lane(Int lane) {
        lane_ = lane;
        pickups_.begin(lane);
        Visit first = {};
        first.alive = (1u << nodes_) - 1, first.parent = -1;
        first.state = states_.with_open({});
        finish(first, first.alive, IDLE);
        // With no path to earth one phase draws nothing, and two draw what they do without earth.
        const Screened& state = states_.states[first.state];
        const Int type = entry_.lanes.type[lane];
        if (!state.live ||
            !(type < ONE_PHASE || state.earthed || (type == TWO_TO_EARTH && state.has_earth_timer)))
            return;
        const std::size_t first_event = events_.all.size();
        visits_.assign(1, first), done_.clear();
        for (std::size_t number = 0; number < visits_.size(); ++number) {
            carry(visits_[number]);
            advance(Visit(visits_[number]), int(number));
        }
        if (entry_.witnesses)
            for (std::size_t n = first_event; n < events_.all.size(); ++n)
                events_.all[n].final_ends = final_ends_[events_.all[n].node];
        signs_.end_lane(lane, pickups_.inverse);
    }

    const Running& running(const Visit& visit, std::size_t n) const {
        return pickups_.running[visit.running.first + n];
    }
    double* done(const Visit& visit, std::size_t n) { return &done_[visit.done + n * nodes_]; }
    double dial(const Running& timer) const { return timers_.dial[casts_.timer[timer.row]]; }

    template <class Work>
    static void each_of(Nodes nodes, Work work) {
        for (int node = 0; nodes >> node; ++node)
            if (nodes >> node & 1) work(node);
    }

    // Timers run on from the visit before. A foreign one that does not, with little left, is an event.
    void carry(Visit& visit) {
        visit.running = pickups_.in(visit.state), visit.done = done_.size();
        done_.resize(visit.done + visit.running.size * nodes_, 0.0);
        if (visit.parent < 0) return;
        const Visit& parent = visits_[visit.parent];
        for (std::size_t old = 0, now = 0; old < parent.running.size; ++old) {
            const Running& before = running(parent, old);
            while (now < visit.running.size && running(visit, now).row < before.row) ++now;
            const bool kept = now < visit.running.size && running(visit, now).row == before.row;
            const Nodes runs_on = kept ? running(visit, now).picked : 0;
            each_of(visit.alive & runs_on,
                    [&](int node) { done(visit, now)[node] = done(parent, old)[node]; });
            if (entry_.quiet || !casts_.foreign[before.row]) continue;
            each_of(visit.alive & before.picked & ~runs_on, [&](int node) {
                const double rate = before.rate[node],
                             left_s = (dial(before) - done(parent, old)[node]) / rate;
                if (!(left_s < entry_.step_s + entry_.limits.close_s)) return;
                const Running& cause = running(parent, visit.cause[node]);
                Event event = event_of(parent, before, node, visit.now_s[node]);
                event.left_s = left_s, event.needed = dial(before) + (entry_.step_s - left_s) * rate;
                event.cause = casts_.timer[cause.row], event.slope = rate / cause.rate[node];
                events_.add(event);
            });
        }
    }

    // As for a trip.
    Event event_of(const Visit& visit, const Running& timer, int node, double time_s) const {
        Event event = {};
        event.lane = lane_, event.node = node, event.timer = casts_.timer[timer.row], event.cause = -1;
        event.round = visit.round, event.time_s = time_s, event.ends = visit.ends;
        event.ratio = timer.ratio[node], event.forward = timer.forward >> node & 1;
        event.needed = entry_.ghosts ? NEVER : NOT_KNOWN;
        return event;
    }

    double left_s(const Visit& visit, std::size_t n, int node) {
        const Running& timer = running(visit, n);
        return timer.picked >> node & 1 ? (dial(timer) - done(visit, n)[node]) / timer.rate[node] : NEVER;
    }

    bool acts(const Running& timer) const { return !(entry_.ghosts && casts_.foreign[timer.row]); }

    // Lets the timers run to the next trip, which begins the next visits.
    void advance(const Visit& visit, int number) {
        double wait_s[MOST_NODES];
        std::fill_n(wait_s, nodes_, NEVER);
        for (std::size_t n = 0; n < visit.running.size; ++n)
            each_of(acts(running(visit, n)) ? visit.alive & running(visit, n).picked : 0,
                    [&](int node) { wait_s[node] = std::min(wait_s[node], left_s(visit, n, node)); });
        Nodes going = 0;
        each_of(visit.alive, [&](int node) { going |= Nodes(wait_s[node] < NEVER) << node; });
        const Nodes ended = visit.alive & ~going;
        if (ended) finish(visit, ended, fate(visit));
        tripping_.clear();
        for (std::size_t n = 0; n < visit.running.size; ++n) {
            const Running& timer = running(visit, n);
            if (entry_.marking) note_cells(timer, visit.alive);
            if (entry_.witnesses)
                signs_.due(lane_, visit.round, timer.row, visit.now_s[0] + left_s(visit, n, 0));
            Nodes trips = 0;
            each_of(going & timer.picked, [&](int node) {
                const bool due =
                    acts(timer) && left_s(visit, n, node) <= wait_s[node] + entry_.limits.tolerance_s;
                // A timer that has tripped never runs out again.
                done(visit, n)[node] = due ? -NEVER : done(visit, n)[node] + timer.rate[node] * wait_s[node];
                trips |= Nodes(due) << node;
            });
            if (trips) tripping_.push_back({n, timers_.target[casts_.timer[timer.row]], trips});
            if (entry_.quiet || !casts_.foreign[timer.row]) continue;
            each_of(entry_.ghosts ? ended & timer.picked : trips, [&](int node) {
                events_.add(
                    event_of(visit, timer, node, visit.now_s[node] + (entry_.ghosts ? 0 : wait_s[node])));
            });
        }
        branch(visit, number, going, wait_s);
    }

    void note_cells(const Running& timer, Nodes alive) {
        const Nodes cells = (alive | alive >> 1) & ((1u << (nodes_ - 1)) - 1), here = timer.picked,
                    next = here >> 1;
        Sign& sign = signs_.of(timer.row);
        sign.goes |= cells & here & ~next, sign.comes |= cells & next & ~here;
        if (casts_.foreign[timer.row]) sign.threats |= cells & (here | next);
    }

    void load_ends(Stretch ends) {
        ends_.assign(events_.ends.begin() + ends.first, events_.ends.begin() + ends.first + ends.size);
    }

    Fate fate(const Visit& visit) {
        const Screened& state = states_.states[visit.state];
        if (!state.live) return CLEARED;
        // Nothing is claimed of a fault in doubt, and at a bus with many equivalents the question is costly.
        if (pickups_.doubt) return UNCLEARED;
        load_ends(visit.ends);
        const auto add = [&](Ints table) {
            for (Int n = 0; n < table.height; ++n)
                if (table(n, entry_.lanes.place[lane_]) >= 0)
                    ends_.push_back(table(n, entry_.lanes.place[lane_]));
        };
        add(entry_.source_ends);
        if (entry_.lanes.type[lane_] == ONE_PHASE && !state.earthed) add(entry_.gap_ends);
        return ends_.size() == visit.ends.size || states_.is_live(ends_) ? UNCLEARED : LEFT_TO_OTHERS;
    }

    void finish(const Visit& visit, Nodes ended, Fate fate) {
        each_of(ended, [&](int node) {
            end_s_(node, lane_) = visit.now_s[node], fate_(node, lane_) = fate,
                         final_ends_[node] = visit.ends;
        });
    }

    // Neighbouring nodes at which the same breakers open stay together in one visit.
    void branch(const Visit& visit, int number, Nodes going, const double* wait_s) {
        for (int node = 0; node < nodes_;) {
            if (!(going >> node & 1)) {
                ++node;
                continue;
            }
            Visit next = opened(visit, node);
            next.parent = number;
            do {
                next.alive |= 1u << node, next.now_s[node] = visit.now_s[node] + wait_s[node];
                const auto trips_here = [&](const Trip& trip) { return trip.nodes >> node & 1; };
                next.cause[node] = std::find_if(tripping_.begin(), tripping_.end(), trips_here)->timer;
            } while (going >> ++node & 1 && targets_at(node, others_) == targets_);
            if (next.wrong > entry_.most_wrong) {
                finish(next, next.alive, CUT_SHORT);
            } else {
                next.state = states_.with_open(ends_);
                visits_.push_back(next);
            }
        }
    }

    const std::vector<Int>& targets_at(int node, std::vector<Int>& found) const {
        found.clear();
        for (const Trip& trip : tripping_)
            if (trip.nodes >> node & 1) found.push_back(trip.target);
        make_distinct(found);
        return found;
    }

    // With the targets of the timers that trip at this node open too. Leaves them in `targets_`, and all in
    // `ends_`.
    Visit opened(const Visit& visit, int node) {
        Visit next = {};
        next.round = visit.round + 1, next.wrong = visit.wrong;
        load_ends(visit.ends);
        for (Int target : targets_at(node, targets_)) {
            bool first = true;
            for (const Trip& trip : tripping_) {
                if (trip.target != target || !(trip.nodes >> node & 1)) continue;
                const Int row = running(visit, trip.timer).row;
                next.wrong += first && casts_.foreign[row], first = false;
                if (entry_.marking) signs_.of(row).tripped = true;
            }
            const Int* own = timers_.target_ends.data + timers_.target_first[target];
            ends_.insert(ends_.end(), own, own + timers_.target_count[target]);
        }
        next.ends = {events_.ends.size(), ends_.size()};
        events_.ends.insert(events_.ends.end(), ends_.begin(), ends_.end());
        return next;
    }

    struct Trip {
        std::size_t timer;
        Int target;
        Nodes nodes;
    };

    const Entry& entry_;
    const Casts& casts_;
    const Timers& timers_;
    const int nodes_;
    States states_;
    Signs signs_;
    Pickups<NODES> pickups_;
    Events events_;
    Results results_;
    const View<double> end_s_;
    const View<Int> fate_;
    Int lane_ = 0;
    Stretch final_ends_[MOST_NODES];
    std::vector<Visit> visits_;
    std::vector<double> done_;
    std::vector<Trip> tripping_;
    std::vector<Int> ends_, targets_, others_;
};
