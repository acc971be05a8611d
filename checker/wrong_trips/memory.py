"""Keeps the races' results for a while, for a caller that will audit the same settings again."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from ...faults.batch import Grid
from ...model import Stage, Study


class _Memory:
    def __init__(self) -> None:
        self._by_grid: WeakKeyDictionary[Grid, dict[object, dict[Any, Any]]] = WeakKeyDictionary()
        self._stages: tuple[Stage, ...] = ()
        self._settings: tuple[Stage, ...] = ()

    def of(self, grid: Grid, study: Study) -> dict[Any, Any]:
        if study.stages is not self._stages:
            self._stages = study.stages
            self._settings = tuple(replace(s, pending=False) if s.pending else s for s in study.stages)
        return self._by_grid.setdefault(grid, {}).setdefault((study.options, self._settings), {})


_memory: ContextVar[_Memory | None] = ContextVar("races", default=None)


@contextmanager
def remembering_races() -> Iterator[None]:
    """Within it, studies that differ only in their questions, register or `pending` marks are raced once."""
    token = _memory.set(_Memory())
    try:
        yield
    finally:
        _memory.reset(token)


def is_remembering() -> bool:
    return _memory.get() is not None


def remembered(grid: Grid, study: Study) -> dict[Any, Any]:
    """Where the results for these settings are kept. Outside `remembering_races`, it is always empty."""
    return memory.of(grid, study) if (memory := _memory.get()) else {}
