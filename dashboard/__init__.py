"""The Streamlit dashboard. It needs the `dashboard` extra."""

from .launch import serve

__all__ = ["serve"]
