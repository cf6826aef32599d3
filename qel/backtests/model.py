"""Stage 2: fit the method to each split. A peer is not stored, so it leaves its predictions instead."""

import numpy as np

from qel.backtests.job import BacktestJob
from qel.bundle import Bundle
from qel.models.base import Training
from qel.models.fitting import fit
from qel.space import Categorical
from qel.streams import streams

TREES = 200


def _forest(job: BacktestJob, rows: np.ndarray, seed: int) -> np.ndarray:
    from sklearn.ensemble import RandomForestRegressor

    points, outcomes = job.rows
    columns = [
        codes[:, None] == np.arange(len(v.levels)) if isinstance(v, Categorical) and not v.ordered else codes[:, None]
        for v, codes in zip(job.experiments.space, points.T, strict=True)
    ]
    features = np.hstack(columns)
    return np.asarray(
        RandomForestRegressor(TREES, random_state=seed).fit(features[rows], outcomes[rows]).predict(features)
    )


def run(job: BacktestJob, data: Bundle) -> Bundle:
    points, outcomes = job.rows
    if job.method == "chance":
        return Bundle({"predicted": np.array([rng.permutation(outcomes) for rng in streams(job.seeds, "model")])})
    if job.method == "random forest":
        return Bundle(
            {"predicted": np.array([_forest(job, *split) for split in zip(data["rows"], job.seeds, strict=True)])}
        )
    training = Training.on_rows(job.experiments.space, points[data["rows"]], outcomes[data["rows"]], job.seeds)
    return fit(training, job.settings.model.model_copy(update={"kind": job.method}), job.backend)
