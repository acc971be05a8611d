"""What every page has: the visitor's workspace, the menu and the language."""

import streamlit as st

from . import launch, widgets
from .screens import page_data, page_overview, page_pair, page_plan, page_points, page_what_if
from .workspace import Workspace

_PAGES = {
    "overview": page_overview.show,
    "points": page_points.show,
    "pair": page_pair.show,
    "what_if": page_what_if.show,
    "plan": page_plan.show,
    "data": page_data.show,
}
_LANGUAGES = {"en": "English", "zh": "中文"}


def show() -> None:
    st.set_page_config("relaygraph", layout="wide")
    state = st.session_state
    if "workspace" not in state:
        state["workspace"] = Workspace(launch.setups[0])
        state["lang"], state["page"] = state["workspace"].lang, "overview"
    space: Workspace = state["workspace"]
    space.lang = state["lang"]
    st.html(widgets.STYLE)
    with st.sidebar:
        widgets.text("relaygraph", "title")
        for name in _PAGES:
            kind = "primary" if name == state["page"] else "secondary"
            st.button(
                space.say(name), key=f"go_{name}", type=kind, width="stretch", on_click=space.go, args=(name,)
            )
        st.radio(
            "Language / 语言",
            list(_LANGUAGES),
            format_func=_LANGUAGES.__getitem__,
            key="lang",
            on_change=space.touch,
        )
        sizes = {"buses": len(space.study.buses), "relays": len(space.study.relays)}
        widgets.text(space.say("open_study", name=space.study.name, **sizes), "soft")
        if len(space.history) > 1:
            widgets.text(space.say("edited", count=len(space.history) - 1), "note")
            st.button(space.say("undo"), icon=":material/undo:", width="stretch", on_click=space.undo)
    # A container of its own keeps the last page from showing through while this one is drawn.
    with st.container(key=f"page_{state['page']}"), widgets.refusals(space):
        _PAGES[state["page"]](space)
