"""Fit any kind of model to a bundle of arrays, and restore it frozen."""

from dataclasses import replace
from importlib import import_module
from types import ModuleType

from qel.bundle import Bundle
from qel.circuits.backend import Backend
from qel.models.base import Model, Training
from qel.settings.base import Settings
from qel.settings.stages import ModelSettings
from qel.space import Space


def _module(kind: str) -> ModuleType:
    return import_module(f"qel.models.kinds.{kind}")


def fit(training: Training, settings: ModelSettings, backend: Backend) -> Bundle:
    """Every array of the result has the seeds as its first axis."""
    return fit_kind(settings.kind, training, settings, backend)


def fit_kind(kind: str, training: Training, settings: Settings, backend: Backend) -> Bundle:
    blind = replace(training, problem=replace(training.problem, truth=None))
    fitted: Bundle = _module(kind).fit(blind, settings, backend)
    described = {"kind": kind, "space": training.problem.space.to_json(), "seeds": list(training.seeds)}
    return Bundle(fitted.arrays, fitted.meta | described)


def restore(bundle: Bundle, backend: Backend) -> Model:
    model: Model = _module(bundle.meta["kind"]).restore(bundle, Space.from_json(bundle.meta["space"]), backend)
    return model


def one_seed(bundle: Bundle, position: int) -> Bundle:
    """The model of one seed of a chunk."""
    arrays = {name: array[position : position + 1] for name, array in bundle.arrays.items()}
    return Bundle(arrays, bundle.meta | {"seeds": [bundle.meta["seeds"][position]]})
