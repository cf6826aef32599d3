"""Stage 2: the paper's Step I."""

from qel.bundle import Bundle
from qel.models.base import Training
from qel.models.fitting import fit
from qel.studies.chunk import Chunk


def training_of(chunk: Chunk, data: Bundle) -> Training:
    return Training(chunk.problem(), data, chunk.seeds, chunk.alphas)


def run(chunk: Chunk, data: Bundle) -> Bundle:
    return fit(training_of(chunk, data), chunk.study.model, chunk.backend)
