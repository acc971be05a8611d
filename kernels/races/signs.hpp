// The marks of a race, but for those that would tell nothing. Twin of races/signs.py.
#pragma once

#include "entry.hpp"

struct Mark {
    Int lane, cell, timer;
    Flag foreign;
    double value;
};

// What one row of the casts has done in the present lane.
struct Sign {
    bool noted = false, stirred = false, tripped = false;
    double peak = NOT_KNOWN;
    // Cells in which it comes, goes, runs as a foreign timer, or may turn.
    Nodes comes = 0, goes = 0, threats = 0, turns = 0;
};

class Signs {
public:
    explicit Signs(const Entry& entry)
        : entry_(entry),
          casts_(entry.casts),
          signs_(casts_.timer.size),
          stirred_at_(entry.timers.dial.size, -1) {}

    Sign& of(Int row) {
        if (!signs_[row].noted) signs_[row].noted = true, noted_.push_back(row);
        return signs_[row];
    }

    void due(Int lane, Int round, Int row, double time_s) { due_.push_back(mark(lane, round, row, time_s)); }

    void end_lane(Int lane, bool inverse) {
        const Int place = entry_.lanes.place[lane];
        for (Int row : noted_) {
            const Sign sign = signs_[row];
            const auto cells = [&](std::vector<Mark>& marks, Nodes bits, double value) {
                for (Int cell = 0; bits >> cell; ++cell)
                    if (bits >> cell & 1) marks.push_back(mark(lane, cell, row, value));
            };
            cells(flips_, sign.comes, 0), cells(flips_, sign.goes, 1);
            cells(threats_, entry_.small || inverse ? sign.threats : 0, 0), cells(turns_, sign.turns, 0);
            cells(tripped_, sign.tripped && !casts_.foreign[row], 0);
            // Of a mode with an outage it is enough to know that the timer stirs at the place.
            Int& known = stirred_at_[casts_.timer[row]];
            const bool plain = entry_.lanes.plain[lane];
            cells(stirred_, sign.stirred && (plain || known != place), sign.peak);
            if (sign.stirred && !plain) known = place;
            signs_[row] = Sign();
        }
        noted_.clear();
    }

    void write(Results& results) const {
        write(results, "flips", flips_), write(results, "threats", threats_), write(results, "turns", turns_);
        write(results, "stirred", stirred_), write(results, "tripped", tripped_), write(results, "due", due_);
    }

private:
    Mark mark(Int lane, Int cell, Int row, double value) const {
        return {lane, cell, casts_.timer[row], casts_.foreign[row], value};
    }

    static void write(Results& results, const char* name, const std::vector<Mark>& marks) {
        Results table;
        table.column("lane", marks, &Mark::lane), table.column("cell", marks, &Mark::cell);
        table.column("timer", marks, &Mark::timer), table.column("foreign", marks, &Mark::foreign);
        table.column("value", marks, &Mark::value);
        results.nest(name, table);
    }

    const Entry& entry_;
    const Casts& casts_;
    std::vector<Sign> signs_;
    // The rows that have a sign, and by timer the last place at which it has stirred.
    std::vector<Int> noted_, stirred_at_;
    std::vector<Mark> flips_, threats_, turns_, stirred_, tripped_, due_;
};
