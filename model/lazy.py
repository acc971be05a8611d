"""A property that is worked out once, when first asked for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any


class _Lazy:
    """`functools.cached_property` without its lock, which in Python 3.11 all instances share."""

    def __init__(self, method: Callable[[Any], object]) -> None:
        self._method = method

    def __get__(self, instance: Any, owner: type | None = None) -> object:
        value = instance.__dict__[self._method.__name__] = self._method(instance)
        return value


if TYPE_CHECKING:
    lazy = property
else:
    lazy = _Lazy
