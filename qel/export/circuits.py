"""One seed's trained circuits as plain data, stored with its run as `circuits.npz`."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from qel.bundle import Bundle
from qel.circuits.layout import Layout


@dataclass(frozen=True)
class Trained:
    layout: Layout
    angles: np.ndarray


@dataclass(frozen=True)
class Circuits:
    variables: list[dict[str, Any]]
    """Each with its `name` and `qubits`, and either `levels` by bit string or its `feature_map` and found `angles`."""
    extremizer: Trained | None
    """On the discrete variables' qubits, if there are any."""
    model: Trained | None
    """On all qubits; None for a closed-form model."""
    notes: dict[str, Any]
    """The `optimum`, the Step II `mode`, and how to turn the model's bits into its `outputs`."""

    @property
    def qubits(self) -> int:
        return sum(len(variable["qubits"]) for variable in self.variables)

    @property
    def discrete_qubits(self) -> list[int]:
        return [qubit for variable in self.variables if "levels" in variable for qubit in variable["qubits"]]

    def to_bundle(self) -> Bundle:
        parts = {name: part for name in ("extremizer", "model") if (part := getattr(self, name))}
        layouts = {name: asdict(part.layout) for name, part in parts.items()}
        meta = {"variables": self.variables, "notes": self.notes, "layouts": layouts}
        return Bundle({name: part.angles for name, part in parts.items()}, meta)

    @classmethod
    def from_bundle(cls, bundle: Bundle) -> "Circuits":
        parts = {name: Trained(Layout(**layout), bundle[name]) for name, layout in bundle.meta["layouts"].items()}
        return cls(bundle.meta["variables"], parts.get("extremizer"), parts.get("model"), bundle.meta["notes"])
