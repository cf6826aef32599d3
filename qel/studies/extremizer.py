"""Stage 3: the paper's Step II, once for each set of held values."""

import numpy as np

from qel.bundle import Bundle
from qel.extremize.product import outcome_probabilities
from qel.extremize.search import Search
from qel.extremize.training import extremize
from qel.models.base import Model, Training
from qel.models.fitting import restore
from qel.studies.baseline import baseline_search
from qel.studies.chunk import Chunk
from qel.studies.model import training_of


def searches(chunk: Chunk, training: Training, model: Model) -> list[Search]:
    objective, measured = training.problem.objective, training.measured()
    tried = measured[0] if measured and chunk.study.problem.withhold_optimum else None
    return [Search.of(model, objective, case, tried) for case in objective.cases]


def _best_start(trained: Bundle) -> dict[str, np.ndarray]:
    best = np.nan_to_num(trained["objective"][..., -1], nan=-np.inf).argmax(axis=1)
    return {name: array[np.arange(len(best)), best] for name, array in trained.arrays.items()}


def run(chunk: Chunk, data: Bundle, fitted: Bundle) -> Bundle:
    """Each seed's best start, in arrays named `<case>.<name>`."""
    training, arrays, meta = training_of(chunk, data), dict[str, np.ndarray](), {}
    for case in range(len(training.problem.objective.cases)):
        model = restore(fitted, chunk.backend)  # Each search has its own, so that its circuits are counted apart.
        search = searches(chunk, training, model)[case]
        if chunk.study.method == "qel":
            trained = extremize(model, search, chunk.study.extremizer, chunk.seeds, chunk.backend)
            best, meta = _best_start(trained), trained.meta
        else:
            best = baseline_search(chunk, training, model, search)
        if "marginals" in best:
            best["probabilities"] = outcome_probabilities(model.space, best["marginals"])
        arrays |= {f"{case}.{name}": array for name, array in best.items()}
    return Bundle(arrays, meta)
