"""Where and how circuits are simulated."""

from dataclasses import dataclass
from typing import Literal

Engine = Literal["torchquantum", "native"]


@dataclass(frozen=True)
class Backend:
    engine: Engine = "native"
    device: str = "cpu"
