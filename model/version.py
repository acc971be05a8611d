"""The program's version, as stored audits and reports state it."""

from functools import cache


@cache
def program_version() -> str:
    from importlib.metadata import version  # slow to import

    return version("relaygraph")
