"""Random streams. Each seed has one per purpose, so no draw depends on a seed's chunk."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

# A purpose's position seeds its stream: add new ones at the end.
Purpose = Literal[
    "instance", "rows", "points", "model", "extremizer", "starts", "shots", "model shots", "extremizer shots", "folds"
]


def stream(seed: int, purpose: Purpose) -> np.random.Generator:
    return np.random.default_rng([seed, get_args(Purpose).index(purpose)])


def streams(seeds: Sequence[int], purpose: Purpose) -> list[np.random.Generator]:
    return [stream(seed, purpose) for seed in seeds]
