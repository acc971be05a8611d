"""What no single cell shows: the checks across columns and tables."""

from collections.abc import Iterable
from math import sqrt

from ...model.devices import KINDS
from ...model.network import ELEMENT_TABLES, LUMPED_KINDS, SIGNED_KINDS, parse_vector_group
from ..problems import problem
from ..rows.draft import Draft, Row, calculation_kv
from ..study_format.tables import TABLES

_ENDS = ("bus", "from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus")
# A winding's rated voltage over its bus's.
_RATED_RANGE = (0.8, 1.25)
# Voltages this near are two names of one level, as 220 and 230 kV are.
_ONE_LEVEL = 1.1


def validate(draft: Draft, file: str | None) -> None:
    _tables(draft, file)
    for row in draft.rows["fault_results"]:
        row.setdefault("position", 0.0)
    _unique(draft, [row for name in ELEMENT_TABLES for row in draft.rows[name]], ("id",))
    for table in TABLES.values():
        if table.key and table.name not in ELEMENT_TABLES:
            _unique(draft, draft.rows[table.name], table.key)
    for check in (_branches, _transformers, _sources, _couplings, _relays, _stages, _records):
        check(draft)


def _require(draft: Draft, rows: Iterable[Row], column: str) -> None:
    """Columns that only some rows, or only some studies, need."""
    said = set()
    for row in rows:
        if row.lacks(column):
            layout = row.layout
            if column in layout.names | layout.parts or layout.table.name not in TABLES or row.sources:
                draft.refuse(row, column, "blank")
            elif layout not in said:
                said.add(layout)
                values = {"name": column, "name_zh": layout.table.column[column].heading("zh")}
                draft.errors.append(layout.sheet.problem("no_column", layout.top + 1, column, **values))


def _tables(draft: Draft, file: str | None) -> None:
    needed = ["buses", "relays"] + ["sources"] * (not draft.rows["fault_results"])
    needed += ["lines"] * (not draft.rows["transformers"] and not draft.rows["switches"])
    present = {layout.table.name: layout for layout in draft.layouts}
    if not (draft.blank_settings or draft.rows["stages"] or present.keys() & {"stages", "setting_sheet"}):
        needed.append("stages")
    for name in needed:
        values = {"name": name, "name_zh": TABLES[name].title("zh")}
        if name not in present:
            draft.errors.append(problem("no_table", (file, None, None, None, None), **values))
        elif not draft.rows[name]:
            draft.errors.append(present[name].sheet.problem("no_rows", **values))


def _unique(draft: Draft, rows: list[Row], columns: tuple[str, ...]) -> None:
    seen: dict[tuple[object, ...], Row] = {}
    for row in rows:
        if row.failed and any(column in row.failed for column in columns):
            continue
        first = seen.setdefault(tuple(map(row.get, columns)), row)
        if first is not row:
            sheet = first.layout.sheet
            where = {"place": sheet.name or sheet.file, "number": first.number, "columns": columns}
            draft.errors.append(row.cell(columns[0]).problem("duplicate", **where))


def _line(draft: Draft, row: Row) -> None:
    kind, is_jumper = row.get("kind"), row.get("length_km") == 0
    if draft.rows["fault_results"] or kind in LUMPED_KINDS:
        row.setdefault("length_km", 0.0)
    if kind not in SIGNED_KINDS and "kind" not in row.failed:
        for column in ("x1_ohm", "r1_ohm", "x0_ohm", "r0_ohm"):
            if row.get(column, 0) < 0:
                draft.refuse(row, column, "negative")
            elif row.get(column) == 0 and column[0] == "x" and not (kind in LUMPED_KINDS or is_jumper):
                draft.refuse(row, column, "zero")
    if kind == "capacitor" and row.get("x1_ohm", 0) > 0:
        draft.refuse(row, "x1_ohm", "capacitor_sign")
    ends = row.get("from_bus"), row.get("to_bus")
    if "open_at" in row and all(ends) and row["open_at"] not in ends:
        draft.refuse(row, "open_at", "not_an_end", element=row.get("id", ""), ends=ends)


