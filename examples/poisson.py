"""Where is a heated square plate hottest? Run it with: qel run examples/poisson.py"""

import numpy as np
import torch

import qel


def heating(x, y):
    return np.pi**2 * (2 * torch.sin(np.pi * x) + 1.5 * torch.sin(2 * np.pi * x)) * torch.sin(np.pi * y)


def exact(x, y):
    """Only for the score and the figure; leave `truth` out when there is no known solution."""
    return (np.sin(np.pi * x) + 0.3 * np.sin(2 * np.pi * x)) * np.sin(np.pi * y)


edges = [qel.Boundary(0, at={name: end}, count=12) for name in ("x", "y") for end in (0, 1)]
poisson = qel.Equation(lambda u: u.d("x", "x") + u.d("y", "y") + heating(u["x"], u["y"]), count=150, weight=0.01)

problem = qel.Problem(
    space=qel.Space(qel.Continuous("x", (0, 1)), qel.Continuous("y", (0, 1))),
    conditions=[poisson, *edges],
    objective=qel.Objective("max"),
    truth=qel.Truth(exact, value_tolerance=0.01),
)

rotations = {"map": "rotation", "qubits": 2}
settings = {"model": {"features": {"x": rotations, "y": rotations}, "depth": 12}}
