"""The flags that several commands share."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from .program import BAD_INPUT
from .session import Session

if TYPE_CHECKING:
    from ..model import Study

__all__ = ["Session", "audit_options", "common", "cores", "study_options"]

step_option = click.option(
    "--time-step", "time_step_s", type=float, help="Seconds: 0.3 by default, at least 0.2."
)
resistance_option = click.option(
    "--fault-resistance",
    "fault_resistance_ohm",
    type=float,
    metavar="OHM",
    help="Repeat the wrong-trip test through this resistance.",
)
strict_option = click.option(
    "--strict",
    is_flag=True,
    help="Exit 1 also if incomplete, awaiting approval, or a fault is never cleared.",
)


def common(command: Callable[..., int | None]) -> Callable[..., int | None]:
    """Adds --format, --lang and --store, and passes them as `session`. Bad input becomes exit status 2."""

    @click.option(
        "--format", "form", type=click.Choice(["text", "json"]), default="text", help="Text by default."
    )
    @click.option("--lang", type=click.Choice(["en", "zh"]), help="Default: RELAYGRAPH_LANG, else en.")
    @click.option("--store", metavar="PATH|URI", help="A file or a Neo4j URI. Default: RELAYGRAPH_STORE.")
    @wraps(command)
    def wrapped(*arguments: Any, form: str, lang: str | None, store: str | None, **others: Any) -> int | None:
        from ..model import InputError

        outer = click.get_current_context().find_root().params
        lang = lang or outer.get("lang") or os.environ.get("RELAYGRAPH_LANG", "en")
        store = store or outer.get("store") or os.environ.get("RELAYGRAPH_STORE") or None
        session = Session("zh" if str(lang).lower().startswith("zh") else "en", store, form == "json")
        try:
            return command(*arguments, session=session, **others)
        except InputError as error:
            session.warn(error.say(session.lang))
            return BAD_INPUT

    return wrapped


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, 8)


def study_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds `outages`, `time_step_s` and `fault_resistance_ohm`, which override the study's options."""
    outages = click.option("--outages", type=click.IntRange(0, 2), help="Automatic modes with so many out.")
    return outages(step_option(resistance_option(command)))


def with_options(study: "Study", **options: object) -> "Study":
    """The study with those of these options that were given."""
    given = {name: value for name, value in options.items() if value is not None}
    return replace(study, options=replace(study.options, **given)) if given else study


def audit_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds those and `jobs`, named as the arguments of `checker.audit`."""
    jobs = click.option("--jobs", type=click.IntRange(1), default=cores, help="Default: the cores, up to 8.")
    return study_options(jobs(command))


region_option = click.option(
    "--region", "regions", multiple=True, help="Only this region. Filters can be repeated."
)
substation_option = click.option("--substation", "substations", multiple=True, help="Only this substation.")
