"""The `torchquantum` engine: a few large gates per layer, on any torch device."""

from functools import cache
from typing import Any

import numpy as np
import torch
import torchquantum.functional as tqf

from qel.circuits.gates import kronecker, qubit_matrices
from qel.circuits.layout import Layout, entangler_action
from qel.circuits.register import Register

BLOCK_QUBITS = 4


@cache
def entangler_tensors(layout: Layout, device: torch.device) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
    """The entangler's permutation, its inverse and its signs, copied to the device once."""
    source, sign = entangler_action(layout)
    return (
        torch.as_tensor(source, device=device),
        torch.as_tensor(np.argsort(source), device=device),
        torch.as_tensor(sign, device=device),
    )


class _Permute(torch.autograd.Function):
    """`index_select`, whose gradient is another selection instead of autograd's slower scatter and add."""

    @staticmethod
    def forward(context: Any, states: torch.Tensor, source: torch.Tensor, inverse: torch.Tensor) -> torch.Tensor:
        context.inverse = inverse
        return states.index_select(1, source)

    @staticmethod
    def backward(context: Any, gradients: torch.Tensor) -> tuple[torch.Tensor, None, None]:
        return gradients.index_select(1, context.inverse), None, None


def apply_fused(register: Register, layout: Layout, angles: torch.Tensor) -> None:
    """Per layer: one Kronecker block for every few qubits, then the entangler as one permutation or sign flip."""
    matrices = qubit_matrices(layout.rotations, angles)
    groups = [group.tolist() for group in np.array_split(range(layout.qubits), -(-layout.qubits // BLOCK_QUBITS))]
    blocks = [kronecker(matrices[:, :, wires[0] : wires[-1] + 1]).unbind(1) for wires in groups]
    source, inverse, sign = entangler_tensors(layout, angles.device)
    shape = register.states.shape
    for layer in zip(*blocks, strict=True):
        for wires, block in zip(groups, layer, strict=True):
            tqf.qubitunitaryfast(register, wires, params=block)
        flat = register.states.reshape(register.bsz, len(source), -1)
        flat = flat * sign[:, None] if layout.two_qubit_gate == "cz" else _Permute.apply(flat, source, inverse)
        register.states = flat.view(shape)
