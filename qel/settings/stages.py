"""One group of settings per stage, so that a stage's cache key holds only what the stage uses."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, field_validator, model_validator

from qel.circuits.backend import Backend, Noise
from qel.circuits.layout import Entangler, Initialisation, Layout
from qel.errors import InputError
from qel.settings.base import Settings

Goal = Literal["max", "min"]
Method = Literal["qel", "random", "best-row", "qaoa", "fm-qaoa", "neural"]
ModelKind = Literal["hea", "kernel", "correlation", "auto"]
Probability = Annotated[float, Field(ge=0, le=1)]


class ProblemSettings(Settings):
    name: str
    """A built-in problem, or the path of a Python file that defines one."""
    qubits: Annotated[int, Field(ge=2)] | None = None
    """The number of binary variables of a built-in discrete problem: 6, or 5 sites for `molecule`."""
    distance: Annotated[float, Field(ge=0)] = 5.0
    """The distance between the centres of `maxcut`'s two clusters."""
    instance: NonNegativeInt = 0
    """The seed of the one random instance that all seeds share."""
    new_instances: bool = False
    """Draw a new instance for each seed."""
    withhold_optimum: bool = False
    """Keep every optimum out of the training rows, and count only untried outcomes."""


class CircuitSettings(Settings):
    depth: PositiveInt | None = None
    """Layers of the ansatz; the square of its number of qubits if unset."""
    rotations: Annotated[str, Field(pattern="^[xyz]{1,6}$")] = "xyx"
    """The axes of each qubit's rotations in a layer."""
    entangler: Entangler = "ladder"
    """CNOTs in a `ladder`, `ring` or `brick` pattern, a `cz` ladder, or `none`."""
    initialisation: Initialisation = "uniform"
    """Initial angles: `uniform` on the circle, or `small` (normal, deviation 0.1)."""

    def layout(self, qubits: int) -> Layout:
        return Layout(qubits, self.depth or qubits**2, self.rotations, self.entangler)


class FeatureSettings(Settings):
    map: str = "chebyshev"
    """`chebyshev`, `fourier` or `rotation`."""
    qubits: PositiveInt = 3
    """Qubits that encode the variable."""
    window: tuple[float, float] | None = None
    """What the domain is mapped onto: (-0.8, 0.8) for `chebyshev`, a turn for `fourier`, half for `rotation`."""

    @field_validator("window")
    @classmethod
    def _rises(cls, window: tuple[float, float] | None) -> tuple[float, float] | None:
        if window and window[0] >= window[1]:
            raise InputError(f"The feature window {list(window)} is empty. Put its lower end first.")
        return window


class ModelSettings(CircuitSettings):
    kind: ModelKind = "hea"
    """The model. The other settings here belong to `hea`; the other kinds fit their own."""
    features: dict[str, FeatureSettings] = {}
    """The feature map of each continuous variable, by its name."""
    alpha: PositiveFloat = 1.0
    """The scaled output is `alpha * M / (2N) + beta`."""
    beta: float = 0.5
    """The output's shift."""
    scale_outcomes: bool = True
    """Scale the training outcomes to [0, 1]."""
    trainable_output: bool = False
    """Train alpha and beta too."""
    epochs: NonNegativeInt = 50
    """Adam steps, each on all rows."""
    learning_rate: PositiveFloat = 0.05
    """Adam's learning rate."""
    decay: bool = False
    """Lower the learning rate to zero along a cosine."""
    lbfgs_epochs: NonNegativeInt = 0
    """L-BFGS epochs after Adam, of 20 iterations each."""

    def feature(self, name: str) -> FeatureSettings:
        return self.features.get(name, FeatureSettings())


class ExtremizerSettings(CircuitSettings):
    goal: Goal | None = None
    """`max` or `min`, in place of the problem's own objective."""
    mode: Literal["coherent", "dephased"] | None = None
    """If unset: `coherent` (the paper's) to maximise or minimise `hea` on discrete inputs, else `dephased`."""
    epochs: NonNegativeInt = 150
    """Adam steps."""
    learning_rate: PositiveFloat = 0.05
    """Adam's learning rate for the amplitudes' angles."""
    coordinate_learning_rate: PositiveFloat = 0.02
    """Adam's learning rate for continuous variables, as a share of the domain's width."""
    decay: bool = False
    """Lower the learning rates to zero along a cosine."""
    coordinates: Literal["shared", "per_value"] = "shared"
    """One continuous coordinate for all discrete values, or one for each."""
    starts: PositiveInt | None = None
    """Independent starts per seed: 1 without continuous variables or with `start`, else 16."""
    start: dict[str, float] = {}
    """Where continuous variables start; the amplitudes then start equal."""
    hold: dict[str, int | float | str] = {}
    """Variables held at given values, on top of those that the problem holds."""


class BaselineSettings(Settings):
    qaoa_layers: PositiveInt = 24
    """Layers of QAOA, each with two angles."""
    rank: PositiveInt = 8
    """The length of the factorisation machine's vectors."""
    factor_decay: Annotated[float, Field(ge=0)] = 0.01
    """The factorisation machine's weight decay."""
    width: PositiveInt = 32
    """The neural network's hidden units."""
    network_decay: Annotated[float, Field(ge=0)] = 0.003
    """The neural network's weight decay."""
    epochs: NonNegativeInt = 300
    """Adam steps for either model."""
    learning_rate: PositiveFloat = 0.05
    """Adam's learning rate for either model."""


class SamplingSettings(Settings):
    shots: Annotated[int, Field(ge=1, le=10**9)] = 1000
    """Measurements of the trained extremizer."""


class HardwareSettings(Settings):
    gradient: Literal["autograd", "shift"] | None = None
    """`shift` takes gradients from shifted circuits, and counts them. If unset: `shift` with shots, else `autograd`."""
    shots: Annotated[int, Field(ge=0, le=10**9)] = 0
    """Measurements per circuit in Steps I and II; 0 gives exact expectations."""
    depolarizing: Probability = 0.0
    """The chance that a qubit is depolarised after each layer of an ansatz."""
    readout: Probability = 0.0
    """The chance that a measured bit is flipped."""

    @model_validator(mode="after")
    def _shots_need_shifts(self) -> Self:
        if self.shots and self.gradient == "autograd":
            raise InputError(
                "Training from shots needs shifted circuits. Leave out hardware.gradient, or set it to 'shift'."
            )
        return self

    def applied_to(self, backend: Backend) -> Backend:
        shift = self.gradient == "shift" or self.shots > 0
        return replace(backend, noise=Noise(self.depolarizing, self.readout), parameter_shift=shift, shots=self.shots)


class ExecutionSettings(Settings):
    engine: Literal["auto", "torchquantum", "native"] = "auto"
    """`auto` is `native` on the CPU and `torchquantum` elsewhere."""
    device: Annotated[str, Field(pattern=r"^(auto|cpu|mps|cuda(:\d+)?)$")] = "auto"
    """`auto`, `cpu`, `cuda`, `cuda:N` or `mps`."""
    runner: Literal["local", "dask"] = "local"
    """Where tasks run."""
    scheduler: str | None = None
    """A Dask scheduler's address; without one, `dask` starts a worker for each core."""
    chunk: PositiveInt = 64
    """The most seeds that one task handles."""
    chunk_memory_gb: PositiveFloat = 1.0
    """Chunks are halved until their estimated memory is below this."""

    @model_validator(mode="after")
    def _scheduler_needs_dask(self) -> Self:
        if self.scheduler and self.runner != "dask":
            raise InputError("A scheduler's address is for Dask. Add --runner dask.")
        return self
