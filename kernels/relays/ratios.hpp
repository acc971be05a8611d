// The ratios of many stages along their tracks. Twin of `StageTable.ratio`.
#pragma once

#include "../solver/tracks.hpp"
#include "characteristics.hpp"

// `along` is an `Along` of faults/solver/measures.py. Gives `ratio[slot, node * case]`.
inline PyObject* ratios(const Record& table, const Record& along, Ints which) {
    const Stages stages(table);
    const Floors floors(along["floors"]);
    const Phasors fault_rows = along["fault_rows"], relay_rows = along["relay_rows"];
    const Floats t = along["t"], resistance_pu = along["resistance_pu"];
    const Int type = Int(along["type"].number()), cases = t.width;
    Results found;
    const View<double> ratio = found.table<double>("ratio", which.height, t.size);
    std::vector<BusRows> buses((relay_rows.height - rows_of<RelayRows>()) / rows_of<BusRows>());
    Seen seen;
    for (Int n = 0; n < cases; ++n) {
        const FaultRows fault = read_rows<FaultRows>(fault_rows, 0, n);
        const RelayRows relay = read_rows<RelayRows>(relay_rows, 0, n);
        for (std::size_t bus = 0; bus < buses.size(); ++bus)
            buses[bus] = read_rows<BusRows>(relay_rows, rows_of<RelayRows>() + bus * rows_of<BusRows>(), n);
        for (Int node = 0; node < t.height; ++node) {
            const Flow flow(fault, type, t(node, n), resistance_pu(node, n));
            seen.look(flow, relay, {buses.data(), Int(buses.size())}, floors);
            for (Int slot = 0; slot < which.height; ++slot) {
                const Int stage = which(slot, n);
                ratio(slot, node * cases + n) = stage < 0 ? 0 : stages.ratio(stage, seen);
            }
        }
    }
    return found.release();
}
