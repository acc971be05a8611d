"""What every page has: the visitor's workspace, the address, the menu and the language."""

from importlib import import_module

import streamlit as st

from . import launch, status, widgets
from .keeping.shelf import KEPT_DAYS, token_from
from .workspace import Workspace

PAGES = ("overview", "points", "pair", "relay", "path", "what_if", "plan", "tables", "data", "documents")
_CHARTED = ("pair", "path")  # set closer, so that their charts fit on a laptop's first screen
_LANGUAGES = {"en": "English", "zh": "中文"}
_COOKIE = "relaygraph_visitor"


def show() -> None:
    st.set_page_config("relaygraph", layout="wide")
    state, setup = st.session_state, launch.setups[0]
    if is_new := "workspace" not in state:
        state["workspace"] = Workspace(setup, token_from(st.context.cookies.get(_COOKIE)))
    space: Workspace = state["workspace"]
    linked = _follow(space, setup.lang)
    st.html(widgets.STYLE)
    with st.sidebar:
        _menu(space)
        summary = st.container(key="status", gap="xsmall")
        _set_cookie(space.token)
    with (top := st.container(key="news")):
        if is_new:
            status.greet(space, linked)
        status.news(space)
        if not space.history[-1].is_audited:
            with widgets.refusals(space), space.progress() as report:
                space.history[-1].audited(report)
    # A container of its own keeps the last page from showing through while this one is drawn.
    gap = "xsmall" if space.page in _CHARTED else "small"
    with st.container(key=f"page_{space.page}", gap=gap), widgets.refusals(space):
        import_module(f"{__package__}.screens.page_{space.page}").show(space)
    # After the page, so that a click is taken as it was meant, on the lists that the visitor saw.
    if status.follow_store(space):
        st.rerun()
    space.keep()
    with top:
        status.notices(space)
    with summary:
        status.summary(space)
    lang = space.lang if space.lang != setup.lang else None
    space.address.publish(space.page, lang=lang, study=status.revision(space))


def _follow(space: Workspace, default_lang: str) -> str | None:
    """Go where the browser has gone. Gives the revision that its URL names."""
    state, linked = st.session_state, None
    if (url := space.address.arrived()) is not None:
        lang, linked = url.pop("lang", None), url.pop("study", None)
        page = url.pop("page", "overview" if "lang" in state else space.page)
        state["lang"] = lang if lang in _LANGUAGES else default_lang
        space.arrive(page if page in PAGES else "overview", url)
    space.lang = state["lang"]
    return linked


def _menu(space: Workspace) -> None:
    widgets.text("relaygraph", "title")
    with st.container(key="menu", gap=None):
        for name in PAGES:
            kind = "primary" if name == space.page else "tertiary"
            st.button(
                space.say(name), key=f"go_{name}", type=kind, width="stretch", on_click=space.go, args=(name,)
            )
    st.radio(
        "Language / 语言",
        list(_LANGUAGES),
        format_func=_LANGUAGES.__getitem__,
        key="lang",
        on_change=space.touch,
        horizontal=True,
        label_visibility="collapsed",
    )


def _set_cookie(token: str) -> None:
    """Streamlit reads cookies but sets none. The token is hexadecimal, so it is safe in a script."""
    cookie = f"{_COOKIE}={token}; path=/; max-age={KEPT_DAYS * 86_400}; SameSite=Strict"
    script = f'document.cookie = "{cookie}" + (location.protocol === "https:" ? "; Secure" : "")'
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
