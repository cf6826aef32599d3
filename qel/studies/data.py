"""Stage 1: each seed's training rows and collocation points."""

import numpy as np

from qel.bundle import Bundle
from qel.errors import InputError
from qel.studies.chunk import Chunk


def run(chunk: Chunk) -> Bundle:
    drawn = [chunk.condition_arrays(seed) for seed in chunk.seeds]
    if len({tuple(array.shape for array in arrays.values()) for arrays in drawn}) > 1:
        raise InputError("The problem's conditions differ in size between seeds. Give every seed as many rows.")
    return Bundle({name: np.stack([arrays[name] for arrays in drawn]) for name in drawn[0]})
