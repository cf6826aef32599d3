"""How much memory a seed needs, and so how many seeds a chunk can take."""

import psutil

from qel.circuits.backend import Backend
from qel.circuits.layout import Layout
from qel.conditions import Data
from qel.errors import InputError
from qel.problem import Problem
from qel.settings.stages import ModelSettings
from qel.settings.study import Study
from qel.space import Space

AMPLITUDE_BYTES = 8
WORKING_COPIES = 8


def _circuit_bytes(layout: Layout, rows: int, backend: Backend) -> int:
    """Autograd keeps the state before every block of every layer; the adjoint method keeps none."""
    if backend.like_hardware:
        taped = 2 * layout.depth * (layout.qubits + 2) * (not backend.parameter_shift)
        return AMPLITUDE_BYTES * (WORKING_COPIES * (layout.qubits + 1) + layout.depth + taped) * 4**layout.qubits
    blocks = layout.depth * -(-layout.qubits // 4)
    kept = 0 if backend.engine == "native" else blocks
    matrices = 0 if backend.engine == "native" else 3 * blocks * 4 ** min(layout.qubits, 4)
    return AMPLITUDE_BYTES * (
        (WORKING_COPIES + kept) * rows * 2**layout.qubits + matrices + 8 * layout.depth * layout.qubits
    )


def model_qubits(model: ModelSettings, space: Space) -> int:
    return space.discrete_qubits + sum(model.feature(v.name).qubits for v in space.continuous.values())


def model_bytes(model: ModelSettings, problem: Problem, rows: list[int], backend: Backend) -> int:
    """For training one seed, whose conditions have `rows` points each."""
    if model.kind != "hea":
        return 8 * WORKING_COPIES * (len(problem.space) + 12) * min(sum(rows), 500) ** 2
    qubits = model_qubits(model, problem.space)
    states = sum(count * (1 if isinstance(c, Data) else 3) for c, count in zip(problem.conditions, rows, strict=True))
    return _circuit_bytes(model.layout(qubits), min(states, 2**qubits), backend) + 4 * 4 * states * 2**qubits


def extremizer_bytes(study: Study, problem: Problem, backend: Backend) -> int:
    space = problem.space
    starts = study.extremizer.starts or (16 if space.continuous else 1)
    needed = starts * _circuit_bytes(study.extremizer.layout(space.discrete_qubits), 1, backend)
    if study.model.kind == "hea":
        rows = starts * (2**space.discrete_qubits if space.continuous else 1)
        needed += _circuit_bytes(study.model.layout(model_qubits(study.model, space)), rows, backend)
    return needed


def device_memory(backend: Backend) -> int:
    if backend.device.startswith("cuda"):
        import torch

        if torch.cuda.is_available():
            return int(torch.cuda.get_device_properties(backend.device).total_memory)
    return int(psutil.virtual_memory().total)


def require_memory(needed: int, backend: Backend, remedy: str) -> None:
    if needed > (available := device_memory(backend)):
        raise InputError(
            f"This job would need about {needed / 1e9:,.1f} GB at once, and '{backend.device}' has "
            f"{available / 1e9:,.1f} GB. Use {remedy}."
        )


def chunk_size(study: Study, problem: Problem, rows: list[int], backend: Backend) -> int:
    """Halve the chunk until training fits its budget; refuse a job of which even that would not fit the device.

    The size depends on neither the extremizer's settings nor the free memory, so that cached chunks stay valid.
    """
    training, size = model_bytes(study.model, problem, rows, backend), study.execution.chunk
    while size > 1 and size * training > study.execution.chunk_memory_gb * 1e9:
        size //= 2
    needed = min(size, study.seeds) * max(training, extremizer_bytes(study, problem, backend))
    remedy = "fewer qubits, rows or layers" if size == 1 else "a smaller execution.chunk, or fewer qubits or starts"
    require_memory(needed, backend, remedy)
    return size
