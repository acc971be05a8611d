"""The template, uploads with their open questions, stored studies, and the comparison of revisions."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ...checker import compare
from ...loader import Problem, demo_study, write_study, write_template
from ...loader.files import limits
from ...loader.files.kinds import DOCUMENTS, TEXT, WORKBOOKS
from ...loader.questions.meanings import on_offer
from ...loader.renewal.record import write_record
from ...loader.study_format.tables import MEANINGS
from ...model import Answer, Question, Study
from ...model.questions import CLOSING, grouped
from ...reports.tables import Table
from ...wording import Text
from .. import edits, widgets
from ..decisions.uploader import uploader
from ..editing import answers, intake, uploads
from ..editing.intake import Reading
from ..workspace import Workspace

_SUFFIXES = [*WORKBOOKS, *TEXT, *DOCUMENTS, ".zip"]
# Models are known by their content, whatever they are called.
_KINDS = {"study": _SUFFIXES, "notices": _SUFFIXES, "model": None}
_QUESTIONS_AT_ONCE = 12


def show(space: Workspace) -> None:
    lang = space.lang
    st.subheader(space.say("data"), anchor=False)
    with st.container(horizontal=True):
        widgets.download(
            space.say("download_template"), "template.xlsx", lambda path: write_template(path, lang=lang)
        )
        widgets.download(
            space.say("download_demo"), "demo.xlsx", lambda path: write_study(demo_study(), path, lang=lang)
        )
    if not _upload(space) and space.study.open_questions:
        _open_study_questions(space)
    st.markdown(f"##### {space.say('stored')}", anchors=False)
    if space.store:
        _stored(space)
    else:
        widgets.text(space.say("no_store"), "soft")


def _upload(space: Workspace) -> bool:
    """Whether there are files."""
    kinds, state = list(_KINDS), st.session_state
    kind = asked if (asked := space.param("upload")) in kinds else "study"
    names = {each: space.say(f"editing.upload_{each}") for each in kinds}
    st.radio(
        space.say("upload"),
        kinds,
        kinds.index(kind),
        format_func=names.__getitem__,
        horizontal=True,
        label_visibility="collapsed",
        key=(key := f"upload_kind_{kind}_{space.lang}"),
        on_change=lambda: space.set_params(upload=state[key]),
    )
    hint = space.say(f"editing.hint_{kind}")
    files = uploader(
        space,
        hint,
        _KINDS[kind],
        limits.FILE_BYTES // 10**6,
        accept_multiple_files=True,
        key=f"files_{kind}_{state.get('uploads_taken', 0)}",
    )
    choices = {}
    if kind == "model":
        with st.container(horizontal=True):
            for name in ("stages", "update", "rated"):
                choices[name] = st.checkbox(space.say(f"editing.with_{name}"), name == "stages", key=name)
    if files:
        _uploaded(space, kind, _read(space, kind, files, choices), choices.get("update", kind == "notices"))
    return bool(files)


def _read(space: Workspace, kind: str, files: Sequence[Any], choices: dict[str, bool]) -> Reading:
    state = st.session_state
    # Files that are first seen together were chosen together.
    known = state.get("upload_batches", {})
    latest = max(known.values(), default=0) + 1
    batches = state["upload_batches"] = {f.file_id: known.get(f.file_id, latest) for f in files}
    given = answers.from_records(space.draft.get(f"answers_{kind}", ()))
    inputs = (list(batches), choices, given, space.lang, space.epoch)
    if state.get("upload_read", [None])[0] != inputs:
        sent = [uploads.Upload(f.name, f.getvalue(), batches[f.file_id]) for f in files]
        with st.spinner(space.say("working")):
            if kind == "study":
                reading = intake.read_study(sent, given, space.lang)
            elif kind == "notices":
                reading = intake.read_notices(sent, given, space.lang, space.study)
            else:
                old = space.study if choices["update"] else None
                reading = intake.read_model(
                    sent, given, space.lang, old, stages=choices["stages"], rated=choices["rated"]
                )
        state["upload_read"] = inputs, reading
    return state["upload_read"][1]


def _uploaded(space: Workspace, kind: str, reading: Reading, is_edit: bool) -> None:
    if reading.refusal:
        widgets.text(reading.refusal.say(space.lang), "bad")
    if reading.problems:
        _problems(space, reading.problems)
    if reading.remarks:
        widgets.text("\n".join(each.say(space.lang) for each in reading.remarks), "note")
    if study := reading.study:
        sizes = {"buses": len(study.buses), "relays": len(study.relays)}
        widgets.text(space.say("upload_valid", name=study.name, **sizes), "good")
        if space.work.unsaved and not is_edit:
            widgets.text(space.say("edits_at_stake"), "note")
        if any(space.draft.get("tables", {}).get("edits", {}).values()) and not is_edit:
            widgets.text(space.say("editing.draft_at_stake"), "note")
        if st.button(space.say("audit_it"), type="primary"):
            _take(space, kind, study, is_edit)
    if draft := reading.to_mend:
        widgets.download(
            space.say("editing.download_to_mend"),
            "study.xlsx",
            lambda path: write_study(draft, path, lang=space.lang),
        )
    if (renewal := reading.renewal) and (renewal.changes or renewal.left_over):
        widgets.download(
            space.say("editing.download_changes"),
            "changes.xlsx",
            lambda path: (write_record(renewal, path, space.lang) or path).replace(path),
        )
    _upload_questions(space, f"answers_{kind}", reading.questions)
    if reading.warnings:
        widgets.text(space.say("cli.warnings", count=len(reading.warnings)), "note")
        _problems(space, reading.warnings)


def _take(space: Workspace, kind: str, study: Study, is_edit: bool) -> None:
    if is_edit:
        space.replace_study(Text(f"editing.took_{kind}"), study, spent=[f"answers_{kind}"])
    else:
        space.open_study(study)
    space.keep()
    # A new uploader, so that the next files do not join these.
    st.session_state["uploads_taken"] = st.session_state.get("uploads_taken", 0) + 1
    st.session_state.pop("upload_read", None)
    space.go("overview")
    st.rerun()


def _open(space: Workspace, study: Study) -> None:
    _take(space, "study", study, is_edit=False)


def _upload_questions(space: Workspace, slot: str, questions: Sequence[Question]) -> None:
    given = answers.from_records(space.draft.get(slot, ()))
    if new := _ask(space, questions, "editing.read_again"):
        space.draft[slot] = answers.as_records(answers.joined(given, new))
        space.keep()
        st.rerun()
    if given:
        rows = [(a.device, a.item, MEANINGS.name(a.meaning, space.lang), a.answered_by) for a in given]
        headings = [space.say(f"editing.{name}") for name in ("device", "item", "meaning", "answered_by")]
        widgets.small_table(Table("", "", headings, rows))
        if st.button(space.say("editing.forget_answers")):
            del space.draft[slot]
            space.keep()
            st.rerun()


def _open_study_questions(space: Workspace) -> None:
    if new := _ask(space, space.study.open_questions, "editing.give_answers", needs_files=True):
        with widgets.refusals(space):
            space.replace_study(
                Text.of("editing.answered", count=len(new)), answers.answered(space.study, new)
            )
            st.rerun()


def _ask(
    space: Workspace, questions: Sequence[Question], action: str, needs_files: bool = False
) -> list[Answer]:
    """One field for an item, however many relays have it. Gives the answers once they are sent."""
    if not (groups := grouped(questions)):
        return []
    lang, pages = space.lang, range(0, len(groups), _QUESTIONS_AT_ONCE)
    st.markdown(f"##### {space.say('editing.questions', count=len(groups))}", anchors=False)
    widgets.text(space.say("editing.without_files" if needs_files else "editing.questions_hint"), "soft")
    start = 0
    if len(pages) > 1:
        start = st.selectbox(
            space.say("editing.from_question"), pages, format_func=lambda n: str(n + 1), width=160
        )
    meanings = []
    with st.form("answers"):
        for group in groups[start : start + _QUESTIONS_AT_ONCE]:
            first, (left, right) = group[0], st.columns([3, 1])
            with left:
                widgets.text(answers.described(group, lang))
                offers = [] if needs_files else on_offer(first, lang)
                widgets.text(" ".join(each.say(lang) for each in (first.why, *offers)), "soft")
            meaning = right.selectbox(
                space.say("editing.meaning"),
                [MEANINGS.name(each, lang) for each in CLOSING],
                None,
                key=f"meaning_{(lang, first.device, first.item, first.kind, first.reason)}",
                placeholder=space.say("editing.meaning"),
                label_visibility="collapsed",
                accept_new_options=not needs_files,
            )
            meanings.append((first, meaning))
        by = st.text_input(space.say("editing.answered_by"), key="answered_by", width=300)
        sent = st.form_submit_button(space.say(action))
    return [answers.answer(q, meaning, by) for q, meaning in meanings if sent and meaning and meaning.strip()]


def _problems(space: Workspace, problems: Sequence[Problem]) -> None:
    headings = [
        space.say(name) for name in ("sheet", "row", "column", "report.value", "problem", "report.remedy")
    ]
    rows = [
        (
            p.sheet or p.file,
            p.row,
            p.column,
            p.value,
            p.text.say(space.lang),
            p.remedy and p.remedy.say(space.lang),
        )
        for p in problems[:2000]
    ]
    widgets.small_table(Table("", "", headings, rows))


def _stored(space: Workspace) -> None:
    from ...queries import open_store

    def load(place: int) -> Study:
        with open_store(space.store) as store:
            return store.load(revisions[place].name, revisions[place].number)

    with open_store(space.store) as store:
        revisions = sorted(store.revisions(), key=lambda each: (each.name, -each.number))
    if not revisions:
        widgets.text(space.say("store_empty"), "soft")
        return
    labels = [
        f"{r.name}@{r.number} · {r.saved_at:%Y-%m-%d %H:%M} · {r.saved_by} {r.note}".strip()
        for r in revisions
    ]
    places, (left, right) = range(len(revisions)), st.columns(2)
    one = left.selectbox(space.say("revision"), places, format_func=labels.__getitem__)
    other = right.selectbox(
        space.say("earlier_revision"), places, min(1, places[-1]), format_func=labels.__getitem__
    )
    if left.button(space.say("open_revision")):
        _open(space, load(one))
    if right.button(space.say("compare")):
        before, after = (widgets.audited(space, load(place)) for place in (other, one))
        diff = compare(before.study, after.study, before.audit, after.audit)
        edits.tally(space, diff)
        edits.details(space, diff, after.study)
