"""Compiled twins of the loops that cost most. Where they were not built, numpy does their work.

Takes objects whose attributes are arrays and limits. It holds no limit of its own.
Gives dicts of new arrays.
May touch nothing else.
"""

import os
from importlib import import_module
from typing import Any, Protocol

__all__: list[str] = []


class Kernels(Protocol):
    def network(self, tables: object, /) -> object: ...
    def tracks(self, network: object, cases: object, /) -> dict[str, Any]: ...
    def ratios(self, table: object, along: object, which: object, /) -> dict[str, Any]: ...
    def greatest(self, trials: object, /) -> dict[str, Any]: ...
    def race(self, network: object, entry: object, /) -> dict[str, Any]: ...


def _loaded() -> Any:
    if os.environ.get("RELAYGRAPH_KERNELS") == "off":
        return None
    try:
        return import_module("._built", __name__)
    except ImportError:
        return None


built: Kernels | None = _loaded()
