"""The yardstick: power-grid-model's time for one bus fault with branch currents, in a batch."""

import time
from statistics import median

import numpy as np
from power_grid_model import (
    ComponentType,
    DatasetType,
    FaultPhase,
    FaultType,
    PowerGridModel,
    initialize_array,
)

from relaygraph.model import Study

_FAULTS = 200
_ROUNDS = 3
_STAR, _EARTHED_STAR, _DELTA = 0, 1, 2


def _table(kind: ComponentType, first_id: int, rows: list[dict[str, float]]) -> np.ndarray:
    table = initialize_array(DatasetType.input, kind, len(rows))
    table["id"] = first_id + np.arange(len(rows))
    for column in rows[0]:
        table[column] = [row[column] for row in rows]
    return table


def _model(study: Study) -> PowerGridModel:
    """The region's network. It has three-winding transformers only; the peer has no mutual coupling."""
    node = {bus.id: number for number, bus in enumerate(study.buses)}
    volts = {bus.id: bus.calculation_kv * 1e3 for bus in study.buses}
    lines = [
        {"from_node": node[line.from_bus], "to_node": node[line.to_bus], "from_status": 1, "to_status": 1}
        | {"r1": line.r1_ohm, "x1": line.x1_ohm, "r0": line.r0_ohm, "x0": line.x0_ohm}
        | {"c1": 0, "tan1": 0, "c0": 0, "tan0": 0, "i_n": 1000}
        for line in study.lines
    ]
    transformers = []
    for each in study.transformers:
        row = {"uk_12": each.uk_hm_pct / 100, "uk_13": each.uk_hl_pct / 100, "uk_23": each.uk_ml_pct / 100}
        row |= {"clock_12": each.windings[1].clock, "clock_13": each.windings[2].clock}
        row |= dict.fromkeys(["pk_12", "pk_13", "pk_23", "i0", "p0", "tap_side", "tap_size"], 0)
        row |= dict.fromkeys(["tap_pos", "tap_min", "tap_max", "tap_nom"], 0)
        for side, (bus, winding) in enumerate(zip(each.buses, each.windings, strict=True), 1):
            kind = _DELTA if winding.connection == "d" else _EARTHED_STAR if winding.earthed else _STAR
            row |= {f"node_{side}": node[bus], f"status_{side}": 1, f"u{side}": volts[bus]}
            row |= {f"sn_{side}": each.sn_mva * 1e6, f"winding_{side}": kind}
        transformers.append(row)
    sources = [
        {"node": node[source.bus], "status": 1, "u_ref": 1, "sk": volts[source.bus] ** 2 / source.x1_ohm}
        for source in study.sources
    ]
    fault = {
        "status": 1,
        "fault_type": FaultType.three_phase,
        "fault_phase": FaultPhase.abc,
        "fault_object": 0,
    }
    tables = {
        ComponentType.node: [{"u_rated": value} for value in volts.values()],
        ComponentType.line: lines,
        ComponentType.three_winding_transformer: transformers,
        ComponentType.source: sources,
        ComponentType.fault: [fault],
    }
    return PowerGridModel(
        {kind: _table(kind, n * 10**6, rows) for n, (kind, rows) in enumerate(tables.items())}
    )


def peer_fault_s(study: Study) -> float:
    """The median of a few batches of three-phase faults, spread over the buses."""
    model = _model(study)
    faults = initialize_array(DatasetType.update, ComponentType.fault, (_FAULTS, 1))
    faults["id"] = 4 * 10**6
    faults["fault_object"][:, 0] = np.linspace(0, len(study.buses) - 1, _FAULTS).astype(int)
    times_s = []
    for _ in range(_ROUNDS):
        start = time.perf_counter()
        model.calculate_short_circuit(update_data={ComponentType.fault: faults})
        times_s.append(time.perf_counter() - start)
    return median(times_s) / _FAULTS
