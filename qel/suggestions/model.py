"""Stage 2: fit the model to the measured rows."""

from qel.bundle import Bundle
from qel.models.base import Training
from qel.models.fitting import fit
from qel.suggestions.job import SuggestJob


def run(job: SuggestJob, data: Bundle) -> Bundle:
    training = Training.on_rows(job.experiments.space, data["points.0"], data["targets.0"][..., 0], [job.settings.seed])
    return fit(training, job.settings.model, job.backend)
