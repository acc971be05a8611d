"""The documents that a dispatch centre issues: notices, the calculation book and the audit report."""

import streamlit as st

from ...reports.audits.conclusion import conclusion
from ...reports.audits.selection import Scope
from ...reports.word.template import write_word_template
from .. import widgets
from ..decisions import papers, stationery
from ..decisions.uploader import uploader
from ..keeping.pending import is_small
from ..workspace import Workspace


def show(space: Workspace) -> None:
    st.subheader(space.say("documents"), anchor=False)
    hints = ["documents_hint", *["slow_documents"] * (not is_small(space.study))]
    widgets.text(space.words.sentences([space.say(f"decisions.{each}") for each in hints]), "soft")
    _letterhead(space)
    _template(space)
    if space.audit.conclusion != "clean":
        headline = space.remember("headline", lambda: conclusion(space.words, space.audit)[0])
        widgets.text(
            space.say("decisions.not_clean", conclusion=headline), "note" if space.audit.clean else "bad"
        )
    _heading(space, "notices")
    with st.container(horizontal=True, vertical_alignment="center"):
        papers.all_notices(space)
        if not papers.notices_since_opened(space):
            widgets.text(space.say("decisions.none_changed"), "soft")
    _heading(space, "book")
    papers.book(space, space.study, space.audit, papers.adopted_plan(space))
    _heading(space, "report")
    papers.report(space, Scope())


def _heading(space: Workspace, name: str) -> None:
    st.markdown(f"##### {space.say(f'decisions.{name}')}", anchors=False)
    widgets.text(space.say(f"decisions.{name}_hint"), "soft")


def _letterhead(space: Workspace) -> None:
    def typed(name: str) -> None:
        space.draft.setdefault("letterhead", {})[name] = st.session_state[f"letterhead_{name}"].strip()
        space.keep()

    for column, name in zip(st.columns([2, 1, 1]), stationery.FIELDS, strict=True):
        st.session_state[key := f"letterhead_{name}"] = space.draft.get("letterhead", {}).get(name, "")
        column.text_input(space.say(f"decisions.{name}"), key=key, on_change=typed, args=(name,))


def _template(space: Workspace) -> None:
    head, lang = space.draft.setdefault("letterhead", {}), space.lang
    name = head.get("template_name")
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover(space.say("decisions.choose_template")):
            widgets.download(
                space.say("decisions.download_template"),
                "template.docx",
                lambda path: write_word_template(path, lang=lang),
            )
            hint, key = space.say("decisions.template_hint"), f"template{space.epoch}"
            if file := uploader(space, hint, ["docx"], stationery.TEMPLATE_MB, key=key):
                with widgets.refusals(space):
                    head |= stationery.tried_template(file.name, file.getvalue())
                    _changed(space)
        if name and st.button(space.say("decisions.forget_template")):
            del head["template"], head["template_name"]
            _changed(space)
        widgets.text(space.say(f"decisions.{'own' if name else 'our'}_template", name=name), "soft")


def _changed(space: Workspace) -> None:
    space.keep()
    space.touch()  # which also empties the uploader
    st.rerun()
