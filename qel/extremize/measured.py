"""Step II as a device runs it: noisy, from shots, with shifted circuits for gradients."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import torch

from qel.circuits.ansatz import evolve
from qel.circuits.feature_maps import feature_angles, product_state
from qel.circuits.measured import Measurement
from qel.circuits.meter import Meter
from qel.circuits.noise import misread, noisy_state
from qel.extremize.search import Search
from qel.extremize.superposition import Dephased
from qel.models.base import Model
from qel.models.circuit_model import CircuitModel
from qel.settings.stages import ExtremizerSettings


class Measured(Dephased):
    """For any objective: the extremizer's outcomes and the model at each outcome are measured apart."""

    def __init__(
        self,
        model: Model,
        search: Search,
        settings: ExtremizerSettings,
        seeds: Sequence[int],
        starts: int,
        meter: Meter,
    ) -> None:
        super().__init__(model, search, settings, seeds, starts, meter.backend)
        self.meter, self.noise = meter, meter.backend.noise
        self.numbers = len(seeds) * starts * 4**search.space.discrete_qubits

    def _angles(self) -> torch.Tensor:
        return self.parameters[0].view(self.shape)

    def _density(self, angles: torch.Tensor) -> torch.Tensor:
        """`[..., angles] -> [..., outcomes, outcomes]`."""
        assert self.ansatz is not None
        layout, flat = self.ansatz.layout, angles.reshape(-1, *self.ansatz.layout.shape)
        if self.noise.depolarizing:
            return noisy_state(layout, flat, self.noise.depolarizing).unflatten(0, angles.shape[:-1])
        zero = torch.eye(1, 2**layout.qubits, device=flat.device).expand(len(flat), 1, -1)
        states = evolve(layout, flat, zero, self.meter.backend)
        return (states.mT * states.conj()).unflatten(0, angles.shape[:-1])

    def _chances(self, angles: torch.Tensor) -> torch.Tensor:
        return misread(self._density(angles).diagonal(dim1=-2, dim2=-1).real, self.noise.readout)

    def probabilities(self) -> torch.Tensor:
        if self.ansatz is None:
            return super().probabilities()
        drawn = self.meter.run(
            lambda angles: self.meter.frequencies(self._chances(angles)), self.numbers, self._angles()
        )
        return drawn.to(self.points)

    def _final_probabilities(self) -> np.ndarray:
        """Noisy but exact: the sampling stage draws its own shots."""
        return (self._chances(self._angles()).clamp(min=0) if self.ansatz else self.probabilities()).cpu().numpy()


class MeasuredJointly(Measured):
    """To maximise or minimise `hea`: one circuit, the extremizer and then the model, so no outcome is listed."""

    model: CircuitModel

    def _estimate(
        self, measurement: Measurement, matrices: torch.Tensor, angles: torch.Tensor, moved: torch.Tensor
    ) -> torch.Tensor:
        """From `[variants, seeds, starts, ...]` angles of the extremizer and of the continuous variables' qubits."""
        placement = torch.eye(self.model.qubits, device=angles.device)[self.model.continuous_qubits]
        digital = feature_angles(self.model.maps, self.points) * (1 - placement.sum(0))
        basis = product_state(digital + (moved @ placement)[..., None, :]) * self.allowed[..., None]
        basis = basis[:, :, :, None].to(torch.complex64)
        seen, density = basis @ matrices[:, None] @ basis.mT, self._density(angles)
        counted = (density.diagonal(dim1=-2, dim2=-1).real * self.allowed).sum(-1, keepdim=True)
        if not self.coherent:
            density = torch.diag_embed(density.diagonal(dim1=-2, dim2=-1))
        expected = (seen.flatten(-2) @ density.mT.flatten(-2)[..., None])[..., 0].real
        # A shot on an outcome that does not count is one more result, and scores the worst.
        drawn = self.meter.frequencies(torch.cat([expected, (1 - counted).expand(*expected.shape[:-1], 1)], dim=-1))
        scale, sign = self.model.scale[..., 0], self.search.sign or 1
        return sign * scale * (drawn[..., :-1] @ measurement.values[:, 0]) - scale.abs() * drawn[..., -1]

    def merit(self) -> torch.Tensor:
        measurement, matrices = self.model.frozen_measurement
        moved = feature_angles(self.model.maps, self.coordinates.fill(self.points[:1]))[
            :, :, 0, self.model.continuous_qubits
        ]
        numbers = self.numbers + matrices.numel() * self.shape[1] * bool(self.search.free)
        moved = moved if self.search.free else moved.detach()
        measured = self.meter.run(partial(self._estimate, measurement, matrices), numbers, self._angles(), moved)
        return measured + (self.search.sign or 1) * self.model.shift[..., 0]


class MeasuredCoherently(MeasuredJointly):
    coherent = True
