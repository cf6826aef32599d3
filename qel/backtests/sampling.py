"""Stage 4: take each split's picks, and look up how good they really are."""

import numpy as np
import pandas as pd

from qel.backtests.job import BacktestJob
from qel.bundle import Bundle
from qel.streams import streams


def run(job: BacktestJob, data: Bundle, fitted: Bundle, scored: Bundle) -> Bundle:
    truth = job.settings.merit(job.rows[1])
    tie_breaks = np.array([rng.random(len(truth)) for rng in streams(job.seeds, "shots")])
    picks = np.lexsort((tie_breaks, -scored["merit"]))[:, : job.settings.count]
    percentiles = 100 * pd.Series(truth).rank(pct=True).to_numpy()
    return Bundle(
        {
            "percentile": percentiles[picks].mean(axis=1),
            "hidden_share": job.hidden[picks].mean(axis=1),
            "found_best": (truth[picks] == truth.max()).any(axis=1).astype(float),
        }
    )
