"""Stage 4: sample the extremizers, drop what is invalid or measured, and keep the model's best."""

import numpy as np

from qel.bundle import Bundle
from qel.models.fitting import restore
from qel.problem import Objective
from qel.streams import stream
from qel.suggestions.job import SuggestJob


def run(job: SuggestJob, data: Bundle, fitted: Bundle, extremizer: Bundle) -> Bundle:
    space, settings = job.experiments.space, job.settings
    points, untried = space.outcome_points()
    untried[space.outcomes_of(data["points.0"])] = False
    chances = extremizer["probabilities"][0].astype(float)
    counts = stream(settings.seed, "shots").multinomial(
        settings.sampling.shots, chances / chances.sum(1, keepdims=True)
    )
    pool = points[untried & counts.any(axis=0)] if untried.any() else np.unique(data["points.0"][0], axis=0)
    predicted = restore(fitted, job.backend).predict(pool)[0, :, 0]
    best = np.argsort(-Objective(settings.goal).sign * predicted)[: settings.count]
    notices = (
        [] if untried.any() else ["Nothing is untried: every combination is measured. These are the best of them."]
    )
    return Bundle({"points": pool[best], "predicted": predicted[best]}, {"notices": notices})
