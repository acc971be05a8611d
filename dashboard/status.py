"""Which revision is open, what is unsaved, and what has changed elsewhere meanwhile."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..model import InputError
from ..queries import open_store
from ..wording import Text
from . import widgets
from .keeping import following, pending
from .keeping.jobs import Job
from .workspace import Workspace

_MOST_EDITS = 3


def revision(space: Workspace) -> str | None:
    origin = space.study.origin
    return origin and f"{origin.name}@{origin.number}"


def greet(space: Workspace, linked: str | None) -> None:
    """Once for each tab. `linked` is the revision on which its link was made."""
    work = space.work
    if space.store:
        is_untouched = work.is_blank and not (work.auditing or work.solving)
        follow_store(space, quietly=is_untouched)
        if is_untouched and not work.unread:
            with widgets.refusals(space):
                _start_on_latest(space)
    if linked and linked != revision(space):
        here = revision(space) or space.study.name
        space.notices.append((Text.of("dashboard.other_revision", linked=linked[:210], here=here), "note"))


def _start_on_latest(space: Workspace) -> None:
    with open_store(space.store) as store:
        if not following.is_superseded(store, space.study):
            return
    chosen = space.chosen  # a link's point
    space.open_latest()
    space.chosen = chosen
    if origin := space.study.origin:
        space.notices.append(
            (Text.of("sharing.opened_latest", name=origin.name, number=origin.number), "note")
        )


def follow_store(space: Workspace, *, quietly: bool = False) -> bool:
    """Read the store's register if that is due. Gives whether a page drawn before is now out of date."""
    work = space.work
    if not (space.store and following.is_due(work)):
        return False
    before, has_plan = (work.turn, work.latest, work.unread), bool(work.solving or work.draft.get("plan"))
    news = following.catch_up(space.store, work)
    if news and has_plan:
        news.append(Text("sharing.plan_outdated"))
    # Who has seen nothing yet need only hear of approvals that the served study has lost.
    for text in news:
        if (is_loss := text.key == "sharing.withdrawn") or not quietly:
            space.notices.append((text, "bad" if is_loss else "note"))
    return before != (work.turn, work.latest, work.unread)


def summary(space: Workspace) -> None:
    """For the side bar."""
    study, edits = space.study, space.work.unsaved
    name = revision(space) or space.say("no_revision", name=study.name)
    widgets.text(space.say("open_study", name=name, buses=len(study.buses), relays=len(study.relays)), "soft")
    if auditing := space.work.auditing:
        widgets.text(space.say("decisions.one_pending"), "note")
    if space.work.has_input:
        widgets.text(space.say("has_draft"), "soft")
    elif not (edits or auditing):
        is_elsewhere = study.origin or space.work.is_of_start
        widgets.text(space.say("unedited" if is_elsewhere else "never_saved"), "soft")
    if not edits:
        return
    last = [each.label.say(space.lang) for each in edits[-_MOST_EDITS:]]
    lines = [space.say("edited", count=len(edits)), *["…"] * (len(edits) > _MOST_EDITS), *last]
    with st.container(horizontal=True, gap="xsmall"):
        st.button(space.say("undo"), key="undo", on_click=space.undo)
        st.button(space.say("to_save"), key="to_save", on_click=space.go, args=("what_if",))
    widgets.text("\n".join(line if len(line) < 120 else f"{line[:119]}…" for line in lines), "note")


def news(space: Workspace) -> None:
    """Above the page. There is usually none."""
    _jobs(space)
    if space.work.looked_at is None:
        follow_store(space)
    if problem := space.work.unread:
        widgets.text(space.say("sharing.unread", problem=problem), "bad")
    origin, edited = space.study.origin, bool(space.work.unsaved)
    name, latest = space.work.latest or (None, 0)
    choices = {}
    if space.is_outdated:
        widgets.text(space.say("start_changed"), "bad")
        choices = {"carry_over": space.carry_over} if edited and space.work.is_of_start else {}
        choices["start_again"] = space.start_again
    elif origin and origin.name == name and origin.number < latest:
        widgets.text(space.say("newer_merges" if edited else "newer", name=name, number=latest), "note")
        choices = {} if edited else {"open_latest": space.open_latest}
    if choices:
        row = st.container(horizontal=True)
        for entry, action in choices.items():
            if row.button(space.say(entry), key=entry):
                with widgets.refusals(space):
                    action()
                    st.rerun()


def _jobs(space: Workspace) -> None:
    work = space.work
    space.collect()
    if (job := work.solving) and job.is_done():
        work.solving = None
        try:
            job.result()
        except InputError as error:
            space.notices.append((error.text, "bad"))
        else:
            if space.page != "plan":
                space.notices.append((Text.of("decisions.solved", what=job.label), "good"))
    if work.auditing or work.solving:
        _running(space)


@st.fragment(run_every=1)
def _running(space: Workspace) -> None:
    """Only this is drawn again each second, until a job ends."""
    work = space.work
    auditing, solving = work.auditing and work.auditing.job, work.solving
    if not (auditing or solving) or any(job and job.is_done() for job in (auditing, solving)):
        st.rerun()
    if auditing:
        _job(space, auditing, "auditing", lambda: pending.stop(work))
        st.progress(auditing.share)
    if solving:
        _job(space, solving, "solving", work.stop_solving)


def _job(space: Workspace, job: Job[Any], entry: str, stop: Callable[[], None]) -> None:
    left, right = st.columns([5, 1], vertical_alignment="center")
    with left:
        line = space.say(f"decisions.{entry}", what=job.label, seconds=round(job.elapsed_s))
        widgets.text("\n".join([line, *([job.step.say(space.lang)] if job.step else [])]), "note")
    right.button(space.say(f"decisions.stop_{entry}"), key=f"stop_{entry}", on_click=stop, width="stretch")


def notices(space: Workspace) -> None:
    while space.notices:
        text, style = space.notices.pop(0)
        widgets.text(text.say(space.lang), style)
