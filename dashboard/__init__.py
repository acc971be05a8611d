"""The Streamlit dashboard. It needs the `dashboard` extra.

Takes a study, or a visitor's uploads.
Gives pages in a browser.
May touch every part but `cli`; no protection logic.
"""

from .launch import serve

__all__ = ["serve"]