def _branches(draft: Draft) -> None:
    buses = draft.by_id("buses")
    for row in draft.rows["lines"]:
        _line(draft, row)
    if not draft.rows["fault_results"]:
        for column in ("length_km", "x1_ohm"):
            _require(draft, draft.rows["lines"], column)
    for row in draft.rows["lines"] + draft.rows["switches"]:
        one, other = buses.get(row.get("from_bus", "")), buses.get(row.get("to_bus", ""))
        if one and one is other:
            draft.errors.append(row.cell("to_bus").problem("same_bus"))
        elif one and other and "kv" in one and "kv" in other:
            kvs = [one["kv"], other["kv"]]
            if kvs[0] == kvs[1] and one.get("base_kv") != other.get("base_kv"):
                kvs = [calculation_kv(one), calculation_kv(other)]
            if kvs[0] != kvs[1] and max(kvs) <= _ONE_LEVEL * min(kvs):
                if (bases := sorted(map(calculation_kv, (one, other))))[0] != bases[1]:
                    draft.warn(row, "to_bus", "two_bases", id=row.get("id"), a=bases[0], b=bases[1])
            elif kvs[0] != kvs[1]:
                draft.errors.append(
                    row.cell("to_bus").problem("two_levels", id=row.get("id"), a=kvs[0], b=kvs[1])
                )


def _transformers(draft: Draft) -> None:
    buses, rows = draft.by_id("buses"), draft.rows["transformers"]
    if not draft.rows["fault_results"]:
        _require(draft, rows, "uk_hl_pct")
        for column in ("uk_hm_pct", "uk_ml_pct"):
            _require(draft, (row for row in rows if "mv_bus" in row), column)
    for row in rows:
        ends = [name for name in _ENDS if name in row]
        if len({row[name] for name in ends}) < len(ends):
            draft.errors.append(row.cell("lv_bus").problem("same_bus"))
        kvs = [buses[row[name]].get("kv", 0) for name in ends]
        if "hv_bus" in row and 0 < kvs[0] < max(kvs):
            draft.errors.append(row.cell("hv_bus").problem("sides_swapped"))
        count = 2 if row.lacks("mv_bus") else 3
        if "vector_group" in row and len(parse_vector_group(row["vector_group"])) != count:
            draft.refuse(row, "vector_group", "windings", count=count)
        for sides in ("hl", "hm", "ml"):
            if row.get(f"ur_{sides}_pct", 0) >= row.get(f"uk_{sides}_pct", float("inf")):
                draft.refuse(row, f"ur_{sides}_pct", "above", other=f"uk_{sides}_pct")
        if "mv_kv" in row and row.lacks("mv_bus"):
            draft.refuse(row, "mv_kv", "no_winding")
        for end, kv in zip(ends, kvs, strict=True):
            column = end.replace("_bus", "_kv")
            if kv and column in row and not _RATED_RANGE[0] <= row[column] / kv <= _RATED_RANGE[1]:
                draft.refuse(row, column, "rated_voltage", kv=kv)


def _sources(draft: Draft) -> None:
    rows = draft.rows["sources"]
    if not draft.rows["fault_results"]:
        _require(
            draft, (r for r in rows if r.get("kind") != "converter" and "kind" not in r.failed), "x1_ohm"
        )
        _require(draft, (r for r in rows if r.get("kind") == "converter" and r.lacks("x1_ohm")), "sn_mva")
    _require(draft, (row for row in rows if "weak_x0_ohm" in row or row.get("r0_ohm")), "x0_ohm")


