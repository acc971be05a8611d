// What a race is given: an `Entry` of checker/wrong_trips/races/compiled_race.py, which says what each is.
#pragma once

#include "../relays/characteristics.hpp"
#include "bounds.hpp"

constexpr int MOST_NODES = 9;
// A bit for each node, or for the cell that follows it.
using Nodes = unsigned;

struct Lanes {
    const Record of;
    const Ints place = of["place"], span = of["span"], type = of["type"];
    const Floats resistance_pu = of["resistance_pu"];
    const Flags plain = of["plain"];

    explicit Lanes(Record lanes) : of(std::move(lanes)) {}
};

struct Casts {
    const Record of;
    const Ints of_lane = of["of_lane"], first_entry = of["first_entry"], entries = of["entries"],
               relay = of["relay"];
    const Ints first_row = of["first_row"], rows = of["rows"], timer = of["timer"];
    const Flags foreign = of["foreign"], bounding = of["bounding"];

    explicit Casts(Record casts) : of(std::move(casts)) {}
};

struct Timers {
    const Record of, table = of["table"];
    const Stages stages{table};
    const Floats dial = of["dial"], weight = of["weight"], widest_ohm = table["widest_ohm"];
    const Floats a = table["a"], p = table["p"], b = table["b"];
    const Ints bound = of["bound"], way = of["way"], gate = of["gate"], target = of["target"];
    const Ints target_first = of["target_first"], target_count = of["target_count"],
               target_ends = of["target_ends"];
    const Flags blank = of["blank"], is_unit = of["is_unit"], answers = of["answers"];
    const Flags inverse = table["inverse"], sharp = table["sharp"];

    explicit Timers(Record timers) : of(std::move(timers)) {}

    // In dials per second.
    double inverse_rate(Int timer, double ratio) const {
        return ratio > 1 ? 1 / (a[timer] / (std::pow(ratio, p[timer]) - 1) + b[timer]) : 0;
    }
};

// The lanes that share a cast, a span and a mode, and so their states.
struct Jobs {
    const Record of;
    const Ints first = of["first"], lanes = of["lanes"], ends = of["ends"], opened = of["opened"],
               gone = of["gone"];
    const Flags weak = of["weak"], earth = of["earth"];

    explicit Jobs(Record jobs) : of(std::move(jobs)) {}
};

struct Limits {
    const Record of;
    const double pickup = of["pickup"].number(), tolerance_s = of["tolerance_s"].number();
    const double close_s = of["close_s"].number();
    const double stirs = of["stirs"].number(), margin = of["margin"].number(), hump = of["hump"].number();
    const double few_nodes = of["few_nodes"].number(), near = of["near"].number();
    const double level = of["level"].number(), swing = of["swing"].number();
    const Margins margins{of["margins"]};
    const Floors floors{of["floors"]};

    explicit Limits(Record limits) : of(std::move(limits)) {}
};

struct Entry {
    const Record& of;
    const Lanes lanes{of["lanes"]};
    const Casts casts{of["casts"]};
    const Timers timers{of["timers"]};
    const Jobs jobs{of["jobs"]};
    const Limits limits{of["limits"]};
    const Floats t = of["t"];
    const Ints source_ends = of["source_ends"], gap_ends = of["gap_ends"],
               relay_element = of["relay_element"];
    const Flags coupled = of["coupled"];
    const double step_s = of["step_s"].number(), most_wrong = of["most_wrong"].number();
    const bool screened = of["screened"].flag(), by_trials = of["by_trials"].flag(),
               metallic = of["metallic"].flag();
    const bool ghosts = of["ghosts"].flag(), quiet = of["quiet"].flag(), witnesses = of["witnesses"].flag();
    const bool small = of["small"].flag();
    const bool marking = !(ghosts || quiet || witnesses);
    const int nodes = int(t.height);

    explicit Entry(const Record& entry) : of(entry) {}
};
