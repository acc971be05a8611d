"""A pandapower network as a study, with a list of what was left out or assumed."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from math import sqrt
from typing import Any, NamedTuple

from ....model import Bus, InputError, Line, Relay, Source, Study, Switch, Transformer
from ....wording import Text
from ...values.units import exact
from .network_tables import network_tables

C_MAX = 1.1  # IEC 60909's voltage factor; pandapower's least is 1.0 above 1 kV
_PREFIXES = {
    "line": "L",
    "trafo": "T",
    "trafo3w": "TW",
    "ext_grid": "GRID",
    "gen": "G",
    "sgen": "SG",
    "switch": "S",
}
_LEFT_OUT = ("motor", "ward", "xward", "impedance", "shunt", "storage", "dcline", "asymmetric_load",
             "asymmetric_sgen", "tcsc", "svc", "ssc", "vsc")  # fmt: skip
_Row = dict[str, Any]


class Imported(NamedTuple):
    study: Study
    remarks: tuple[Text, ...]


def import_pandapower(network: Any, *, iec: bool = False) -> Imported:
    """`network` is a JSON file or a `pandapowerNet`. A relay without settings is proposed at each line end.

    With `iec`, IEC 60909's factors are built in, so that strong modes give its maximum currents.
    """
    return _Importer(network_tables(network), iec).run()


class _Importer:
    def __init__(self, tables: dict[str, dict[int, _Row]], iec: bool) -> None:
        self._tables, self._iec = defaultdict(dict, tables), iec
        self._noted: dict[str, list[str]] = defaultdict(list)
        self._ids = self._names({"bus": "B"}) | self._names(_PREFIXES)
        self._open = {
            (s.get("et"), s.get("element"), s.get("bus"))
            for s in self._tables["switch"].values()
            if not s.get("closed", True)
        }
        self._spare: list[Bus] = []

    def _names(self, prefixes: dict[str, str]) -> dict[tuple[str, int], str]:
        """A name serves as the id if it is unique, else the index does."""
        rows = {
            (t, n): " ".join(str(r.get("name", "")).split())
            for t in prefixes
            for n, r in self._tables[t].items()
        }
        made = {key: f"{prefixes[key[0]]}{key[1]}" for key in rows}
        counts = Counter([*rows.values(), *(made[key] for key in rows if made[key] != rows[key])])
        return {key: name if name and counts[name] == 1 else made[key] for key, name in rows.items()}

    def _each(self, table: str, make: Callable[[str, int, _Row], Any]) -> list[Any]:
        found = []
        for index, row in self._tables[table].items():
            try:
                found.append(make(self._ids[table, index], index, row))
            except (KeyError, TypeError, ValueError, ArithmeticError) as error:
                raise InputError(
                    Text.of("importing.bad_row", table=table, index=index, what=str(error))
                ) from error
        return [each for each in found if each]

    def run(self) -> Imported:
        self._loads: dict[int, float] = defaultdict(float)
        for load in self._tables["load"].values():
            if load.get("in_service", True) and isinstance(load.get("p_mw"), int | float):
                self._loads[load.get("bus", -1)] += max(load["p_mw"] * load.get("scaling", 1), 0)
        buses, lines = self._each("bus", self._bus), self._each("line", self._line)
        study = Study(
            sources=(
                *self._each("ext_grid", self._grid),
                *self._each("gen", self._gen),
                *self._each("sgen", self._sgen),
            ),
            lines=tuple(lines),
            transformers=(*self._each("trafo", self._trafo), *self._each("trafo3w", self._trafo3w)),
            switches=tuple(self._each("switch", self._switch)),
            buses=(*buses, *self._spare),
            relays=tuple(
                Relay(id=f"{line.id}@{bus}", bus=bus, element=line.id) for line in lines for bus in line.buses
            ),
        )
        remarks = [Text("importing.iec" if self._iec else "importing.convention")]
        for entry, ids in self._noted.items():
            remarks.append(
                Text.of(f"importing.{entry}", count=len(ids), ids=(*ids[:8], *["…"] * (len(ids) > 8)))
            )
        remarks += [
            Text.of("importing.left_out", table=t, count=len(self._tables[t]))
            for t in _LEFT_OUT
            if self._tables[t]
        ]
        return Imported(study, (*remarks, Text.of("importing.relays", count=len(study.relays))))

    def _at(self, bus: int) -> str:
        return self._ids["bus", bus]

    def _kv(self, bus: int) -> float:
        return float(self._tables["bus"][bus]["vn_kv"])

    def _base_kv(self, bus: int) -> float:
        return exact(self._kv(bus) * (C_MAX if self._iec else 1))

    def _live(self, row: _Row, *ends: str) -> bool:
        return all(
            each.get("in_service", True) for each in (row, *(self._tables["bus"][row[end]] for end in ends))
        )

    def _bus(self, name: str, index: int, row: _Row) -> Bus:
        load_mw, zone = exact(self._loads[index]) if index in self._loads else None, row.get("zone")
        return Bus(
            id=name,
            kv=self._kv(index),
            base_kv=self._base_kv(index),
            region=str(zone or "") or None,
            load_mw=load_mw,
        )

    def _line(self, name: str, index: int, row: _Row) -> Line:
        km = row["length_km"] / row.get("parallel", 1)
        opened = any(("l", index, row[end]) in self._open for end in ("from_bus", "to_bus"))
        x0 = row.get("x0_ohm_per_km")
        for entry, applies in (
            ("open_line", opened),
            ("no_x0", not x0),
            ("no_reactance", row["x_ohm_per_km"] <= 0),
            ("parallel", row.get("parallel", 1) > 1),
        ):
            if applies:
                self._noted[entry].append(name)
        return Line(
            id=name,
            from_bus=self._at(row["from_bus"]),
            to_bus=self._at(row["to_bus"]),
            length_km=float(row["length_km"]),
            r1_ohm=exact(row["r_ohm_per_km"] * km),
            x1_ohm=exact(row["x_ohm_per_km"] * km),
            x0_ohm=exact(x0 * km) if x0 else None,
            r0_ohm=exact(row.get("r0_ohm_per_km", 0) * km) if x0 else 0.0,
            kind="cable" if row.get("type") == "cs" else "overhead",
            thermal_limit_a=exact(row.get("max_i_ka", 0) * 1e3 * row.get("parallel", 1)) or None,
            in_service=self._live(row, "from_bus", "to_bus") and not opened,
        )

    def _switch(self, name: str, index: int, row: _Row) -> Switch | None:
        if row["et"] != "b":
            return None
        if row.get("z_ohm"):
            self._noted["switch_impedance"].append(name)
        closed = bool(row.get("closed", True)) and self._live(row, "bus", "element")
        return Switch(id=name, from_bus=self._at(row["bus"]), to_bus=self._at(row["element"]), closed=closed)

    def _grid(self, name: str, index: int, row: _Row) -> Source:
        source = Source(id=name, bus=self._at(row["bus"]), in_service=self._live(row, "bus"))
        if not row.get("s_sc_max_mva"):
            self._noted["no_power"].append(name)
            return source

        def x_ohm(case: str, factor: float) -> float:
            rx = row.get(f"rx_{case}", row.get("rx_max", 0))
            return exact(factor * self._kv(row["bus"]) ** 2 / row[f"s_sc_{case}_mva"] / sqrt(1 + rx * rx))

        x1 = x_ohm("max", C_MAX)
        weak = x_ohm("min", C_MAX) if row.get("s_sc_min_mva") else None
        source = replace(source, x1_ohm=x1, r1_ohm=exact(x1 * row.get("rx_max", 0)), weak_x1_ohm=weak)
        if not (x0x := row.get("x0x_max")):
            self._noted["no_earth"].append(name)
            return source
        weak_x0 = weak and exact(weak * row.get("x0x_min", x0x))
        return replace(
            source,
            x0_ohm=exact(x1 * x0x),
            r0_ohm=exact(x1 * x0x * row.get("r0x0_max", 0)),
            weak_x0_ohm=weak_x0,
        )

    def _gen(self, name: str, index: int, row: _Row) -> Source | None:
        if not (row.get("xdss_pu") and row.get("sn_mva")):
            self._noted["no_machine_data"].append(name)
            return None
        kv, factor = row.get("vn_kv", self._kv(row["bus"])), 1.0
        if self._iec:
            sin_phi = sqrt(1 - row.get("cos_phi", 0.8) ** 2)
            factor = (
                self._kv(row["bus"])
                / (kv * (1 + row.get("pg_percent", 0) / 100))
                * C_MAX
                / (1 + row["xdss_pu"] * sin_phi)
            )
        x_ohm, r_ohm = row["xdss_pu"] * kv * kv / row["sn_mva"], row.get("rdss_ohm", 0)
        source = Source(
            id=name, bus=self._at(row["bus"]), kind="generator", in_service=self._live(row, "bus")
        )
        return replace(
            source, x1_ohm=exact(x_ohm * factor), r1_ohm=exact(r_ohm * factor), sn_mva=float(row["sn_mva"])
        )

    def _sgen(self, name: str, index: int, row: _Row) -> Source | None:
        if not (row.get("k") and row.get("sn_mva")):
            self._noted["no_machine_data"].append(name)
            return None
        self._noted["converter"].append(name)
        source = Source(
            id=name, bus=self._at(row["bus"]), kind="converter", in_service=self._live(row, "bus")
        )
        return replace(source, sn_mva=float(row["sn_mva"]), current_limit_pu=float(row["k"]))

    def _percents(self, row: _Row, suffix: str, sides: str, scale: float) -> dict[str, float]:
        uk, ur = row[f"vk{suffix}_percent"], row.get(f"vkr{suffix}_percent", 0)
        if self._iec:
            scale *= 0.95 * C_MAX / (1 + 0.6 * sqrt(uk * uk - ur * ur) / 100)
        found = {f"uk_{sides}_pct": exact(uk * scale), f"ur_{sides}_pct": exact(ur * scale)}
        if uk0 := row.get(f"vk0{suffix}_percent"):
            found[f"uk0_{sides}_pct"] = exact(uk0 * scale)
        return found

    def _transformer(
        self, name: str, key: tuple[str, int], row: _Row, shifts: dict[str, float], **values: Any
    ) -> Transformer:
        sides = list(shifts)
        windings = re.findall(r"yn|y|d|zn|z", str(row.get("vector_group", "")).lower())
        hours = [round(degrees / 30) % 12 for degrees in shifts.values()]
        if len(windings) != len(sides):
            windings = ["d" if hour % 2 else "y" for hour in hours]
            self._noted["no_vector_group"].append(name)
        for place in range(1, len(sides)):
            odd = (windings[place][0] == "y") != (windings[0][0] == "y")
            if hours[place] % 2 != odd:
                hours[place] = 11 * odd
                self._noted["clock"].append(name)
        ratios = [row[f"vn_{side}_kv"] / self._kv(row[f"{side}_bus"]) for side in sides]
        if max(ratios) > 1.001 * min(ratios) or row.get("tap_pos", 0) != row.get(
            "tap_neutral", row.get("tap_pos", 0)
        ):
            self._noted["ratio"].append(name)
        if row.get("mag0_percent"):
            self._noted["magnetising"].append(name)
        if earthed := next((side for side, w in zip(sides, windings, strict=True) if w.endswith("n")), None):
            values |= {f"{earthed}_{part}n_ohm": float(row.get(f"{part}n_ohm", 0)) for part in "rx"}
        for side in sides:
            bus = row[f"{side}_bus"]
            values[f"{side}_bus"] = self._at(bus)
            if (*key, bus) in self._open or not self._live({"bus": bus}, "bus"):
                # The other windings stay connected.
                values[f"{side}_bus"] = f"{name} {side} (open)"
                self._spare.append(
                    Bus(id=values[f"{side}_bus"], kv=self._kv(bus), base_kv=self._base_kv(bus))
                )
        group = windings[0].upper() + "".join(f"{w}{h}" for w, h in zip(windings[1:], hours[1:], strict=True))
        return Transformer(id=name, vector_group=group, in_service=self._live(row), **values)

    def _trafo(self, name: str, index: int, row: _Row) -> Transformer:
        percents = self._percents(row, "", "hl", (row["vn_lv_kv"] / self._base_kv(row["lv_bus"])) ** 2)
        sn_mva, shifts = (
            float(row["sn_mva"] * row.get("parallel", 1)),
            {"hv": 0, "lv": row.get("shift_degree", 0)},
        )
        return self._transformer(name, ("t", index), row, shifts, sn_mva=sn_mva, **percents)

    def _trafo3w(self, name: str, index: int, row: _Row) -> Transformer:
        scale, percents = (row["vn_hv_kv"] / self._base_kv(row["hv_bus"])) ** 2 * row["sn_hv_mva"], {}
        # pandapower gives each voltage on the smaller of its two windings' ratings.
        for suffix, sides in (("_hv", "hm"), ("_mv", "ml"), ("_lv", "hl")):
            percents |= self._percents(
                row, suffix, sides, scale / min(row[f"sn_{side}v_mva"] for side in sides)
            )
        shifts = {"hv": 0, "mv": row.get("shift_mv_degree", 0), "lv": row.get("shift_lv_degree", 0)}
        return self._transformer(name, ("t3", index), row, shifts, sn_mva=float(row["sn_hv_mva"]), **percents)
