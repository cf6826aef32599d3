"""How much memory a seed needs, and so how many seeds a chunk can take."""

from qel.circuits.backend import Backend
from qel.circuits.layout import Layout
from qel.conditions import Data
from qel.errors import InputError
from qel.problem import Problem
from qel.settings.study import Study

AMPLITUDE_BYTES = 8
WORKING_COPIES = 8


def _circuit_bytes(layout: Layout, rows: int, backend: Backend) -> int:
    """Autograd keeps the state before every block of every layer; the adjoint method keeps none."""
    blocks = layout.depth * -(-layout.qubits // 4)
    kept = 0 if backend.engine == "native" else blocks
    matrices = 0 if backend.engine == "native" else 3 * blocks * 4 ** min(layout.qubits, 4)
    return AMPLITUDE_BYTES * (
        (WORKING_COPIES + kept) * rows * 2**layout.qubits + matrices + 8 * layout.depth * layout.qubits
    )


def model_qubits(study: Study, problem: Problem) -> int:
    space = problem.space
    return space.discrete_qubits + sum(study.model.feature(v.name).qubits for v in space.continuous.values())


def model_bytes(study: Study, problem: Problem, rows: list[int], backend: Backend) -> int:
    """For training one seed, whose conditions have `rows` points each."""
    if study.model.kind != "hea":
        return 8 * WORKING_COPIES * (len(problem.space) + 4) * min(sum(rows), 500) ** 2
    qubits = model_qubits(study, problem)
    states = sum(count * (1 if isinstance(c, Data) else 3) for c, count in zip(problem.conditions, rows, strict=True))
    through_ansatz = _circuit_bytes(study.model.layout(qubits), min(states, 2**qubits), backend)
    return through_ansatz + 4 * 4 * states * 2**qubits


def extremizer_bytes(study: Study, problem: Problem, backend: Backend) -> int:
    space = problem.space
    starts = study.extremizer.starts or (16 if space.continuous else 1)
    needed = starts * _circuit_bytes(study.extremizer.layout(min(space.discrete_qubits, 20)), 1, backend)
    if study.model.kind == "hea":
        rows = starts * (2**space.discrete_qubits if space.continuous else 1)
        needed += _circuit_bytes(study.model.layout(model_qubits(study, problem)), rows, backend)
    return needed


def chunk_size(study: Study, problem: Problem, rows: list[int], backend: Backend, available: int) -> int:
    """Halve the chunk until training fits its budget; refuse a job of which even that would not fit the device.

    The size depends on neither the extremizer's settings nor the free memory, so that cached chunks stay valid.
    """
    training, size = model_bytes(study, problem, rows, backend), study.execution.chunk
    while size > 1 and size * training > study.execution.chunk_memory_gb * 1e9:
        size //= 2
    needed = min(size, study.seeds) * max(training, extremizer_bytes(study, problem, backend))
    if needed > available:
        smaller = (
            "fewer qubits, rows or layers" if size == 1 else "a smaller execution.chunk, or fewer qubits or starts"
        )
        raise InputError(
            f"This job would need about {needed / 1e9:,.1f} GB at once, and '{backend.device}' has "
            f"{available / 1e9:,.1f} GB. Use {smaller}."
        )
    return size
