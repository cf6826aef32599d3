"""The same training step in each simulator: the paper's discrete loss, and its gradient for every angle.

Each contender is a function from a `Case` to a step, which returns gradients `[seeds, depth, qubits, 3]`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

Step = Callable[[], np.ndarray]


@dataclass(frozen=True)
class Case:
    qubits: int
    depth: int
    rows: int
    seeds: int

    @cached_property
    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Angles, each row's basis state, and targets from 0 to 1. The first seed is the same for any number."""
        rngs = [np.random.default_rng(seed) for seed in range(self.seeds)]
        angles = np.array([rng.uniform(0, 6.28, (self.depth, self.qubits, 3)) for rng in rngs], dtype=np.float32)
        inputs = np.array([rng.integers(2**self.qubits, size=self.rows) for rng in rngs])
        return angles, inputs, np.tile(np.linspace(0, 1, self.rows, dtype=np.float32), (self.seeds, 1))

    def bits(self, index: np.ndarray) -> np.ndarray:
        return (index[..., None] >> np.arange(self.qubits - 1, -1, -1)) & 1

    def states(self) -> np.ndarray:
        return (self.arrays[1][..., None] == np.arange(2**self.qubits)).astype(np.complex64)

    def readout(self) -> np.ndarray:
        """M / (2N) + 1/2 on each basis state."""
        return (1 - self.bits(np.arange(2**self.qubits)).mean(axis=1)).astype(np.float32)


def ours(engine: Any, case: Case) -> Step:
    """Through the product's own model and loss."""
    from qel.circuits.backend import Backend
    from qel.models.base import Training
    from qel.models.kinds.hea import condition_loss, restore, untrained
    from qel.settings.stages import ModelSettings
    from qel.space import Binary, Space

    angles, inputs, targets = case.arrays
    space = Space(*(Binary(f"x{qubit}") for qubit in range(case.qubits)))
    training = Training.on_rows(space, case.bits(inputs).astype(float), targets, range(case.seeds))
    start = untrained(training, ModelSettings(depth=case.depth, scale_outcomes=False))
    start.arrays["angles"] = angles
    model = restore(start, space, Backend(engine))
    loss, parameter = condition_loss(model, training), model.ansatz.angles.requires_grad_()

    def step() -> np.ndarray:
        parameter.grad = None
        loss().sum().backward()
        return np.asarray(parameter.grad)

    return step


def _torch_step(case: Case, evolve: Callable[[Any, Any], Any]) -> Step:
    """`evolve` gets states `[seeds * rows, amplitudes]`, and angles with a last axis of one or of those rows."""
    import torch

    angles, _, targets = map(torch.tensor, case.arrays)
    states, readout = torch.tensor(case.states()).flatten(0, 1), torch.tensor(case.readout())
    angles.requires_grad_()

    def step() -> np.ndarray:
        per_row = angles if case.seeds == 1 else angles.repeat_interleave(case.rows, dim=0)
        final = evolve(states, per_row.movedim(0, -1))
        outputs = ((final.real**2 + final.imag**2) @ readout).view(targets.shape)
        return torch.autograd.grad((outputs - targets).square().mean(1).sum(), angles)[0].numpy()

    return step


def torchquantum_layers(device: Any, angles: Any) -> None:
    """`angles` is `[depth, qubits, 3, batch]`."""
    import torchquantum.functional as tqf

    for layer in angles:
        for wire, triple in enumerate(layer):
            for gate, angle in zip((tqf.rx, tqf.ry, tqf.rx), triple, strict=True):
                gate(device, wire, params=angle if len(angle) > 1 else angle[0])
        for wire in range(len(layer) - 1):
            tqf.cnot(device, [wire, wire + 1])


def gate_by_gate(case: Case) -> Step:
    import torchquantum as tq

    def evolve(states: Any, angles: Any) -> Any:
        device = tq.QuantumDevice(case.qubits, bsz=len(states))
        device.set_states(states)
        torchquantum_layers(device, angles)
        return device.get_states_1d()

    return _torch_step(case, evolve)


