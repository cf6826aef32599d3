"""Noisy circuits, exactly, as channels on matrices `[circuits, matrices, amplitudes, amplitudes]`."""

import torch

from qel.circuits.fused import entangler_tensors
from qel.circuits.gates import kronecker, qubit_matrices
from qel.circuits.layout import Layout


def _depolarize(matrices: torch.Tensor, qubits: int, probability: float) -> torch.Tensor:
    shape = matrices.shape
    for qubit in range(qubits if probability else 0):
        before, after = 2**qubit, 2 ** (qubits - 1 - qubit)
        split = matrices.reshape(-1, before, 2, after * before, 2, after)
        mixed = (split[:, :, 0, :, 0] + split[:, :, 1, :, 1]) * (probability / 2)
        matrices = split * (1 - probability)
        matrices[:, :, 0, :, 0] += mixed
        matrices[:, :, 1, :, 1] += mixed
    return matrices.reshape(shape)


def _layers(layout: Layout, angles: torch.Tensor) -> list[torch.Tensor]:
    source, _, sign = entangler_tensors(layout, angles.device)
    rotations = qubit_matrices(layout.rotations, angles).unbind(1)
    return [(sign[:, None] * kronecker(layer).index_select(1, source))[:, None] for layer in rotations]


def noisy_state(layout: Layout, angles: torch.Tensor, depolarizing: float) -> torch.Tensor:
    """`[circuits, amplitudes, amplitudes]`: the density matrix that the ansatz makes of |0...0>."""
    zero = torch.eye(2**layout.qubits, 1, dtype=torch.complex64, device=angles.device)
    density = zero @ zero.T
    for layer in _layers(layout, angles):
        density = _depolarize(layer @ density @ layer.mH, layout.qubits, depolarizing)
    return density[:, 0]


def noisy_observables(
    layout: Layout, angles: torch.Tensor, diagonals: torch.Tensor, depolarizing: float
) -> torch.Tensor:
    """Take diagonal observables `[matrices, amplitudes]` back through the ansatz. One pass then serves every input."""
    matrices = torch.diag_embed(diagonals.to(torch.complex64))
    for layer in reversed(_layers(layout, angles)):
        matrices = layer.mH @ _depolarize(matrices, layout.qubits, depolarizing) @ layer
    return matrices


def misread(values: torch.Tensor, probability: float) -> torch.Tensor:
    """Flip each bit of the last axis's index at random. It acts alike on probabilities and on diagonal observables."""
    size = values.shape[-1]
    for qubit in range(size.bit_length() - 1 if probability else 0):
        split = values.unflatten(-1, (2**qubit, 2, -1))
        values = torch.lerp(split, split.flip(-2), probability).flatten(-3)
    return values
