"""The paper's model: a feature map, a hardware-efficient ansatz, and the total magnetisation."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from itertools import product

import torch

from qel.bundle import Bundle
from qel.circuits.ansatz import Ansatz
from qel.circuits.backend import Backend, Noise
from qel.circuits.feature_maps import feature_angles
from qel.circuits.measured import Measurement, derivative_stencil
from qel.circuits.meter import Meter
from qel.circuits.observables import EvolvedReadout, MatrixReadout, Readout
from qel.models.base import Model
from qel.models.encoding import Features, feature_maps
from qel.models.field import Field, Orders
from qel.settings.stages import ModelSettings
from qel.space import Space

MATRIX_QUBITS = 8
"""Up to here, a frozen model keeps `U' M U` as a matrix."""


class CircuitModel(Model):
    """`f(x) = low + span * (alpha * <x| U' M U |x> / (2N) + beta)`, frozen until a trainer unfreezes it.

    `alpha`, `beta`, `low` and `span` are `[seeds, outputs]`; the last two undo the scaling of outcomes to [0, 1].
    """

    def __init__(self, bundle: Bundle, space: Space, backend: Backend) -> None:
        settings = ModelSettings.parse(bundle.meta["settings"])
        self.space, self.device = space, torch.device(backend.device)
        self.maps = feature_maps(space, settings)
        self.qubits = sum(each.qubits for each in self.maps)
        self.ansatz = Ansatz(settings.layout(self.qubits), bundle["angles"], backend).requires_grad_(False)
        self.alpha, self.beta, self.low, self.span, self.coefficients = (
            self.tensor(bundle[name]) for name in ("alpha", "beta", "low", "span", "coefficients")
        )
        self.seed_count, self.outputs = self.alpha.shape
        self.coefficient_names: list[str] = bundle.meta["coefficients"]
        self.boundary = bundle.meta["boundary"]
        self.noise = Noise(**bundle.meta["noise"])
        self.meter = Meter(backend.ideal())
        """A stage that runs as a device would puts its own here."""
        owners = [i for i, each in enumerate(self.maps) for _ in range(each.qubits)]
        self.continuous_qubits = [qubit for qubit, i in enumerate(owners) if i in space.continuous]
        self.rows_at_once = max(2**22 // (self.seed_count << self.qubits), 16)

    def readout(self, rows: int) -> Readout | Measurement:
        """The cheapest way to measure `rows` states with the present angles."""
        if self.noise or self.meter.backend.parameter_shift:
            return Measurement(self.ansatz.layout, self.outputs, self.noise, self.meter)
        if rows > 2**self.qubits:
            return MatrixReadout.of(self.ansatz, self.outputs)
        return EvolvedReadout(self.ansatz, self.outputs)

    @cached_property
    def _frozen_readout(self) -> Readout | Measurement:
        return self.readout(2**MATRIX_QUBITS + 1)

    @cached_property
    def frozen_measurement(self) -> tuple[Measurement, torch.Tensor]:
        """What a device can read, and the observable behind each result, noise included."""
        measurement = Measurement(self.ansatz.layout, self.outputs, self.noise, self.meter)
        return measurement, measurement.observables(self.ansatz.angles)

    @property
    def scale(self) -> torch.Tensor:
        return (self.span * self.alpha / 2)[:, None]

    @property
    def shift(self) -> torch.Tensor:
        return (self.low + self.span * self.beta)[:, None]

    def at(self, points: torch.Tensor) -> Field:
        return self.field(Features(self.maps, points), self._frozen_readout)

    def on_state(self, states: torch.Tensor) -> torch.Tensor:
        """`<X| U' M U |X> / N` of the first output for any `[seeds, rows, amplitudes]`: the swapped-in feature map."""
        assert not isinstance(self._frozen_readout, Measurement)
        return self._frozen_readout.elements(lambda _: states)((), ())[..., 0]

    def _derivatives(self, features: Features, readout: Readout | Measurement) -> Callable[[Orders], torch.Tensor]:
        if not isinstance(readout, Measurement):
            return _by_leibniz(features, readout)

        def by_shifts(orders: Orders) -> torch.Tensor:
            shifts, weights = derivative_stencil(self.maps, features.points, orders)
            angles = feature_angles(self.maps, features.points)[:, :, None] + shifts
            measured = readout(self.ansatz.angles, angles.flatten(1, 2), self.continuous_qubits)
            return (measured.unflatten(1, (-1, len(shifts))) * weights[..., None]).sum(2)

        return by_shifts

    def field(self, features: Features, readout: Readout | Measurement) -> Field:
        measure = self._derivatives(features, readout)
        place = self.space.encode_values(self.boundary["at"]) if self.boundary else {}
        on_boundary = self._derivatives(features.on_boundary(place), readout) if place else measure

        @cache
        def differentiate(orders: Orders) -> torch.Tensor:
            measured = measure(orders)
            if place and not any(orders[i] for i in place):
                measured = measured - on_boundary(orders)
            constant = 0 if any(orders) else self.boundary["value"] if place else self.shift
            return self.scale * measured + constant

        coefficients = dict(zip(self.coefficient_names, self.coefficients.unbind(1), strict=True))
        return Field(self.space, features.points, differentiate, coefficients)


def _by_leibniz(features: Features, readout: Readout) -> Callable[[Orders], torch.Tensor]:
    """Derivatives of `<x| U' M U |x>` by Leibniz's rule; the feature state's derivatives are just more rows."""
    element = readout.elements(features.state)

    def measure(orders: Orders) -> torch.Tensor:
        terms = []
        for ket in product(*(range(order + 1) for order in orders)):
            bra = tuple(order - taken for order, taken in zip(orders, ket, strict=True))
            if ket <= bra:  # Swapping bra and ket gives the same real part.
                ways = math.prod(map(math.comb, orders, ket)) * (1 if ket == bra else 2)
                terms.append(element(bra, ket) if ways == 1 else ways * element(bra, ket))
        return sum(terms[1:], terms[0])

    return measure
