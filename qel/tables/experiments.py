"""A table as measured points of a space."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from qel.errors import InputError, unknown_name
from qel.settings.suggest import Suggest
from qel.space import Categorical, Space


@dataclass(frozen=True)
class Experiments:
    space: Space
    points: np.ndarray
    outcomes: np.ndarray


def read_experiments(path: Path, settings: Suggest) -> Experiments:
    try:
        frame = pd.read_csv(path, keep_default_na=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path} as CSV ({error}). Check the path and the file.") from None
    for name in {settings.target, *settings.ignore} - set(frame):
        raise unknown_name("column", name, frame)
    if not pd.api.types.is_numeric_dtype(frame[settings.target]):
        raise InputError(f"The column '{settings.target}' must hold a number in every row.")
    inputs = frame.drop(columns=[settings.target, *settings.ignore])
    space = Space(*(Categorical(name, sorted(inputs[name].unique())) for name in inputs))
    return Experiments(space, space.encode(inputs), frame[settings.target].to_numpy(dtype=float))
