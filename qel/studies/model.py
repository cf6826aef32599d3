"""Stage 2: the paper's Step I."""

from qel.bundle import Bundle
from qel.models.base import Training
from qel.models.fitting import fit, fit_kind
from qel.studies.chunk import Chunk

BASELINE_MODELS = {"fm-qaoa": "factorisation", "neural": "network"}


def training_of(chunk: Chunk, data: Bundle) -> Training:
    return Training(chunk.problem(), data, chunk.seeds, chunk.alphas)


def run(chunk: Chunk, data: Bundle) -> Bundle:
    study, training = chunk.study, training_of(chunk, data)
    if study.method == "qel":
        return fit(training, study.model, chunk.backend)
    return fit_kind(BASELINE_MODELS.get(study.method, "constant"), training, study.baseline, chunk.backend)
