"""Magnetisation, and its matrix elements behind an ansatz."""

from collections.abc import Callable
from functools import cache
from typing import Any, Protocol

import numpy as np
import torch

from qel.circuits.ansatz import Ansatz
from qel.circuits.layout import basis_bits


@cache
def magnetisation(qubits: int, components: int, device: torch.device) -> torch.Tensor:
    """`[2**qubits, components]`: the mean of Z over every `components`-th qubit. With one component it is M / N."""
    spins = 1 - 2 * basis_bits(qubits)
    means = np.stack([spins[:, first::components].mean(axis=1) for first in range(components)], axis=1)
    return torch.tensor(means, dtype=torch.float32, device=device)


def probabilities(states: torch.Tensor) -> torch.Tensor:
    # Not abs() squared, whose second derivative is undefined at zero.
    return states.real.square() + states.imag.square()


Key = tuple[int, ...]
States = Callable[[Key], torch.Tensor]
Elements = Callable[[Key, Key], torch.Tensor]


class Readout(Protocol):
    def elements(self, states: States) -> Elements:
        """`(a, b) -> Re <states(a)| U' M U |states(b)>` as `[seeds, rows, components]`, sharing work between calls."""


class _WeightedSquares(torch.autograd.Function):
    """`values**2 @ weights`, with a gradient that passes over the values twice where autograd's would four times."""

    @staticmethod
    def forward(context: Any, values: torch.Tensor, weights: torch.Tensor) -> torch.Tensor:
        context.save_for_backward(values, weights)
        return values.square() @ weights

    @staticmethod
    def backward(context: Any, gradients: torch.Tensor) -> tuple[torch.Tensor, None]:
        values, weights = context.saved_tensors
        return (gradients @ (2 * weights.T)).mul_(values), None


class EvolvedReadout:
    """Sends every row through the ansatz. Best for fewer rows than amplitudes."""

    def __init__(self, ansatz: Ansatz, components: int) -> None:
        self.ansatz = ansatz
        self.weights = magnetisation(ansatz.n_wires, components, ansatz.angles.device).repeat_interleave(2, dim=0)

    def elements(self, states: States) -> Elements:
        @cache
        def evolved(key: Key) -> torch.Tensor:
            return torch.view_as_real(self.ansatz.evolve(states(key))).flatten(-2)

        def element(bra: Key, ket: Key) -> torch.Tensor:
            if bra == ket:
                return _WeightedSquares.apply(evolved(ket), self.weights)
            return (evolved(bra) * evolved(ket)) @ self.weights

        return element


class MatrixReadout:
    """Holds `U' M U` as `[seeds, components, amplitudes, amplitudes]`. Best for many rows, or a frozen model."""

    def __init__(self, matrix: torch.Tensor) -> None:
        self.transposed = matrix.permute(0, 3, 1, 2).flatten(2).contiguous()
        self.real = self.transposed.real.contiguous()

    @classmethod
    def of(cls, ansatz: Ansatz, components: int) -> "MatrixReadout":
        device, size = ansatz.angles.device, 2**ansatz.n_wires
        basis = torch.eye(size, dtype=torch.complex64, device=device)
        columns = ansatz.evolve(basis.expand(len(ansatz.angles), -1, -1))[:, None]
        weights = magnetisation(ansatz.n_wires, components, device).T[:, None]
        return cls((columns.conj() * weights) @ columns.mT)

    def elements(self, states: States) -> Elements:
        @cache
        def applied(key: Key) -> torch.Tensor:
            ket = states(key)
            return (ket @ (self.transposed if ket.is_complex() else self.real)).unflatten(-1, (-1, ket.shape[-1]))

        return lambda bra, ket: (states(bra).conj()[..., None, :] * applied(ket)).sum(-1).real
