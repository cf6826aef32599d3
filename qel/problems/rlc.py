"""The paper's use case: the resonance of a driven RLC circuit whose components drift with temperature.

Units are krad/s, H, kOhm, uF, mA and degrees Celsius; the source has 1 V. The steady state depends on time only
through the phase `omega * t`, so the phase is the variable, and `d/dt = omega * d/dphase`.
"""

from typing import TYPE_CHECKING

import numpy as np

from qel.conditions import Data, Equation
from qel.problem import Objective, Problem, Truth
from qel.problems.recipe import Draw, Recipe
from qel.space import Continuous, Space, latin_hypercube

if TYPE_CHECKING:
    from torch import Tensor

    from qel.models.field import Field

SPACE = Space(Continuous("phase", (0, 2 * np.pi)), Continuous("omega", (0.6, 1.5)), Continuous("T", (20, 80)))
READ_AT, ASKED_AT = (20, 35, 50, 65, 80), (27, 58, 72)
READING_NOISE = 0.01
# All that the model assumes of a component: it is some quadratic in T.
COEFFICIENTS = {f"{name}{power}": float(power == 0) for name in ("L", "R", "inverse_C") for power in range(3)}


def components(T: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The real L, R and C, from which readings are simulated."""
    warming = T - 20
    return 0.8 * (1 + 0.02 * warming) ** 0.3, 0.45 * (1 + 0.0039 * warming), 0.95 * np.exp(0.004 * warming)


def _phasor(omega: np.ndarray, T: np.ndarray) -> np.ndarray:
    inductance, resistance, capacitance = components(T)
    return omega / (1 / capacitance - inductance * omega**2 + 1j * resistance * omega)


def _current(phase: np.ndarray, omega: np.ndarray, T: np.ndarray) -> np.ndarray:
    return np.real(_phasor(omega, T) * np.exp(1j * phase))


def _circuit_equation(u: "Field") -> "Tensor":
    omega, warmth = u["omega"], (u["T"] - 50) / 30
    inductance, resistance, elastance = (
        u.coefficient(f"{name}0") + warmth * (u.coefficient(f"{name}1") + warmth * u.coefficient(f"{name}2"))
        for name in ("L", "R", "inverse_C")
    )
    response = inductance * omega**2 * u.d("phase", "phase") + resistance * omega * u.d("phase") + elastance * u.value
    return response - omega * u["phase"].cos()


def _rlc(draw: Draw) -> Problem:
    rng, count = draw.rng(), draw.train_size or 100
    phase, omega, _ = SPACE.spread(latin_hypercube(rng, count, 3)).T
    inputs = {"phase": phase, "omega": omega, "T": np.resize(READ_AT, count)}
    readings = Data(inputs, _current(**inputs) + rng.normal(0, READING_NOISE, count), weight=10)
    amplitude_squared = Objective(
        "max", lambda u: u.value**2 + u.d("phase") ** 2, [{"phase": 0.0, "T": float(T)} for T in ASKED_AT]
    )
    truth = Truth(_current, lambda phase, omega, T: abs(_phasor(omega, T)) ** 2, {"omega": 0.02}, relative=True)
    conditions = (readings, Equation(_circuit_equation, count=300))
    return Problem(SPACE, conditions, amplitude_squared, coefficients=COEFFICIENTS, truth=truth)


RLC = Recipe(
    _rlc,
    {
        "model": {
            "features": {
                "phase": {"map": "fourier", "qubits": 1},
                "omega": {"map": "chebyshev", "qubits": 3, "window": (-0.6, 0.6)},
                "T": {"map": "rotation", "qubits": 2, "window": (0, 1.5)},
            },
            "depth": 16,
            "alpha": 3,
            "trainable_output": True,
            "epochs": 200,
            "lbfgs_epochs": 20,
        },
        "extremizer": {"epochs": 100, "decay": True},
    },
)
