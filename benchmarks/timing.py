"""Time steps in a fresh process each, so that no simulator's threads or memory touch another's."""

import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.contenders import CONTENDERS, Case

MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Timing:
    case: Case
    seconds: float
    """Per seed."""
    megabytes: float
    """How far the peak of resident memory has risen since the simulator was loaded."""
    gradient: np.ndarray


def fastest(step: Callable[[], Any], seconds: float = 2.0) -> float:
    """The shortest of two or more calls: other work on the machine only ever adds time."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < seconds:
        start = time.perf_counter()
        step()
        times.append(time.perf_counter() - start)
    return min(times)


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * MAXRSS_BYTES / 1e6


def time_steps(name: str, cases: Sequence[Case], seconds: float) -> list[Timing]:
    """Give the cases from small to large, because the peak never falls."""
    warnings.simplefilter("ignore")
    make, timings = CONTENDERS[name][0], []
    make(Case(2, 1, 2, 1))()
    loaded = _peak()
    for case in cases:
        step = make(case)
        gradient = step()[0].copy()
        timings.append(Timing(case, fastest(step, seconds) / case.seeds, _peak() - loaded, gradient))
    return timings


def isolated(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
