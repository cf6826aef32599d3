"""The shape of a hardware-efficient ansatz, apart from its angles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

Entangler = Literal["ladder", "ring", "brick", "cz", "none"]
Initialisation = Literal["uniform", "small"]
SMALL_ANGLE = 0.1


@dataclass(frozen=True)
class Layout:
    """`depth` layers, each the `rotations` (such as "xyx": RX, RY, RX) on every qubit and then the entangler."""

    qubits: int
    depth: int
    rotations: str = "xyx"
    entangler: Entangler = "ladder"

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of one seed's angles."""
        return self.depth, self.qubits, len(self.rotations)

    @property
    def two_qubit_gate(self) -> Literal["cx", "cz"]:
        return "cz" if self.entangler == "cz" else "cx"

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """(control, target) of each gate of the entangler, in order."""
        ladder = [(qubit, qubit + 1) for qubit in range(self.qubits - 1)]
        closing = [(self.qubits - 1, 0)] if self.qubits > 2 else []
        by_name = {"ring": ladder + closing, "brick": ladder[::2] + ladder[1::2], "none": []}
        return by_name.get(self.entangler, ladder)

    def initial_angles(self, rngs: Sequence[np.random.Generator], how: Initialisation) -> np.ndarray:
        """`[seeds, depth, qubits, rotations]`: uniform on the circle, or normal around zero."""
        draws = [
            rng.uniform(0, 2 * np.pi, self.shape) if how == "uniform" else rng.normal(0, SMALL_ANGLE, self.shape)
            for rng in rngs
        ]
        return np.array(draws, dtype=np.float32)


def basis_bits(qubits: int) -> np.ndarray:
    """`[2**qubits, qubits]`: the bits of every basis state."""
    return (np.arange(2**qubits)[:, None] >> np.arange(qubits - 1, -1, -1)) & 1


@cache
def entangler_action(layout: Layout) -> tuple[np.ndarray, np.ndarray]:
    """`(source, sign)` such that the entangler turns amplitudes `a` into `sign * a[source]`."""
    index = np.arange(2**layout.qubits)
    source, sign = index, np.ones(len(index), dtype=np.float32)
    for control, target in layout.pairs:
        control_bit, target_bit = 1 << (layout.qubits - 1 - control), 1 << (layout.qubits - 1 - target)
        if layout.two_qubit_gate == "cz":
            sign = np.where((index & control_bit > 0) & (index & target_bit > 0), -sign, sign)
        else:
            source = source[np.where(index & control_bit, index ^ target_bit, index)]
    return source, sign
