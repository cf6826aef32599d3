"""QAOA's circuit for any diagonal cost."""

from functools import cache, reduce

import numpy as np
import torch

from qel.circuits.layout import basis_bits


@cache
def _mixer(qubits: int, device: torch.device) -> tuple[torch.Tensor, torch.Tensor]:
    """The sum of X over all qubits: the Hadamard matrix that makes it diagonal, and that diagonal."""
    hadamard = reduce(np.kron, [np.array([[1, 1], [1, -1]]) / np.sqrt(2)] * qubits)
    spins = (1 - 2 * basis_bits(qubits)).sum(axis=1)
    return torch.tensor(hadamard, dtype=torch.complex64, device=device), torch.tensor(spins, device=device)


def qaoa_state(cost: torch.Tensor, gammas: torch.Tensor, betas: torch.Tensor) -> torch.Tensor:
    """`exp(-i beta sum X) exp(-i gamma cost)` for each layer, on the equal superposition.

    `cost` is `[seeds, 2**qubits]`, and the angles are `[seeds, layers]`.
    """
    hadamard, spins = _mixer(cost.shape[1].bit_length() - 1, cost.device)
    state = hadamard[0].expand(cost.shape)
    phases, mixings = (
        torch.polar(cost.new_ones(()), -a[..., None] * h) for a, h in ((gammas, cost[:, None]), (betas, spins))
    )
    for phase, mixing in zip(phases.unbind(1), mixings.unbind(1), strict=True):
        state = (((state * phase) @ hadamard) * mixing) @ hadamard
    return state
