"""The hardware-efficient ansatz as a TorchQuantum module."""

import numpy as np
import torch
import torchquantum as tq

from qel.circuits.backend import Backend
from qel.circuits.fused import apply_fused
from qel.circuits.layout import Layout
from qel.circuits.register import Register


def _apply(register: Register, layout: Layout, angles: torch.Tensor, backend: Backend) -> None:
    if backend.engine == "native":
        from qel.circuits.native.engine import apply_native  # Importing Numba takes a while.

        apply_native(register, layout, angles)
    else:
        apply_fused(register, layout, angles)


def evolve(layout: Layout, angles: torch.Tensor, states: torch.Tensor, backend: Backend) -> torch.Tensor:
    """`Ansatz.evolve` for angles that are no module's own, such as shifted ones."""
    register = Register(states)
    _apply(register, layout, angles, backend)
    return register.read()


class Ansatz(tq.QuantumModule):
    """One circuit of the given layout for every seed, with `angles` of `[seeds, depth, qubits, rotations]`.

    >>> ansatz = Ansatz(Layout(qubits=2, depth=1), np.zeros((5, 1, 2, 3)), Backend())
    >>> ansatz.prepare().shape
    torch.Size([5, 4])
    """

    def __init__(self, layout: Layout, angles: np.ndarray, backend: Backend) -> None:
        super().__init__()
        self.layout, self.backend, self.n_wires = layout, backend, layout.qubits
        self.angles = torch.nn.Parameter(torch.tensor(angles, dtype=torch.float32, device=backend.device))

    def forward(self, register: Register) -> None:
        _apply(register, self.layout, self.angles, self.backend)

    def evolve(self, states: torch.Tensor) -> torch.Tensor:
        """Apply each seed's circuit to its rows of `[seeds, rows, amplitudes]`."""
        register = Register(states)
        self(register)
        return register.read()

    def prepare(self) -> torch.Tensor:
        """`[seeds, amplitudes]`: each seed's circuit applied to |0...0>."""
        zero = torch.eye(1, 2**self.n_wires, dtype=torch.complex64, device=self.angles.device)
        return self.evolve(zero.expand(len(self.angles), 1, -1))[:, 0]
