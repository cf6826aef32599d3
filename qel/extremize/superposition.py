"""The paper's extremizer: an ansatz prepares amplitudes over all discrete outcomes at once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import torch

from qel.circuits.ansatz import Ansatz
from qel.circuits.backend import Backend
from qel.circuits.feature_maps import feature_state
from qel.circuits.observables import probabilities
from qel.extremize.coordinates import Coordinates
from qel.extremize.search import Search
from qel.models.base import Model
from qel.models.circuit_model import CircuitModel
from qel.settings.stages import ExtremizerSettings
from qel.streams import streams


def _initial_angles(settings: ExtremizerSettings, qubits: int, seeds: Sequence[int], starts: int) -> np.ndarray:
    rngs = [rng for rng in streams(seeds, "extremizer") for _ in range(starts)]
    angles = settings.layout(qubits).initial_angles(rngs, settings.initialisation)
    if settings.start:  # A quarter turn on every qubit makes all outcomes equally likely.
        angles[:] = 0
        angles[:, 0, :, max(settings.rotations.find("y"), settings.rotations.find("x"), 0)] = np.pi / 2
    return angles


class Dephased:
    """Measures the discrete register before the model, so the merit is `sum p(outcome) * merit(outcome)`."""

    coherent = False

    def __init__(
        self,
        model: Model,
        search: Search,
        settings: ExtremizerSettings,
        seeds: Sequence[int],
        starts: int,
        backend: Backend,
    ) -> None:
        self.model, self.search, self.shape = model, search, (len(seeds), starts, -1)
        points, allowed = search.outcomes(len(seeds))
        self.points, self.allowed = model.tensor(points), model.tensor(allowed)[:, None].bool()
        branches = len(points) if settings.coordinates == "per_value" and search.free else 1
        self.coordinates = Coordinates(model, search, seeds, starts, branches, settings.start)
        self.temperatures = None if search.temperatures is None else model.tensor(search.temperatures)
        self.ansatz: Ansatz | None = None
        if qubits := search.space.discrete_qubits:
            self.ansatz = Ansatz(settings.layout(qubits), _initial_angles(settings, qubits, seeds, starts), backend)
        self.parameters: list[torch.Tensor] = [self.ansatz.angles] if self.ansatz else []

    def probabilities(self) -> torch.Tensor:
        """`[seeds, starts, outcomes]`."""
        if self.ansatz is None:
            return self.points.new_ones(*self.shape[:2], 1)
        return probabilities(self.ansatz.prepare()).view(self.shape).to(self.points)

    def _merits(self, points: torch.Tensor) -> torch.Tensor:
        """The merit of each outcome; one that does not count gets a little less than the worst that does."""
        batches = points.flatten(1, 2).split(self.model.rows_at_once, dim=1)
        merits = torch.cat([self.search.merit(batch) for batch in batches], dim=1).view(points.shape[:3])
        low, high = merits.detach().amin(-1, keepdim=True), merits.detach().amax(-1, keepdim=True)
        return torch.where(self.allowed, merits, low - 0.1 * (high - low) - 1e-6)

    @cached_property
    def _fixed_merits(self) -> torch.Tensor:
        with torch.no_grad():
            return self._merits(self.points.expand(self.shape[0], 1, -1, -1))

    def merit(self) -> torch.Tensor:
        """`[seeds, starts]`."""
        chances = self.probabilities()
        merits = self._merits(self.coordinates.fill(self.points)) if self.search.free else self._fixed_merits
        if self.temperatures is not None:
            merits = merits - self.temperatures[:, None] * (chances + 1e-12).log()
        return (chances * merits).sum(-1)

    def _final_probabilities(self) -> np.ndarray:
        return self.probabilities().cpu().numpy()

    @torch.no_grad()
    def results(self) -> dict[str, np.ndarray]:
        arrays = {"probabilities": self._final_probabilities()}
        if self.ansatz:
            arrays["angles"] = self.ansatz.angles.unflatten(0, self.shape[:2]).cpu().numpy()
        return arrays


class Coherent(Dephased):
    """Feeds the superposition straight to the model: `<X| U' M U |X>`, off-diagonal terms included."""

    model: CircuitModel
    coherent = True

    def merit(self) -> torch.Tensor:
        assert self.ansatz is not None
        assert self.search.sign is not None
        states = self.ansatz.prepare().view(self.shape) * self.allowed
        counted = probabilities(states).sum(-1)
        if self.search.space.continuous:
            points = self.coordinates.fill(self.points)
            states = (states[..., None] * feature_state(self.model.maps, points, [0] * points.shape[-1])).sum(-2)
        scale, shift = self.model.scale[..., 0], self.model.shift[..., 0]
        # Outcomes that do not count are projected out, and score the worst that the model can.
        return self.search.sign * (scale * self.model.on_state(states) + shift) - scale.abs() * (1 - counted)
