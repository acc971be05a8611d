// The closed forms of many cases. Twin of `Grid.tracks`.
#pragma once

#include <cstring>

#include "state.hpp"

template <class Part>
void write_rows(const Part& part, View<Phasor> table, Int first, Int column) {
    Phasor rows[rows_of<Part>()];
    std::memcpy(rows, &part, sizeof part);
    for (Phasor each : rows) table(first++, column) = each;
}

template <class Part>
Part read_rows(Phasors table, Int first, Int column) {
    Phasor rows[rows_of<Part>()];
    for (Phasor& each : rows) each = table(first++, column);
    Part part;
    std::memcpy(static_cast<void*>(&part), rows, sizeof part);
    return part;
}

inline PyObject* tracks(const Network& network, const Record& cases) {
    const Ints span = cases["span"], ends = cases["ends"], ports = cases["opened"], relays = cases["relays"];
    const Flags weak = cases["weak"], earth = cases["earth"];
    Results found;
    const Int count = span.size, first = rows_of<FaultRows>(), each = rows_of<RelayRows>();
    const View<Phasor> coefficients =
        found.table<Phasor>("coefficients", first + relays.height * each, count);
    const View<Flag> live = found.column<Flag>("live", count),
                     unknown = found.column<Flag>("earth_unknown", count);
    State state(network);
    std::vector<Int> opened;
    const auto is_as_before = [&](Int n) {
        bool same = n && span[n] == span[n - 1] && weak[n] == weak[n - 1] && earth[n] == earth[n - 1];
        for (const Ints& table : {ends, ports})
            for (Int row = 0; same && row < table.height; ++row) same = table(row, n) == table(row, n - 1);
        return same;
    };
    for (Int n = 0; n < count; ++n) {
        if (!is_as_before(n)) {
            opened.clear();
            for (Int port = 0; port < ports.height; ++port) opened.push_back(ports(port, n));
            sort_ports(opened);
            const Spot spot = {span[n], ends(0, n), ends(1, n), bool(weak[n])};
            state.solve_positive(spot, opened), state.solve_zero(spot, opened, earth[n]);
        }
        live[n] = state.positive.tied;
        unknown[n] = state.is_earth_unknown();
        for (Int slot = 0; slot < relays.height; ++slot) {
            write_rows(state.rows(relays(slot, n)), coefficients, first + slot * each, n);
            unknown[n] = unknown[n] || state.is_earth_unknown(relays(slot, n));
        }
        FaultRows fault = state.fault();
        if (unknown[n]) fault.earthed = NOT_KNOWN;
        write_rows(fault, coefficients, 0, n);
    }
    return found.release();
}
