"""A TorchQuantum device that holds many rows of many seeds."""

import torch
import torchquantum as tq


class Register(tq.QuantumDevice):
    """Seeds are the device's batch, and rows lie along a spectator axis after the last wire.

    No gate touches that axis, so unlike spectator qubits it need not be a power of two long.
    A register is made for one pass and takes its place from its states: a reused
    `QuantumDevice` would keep its old states and batch size.
    """

    def __init__(self, states: torch.Tensor) -> None:
        # The base class allocates |0...0> for its whole batch; one wire and one seed keep that cheap.
        super().__init__(n_wires=1, device=states.device)
        self.bsz, self.n_wires = len(states), states.shape[-1].bit_length() - 1
        self.write(states.to(torch.complex64))

    def read(self) -> torch.Tensor:
        """The states as `[seeds, rows, amplitudes]`."""
        return self.states.reshape(self.bsz, 2**self.n_wires, -1).mT

    def write(self, states: torch.Tensor) -> None:
        self.states: torch.Tensor = states.mT.reshape(self.bsz, *[2] * self.n_wires, -1)
