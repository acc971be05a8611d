// The ratios of many stages along their tracks. Twin of `StageTable.ratio`.
#pragma once

#include "../solver/tracks.hpp"
#include "characteristics.hpp"

// Gives `ratio[slot, node * case]`, so many nodes at a time. The last node fills up the last of them.
template <int NODES>
WIDE void fill_ratios(const Stages& stages, const Record& along, Floats t, Ints which, View<double> ratio) {
    const Phasors fault_rows = along["fault_rows"], relay_rows = along["relay_rows"];
    const Floats resistance_pu = along["resistance_pu"];
    const Int type = Int(along["type"].number()), cases = t.width;
    std::vector<BusRows> buses((relay_rows.height - rows_of<RelayRows>()) / rows_of<BusRows>());
    Seen<NODES> seen{Floors(along["floors"])};
    for (Int n = 0; n < cases; ++n) {
        const FaultRows fault = read_rows<FaultRows>(fault_rows, 0, n);
        const RelayRows relay = read_rows<RelayRows>(relay_rows, 0, n);
        for (std::size_t bus = 0; bus < buses.size(); ++bus)
            buses[bus] = read_rows<BusRows>(relay_rows, rows_of<RelayRows>() + bus * rows_of<BusRows>(), n);
        for (Int first = 0; first < t.height; first += NODES) {
            const Int count = std::min<Int>(NODES, t.height - first);
            for (Int at = 0; at < NODES; ++at) {
                const Int node = first + std::min(at, count - 1);
                seen.flows.t[at] = t(node, n), seen.flows.resistance_pu[at] = resistance_pu(node, n);
            }
            seen.flows.solve(fault, type);
            seen.look(relay, {buses.data(), Int(buses.size())});
            for (Int slot = 0; slot < which.height; ++slot) {
                double own[NODES] = {};
                if (which(slot, n) >= 0) stages.ratio(which(slot, n), seen, own);
                for (Int at = 0; at < count; ++at) ratio(slot, (first + at) * cases + n) = own[at];
            }
        }
    }
}

// `along` is an `Along` of faults/solver/measures.py.
inline PyObject* ratios(const Record& table, const Record& along, Ints which) {
    const Floats t = along["t"];
    Results found;
    const View<double> ratio = found.table<double>("ratio", which.height, t.size);
    if (t.height > 3)
        fill_ratios<12>(Stages(table), along, t, which, ratio);
    else
        fill_ratios<1>(Stages(table), along, t, which, ratio);
    return found.release();
}
