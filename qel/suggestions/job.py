"""One table and what is asked of it."""

import hashlib
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from qel.circuits.backend import Backend
from qel.job import Job, Stage
from qel.settings.suggest import Suggest
from qel.tables.experiments import Experiments


def _fingerprint(array: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(array).tobytes()).hexdigest()


@dataclass(frozen=True)
class SuggestJob(Job):
    package = "qel.suggestions"

    experiments: Experiments
    settings: Suggest
    backend: Backend

    @property
    def label(self) -> str:
        return f"{len(self.experiments.points)} rows"

    def inputs(self, stage: Stage) -> dict[str, Any]:
        """The table counts as it was read, so saving it again in another format changes nothing."""
        table, settings = self.experiments, self.settings
        if stage == "data":
            return {"space": table.space.to_json(), "rows": [_fingerprint(table.points), _fingerprint(table.outcomes)]}
        if stage == "model":
            return {"model": settings.model.to_json(), "seed": settings.seed, "backend": asdict(self.backend)}
        if stage == "extremizer":
            return settings.model_dump(mode="json", include={"goal", "extremizer"})
        return settings.model_dump(mode="json", include={"count", "sampling"})
