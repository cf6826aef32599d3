"""The kernels as a `torch.autograd.Function`. It keeps only the final states, so memory does not grow with depth."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
import torch
from torch.autograd.function import once_differentiable

from qel.circuits.layout import Layout, basis_bits, entangler_action
from qel.circuits.native import kernel
from qel.circuits.native.vector import LANES
from qel.circuits.register import Register

# A constant, not this machine's count, so that sums are taken in the same order on every machine.
NOMINAL_CORES = 8
# Numba's fallback thread pool aborts if two threads enter it, and one kernel fills the cores anyway.
_KERNEL_LOCK = threading.Lock()


@cache
def _tables(layout: Layout) -> tuple[np.ndarray, ...]:
    """The kernels' `axes`, `zeros` (the states in which each qubit is 0), `places`, `last` and `flipped`."""
    source, sign = entangler_action(layout)
    places = [2 * np.arange(len(source))]
    while len(places) <= layout.depth and ((moved := places[-1][source]) != places[0]).any():
        places.append(moved)
    zeros = [np.flatnonzero(bits == 0) for bits in basis_bits(layout.qubits).T]
    axes = np.array(["xyz".index(axis) for axis in layout.rotations])
    indices = (zeros, places, places[layout.depth % len(places)], 2 * np.flatnonzero(sign < 0))
    return axes, *(np.array(each, dtype=np.uint32) for each in indices)


@cache
def _lanes_per_seed(seeds: int, rows: int) -> int:
    """The split of each seed's rows that leaves the fewest lanes and cores idle."""

    def cost(split: int) -> tuple[float, int]:
        blocks, turns = -(-seeds * split // LANES), -(-rows // split)
        return -(-blocks // NOMINAL_CORES) * (turns + 0.3), blocks  # Building a block's gates costs about 0.3 rows.

    return min(range(1, min(rows, LANES * NOMINAL_CORES) + 1), key=cost)


def _numbers(states: torch.Tensor) -> np.ndarray:
    return states.detach().resolve_conj().contiguous().numpy().view(np.float32)


def _call(function: Callable[..., None], *arguments: Any) -> None:
    with _KERNEL_LOCK:
        threads = torch.get_num_threads()
        numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
        if torch.get_num_threads() != threads:  # As Numba's pool starts, it resets the OpenMP limit that they share.
            torch.set_num_threads(threads)
        function(*arguments)


class Evolve(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, states: torch.Tensor, angles: torch.Tensor, layout: Layout) -> torch.Tensor:
        half = angles.detach().flatten(1) / 2
        context.circuit = half.cos().numpy(), half.sin().numpy(), _tables(layout), _lanes_per_seed(*states.shape[:2])
        finals = torch.empty(states.shape, dtype=torch.complex64)
        _call(kernel.forward, *context.circuit, _numbers(states), _numbers(finals))
        context.save_for_backward(finals)
        context.shape = angles.shape
        return finals

    @staticmethod
    @once_differentiable
    def backward(context: Any, gradients: torch.Tensor) -> tuple[torch.Tensor | None, torch.Tensor, None]:
        (finals,), (cos, *_, split), for_states = context.saved_tensors, context.circuit, context.needs_input_grad[0]
        seeds, angles = cos.shape
        by_lane = torch.empty(-(-seeds * split // LANES), angles, LANES, dtype=torch.float32)
        by_state = torch.empty_like(finals if for_states else finals[:0])
        _call(
            kernel.backward,
            *context.circuit,
            _numbers(finals),
            _numbers(gradients),
            by_lane.numpy(),
            _numbers(by_state),
        )
        by_seed = by_lane.mT.reshape(-1, angles)[: seeds * split].view(seeds, split, angles).sum(1)
        return by_state if for_states else None, by_seed.view(context.shape), None


def apply_native(register: Register, layout: Layout, angles: torch.Tensor) -> None:
    # The kernels check no index.
    if angles.shape != (register.bsz, *layout.shape) or register.n_wires != layout.qubits:
        raise ValueError(f"Angles {tuple(angles.shape)} do not fit {register.bsz} seeds of {register.n_wires} qubits.")
    register.write(Evolve.apply(register.read(), angles, layout))
