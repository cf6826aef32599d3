"""One table and what is asked of it."""

from dataclasses import asdict, dataclass
from typing import Any

from qel.bundle import fingerprint
from qel.circuits.backend import Backend
from qel.errors import InputError
from qel.job import Job, Stage
from qel.memory import model_bytes, model_qubits, require_memory
from qel.models.base import Training
from qel.settings.suggest import TableSettings
from qel.tables.experiments import Experiments

MOST_HEA_QUBITS = 14
MOST_HEA_UPDATES = 10**12
"""With cross-validation, about half an hour on two cores."""


@dataclass(frozen=True)
class SuggestJob(Job):
    package = "qel.suggestions"

    experiments: Experiments
    settings: TableSettings
    backend: Backend
    diagnose: bool = True
    """Whether the model stage also cross-validates and measures each input's effect."""

    def __post_init__(self) -> None:
        table, model = self.experiments, self.settings.model
        if model.kind != "hea":
            return
        qubits, rows = model_qubits(model, table.space), len(table.points)
        amplitude_updates = min(rows, 2**qubits) * 2**qubits * qubits * model.layout(qubits).depth * model.epochs
        if qubits > MOST_HEA_QUBITS or amplitude_updates > MOST_HEA_UPDATES:
            raise InputError(
                f"With {qubits} qubits and {rows} rows, 'hea' would train for far too long. Use --model auto."
            )
        problem = Training.on_rows(table.space, table.points[None], table.outcomes[None], [0]).problem
        require_memory(model_bytes(model, problem, [rows], self.backend), self.backend, "--model auto")

    @property
    def label(self) -> str:
        return f"{len(self.experiments.points)} rows"

    def inputs(self, stage: Stage) -> dict[str, Any]:
        """The table counts as it was read, so saving it again in another format changes nothing."""
        table, settings = self.experiments, self.settings
        if stage == "data":
            return {"space": table.space.to_json(), "rows": fingerprint(table.points, table.outcomes)}
        if stage == "model":
            own = settings.model_dump(mode="json", include={"model", "seed"})
            return own | {"backend": asdict(self.backend), "diagnose": self.diagnose}
        if stage == "extremizer":
            own = settings.model_dump(mode="json", include={"goal", "match", "explore", "extremizer"})
            candidates = None if table.candidates is None else fingerprint(table.candidates)
            return own | {"rules": asdict(table.rules), "pending": fingerprint(table.pending), "candidates": candidates}
        return settings.model_dump(mode="json", include={"count", "sampling"})
