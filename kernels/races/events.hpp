// The foreign timers that trip, or reset late. Written as the `Events` of races/lanes.py.
#pragma once

#include "pickups.hpp"

struct Event {
    Int lane, node, timer, cause, round;
    double time_s, left_s, ratio, needed, slope;
    Flag forward;
    Stretch ends, final_ends;
};

class Events {
public:
    std::vector<Event> all;
    // Many lists of open ends, one after another. An event has stretches of them.
    std::vector<Int> ends;

    // Of alike events at neighbouring nodes, only the first, the last and those with the greatest ratio tell.
    void add(const Event& event) {
        const std::size_t size = all.size();
        if (size > 1 && all[size - 1].node + 1 == event.node && are_alike(all[size - 1], event) &&
            are_alike(all[size - 2], event) && all[size - 2].node < all[size - 1].node &&
            all[size - 1].ratio < std::max(all[size - 2].ratio, event.ratio) * CLEARLY_LESS)
            all.pop_back();
        all.push_back(event);
    }

    void write(Results& results) const {
        Results table;
        table.column("lane", all, &Event::lane), table.column("node", all, &Event::node);
        table.column("timer", all, &Event::timer), table.column("cause", all, &Event::cause);
        table.column("round", all, &Event::round), table.column("time_s", all, &Event::time_s);
        table.column("left_s", all, &Event::left_s), table.column("ratio", all, &Event::ratio);
        table.column("needed", all, &Event::needed), table.column("slope", all, &Event::slope);
        table.column("forward", all, &Event::forward);
        write_padded(table, "ends", &Event::ends), write_padded(table, "final_ends", &Event::final_ends);
        results.nest("events", table);
    }

private:
    // Ratios are compared to six decimals.
    static constexpr double CLEARLY_LESS = 1 - 1e-5;

    static bool are_alike(const Event& a, const Event& b) {
        return a.lane == b.lane && a.timer == b.timer && a.ends.first == b.ends.first && a.round == b.round &&
               a.left_s == b.left_s && a.cause == b.cause && a.slope == b.slope && a.forward == b.forward &&
               (a.needed == b.needed || (a.needed != a.needed && b.needed != b.needed));
    }

    void write_padded(Results& table, const char* name, Stretch Event::* member) const {
        std::size_t most = 0;
        for (const Event& event : all) most = std::max(most, (event.*member).size);
        Int* out = table.table<Int>(name, Int(most), Int(all.size())).data;
        for (std::size_t n = 0; n < most; ++n)
            for (const Event& event : all)
                *out++ = n < (event.*member).size ? ends[(event.*member).first + n] : -1;
    }
};