def pyqtorch(case: Case) -> Step:
    """Single precision, with each qubit's three rotations merged."""
    import pyqtorch as pyq
    import torch

    gates, names = [], []
    for layer in range(case.depth):
        for wire in range(case.qubits):
            names += [f"{layer}.{wire}.{step}" for step in range(3)]
            gates.append(pyq.Merge([g(wire, n) for g, n in zip((pyq.RX, pyq.RY, pyq.RX), names[-3:], strict=True)]))
        gates += [pyq.CNOT(wire, wire + 1) for wire in range(case.qubits - 1)]
    circuit = pyq.QuantumCircuit(case.qubits, gates).to(torch.complex64)

    def evolve(states: Any, angles: Any) -> Any:
        values = dict(zip(names, angles.flatten(0, 2), strict=True))
        return circuit.run(states.T.reshape(*[2] * case.qubits, -1), values).reshape(-1, len(states)).T

    return _torch_step(case, evolve)


def _pennylane_layer(layer: Any, merge: bool = False) -> None:
    import pennylane as qml

    for wire, (a, b, c) in enumerate(layer):
        if merge:
            qml.QubitUnitary(qml.RX.compute_matrix(c) @ qml.RY.compute_matrix(b) @ qml.RX.compute_matrix(a), wire)
        else:
            qml.RX(a, wire), qml.RY(b, wire), qml.RX(c, wire)
    for wire in range(len(layer) - 1):
        qml.CNOT([wire, wire + 1])


def lightning(case: Case) -> Step:
    """Single precision, with the device's adjoint method called directly on one tape per row."""
    import pennylane as qml

    device = qml.device("lightning.qubit", wires=case.qubits, c_dtype=np.complex64)
    magnetisation = qml.sum(*(qml.Z(wire) for wire in range(case.qubits)))

    def seed_gradient(angles: np.ndarray, inputs: np.ndarray, targets: np.ndarray) -> np.ndarray:
        with qml.queuing.AnnotatedQueue() as queue:
            for layer in angles:
                _pennylane_layer(layer)
        flips = [[qml.X(int(wire)) for wire in np.flatnonzero(bits)] for bits in case.bits(inputs)]
        tapes = [qml.tape.QuantumScript(flip + queue.queue, [qml.expval(magnetisation)]) for flip in flips]
        values, slopes = device.execute_and_compute_derivatives(tapes, qml.devices.ExecutionConfig())
        errors = np.array(values) / (2 * case.qubits) + 0.5 - targets
        return (errors @ np.array(slopes) / (case.qubits * case.rows)).reshape(angles.shape)

    return lambda: np.array([seed_gradient(*seed) for seed in zip(*case.arrays, strict=True)])


def pennylane_jax(merge: bool, case: Case) -> Step:
    """jit over the whole step, vmap over seeds and rows, and scan over layers."""
    import jax
    import pennylane as qml

    @qml.qnode(qml.device("default.qubit", wires=case.qubits), interface="jax", diff_method="backprop")
    def one_layer(state: Any, layer: Any) -> Any:
        qml.StatePrep(state, range(case.qubits), validate_norm=False)
        _pennylane_layer(layer, merge)
        return qml.state()

    def output(angles: Any, state: Any) -> Any:
        final, _ = jax.lax.scan(lambda state, layer: (one_layer(state, layer), None), state, angles)
        return (final.real**2 + final.imag**2) @ case.readout()

    def loss(angles: Any, states: Any, targets: Any) -> Any:
        return ((jax.vmap(output, (None, 0))(angles, states) - targets) ** 2).mean()

    gradient = jax.jit(jax.vmap(jax.grad(loss)))
    arguments = [jax.numpy.asarray(array) for array in (case.arrays[0], case.states(), case.arrays[2])]
    return lambda: np.asarray(gradient(*arguments))


NATIVE, FUSED, GATE_BY_GATE = "qel, native", "qel, fused TorchQuantum", "TorchQuantum, gate by gate, one seed"
CONTENDERS: dict[str, tuple[Callable[[Case], Step], tuple[int, ...]]] = {
    GATE_BY_GATE: (gate_by_gate, (1,)),
    "TorchQuantum, gate by gate, seeds batched": (gate_by_gate, (4, 16, 64)),
    "PyQTorch": (pyqtorch, (8, 64)),
    "PennyLane Lightning, adjoint": (lightning, (1,)),
    "PennyLane on JAX": (partial(pennylane_jax, False), (1, 8)),
    "PennyLane on JAX, rotations merged": (partial(pennylane_jax, True), (1, 8)),
    FUSED: (partial(ours, "torchquantum"), (16, 64)),
    NATIVE: (partial(ours, "native"), (64,)),
}
"""Each contender, and the numbers of seeds per batch to try; it is credited with its best."""
