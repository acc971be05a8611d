"""Streamlit's file uploader in the page's language. It has no setting for its own words."""

from typing import Any

import streamlit as st

from ..workspace import Workspace

_STYLE = """<style>
[data-testid="stFileUploaderDropzone"] [data-testid="stBaseButton-secondary"] p,
[data-testid="stFileUploaderDropzoneInstructions"] span {{ font-size: 0; }}
[data-testid="stFileUploaderDropzone"] [data-testid="stBaseButton-secondary"] p::after {{
    content: "{choose}"; font-size: .875rem; }}
[data-testid="stFileUploaderDropzoneInstructions"] span::after {{ content: "{drop}"; font-size: .875rem; }}
</style>"""


def uploader(space: Workspace, label: str, suffixes: list[str] | None, most_mb: int, **options: Any) -> Any:
    choose, drop = space.say("editing.choose_files"), space.say("editing.drop_files", mb=most_mb)
    st.html(_STYLE.format(choose=choose, drop=drop))
    return st.file_uploader(label, suffixes, max_upload_size=most_mb, **options)
