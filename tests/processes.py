"""Real `qel` processes, and a problem that misbehaves on request."""

import os
import subprocess
import sys
import time
from pathlib import Path

BIN = Path(sys.executable).parent
FRAGILE = """
import inspect, os, signal, time
from pathlib import Path
import numpy as np
import qel
from qel.job import STAGES

settings = {
    "model": {"depth": 2, "epochs": 5, "lbfgs_epochs": 0},
    "extremizer": {"depth": 2, "epochs": 5},
    "execution": {"chunk": 2},
}


def misbehave(draw):
    '''A file named `<fault>.<stage>.<seed>` beside this one strikes there, once, leaving a file `struck.<pid>`.'''
    files = [Path(frame.filename) for frame in inspect.stack(0)]
    stages = [f.stem for f in files if f.parent.name == "studies" and f.stem in STAGES]
    for order in Path(__file__).parent.glob(f"*.{stages[-1]}.{draw.seed}") if stages else ():
        fault = order.name.split(".")[0]
        order.rename(order.with_name(f"struck.{os.getpid()}"))
        if fault == "wait":
            while not order.with_name("continue").exists():
                time.sleep(0.05)
        elif fault in ("SIGKILL", "SIGINT"):
            os.kill(os.getpid(), getattr(signal, fault))
        else:
            raise {"passing": ConnectionError, "lasting": ValueError}[fault]("on request")


def problem(draw):
    misbehave(draw)
    rows = dict(zip("abc", draw.rng().integers(2, size=(3, 5))))
    space, function = qel.Space(*map(qel.Binary, "abc")), lambda a, b, c: a + 2 * b * c - c / 2
    return qel.Problem(space, [qel.Data(rows, function(**rows))], truth=qel.Truth(function))
"""
STUDY = ["study", "fragile.py", "--seeds", "6"]


def start(*words, program="qel", on_its_own=False, **environment):
    """With `on_its_own`, the process knows nothing of the tests' Prefect server."""
    variables = {name: value for name, value in os.environ.items() if not (on_its_own and name.startswith("PREFECT"))}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([BIN / program, *map(str, words)], env=variables | environment, text=True, **pipes)


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.2)
    return result
