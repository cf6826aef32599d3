"""The model's circuit as a device runs it: RY on each qubit, the noisy ansatz, and a count of the ones."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np
import torch

from qel.circuits.ansatz import evolve
from qel.circuits.backend import Noise
from qel.circuits.feature_maps import FeatureMap, product_state
from qel.circuits.layout import Layout
from qel.circuits.meter import Meter
from qel.circuits.noise import misread, noisy_observables
from qel.circuits.observables import magnetisation, probabilities

Stencil = dict[tuple[int, ...], torch.Tensor]
"""A coefficient for each shift of the feature angles, in quarter turns per qubit."""


class Measurement:
    """The magnetisations that can be read, `values` `[results, components]`, and the observable behind each.

    With shots each is the projector on one result. Without, the magnetisation itself is enough.
    """

    def __init__(self, layout: Layout, components: int, noise: Noise, meter: Meter) -> None:
        self.layout, self.noise, self.meter = layout, noise, meter
        by_state = magnetisation(layout.qubits, components, torch.device(meter.backend.device))
        diagonals, self.values = by_state.T, torch.eye(components, device=by_state.device)
        if meter.backend.shots:
            results, which = np.unique(by_state.cpu().numpy(), axis=0, return_inverse=True)
            diagonals = by_state.new_tensor(which.ravel() == np.arange(len(results))[:, None])
            self.values = by_state.new_tensor(results)
        self.diagonals = misread(diagonals, noise.readout)

    def observables(self, angles: torch.Tensor) -> torch.Tensor:
        """`[circuits, *layout.shape] -> [circuits, results, amplitudes, amplitudes]`."""
        return noisy_observables(self.layout, angles, self.diagonals, self.noise.depolarizing)

    def _estimate(self, angles: torch.Tensor, features: torch.Tensor) -> torch.Tensor:
        """From `[variants, seeds, angles]` and `[variants, seeds, rows, qubits]`."""
        states, variants = product_state(features), max(len(angles), len(features))
        if self.noise.depolarizing:
            matrices = self.observables(angles.reshape(-1, *self.layout.shape)).real.unflatten(0, angles.shape[:2])
            expected = ((states[:, :, None] @ matrices) * states[:, :, None]).sum(-1).mT
        else:
            angles, states = (each.expand(variants, *each.shape[1:]).flatten(0, 1) for each in (angles, states))
            final = evolve(self.layout, angles.view(-1, *self.layout.shape), states, self.meter.backend)
            expected = (probabilities(final) @ self.diagonals.T).unflatten(0, (variants, -1))
        return self.meter.frequencies(expected) @ self.values

    def __call__(self, angles: torch.Tensor, features: torch.Tensor, moving: list[int]) -> torch.Tensor:
        """`[seeds, rows, components]`. Only the feature angles of the `moving` qubits are shifted for a gradient."""
        (seeds, rows, qubits), size = features.shape, 2**self.layout.qubits
        placement = torch.eye(qubits, device=features.device)[moving]
        still = features.detach() * (1 - placement.sum(0))
        numbers = seeds * size * (max(rows, size) * len(self.values) if self.noise.depolarizing else rows)
        return self.meter.run(
            lambda own, moved: self._estimate(own, still + moved @ placement),
            numbers,
            angles.flatten(1),
            features[..., moving],
        )


def _variable_stencil(each: FeatureMap, x: torch.Tensor, order: int) -> Stencil:
    """The chain rule through the map's angles, with the shift rule for the derivative by each angle."""
    _, first, second = each.angles(x)
    if not order:
        return {(0,) * each.qubits: torch.ones_like(x)}
    stencil: Stencil = defaultdict(lambda: torch.zeros_like(x))
    steps = [(j, sign, sign * np.eye(each.qubits, dtype=int)[j]) for j in range(each.qubits) for sign in (1, -1)]
    for j, sign, shift in steps:
        stencil[tuple(shift % 4)] = stencil[tuple(shift % 4)] + sign / 2 * (first if order == 1 else second)[..., j]
        for k, other_sign, other in steps if order == 2 else ():
            both = tuple((shift + other) % 4)
            stencil[both] = stencil[both] + sign * other_sign / 4 * first[..., j] * first[..., k]
    return stencil


def derivative_stencil(
    maps: Sequence[FeatureMap], points: torch.Tensor, orders: Sequence[int]
) -> tuple[torch.Tensor, torch.Tensor]:
    """Shifts `[circuits, qubits]` of the feature angles, and weights `[..., circuits]` that give a derivative."""
    stencils = [_variable_stencil(*each).items() for each in zip(maps, points.unbind(-1), orders, strict=True)]
    terms = [tuple(zip(*parts, strict=True)) for parts in product(*stencils)]
    shifts = points.new_tensor([[turn for part in parts for turn in part] for parts, _ in terms]) * math.pi / 2
    return shifts, torch.stack([torch.stack(factors).prod(0) for _, factors in terms], dim=-1)
