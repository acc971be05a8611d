"""One pair: its charts, calculation, remedy and trip sequence."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from ...checker import trip_sequence
from ...faults.batch import grid_for, in_mode
from ...model import Check, Fault, InputError, Line, PairResult, StageKey, Transformer
from ...model.records import VERDICTS
from ...model.zones import own_zone
from ...reports.audits import fault_tables
from ...reports.audits.explanation import calculation
from ...reports.audits.selection import Point
from ...reports.drawings import charts
from .. import edits, figures, widgets
from ..approval import status_note
from ..charting import choices, remedies, stage_form
from ..workspace import Workspace

_TABS = {"calculation": "calculation", "sequence": "report.sequence", "accept": "accept"}


def show(space: Workspace) -> None:
    words = space.words
    if not space.audit.pairs:
        widgets.text(words.say("no_pairs"), "note")
        return
    point = _choose(space)
    title = words.title(point) + status_note(words, point)
    widgets.headline(point.verdict, words.verdict(point.verdict), title, "title")
    if point.verdict != "full":
        widgets.text(words.account(point))
    if point.verdict != point.pair.verdict:
        widgets.text(space.say("pair_is", verdict=words.verdict(point.pair.verdict)), "note")
    if point.check is None:
        return
    beside = remedies.buttons(space, point.pair, point.check)
    with widgets.refusals(space):
        _details(space, point, point.check)
    remedies.side_effects(space, point.pair, point.check, beside)


def _details(space: Workspace, point: Point, check: Check) -> None:
    words = space.words
    if len(space.history) > 1:
        edits.last_effect(space)
    seen = point.wrong_trip
    if seen:
        with widgets.refusals(space):
            if chart := space.remember(("timeline", point.key), lambda: charts.point_chart(words, point)):
                widgets.text(chart.title, "soft")
                figures.draw(chart, "timeline")
    fault = None
    if seen and point.pair.distant:
        fault = seen.fault
    elif not space.study.fault_results:
        fault = _scenario(space, point)
        with widgets.refusals(space):
            _charts(space, point, fault)
    else:
        widgets.text(words.say("given_only"), "note")
    names = [name for name in _TABS if fault or name != "sequence"]
    tabs = _tabs(space, names)
    with tabs[0]:
        widgets.facts(calculation(words, point.pair, check))
    if fault and tabs[1].open:  # a sequence asks every relay of the study
        with tabs[1], widgets.refusals(space):
            _sequence(space, point, fault)
    with tabs[-1], widgets.refusals(space):
        edits.accept_form(space, [point], "pair")


def _tabs(space: Workspace, names: list[str]) -> Sequence[Any]:
    labels = {space.say(_TABS[name]): name for name in names}
    first = next((label for label, name in labels.items() if name == space.param("tab")), None)
    key = f"pair_tab{space.epoch}_{space.lang}"
    if first or key in st.session_state:  # Back changes the URL, and not the widget
        st.session_state[key] = first or next(iter(labels))
    return st.tabs(
        list(labels), key=key, on_change=lambda: space.set_params(tab=labels[st.session_state[key]])
    )


def _choose(space: Workspace) -> Point:
    words, audit = space.words, space.audit
    first = space.points[0] if space.points else Point(audit.pairs[0], None)
    if space.chosen is None or space.chosen[:2] not in audit.pair:
        if space.chosen:  # as a distant pair is, once it is cured
            widgets.text(space.say("pair_gone", backup=space.chosen[0], primary=space.chosen[1]), "note")
        space.chosen = first.key
    backup, primary, function, stage = space.chosen
    of_backup: dict[str, list[PairResult]] = {}
    for pair in audit.pairs:
        of_backup.setdefault(pair.backup, []).append(pair)
    keys = [f"{name}{space.epoch}" for name in ("backup", "primary", "check")]

    def changed(level: int) -> None:
        state = st.session_state
        pairs = of_backup[state[keys[0]]]
        worst = min(pairs, key=lambda pair: VERDICTS.index(pair.verdict))
        function, stage = state[keys[2]] if level == 2 else (None, None)
        space.chosen = worst.backup, state[keys[1]] if level else worst.primary, function, stage
        space.set_params(mode=None, type=None, open=None)  # they belong to the last point
        space.kept.pop("edited", None)
        space.touch()

    columns = st.columns(3)
    backups = list(of_backup)
    columns[0].selectbox(
        space.say("report.backup"), backups, backups.index(backup), key=keys[0], on_change=changed, args=(0,)
    )
    primaries = {
        pair.primary: f"{words.verdict(pair.verdict)[0]} {pair.primary}" for pair in of_backup[backup]
    }
    _select(
        columns[1], space.say("report.primary"), primaries, primary, key=keys[1], on_change=changed, args=(1,)
    )
    pair = space.remember(("pair", backup, primary), lambda: space.auditor.check_pair(backup, primary))
    checks = {(check.function, check.stage): check for check in pair.checks}
    if not checks:
        return Point(pair, None)
    check = checks.get((function, stage)) or min(pair.checks, key=lambda each: VERDICTS.index(each.verdict))  # type: ignore[arg-type]
    space.chosen = backup, primary, check.function, check.stage
    labels = {key: f"{words.verdict(each.verdict)[0]} {words.stage(*key)}" for key, each in checks.items()}
    _select(
        columns[2],
        space.say("report.stage"),
        labels,
        space.chosen[2:],
        key=keys[2],
        on_change=changed,
        args=(2,),
    )
    return Point(pair, check)


def _select(place: Any, title: str, labels: dict[Any, str], first: object, **options: Any) -> Any:
    names = list(labels)
    return place.selectbox(
        title, names, names.index(first) if first in labels else 0, format_func=labels.__getitem__, **options
    )


def _scenario(space: Workspace, point: Point) -> Fault:
    """The URL's, and where that is silent the witness's."""
    study, pair = space.study, point.pair
    start, modes = charts.scenario_of(point), grid_for(study).modes
    zone = own_zone(study, study.relay[pair.primary])
    names = [modes[number].id for number in modes.for_relays(pair.backup, pair.primary)]
    # A witness's outage may lie further off, or its mode may close something.
    if start.mode:
        idle = any(not study.element[study.relay[name].element].in_service for name in point.key[:2])
        names = [*names * (not idle), start.mode]
    if wanted := space.param("mode"):  # it may be that of the witness before an edit
        with suppress(InputError):
            grid_for(in_mode(study, wanted)).modes.number(wanted)
            names.append(wanted)
    columns = st.columns([5, 3, 4])
    mode = choices.mode(space, columns[0], names, start.mode)
    type = choices.fault_type(space, columns[1], start.type)
    ends = {_spelt(each): each for each in zone.openings}
    labels = {
        name: space.say("far_open", relays=each) if each else space.say("far_closed")
        for name, each in ends.items()
    }
    opened = ends[choices.in_url(space, columns[2], space.say("far_end"), "open", labels, _spelt(start.open))]
    fault = replace(start, on=start.on or zone.parts[0][0], mode=mode, type=type, open=opened)
    seen = point.check and point.check.witness
    if seen and point.verdict != "full" and fault != seen.fault:
        widgets.text(space.say("other_scenario"), "note")
    return fault


def _spelt(opened: tuple[str, ...]) -> str:
    return ",".join(opened) or "-"


def _charts(space: Workspace, point: Point, fault: Fault) -> None:
    words = space.words
    profile = charts.profile_of(words, point, fault)
    other = charts.time_current(words, point, profile) or charts.impedance_plane(words, point, profile)
    if point.verdict == "unknown":
        widgets.text(space.say("chart_incomplete"), "note")
    drawn = filter(None, (charts.time_distance(words, point, profile), other))
    *columns, beside = st.columns([6, 5, 3] if other else [11, 3])
    for place, (column, chart) in enumerate(zip(columns, drawn, strict=True)):
        with column.container(gap=None):
            widgets.text(chart.title, "soft")
            figures.draw(chart, f"chart{place}", 385)
    with beside.container(gap="xsmall"):
        first = point.check and StageKey(point.pair.backup, point.check.function, point.check.stage)
        scenario = {"mode": fault.mode, "type": fault.type, "open": _spelt(fault.open)}
        stage_form.show(space, point.key[:2], first, **scenario)


def _sequence(space: Workspace, point: Point, fault: Fault) -> None:
    words, left, right = space.words, *st.columns(2, vertical_alignment="bottom")
    on_bus = not isinstance(space.study.element.get(fault.on), Line | Transformer)
    percent = left.number_input(
        space.say("position"), 0.0, 100.0, fault.at * 100, 5.0, key=f"at{space.epoch}", disabled=on_bus
    )
    stuck = right.checkbox(space.say("primary_fails"), key=f"stuck{space.epoch}")
    fault = fault if percent == fault.at * 100 else replace(fault, at=percent / 100)
    fail = (point.pair.primary,) * stuck
    sequence = space.remember((fault, fail), lambda: trip_sequence(space.study, fault, fail=fail))
    widgets.text(words.say("for_fault", fault=words.fault(sequence.fault)), "soft")
    wrong = point.wrong_trip and point.wrong_trip.fault == fault  # it may lose no bus, and still be wrong
    good = sequence.cleared and not (sequence.excess_buses or sequence.missing or wrong)
    widgets.text("\n".join(fault_tables.sequence_outcome(words, sequence)), "good" if good else "bad")
    widgets.small_table(fault_tables.sequence_table(words, sequence), 60)
