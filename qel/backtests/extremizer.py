"""Stage 3: score the table's untried rows directly, as any list of candidates is."""

import numpy as np

from qel.backtests.job import BacktestJob
from qel.bundle import Bundle
from qel.models.fitting import restore


def run(job: BacktestJob, data: Bundle, fitted: Bundle) -> Bundle:
    stored = fitted.arrays.get("predicted")
    merit = job.settings.merit(
        restore(fitted, job.backend).predict(job.rows[0])[..., 0] if stored is None else stored
    ).copy()
    np.put_along_axis(merit, data["rows"], -np.inf, axis=1)
    return Bundle({"merit": merit})
