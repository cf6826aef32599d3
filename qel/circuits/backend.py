"""Where and how circuits are simulated."""

from dataclasses import dataclass, replace
from typing import Literal

Engine = Literal["torchquantum", "native"]


@dataclass(frozen=True)
class Noise:
    depolarizing: float = 0.0
    """After each layer of an ansatz, each qubit is replaced by a random one with this probability."""
    readout: float = 0.0
    """Each measured bit is flipped with this probability."""

    def __bool__(self) -> bool:
        return bool(self.depolarizing or self.readout)


@dataclass(frozen=True)
class Backend:
    engine: Engine = "native"
    device: str = "cpu"
    noise: Noise = Noise()
    parameter_shift: bool = False
    """Take every gradient as a device would, from shifted circuits."""
    shots: int = 0
    """Measurements per circuit; 0 gives exact expectations."""

    @property
    def like_hardware(self) -> bool:
        return self.parameter_shift or bool(self.noise)

    def ideal(self) -> "Backend":
        return replace(self, noise=Noise(), parameter_shift=False, shots=0)
