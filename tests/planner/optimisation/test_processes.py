"""What goes to other processes, and what comes back when they fail."""

import os
import pickle
import sys
import time
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import active_children

import pytest

from relaygraph.checker.workers import run_all
from relaygraph.model import InputError, Stage
from relaygraph.planner.optimisation.aside import aside
from relaygraph.wording import Text

forking = pytest.mark.skipif(sys.platform != "linux", reason="only a fork runs a step aside")


def test_a_stage_comes_back_whole():
    stage = Stage(relay="A", function="earth_current", stage=2, pickup_a=90.0, trips1=("B",), pending=True)
    assert repr(pickle.loads(pickle.dumps(stage))) == repr(stage)


def test_a_task_that_cannot_be_pickled_raises():
    with pytest.raises(TypeError, match="pickle"):
        run_all(max, 0, [(n for n in ()) for _ in range(8)], jobs=2, executor=None, progress=None)


@forking
def test_a_step_aside_gives_its_progress_and_its_result():
    def step(listener):
        listener(Text("optimiser.formulas"))
        return os.getppid()

    heard = []
    with aside(step, heard.append) as result:
        assert (result(), heard) == (os.getpid(), [Text("optimiser.formulas")])


@forking
def test_its_error_is_the_callers():
    def step(_):
        raise InputError(Text.of("checker.jobs", jobs=0))

    with aside(step, None) as result, pytest.raises(InputError) as raised:
        result()
    assert raised.value.text == Text.of("checker.jobs", jobs=0)


@forking
def test_one_that_dies_is_not_waited_for():
    with aside(lambda _: os._exit(1), None) as result, pytest.raises(BrokenProcessPool):
        result()


@forking
def test_it_ends_when_the_caller_fails():
    before = set(active_children())
    with pytest.raises(KeyError), aside(lambda _: time.sleep(600), None):
        raise KeyError
    assert set(active_children()) <= before
