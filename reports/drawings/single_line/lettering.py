"""The diagram's texts: their sizes, and the room that they take. Places are in grid cells."""

import re
from functools import lru_cache
from itertools import product
from math import ceil, floor
from typing import Literal, NamedTuple
from unicodedata import east_asian_width

Cell = tuple[int, int]
CELL_PX = 16
STATION_PX, BUS_PX, NAME_PX = 19, 17, 17  # heights of text
_KIND_OF_SITE = re.compile(r"(变电站|变电所|开关站|开闭所|发电厂|电厂|电站|变|站|厂)$")


@lru_cache(maxsize=2048)
def text_px(text: str, size_px: float) -> float:
    """No font is at hand, so this errs on the wide side."""
    ems = (1 if east_asian_width(c) in "WFA" else 0.66 if c.isupper() else 0.52 for c in text)
    return size_px * sum(ems)


def text_cells(text: str, size_px: float) -> int:
    return ceil(text_px(text, size_px) / CELL_PX)


def short_name(name: str, station: str) -> str:
    """Inside a substation's frame its name need not be repeated: in 湖滨变, 湖滨1号主变 is 1号主变."""
    for site in (station, _KIND_OF_SITE.sub("", station)):
        if site and name.startswith(site):
            rest = name.removeprefix(site)
            is_one_word = (site[-1] + rest[:1]).isascii() and rest[:1].isalnum()
            return name if is_one_word else rest.lstrip("-_ ./") or name
    return name


class Label(NamedTuple):
    """The text begins at x, centred on y. An `upright` one begins at y, centred on x, and reads upward."""

    text: str
    x: float
    y: float
    size_px: float = NAME_PX
    upright: bool = False
    anchor: Literal["start", "middle", "end"] = "start"  # where in its box a narrower font puts it

    @property
    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right, bottom. Lines of the text stand one below the other."""
        lines = self.text.split("\n")
        long = max(text_px(line, self.size_px) for line in lines) / CELL_PX
        half = len(lines) * self.size_px / CELL_PX / 2
        if self.upright:
            return self.x - half, self.y - long, self.x + half, self.y
        return self.x, self.y - half, self.x + long, self.y + half

    @property
    def cells(self) -> list[Cell]:
        """Where a wire would run through it."""
        left, top, right, bottom = self.box
        return list(product(range(ceil(left), floor(right) + 1), range(ceil(top), floor(bottom) + 1)))
