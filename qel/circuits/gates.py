"""Matrices of single-qubit rotations, for whole batches at once."""

from functools import reduce

import torch


def _rotation(axis: str, cos: torch.Tensor, sin: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    zero = torch.zeros_like(cos)
    if axis == "z":
        return torch.complex(cos, -sin), torch.complex(zero, zero)
    return torch.complex(cos, zero), torch.complex(zero, -sin) if axis == "x" else torch.complex(-sin, zero)


def qubit_matrices(rotations: str, angles: torch.Tensor) -> torch.Tensor:
    """`[..., 2, 2]`: the product of `exp(-i angle P / 2)` over the last axis of `angles`, first angle first."""
    half = angles / 2
    steps = [_rotation(*step) for step in zip(rotations, half.cos().unbind(-1), half.sin().unbind(-1), strict=True)]
    # Every such matrix is [[a, b], [-b*, a*]], so its top row is enough to multiply.
    a, b = steps[0]
    for c, d in steps[1:]:
        a, b = c * a - d * b.conj(), c * b + d * a.conj()
    return torch.stack([a, b, -b.conj(), a.conj()], dim=-1).unflatten(-1, (2, 2))


def kronecker(matrices: torch.Tensor) -> torch.Tensor:
    """`[..., n, 2, 2] -> [..., 2**n, 2**n]`."""

    def pair(left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
        return (left[..., :, None, :, None] * right[..., None, :, None, :]).flatten(-4, -3).flatten(-2, -1)

    return reduce(pair, matrices.unbind(-3))
