"""Stage 2: fit the model to the measured rows, and see whether it deserves trust."""

import numpy as np

from qel.bundle import Bundle
from qel.models.base import Model, Training
from qel.models.fitting import fit, restore
from qel.space import Categorical
from qel.streams import stream
from qel.suggestions.job import SuggestJob

FOLDS = 5
MOST_ROWS_FOR_ALL_FOLDS = 2000
EFFECT_ROWS, EFFECT_STEPS = 24, 13


def _fit(job: SuggestJob, points: np.ndarray, outcomes: np.ndarray) -> Bundle:
    training = Training.on_rows(job.experiments.space, points[None], outcomes[None], [job.settings.seed])
    return fit(training, job.settings.model, job.backend)


def _cross_validate(job: SuggestJob) -> dict[str, np.ndarray]:
    """Everything is fitted again without each fold. Repeats of a setting share a fold, or they would give it away."""
    points, outcomes = job.experiments.points, job.experiments.outcomes
    setting = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    folds = (stream(job.settings.seed, "folds").permutation(setting.max() + 1) % FOLDS)[setting]
    predicted, constant = np.full((2, len(points)), np.nan)
    for fold in np.unique(folds)[: FOLDS if len(points) <= MOST_ROWS_FOR_ALL_FOLDS else 1]:
        held = folds == fold
        predicted[held] = restore(_fit(job, points[~held], outcomes[~held]), job.backend).predict(points[held])[0, :, 0]
        constant[held] = outcomes[~held].mean()
    return {"validation.predicted": predicted[None], "validation.constant": constant[None]}


def _effects(job: SuggestJob, model: Model) -> dict[str, np.ndarray]:
    """Per input, `[1, 2, steps]`: codes, and the mean prediction over some measured rows with the input set to each."""
    rows, effects = stream(job.settings.seed, "rows").permutation(job.experiments.points)[:EFFECT_ROWS], {}
    for i, variable in enumerate(model.space):
        discrete = isinstance(variable, Categorical)
        codes = (
            np.unique(job.experiments.points[:, i])
            if discrete
            else model.space.continuous[i].spread(np.linspace(0, 1, EFFECT_STEPS))
        )
        points = np.tile(rows, (len(codes), 1))
        points[:, i] = codes.repeat(len(rows))
        effects[f"effect.{i}"] = np.array([[codes, model.predict(points).reshape(len(codes), -1).mean(1)]])
    return effects


def diagnosed(job: SuggestJob, fitted: Bundle) -> Bundle:
    return Bundle(fitted.arrays | _cross_validate(job) | _effects(job, restore(fitted, job.backend)), fitted.meta)


def run(job: SuggestJob, data: Bundle) -> Bundle:
    fitted = _fit(job, data["points.0"][0], data["targets.0"][0, :, 0])
    return diagnosed(job, fitted) if job.diagnose else fitted
