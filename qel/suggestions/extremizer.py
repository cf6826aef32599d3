"""Stage 3: train extremizers on the untried outcomes, from sharp to spread out."""

from dataclasses import replace

import numpy as np

from qel.bundle import Bundle
from qel.extremize.search import Search
from qel.extremize.training import extremize
from qel.models.fitting import restore
from qel.problem import Objective
from qel.suggestions.job import SuggestJob


def run(job: SuggestJob, data: Bundle, fitted: Bundle) -> Bundle:
    model, settings = restore(fitted, job.backend), job.settings
    temperatures = np.geomspace(0.01, 0.5, settings.extremizer.starts or 1) * job.experiments.outcomes.std()
    search = replace(Search.of(model, Objective(settings.goal), {}, data["points.0"]), temperatures=temperatures)
    return extremize(model, search, settings.extremizer, [settings.seed], job.backend)
