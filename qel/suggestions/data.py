"""Stage 1: the measured rows, as a chunk of one seed."""

from qel.bundle import Bundle
from qel.suggestions.job import SuggestJob


def run(job: SuggestJob) -> Bundle:
    return Bundle({"points.0": job.experiments.points[None], "targets.0": job.experiments.outcomes[None, :, None]})
