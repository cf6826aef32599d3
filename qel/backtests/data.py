"""Stage 1: each split's training rows, none of them among the hidden best."""

import numpy as np

from qel.backtests.job import BacktestJob
from qel.bundle import Bundle
from qel.streams import streams


def run(job: BacktestJob) -> Bundle:
    visible = np.flatnonzero(~job.hidden)
    return Bundle(
        {"rows": np.array([rng.permutation(visible)[: job.train_size] for rng in streams(job.seeds, "rows")])}
    )
