"""A space's variables on qubits, and the feature states of a batch of points."""

from dataclasses import dataclass, field

import torch

from qel.circuits.feature_maps import CONTINUOUS_MAPS, Chebyshev, Digital, FeatureMap, feature_state
from qel.errors import InputError, unknown_name
from qel.models.field import Orders
from qel.settings.stages import ModelSettings
from qel.space import Categorical, Space, Variable


def feature_maps(space: Space, settings: ModelSettings) -> list[FeatureMap]:
    """Each variable's feature map; their qubits follow the order of the space."""
    continuous = [variable.name for variable in space.continuous.values()]
    for name in settings.features.keys() - set(continuous):
        raise unknown_name("continuous variable in model.features:", name, continuous)
    return [_feature_map(variable, settings) for variable in space]


def _feature_map(variable: Variable, settings: ModelSettings) -> FeatureMap:
    if isinstance(variable, Categorical):
        return Digital(variable.qubits)
    chosen = settings.feature(variable.name)
    if chosen.map not in CONTINUOUS_MAPS:
        raise unknown_name("feature map", chosen.map, CONTINUOUS_MAPS)
    kind, window = CONTINUOUS_MAPS[chosen.map]
    window = chosen.window or window
    if kind is Chebyshev and max(map(abs, window)) > 1:
        raise InputError(f"The Chebyshev window of '{variable.name}' is {list(window)}. Keep it within [-1, 1].")
    return kind(chosen.qubits, variable.low, variable.width, window)


@dataclass
class Features:
    """Keeps the states that it has made, so that fixed training points are encoded once."""

    maps: list[FeatureMap]
    points: torch.Tensor
    _states: dict[Orders, torch.Tensor] = field(default_factory=dict)
    _moved: "Features | None" = None

    def state(self, orders: Orders) -> torch.Tensor:
        if orders not in self._states:
            self._states[orders] = feature_state(self.maps, self.points, orders)
        return self._states[orders]

    def on_boundary(self, place: dict[int, float]) -> "Features":
        """The same points, moved onto the model's one built-in boundary."""
        if self._moved is None:
            columns = [torch.full_like(x, place[i]) if i in place else x for i, x in enumerate(self.points.unbind(-1))]
            self._moved = Features(self.maps, torch.stack(columns, dim=-1))
        return self._moved
