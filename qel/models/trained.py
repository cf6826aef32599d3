"""A trained model in users' terms: save it, load it, and query it."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import torch

from qel.bundle import Bundle, DamagedFileError
from qel.circuits.backend import Backend
from qel.errors import InputError
from qel.models.field import Field
from qel.models.fitting import restore


class TrainedModel:
    """One seed's frozen model. Inputs are a DataFrame or a dict of columns, with levels and numbers as in training.

    >>> load("model.npz").predict({"x": [0.2, 0.3], "n": 3})
    """

    def __init__(self, bundle: Bundle) -> None:
        self._bundle, self._model = bundle, restore(bundle, Backend())

    @property
    def inputs(self) -> list[str]:
        return list(self._model.space.names)

    @property
    def coefficients(self) -> dict[str, float]:
        """The learnt constants of the problem's equations."""
        names = self._bundle.meta.get("coefficients", [])
        return {name: float(self._bundle["coefficients"][0, n]) for n, name in enumerate(names)}

    def predict(self, inputs: Mapping[str, Any] | Any) -> np.ndarray:
        """`[rows]`, or `[rows, outputs]` for a model with several."""
        values = self._evaluate(inputs, lambda u: u.values)
        return values[:, 0] if values.shape[1] == 1 else values

    def derivative(self, inputs: Mapping[str, Any] | Any, *by: str, output: int = 0) -> np.ndarray:
        """`[rows]`: differentiated by each named variable in turn."""
        return self._evaluate(inputs, lambda u: u.output(output).d(*by))

    def save(self, path: str | PathLike[str]) -> None:
        self._bundle.save(Path(path))

    @torch.no_grad()
    def _evaluate(self, inputs: Any, quantity: Callable[[Field], torch.Tensor]) -> np.ndarray:
        batches = self._model.batches(self._model.space.encode(inputs))
        return torch.cat([quantity(self._model.at(batch))[0] for batch in batches]).double().numpy()


def load(path: str | PathLike[str]) -> TrainedModel:
    """Open a saved model, or the `model.npz` in a results folder."""
    file = Path(path, "model.npz") if Path(path).is_dir() else Path(path)
    try:
        bundle = Bundle.load(file)
    except DamagedFileError as error:
        raise InputError(str(error)) from error
    if "kind" not in bundle.meta:
        raise InputError(f"{file} holds no model. Give the model.npz of a results folder.")
    return TrainedModel(bundle)


_load_pyfunc = load  # MLflow's stored models call this name in this module, so both must stay.
