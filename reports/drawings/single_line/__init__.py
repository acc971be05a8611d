"""The single-line diagram: substations, their places, the routes between them, their names, and the picture.

Takes a study, the buses to draw, and what to show on them.
Gives a `Sheet` of positions, and SVG.
May touch `audits` and networkx; no file.
"""

from .picture import Mark, Overlay, svg
from .sheet import Sheet, lay_out

__all__ = ["Mark", "Overlay", "Sheet", "lay_out", "svg"]
