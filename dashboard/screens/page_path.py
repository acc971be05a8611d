"""A path of several relays, each the backup of the next: its charts, with a setting to edit beside them."""

from itertools import pairwise

import streamlit as st

from ...checker.verdicts.path_profile import path_modes, path_profile
from ...model.records import FaultType
from ...reports.drawings import path_charts
from ...reports.drawings.chart import Chart
from .. import edits, figures, widgets
from ..charting import choices, stage_form
from ..workspace import Workspace

# The URL's parameters: a name may hold any separator, so each relay has its own.
_PLACES = ("r1", "r2", "r3", "r4", "r5", "r6")
_SUGGESTED = 4


def show(space: Workspace) -> None:
    ahead = space.remember("ahead", lambda: _ahead(space))
    if not ahead or space.study.fault_results:
        widgets.text(space.words.say("given_only" if ahead else "no_pairs"), "note")
        return
    relays = _path(space, ahead)
    _choose(space, ahead, relays)
    pairs = [space.audit.pair[names] for names in pairwise(relays)]
    if not (modes := path_modes(space.study, relays)):
        widgets.text(space.say("charts.no_mode"), "note")
        return
    columns = st.columns(2)
    stages = [stage for stage in space.study.stages_of[relays[0]] if stage.enabled]
    seen = "1ph" if stages and all(stage.is_earth for stage in stages) else "3ph"  # by the first relay
    mode, type = choices.mode(space, columns[0], modes), choices.fault_type(space, columns[1], seen)
    if len(space.history) > 1:
        edits.last_effect(space)
    if any(check.missing for pair in pairs for check in (pair, *pair.checks)):
        widgets.text(space.say("chart_incomplete"), "note")
    left, right = st.columns([11, 3])
    with right.container(gap="xsmall"):
        stage_form.show(space, relays, **dict(zip(_PLACES, relays, strict=False)))
    with left, widgets.refusals(space):
        _draw(
            space, space.remember(("path", *relays, mode, type), lambda: _charts(space, relays, mode, type))
        )
    widgets.text(space.say("charts.path_pairs"), "title")
    widgets.text(space.say("charts.one_scenario"), "soft")
    for number, pair in enumerate(pairs):
        choices.pair_links(space, pair, f"along{number}")


def _ahead(space: Workspace) -> dict[str, list[str]]:
    """Each backup's primaries that lie ahead of it."""
    found: dict[str, list[str]] = {}
    for pair in space.audit.pairs:
        if not (pair.behind or pair.distant):
            found.setdefault(pair.backup, []).append(pair.primary)
    return found


def _onward(ahead: dict[str, list[str]], relays: list[str]) -> list[str]:
    return [name for name in ahead.get(relays[-1], ()) if name not in relays]


def _extended(ahead: dict[str, list[str]], relays: list[str]) -> list[str]:
    """The longest way on, up to a number of relays that is still easy to read."""
    ways = (_extended(ahead, [*relays, name]) for name in _onward(ahead, relays) if len(relays) < _SUGGESTED)
    return max(ways, key=len, default=relays)


def _path(space: Workspace, ahead: dict[str, list[str]]) -> list[str]:
    """The URL's. Where that names the first relay only, or none, a path is suggested."""
    first, *others = (space.param(place) for place in _PLACES)
    if first not in space.study.relay:
        if first:
            widgets.text(space.say("charts.no_such_relay", relay=first), "note")
        backups = (point.pair.backup for point in space.points)
        return _extended(ahead, [next((name for name in backups if name in ahead), next(iter(ahead)))])
    relays = [str(first)]
    if not others[0]:
        return _extended(ahead, relays)
    for name in filter(None, others):
        if name not in _onward(ahead, relays):
            widgets.text(space.say("charts.not_next", relay=name, backup=relays[-1]), "note")
            break
        relays.append(name)
    return relays


def _choose(space: Workspace, ahead: dict[str, list[str]], relays: list[str]) -> None:
    def changed(place: int, key: str) -> None:
        name = st.session_state[key]
        chosen = _extended(ahead, [*relays[:place], name]) if name else relays[:place]
        space.set_params(mode=None, **dict.fromkeys(_PLACES) | dict(zip(_PLACES, chosen, strict=False)))
        space.touch()

    count = min(len(relays) + bool(_onward(ahead, relays)), len(_PLACES))
    columns = st.columns(max(count, _SUGGESTED), gap="xsmall")
    for place in range(count):
        if place:
            labels = {
                name: f"{space.words.verdict(space.audit.pair[relays[place - 1], name].verdict)[0]} {name}"
                for name in _onward(ahead, relays[:place])
            }
            if place > 1 or place == len(relays):
                labels[""] = space.say("charts.path_ends")
        else:
            labels = {name: name for name in (*ahead, relays[0])}
        key, names = f"path{place}{relays}{space.epoch}", list(labels)
        columns[place].selectbox(
            space.say("charts.next_relay", number=place + 1) if place else space.say("charts.first_relay"),
            names,
            names.index([*relays, ""][place]),
            format_func=labels.__getitem__,
            key=key,
            on_change=changed,
            args=(place, key),
        )


def _charts(space: Workspace, relays: list[str], mode: str, type: FaultType) -> list[Chart]:
    words, path = space.words, path_profile(space.study, relays, mode=mode, type=type)
    return [
        path_charts.time_distance(words, path),
        *path_charts.time_currents(words, path),
        *path_charts.impedance_planes(words, path),
    ]


def _draw(space: Workspace, charts: list[Chart]) -> None:
    first, *others = charts
    widgets.text(first.title, "soft")
    figures.draw(first, "path", 380)
    if silent := [each.name for each in first.series if not each.runs]:
        widgets.text(space.say("charts.never_trip", relays=silent), "note")
    columns = [column for _ in others[::2] for column in st.columns(min(len(others), 2))]
    for number, (column, chart) in enumerate(zip(columns, others, strict=False)):
        with column:
            widgets.text(chart.title, "soft")
            figures.draw(chart, f"path{number}", 440)
            if chart.scale == "equal":
                widgets.text(space.say("charts.zones_hint"), "soft")
            else:
                widgets.text(space.say("charts.curves_hint"), "soft")
