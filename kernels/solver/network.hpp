// A grid's circuits, and what its relays need to turn responses into amperes and volts.
#pragma once

#include "circuit.hpp"

// With strong and with weak sources: one object twice, unless they differ.
struct Circuits {
    std::shared_ptr<Circuit> strong, weak;

    explicit Circuits(const Record& pair) {
        if (pair.is_none()) return;
        strong = std::make_shared<Circuit>(pair["strong"]);
        weak = pair["differ"].flag() ? std::make_shared<Circuit>(pair["weak"]) : strong;
    }

    explicit operator bool() const { return bool(strong); }
    Circuit& of(bool is_weak) const { return is_weak ? *weak : *strong; }
};

// Made from a `NetworkTables` of faults/solver/kernel_tables.py, which says what each of these is.
struct Network {
    Arrays arrays;
    const Record of;
    const Circuits positive{of["positive"]}, zero{of["zero"]}, other_zero{of["other_zero"]},
        nominal{of["nominal"]};
    const Ints span_node = of["span_node"], clock = of["clock"], breaker_port = of["breaker_port"];
    const Ints relay_node = of["relay_node"], release_nodes = of["release_nodes"];
    const Floats voltage_pu = of["voltage_pu"], earth_loop_gain = of["earth_loop_gain"];
    const Phasors amperes = of["amperes"], k = of["k"], siemens = of["siemens"],
                  line_angle = of["line_angle"];
    const Phasors turn = of["turn"], zero_turn = of["zero_turn"];
    const double no_loop_pu = of["no_loop_pu"].number(), noise = of["noise"].number();
    const double same_share = of["same_share"].number(), memory_pu = of["memory_pu"].number();

    explicit Network(PyObject* tables) : of(tables, arrays) {}

    // -1 is the last entry, which serves for no relay.
    Int relay(Int number) const { return number < 0 ? relay_node.size - 1 : number; }
    Int breaker(Int number) const { return number < 0 ? NO_PORT : breaker_port[number]; }
    Int hours(Int faulted, Int node) const {
        return clock[faulted] - clock[node] + 12 * (clock[faulted] < clock[node]);
    }

    double prefault_pu(Int node, Int faulted) const {
        return voltage_pu.size ? voltage_pu[node] / voltage_pu[faulted] : 1.0;
    }
};
