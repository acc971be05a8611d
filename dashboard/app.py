"""The script that Streamlit runs, outside any package."""

from relaygraph.dashboard.frame import show  # pyright: ignore[reportMissingImports]

show()
