"""One relay: its stages, pairs, findings, open questions and notice."""

import streamlit as st

from ...model import PairResult, Question, Relay, Stage, Study
from ...model.records import VERDICTS
from ...reports.audits.audit_tables import findings_table
from ...reports.audits.questions import questions_table
from ...reports.tables import Table, figure
from .. import widgets
from ..charting import choices
from ..decisions import papers
from ..workspace import Workspace

_MOST_PAIRS, _MOST_DISTANT = 20, 5
_HEADINGS = (
    "report.stage",
    "charts.primary_value",
    "charts.secondary_value",
    "charts.delay",
    "report.remarks",
)


def show(space: Workspace) -> None:
    study, words, audit = space.study, space.words, space.audit
    if not study.relays:
        widgets.text(space.say("charts.no_relays"), "note")
        return
    if (wanted := space.param("relay")) and wanted not in study.relay:
        widgets.text(space.say("charts.no_such_relay", relay=wanted), "bad")
    left, right = st.columns(2, vertical_alignment="bottom")
    labels = {name: name for name in study.relay}
    first = space.chosen[0] if space.chosen else study.relays[0].id
    relay = study.relay[choices.in_url(space, left, space.say("report.relay"), "relay", labels, first)]
    as_backup = [pair for pair in audit.pairs if pair.backup == relay.id]
    with right.container(horizontal=True):
        if study.stages_of[relay.id]:
            papers.notice(space, relay.id)
        if any(not (pair.behind or pair.distant) for pair in as_backup):
            st.button(space.say("charts.show_path"), on_click=lambda: space.go("path", r1=relay.id))
    widgets.text(relay.id, "title")
    widgets.text(_about(space, relay), "soft")
    if relay.id in audit.unchecked:
        widgets.text(space.say("charts.unchecked"), "note")
    if rows := [_row(space, relay, stage) for stage in study.stages_of[relay.id]]:
        widgets.small_table(Table("", "", [space.say(each) for each in _HEADINGS], rows))
    else:
        widgets.text(space.say("charts.no_stages"), "note")
    _pairs(space, "as_backup", as_backup)
    _pairs(space, "as_primary", [pair for pair in audit.pairs if pair.primary == relay.id])
    widgets.text(space.say("report.findings"), "title")
    if findings := [each for each in audit.findings if each.relay == relay.id and each.status != "pass"]:
        table = findings_table(words, findings)
        kept = (1, 2, 3, 4, 5, -1)  # the detail repeats the subject, the value and the limit
        headings, *cells = ([row[n] for n in kept] for row in (table.headings, *table.rows))
        widgets.small_table(table._replace(headings=headings, rows=cells))
    else:
        widgets.text(space.say("charts.no_findings"), "soft")
    if questions := [each for each in audit.questions if _concerns(study, each, relay)]:
        widgets.text(space.say("report.questions"), "title")
        widgets.small_table(questions_table(words, questions))


def _about(space: Workspace, relay: Relay) -> str:
    place = {"bus": relay.bus, "element": relay.element, "kv": figure(space.study.bus[relay.bus].kv)}
    ratios = {"ct_ratio": relay.ct_ratio, "earth_ct_ratio": relay.earth_ct_ratio, "vt_ratio": relay.vt_ratio}
    given = (space.say(f"charts.{name}", ratio=figure(ratio)) for name, ratio in ratios.items() if ratio)
    return space.words.sentences([space.say(f"charts.faces_{relay.faces}", **place), *given])


def _row(space: Workspace, relay: Relay, stage: Stage) -> list[str]:
    words, not_set = space.words, space.say("charts.not_set")
    if stage.setting is None:
        values = ["" if stage.function == "unit" else not_set, ""]
    else:
        secondary = relay.secondary(stage.function, stage.setting)
        values = [words.amount(stage, stage.setting)]
        values.append(space.say("charts.no_ratio") if secondary is None else words.amount(stage, secondary))
    if {"tms", "time_s"} & set(stage.blanks):
        delay = not_set
    elif stage.curve:
        delay = f"{stage.curve.upper()} × {figure(stage.tms or 0.0)}"
    else:
        delay = f"{figure(stage.time_s or 0.0)} s"
    return [words.stage(stage.function, stage.stage), *values, delay, words.series(_remarks(space, stage))]


def _remarks(space: Workspace, stage: Stage) -> list[str]:
    flags = {
        "not_enabled": not stage.enabled,
        "is_directional": stage.is_directional and stage.function != "unit",
        "is_dependable": stage.dependable,
        "charts.quadrilateral": stage.is_distance and stage.shape == "quadrilateral",
        "charts.voltage_released": stage.undervoltage_pu or stage.negative_voltage_pu,
        "charts.while_closed": stage.while_closed,
    }
    remarks = [space.say(entry, relay=stage.while_closed) for entry, holds in flags.items() if holds]
    timers = [("coupler", stage.coupler_time_s, ()), ("all_sides", stage.all_sides_time_s, ())]
    timers += [("trips", timer.time_s, timer.relays) for timer in stage.intertrips]
    return remarks + [
        space.say(f"charts.{name}_after", time_s=figure(time_s), relays=relays)
        for name, time_s, relays in timers
        if time_s is not None
    ]


def _pairs(space: Workspace, role: str, pairs: list[PairResult]) -> None:
    widgets.text(space.say(f"charts.{role}"), "title")
    if not pairs:
        widgets.text(space.say("charts.no_pairs"), "soft")
    # In a mesh, wrong trips for far faults would crowd the relay's own neighbours out.
    for distant, most in ((False, _MOST_PAIRS), (True, _MOST_DISTANT)):
        own = sorted(
            (p for p in pairs if bool(p.distant) == distant), key=lambda p: VERDICTS.index(p.verdict)
        )
        for number, pair in enumerate(own[:most], _MOST_PAIRS * distant):
            choices.pair_links(space, pair, f"{role}{number}")
        if own[most:]:
            widgets.text(space.say("charts.more_pairs", count=len(own) - most), "soft")


def _concerns(study: Study, question: Question, relay: Relay) -> bool:
    """Whether it is about the relay, one of its devices, its element or its bus, or the whole study."""
    if question.table in (None, "relays", "stages"):
        return question.subject in (None, relay.id)
    if question.table in ("devices", "device_settings"):
        own = [each.id for each in study.devices if each.relay == relay.id]
        return question.subject in (relay.id, *own) or (question.subject is None and bool(own))
    return question.subject == (relay.bus if question.table == "buses" else relay.element)
