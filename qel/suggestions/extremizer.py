"""Stage 3: train extremizers on the untried inputs, from sharply peaked to spread out."""

import numpy as np

from qel.bundle import Bundle
from qel.extremize.search import Search
from qel.extremize.training import extremize
from qel.models.fitting import restore
from qel.suggestions.job import SuggestJob
from qel.suggestions.merit import Merit

COLDEST, HOTTEST = 0.003, 0.5


def run(job: SuggestJob, data: Bundle, fitted: Bundle) -> Bundle:
    table, settings = job.experiments, job.settings
    if table.candidates is not None:  # A list is scored directly.
        return Bundle({})
    model = restore(fitted, job.backend)
    search = Search(
        table.rules.narrowed(table.space),
        Merit(job, model),
        sign=None if settings.match is not None else 1 if settings.goal == "max" else -1,
        held=table.rules.held,
        tried=None if table.space.continuous else np.concatenate([table.points, table.pending])[None],
        temperatures=np.geomspace(COLDEST, HOTTEST, settings.extremizer.starts or 1),
    )
    return extremize(model, search, settings.extremizer, [settings.seed], job.backend)
