"""One method on some splits of a table."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qel.bundle import fingerprint
from qel.circuits.backend import Backend
from qel.errors import InputError
from qel.job import Job, Stage
from qel.memory import model_qubits
from qel.settings.suggest import BacktestSettings
from qel.tables.experiments import Experiments

OURS = ("auto", "kernel", "correlation", "hea")
PEERS = ("random forest", "chance")
MOST_HEA_QUBITS = 8
SPLITS_PER_JOB = 10


@dataclass(frozen=True)
class BacktestJob(Job):
    package = "qel.backtests"

    experiments: Experiments
    settings: BacktestSettings
    backend: Backend
    method: str
    seeds: tuple[int, ...]

    @cached_property
    def rows(self) -> tuple[np.ndarray, np.ndarray]:
        return self.experiments.averaged()

    @cached_property
    def hidden(self) -> np.ndarray:
        merit = self.settings.merit(self.rows[1])
        best = merit > np.quantile(merit, 1 - self.settings.hidden)
        return np.asarray(best if best.any() else merit == merit.max())

    @cached_property
    def train_size(self) -> int:
        total, visible = len(self.hidden), int((~self.hidden).sum())
        size = self.settings.train_size or min(round(0.4 * total), 120, visible)
        if not 3 <= size <= min(visible, total - self.settings.count - 1):
            raise InputError(
                f"Cannot train on {size} rows and pick {self.settings.count} of the rest: the table has {total} "
                f"different settings, {total - visible} hidden. Change --train-size or --count, or measure more rows."
            )
        return size

    @property
    def label(self) -> str:
        return f"{self.method}, splits {self.seeds[0]}-{self.seeds[-1]}"

    def inputs(self, stage: Stage) -> dict[str, Any]:
        if stage == "data":
            rows = fingerprint(*self.rows, self.hidden)
            return {
                "space": self.experiments.space.to_json(),
                "rows": rows,
                "size": self.train_size,
                "seeds": self.seeds,
            }
        if stage == "model":
            return {"method": self.method, "model": self.settings.model.to_json(), "backend": asdict(self.backend)}
        return self.settings.model_dump(mode="json", include={"goal", "match"} if stage == "extremizer" else {"count"})


def backtest_jobs(
    experiments: Experiments, settings: BacktestSettings, backend: Backend
) -> tuple[list[BacktestJob], list[str]]:
    """The jobs, and a notice if `hea` has to sit out."""
    qubits, notices = model_qubits(settings.model, experiments.space), []
    if qubits > MOST_HEA_QUBITS:
        notices.append(
            f"'hea' is left out: this table needs {qubits} qubits, and a backtest gives it {MOST_HEA_QUBITS}."
        )
    seeds = tuple(range(settings.seed, settings.seed + settings.splits))
    size = SPLITS_PER_JOB if len(experiments.space) * (settings.train_size or 120) ** 2 < 500_000 else 1
    jobs = [
        BacktestJob(experiments, settings, backend, method, seeds[start : start + size])
        for method in OURS + PEERS
        if method != "hea" or not notices
        for start in range(0, len(seeds), size)
    ]
    return jobs, notices
