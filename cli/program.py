"""The `relaygraph` command: finds the subcommand, and turns its outcome into an exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

COMMANDS = {
    "demo": "Audit the synthetic district that ships with relaygraph.",
    "dashboard": "Open the dashboard in a browser.",
    "template": "Write an empty study to fill in.",
    "import": "Make a study from a PSS/E, PSD-BPA, CIM or pandapower model.",
    "validate": "List every problem of a study.",
    "audit": "Check every pair and every rule.",
    "accept": "Accept all the points that the standard itself allows.",
    "explain": "Show the calculation behind one pair's verdict.",
    "pairs": "List the primary-backup pairs.",
    "fault": "Calculate one fault, or step through its trips.",
    "levels": "List the fault currents and impedances at every bus.",
    "results": "Export our fault results as a fault_results table.",
    "rules": "List the setting rules, or explain one.",
    "breakpoints": "Find the fewest relays that break every loop.",
    "plan": "Grade the times, and choose where to give up selectivity.",
    "repair": "Mend what fails, with few changes.",
    "settings": "Propose pickups, reaches and times.",
    "notices": "Write the setting notices in Word.",
    "book": "Write the calculation book in Word.",
    "diff": "Compare two studies or revisions.",
    "store": "Keep studies, audits and the register in a file or in Neo4j.",
}
_MODULES = {"import": "importing"}
BAD_INPUT, INTERRUPTED = 2, 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f".commands.{_MODULES.get(cmd_name, cmd_name)}", __package__).command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="relaygraph", message="relaygraph %(version)s")
@click.option("--lang", type=click.Choice(["en", "zh"]), help="The language of the output.")
@click.option("--store", metavar="PATH|URI", help="An embedded store's file, or a Neo4j server's URI.")
def program(lang: str | None, store: str | None) -> None:
    """Check the protection coordination of a grid under DL/T 584-2017.

    A STUDY is a workbook, a folder of CSV files, 'demo', or with --store a stored NAME or NAME@REVISION.

    Exit status: 0 clean; 1 an unaccepted 'none' or 'unknown', or a broken mandatory rule; 2 bad input.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    try:
        # On Windows, Click would otherwise expand * and % in users' ids.
        return program.main(arguments, "relaygraph", standalone_mode=False, windows_expand_args=False) or 0
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED


def main() -> NoReturn:
    # The work is spread over processes; BLAS threads would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[attr-defined]
    gc.set_threshold(1_000_000, 20, 100)  # a study is many small objects and no cycles
    bytes(30 << 20)  # after freeing so large a block, glibc keeps memory for the next arrays
    status = run()
    gc.freeze()
    sys.exit(status)