def _couplings(draft: Draft) -> None:
    lines, seen = draft.by_id("lines"), {}
    _require(draft, draft.rows["couplings"], "x0m_ohm")
    for row in draft.rows["couplings"]:
        if "line_a" not in row or "line_b" not in row:
            continue
        spans = {row[f"line_{n}"]: sorted((row.get(f"start_{n}", 0), row.get(f"end_{n}", 1))) for n in "ab"}
        own = [abs(lines[name].get("x0_ohm", 1e9)) * (end - start) for name, (start, end) in spans.items()]
        if len(spans) == 1:
            draft.errors.append(row.cell("line_b").problem("same_line"))
        elif not all(own):
            draft.errors.append(row.cell("end_b" if own[0] else "end_a").problem("no_stretch"))
        elif abs(row.get("x0m_ohm", 0)) >= sqrt(own[0] * own[1]):
            draft.refuse(row, "x0m_ohm", "mutual", limit=sqrt(own[0] * own[1]))
        for other, number in seen.setdefault(frozenset(spans), []):
            if all(start < other[name][1] and other[name][0] < end for name, (start, end) in spans.items()):
                where = {"place": row.layout.sheet.name or row.layout.sheet.file, "number": number}
                draft.errors.append(
                    row.cell("line_a").problem("duplicate", columns=("line_a", "line_b"), **where)
                )
        seen[frozenset(spans)].append((spans, row.number))


def _relays(draft: Draft) -> None:
    elements = draft.by_id(*ELEMENT_TABLES)
    for row in draft.rows["relays"]:
        if "pickup_taps_a" in row and row.lacks("ct_ratio") and row.lacks("earth_ct_ratio"):
            draft.refuse(row, "pickup_taps_a", "no_ratio", relay=row.get("id", ""), ratio="ct_ratio")
        element = elements.get(row.get("element", ""))
        if element is not None and "bus" in row and not any(name in element.failed for name in _ENDS):
            ends = tuple(element[name] for name in _ENDS if name in element)
            if row["bus"] not in ends:
                draft.refuse(row, "bus", "not_an_end", element=row["element"], ends=ends)


def _stages(draft: Draft) -> None:
    needs: dict[str, list[Row]] = {}
    for row in draft.rows["stages"]:
        function, enabled = row.get("function", "unit"), row.get("enabled", True)
        distance = function.endswith("distance")
        setting = "reach_ohm" if distance else "pickup_a"
        for column in ("pickup_a", "reach_ohm"):
            if row.get(column) == 0:
                if enabled and column == setting and function != "unit":
                    draft.refuse(row, column, "zero")
                else:
                    del row[column]
        if "blinder_ohm" in row and "function" in row and not distance:
            draft.refuse(row, "blinder_ohm", "blinder")
        if "curve" in row and not function.endswith("current") and "function" in row:
            draft.refuse(row, "curve", "curve")
        elif "curve" in row and row.get("time_s"):
            draft.refuse(row, "time_s", "two_timings")
        elif "tms" in row and row.lacks("curve") and row.lacks("time_s"):
            draft.refuse(row, "curve", "blank")
        for column in ("coupler_time_s", "all_sides_time_s"):
            if "curve" in row and column in row:
                draft.refuse(row, column, "two_timings")
        may_lack = draft.blank_settings or row.get("pending")
        if function != "unit" and enabled and not may_lack and "enabled" not in row.failed:
            timing = ["tms"] if "curve" in row else ["time_s"] if row.lacks("curve") else []
            for column in (
                setting,
                *timing,
                *["resistance_ohm"] * (distance and row.get("shape") == "quadrilateral"),
            ):
                if column not in row:
                    needs.setdefault(column, []).append(row)
    for column, rows in needs.items():
        _require(draft, rows, column)


def _records(draft: Draft) -> None:
    for name in ("accepted", "pairs", "plan_points"):
        for row in draft.rows[name]:
            if "backup" in row and row["backup"] == row.get("primary"):
                draft.refuse(row, "primary", "same_relay")
    for row in draft.rows["devices"]:
        if "kind" in row and row.lacks("relay"):
            _require(draft, [row], KINDS[row["kind"]].at)
    for row in draft.rows["device_settings"]:
        if row.get("item") in ("positive_angle_deg", "zero_angle_deg") and not 2 <= row.get("value", 2) <= 90:
            draft.refuse(row, "value", "range", least=2, most=90)
    for row in draft.rows["fault_results"]:
        measures = ("phase_current_a", "earth_current_a", "phase_impedance_ohm", "earth_impedance_ohm")
        if all(map(row.lacks, measures)):
            draft.warn(row, measures[0], "no_measure")
