"""Runs the command line inside the test's own process."""

import json
import sys
from dataclasses import dataclass

from click.testing import CliRunner

from relaygraph.cli.program import run as run_program


@dataclass
class Outcome:
    exit_code: int
    stdout: str
    stderr: str

    @property
    def json(self):
        return json.loads(self.stdout)


def run(*arguments):
    with CliRunner().isolation() as (stdout, stderr, _):
        code = run_program([str(argument) for argument in arguments])
        sys.stdout.flush()
        sys.stderr.flush()
        return Outcome(code, stdout.getvalue().decode(), stderr.getvalue().decode())
