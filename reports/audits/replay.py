"""The command that steps through a witness's fault."""

import re
import shlex
from collections.abc import Sequence

from ...model import Fault, Options


def replay_command(source: Sequence[str], fault: Fault, options: Options) -> str:
    """`source` are the arguments that name the study. Numbers are in full, as a race may hang on them."""
    parts = [
        "relaygraph",
        "fault",
        *source,
        "--on",
        fault.on,
        "--at",
        _number(fault.at),
        "--type",
        fault.type,
    ]
    flags = [("--toward", fault.toward), ("--mode", fault.mode), *(("--open", name) for name in fault.open)]
    if fault.resistance_ohm:
        flags.append(("--resistance", _number(fault.resistance_ohm)))
    if options.time_step_s != Options().time_step_s:
        flags.append(("--time-step", _number(options.time_step_s)))
    parts += [part for flag, value in flags if value for part in (flag, value)]
    return " ".join(map(_quoted, [*parts, "--sequence"]))


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _quoted(word: str) -> str:
    """Double quotes work in the shells of Windows too, but would let these signs expand."""
    if re.fullmatch(r"[\w./:+-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!]|\\$', word) else f'"{word}"'
