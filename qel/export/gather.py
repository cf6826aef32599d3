"""Gather a seed's circuits from its stages' results."""

from typing import Any

import numpy as np
import torch

from qel.bundle import Bundle
from qel.circuits.feature_maps import ContinuousMap
from qel.export.circuits import Circuits, Trained
from qel.models.encoding import feature_maps
from qel.settings.stages import ExtremizerSettings, ModelSettings
from qel.space import Categorical, Space


def _variables(space: Space, model: ModelSettings | None, optimum: np.ndarray) -> list[dict[str, Any]]:
    described, first = [], 0
    for variable, each, code in zip(space, feature_maps(space, model or ModelSettings()), optimum, strict=True):
        count = each.qubits if model or isinstance(variable, Categorical) else 0
        entry: dict[str, Any] = {"name": variable.name, "qubits": list(range(first, first + count))}
        if isinstance(variable, Categorical):
            entry["levels"] = {format(n, f"0{count}b"): level for n, level in enumerate(variable.levels)}
        elif model and isinstance(each, ContinuousMap):
            entry["feature_map"] = {"map": model.feature(variable.name).map, "window": each.window}
            entry |= {
                "domain": [each.low, each.low + each.width],
                "angles": each.angles(torch.tensor(code))[0].tolist(),
            }
        described.append(entry)
        first += count
    return described


def gather(
    fitted: Bundle, angles: np.ndarray | None, settings: ExtremizerSettings, optimum: np.ndarray, mode: str
) -> Circuits | None:
    """From one seed's model and its extremizer's angles. None if neither is a circuit."""
    space = Space.from_json(fitted.meta["space"])
    options = ModelSettings.parse(fitted.meta["settings"]) if fitted.meta["kind"] == "hea" else None
    if options is None and angles is None:
        return None
    notes: dict[str, Any] = {"optimum": space.decode(optimum), "mode": mode, "seed": fitted.meta["seeds"][0]}
    model = None
    if options:
        model = Trained(options.layout(fitted["angles"].shape[2]), fitted["angles"][0])
        low, span, alpha, beta = (fitted[name][0] for name in ("low", "span", "alpha", "beta"))
        qubits, scales, shifts = range(model.layout.qubits), span * alpha / 2, low + span * beta
        notes["outputs"] = [
            {"qubits": list(qubits[n :: len(low)]), "scale": float(scales[n]), "shift": float(shifts[n])}
            for n in range(len(low))
        ]
        notes["built_in_boundary"] = fitted.meta["boundary"]
    extremizer = None if angles is None else Trained(settings.layout(space.discrete_qubits), angles)
    return Circuits(_variables(space, options, optimum), extremizer, model, notes)
