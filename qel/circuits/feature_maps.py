"""Feature maps. Each turns a variable into one RY angle per qubit, so its state is real and a product."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import torch

Jet = tuple[torch.Tensor, torch.Tensor, torch.Tensor]
"""A quantity with its first and second derivatives."""


@dataclass(frozen=True)
class Digital:
    """A level's index in binary: RY(pi) turns |0> into |1>."""

    qubits: int

    def angles(self, x: torch.Tensor) -> Jet:
        shifts = torch.arange(self.qubits - 1, -1, -1, device=x.device)
        angles = math.pi * ((x.detach().round().long()[..., None] >> shifts) & 1).to(x.dtype)
        return angles, torch.zeros_like(angles), torch.zeros_like(angles)


@dataclass(frozen=True)
class ContinuousMap:
    """Qubit j (from 1) turns by `rate_j * phase(u)`, where u is the domain mapped linearly onto `window`."""

    qubits: int
    low: float
    width: float
    window: tuple[float, float]

    def rates(self, j: torch.Tensor) -> torch.Tensor:
        return j

    def phase(self, u: torch.Tensor) -> Jet:
        return u, torch.ones_like(u), torch.zeros_like(u)

    def angles(self, x: torch.Tensor) -> Jet:
        """The angles `[..., qubits]`, and their derivatives with respect to x."""
        slope = (self.window[1] - self.window[0]) / self.width
        phase, first, second = self.phase(self.window[0] + slope * (x[..., None] - self.low))
        rates = self.rates(torch.arange(1, self.qubits + 1, dtype=x.dtype, device=x.device))
        return rates * phase, rates * first * slope, rates * second * slope**2


class Chebyshev(ContinuousMap):
    """The tower RY(2j arccos u)."""

    def rates(self, j: torch.Tensor) -> torch.Tensor:
        return 2 * j

    def phase(self, u: torch.Tensor) -> Jet:
        u = u.clamp(-1 + 1e-6, 1 - 1e-6)  # arccos has an infinite slope at +-1
        return u.acos(), -((1 - u**2) ** -0.5), -u * (1 - u**2) ** -1.5


class Fourier(ContinuousMap):
    """RY(j u): periodic on the domain when the window is one full turn."""


class Rotation(ContinuousMap):
    """RY(u) on every qubit."""

    def rates(self, j: torch.Tensor) -> torch.Tensor:
        return torch.ones_like(j)


FeatureMap = Digital | ContinuousMap

# Chebyshev's window stays inside (-1, 1), whose ends share one state.
CONTINUOUS_MAPS: dict[str, tuple[type[ContinuousMap], tuple[float, float]]] = {
    "chebyshev": (Chebyshev, (-0.8, 0.8)),
    "fourier": (Fourier, (0.0, 2 * math.pi)),
    "rotation": (Rotation, (0.0, math.pi)),
}


def tensor_product(left: torch.Tensor, right: torch.Tensor) -> torch.Tensor:
    return (left[..., :, None] * right[..., None, :]).flatten(-2)


def product_state(angles: torch.Tensor) -> torch.Tensor:
    """`[..., qubits] -> [..., 2**qubits]`: RY of each angle applied to |0...0>."""
    half = angles / 2
    return reduce(tensor_product, torch.stack([half.cos(), half.sin()], dim=-1).unbind(-2))


def _state_derivative(jet: Jet, order: int) -> torch.Tensor:
    """The first or second derivative of one variable's product state, by Leibniz's rule over its qubits."""
    angle, first, second = (part[..., None] / 2 for part in jet)
    ket, turned = torch.cat([angle.cos(), angle.sin()], -1), torch.cat([-angle.sin(), angle.cos()], -1)
    derivatives = [ket, first * turned, second * turned - first**2 * ket][: order + 1]
    state, *others = zip(*(part.unbind(-2) for part in derivatives), strict=True)
    for qubit in others:
        state = tuple(
            reduce(torch.add, (math.comb(n, k) * tensor_product(state[k], qubit[n - k]) for k in range(n + 1)))
            for n in range(order + 1)
        )
    return state[order]


def feature_angles(maps: Sequence[FeatureMap], points: torch.Tensor) -> torch.Tensor:
    """`[..., variables] -> [..., qubits]`."""
    return torch.cat([each.angles(x)[0] for each, x in zip(maps, points.unbind(-1), strict=True)], dim=-1)


def feature_state(maps: Sequence[FeatureMap], points: torch.Tensor, orders: Sequence[int]) -> torch.Tensor:
    """`[..., variables] -> [..., 2**qubits]`: the state, differentiated `orders[i]` (0 to 2) times by variable i."""
    factors = []
    for each, x, order in zip(maps, points.unbind(-1), orders, strict=True):
        if isinstance(each, Digital):  # Exact zeros: products of cos(pi / 2) would be slow subnormal numbers.
            factors.append((x[..., None] == torch.arange(2**each.qubits, device=x.device)).to(x.dtype))
        else:
            factors.append(_state_derivative(each.angles(x), order) if order else product_state(each.angles(x)[0]))
    return reduce(tensor_product, factors)
