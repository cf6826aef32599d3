"""What is logged for one MLflow run, in forms that MLflow accepts."""

import hashlib
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import Metric, Param

from qel.settings.base import flattened

FORMAT = 1
"""Of a run's tags, parameters, metrics and `request.json`."""
LONGEST_VALUE = 6000
METRICS_PER_CALL = 900
PARAMS_PER_CALL = 100


@cache
def safe_key(name: str) -> str:
    """MLflow refuses many characters in names; a digest keeps apart names that differ only in those."""
    safe = re.sub(r"[^\w. -]|\.(?=\.)|^\.", "_", name, flags=re.ASCII)[:200]
    return name if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:6]}"


@dataclass(frozen=True)
class Entry:
    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    metrics: Mapping[str, float] = field(default_factory=dict)
    curves: Mapping[str, Iterable[tuple[int, float]]] = field(default_factory=dict)

    @property
    def run_name(self) -> str:
        return self.name[:250]

    def params(self) -> dict[str, str]:
        flat = flattened(self.settings)
        return {safe_key(name): str(value)[:LONGEST_VALUE] for name, value in flat.items() if value is not None}

    def points(self) -> Iterator[tuple[str, int, float]]:
        """(name, step, value), leaving out NaN and infinities, which break MLflow's pages."""
        for name, curve in [*self.curves.items(), *((name, [(0, value)]) for name, value in self.metrics.items())]:
            key = safe_key(name)
            yield from ((key, step, value) for step, value in curve if math.isfinite(value))

    def log(self, client: MlflowClient, run_id: str, timestamp: int) -> None:
        """With the same timestamp, logging an entry again adds nothing."""
        params = [Param(name, value) for name, value in self.params().items()]
        metrics = [Metric(name, value, timestamp, step) for name, step, value in self.points()]
        while params or metrics:
            client.log_batch(run_id, metrics[:METRICS_PER_CALL], params[:PARAMS_PER_CALL])
            params, metrics = params[PARAMS_PER_CALL:], metrics[METRICS_PER_CALL:]
