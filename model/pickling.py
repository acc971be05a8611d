"""Pickling for the records that go to other processes by the thousand."""

from dataclasses import fields
from operator import attrgetter
from typing import Any, TypeVar

Record = TypeVar("Record")


def quickly_pickled(cls: type[Record]) -> type[Record]:
    """For a frozen dataclass with slots, whose own methods look its fields up anew for every object."""
    record: Any = cls
    names = [field.name for field in fields(record)]
    values, setters = attrgetter(*names), [getattr(cls, name).__set__ for name in names]

    def restore(self: Record, state: tuple[object, ...]) -> None:
        for put, value in zip(setters, state, strict=True):
            put(self, value)

    record.__getstate__, record.__setstate__ = lambda self: values(self), restore
    return cls
