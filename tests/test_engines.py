"""One contract for every engine: states and gradients equal gate-by-gate TorchQuantum's and PennyLane's."""

from typing import get_args

import numpy as np
import pennylane as qml
import pytest
import torch
import torchquantum as tq
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import entangling_pairs, pennylane_magnetisation

from qel.circuits.ansatz import Ansatz
from qel.circuits.backend import Backend, Engine
from qel.circuits.layout import Entangler, Layout
from qel.circuits.observables import EvolvedReadout, MatrixReadout, probabilities

ENGINES = get_args(Engine)
layouts = st.builds(
    Layout,
    st.integers(1, 6),
    st.integers(1, 5),
    st.text("xyz", min_size=1, max_size=4),
    st.sampled_from(get_args(Entangler)),
)


def random_case(layout, seeds, rows):
    generator = torch.Generator().manual_seed(seeds * 100 + rows)
    angles = 7 * torch.rand(seeds, *layout.shape, generator=generator)
    states, weights = torch.randn(2, seeds, rows, 2**layout.qubits, dtype=torch.complex64, generator=generator)
    return angles, states / states.norm(dim=-1, keepdim=True), weights / rows


def gate_by_gate(layout, angles, states):
    seeds, rows, _ = states.shape
    device = tq.QuantumDevice(layout.qubits, bsz=seeds * rows)
    device.set_states(states.flatten(0, 1))
    for layer in angles.repeat_interleave(rows, dim=0).unbind(1):
        for wire in range(layout.qubits):
            for step, axis in enumerate(layout.rotations):
                getattr(tq.functional, f"r{axis}")(device, wire, params=layer[:, wire, step])
        for pair in entangling_pairs(layout.qubits, layout.entangler):
            (tq.functional.cz if layout.entangler == "cz" else tq.functional.cnot)(device, list(pair))
    return device.get_states_1d().view(seeds, rows, -1)


@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(layout=layouts, seeds=st.integers(1, 35), rows=st.integers(1, 40))
@example(layout=Layout(3, 19), seeds=1, rows=37)
@example(layout=Layout(4, 17, "zy", "ring"), seeds=17, rows=1)
@example(layout=Layout(9, 2, "xyx", "brick"), seeds=3, rows=5)
def test_states_and_gradients_equal_gate_by_gate_torchquantum(engine, layout, seeds, rows):
    angles, states, weights = random_case(layout, seeds, rows)
    ansatz = Ansatz(layout, angles.numpy(), Backend(engine))
    ours = ansatz.evolve(states.requires_grad_())
    theirs = gate_by_gate(layout, angles.requires_grad_(), states)
    torch.testing.assert_close(ours, theirs, atol=1e-5, rtol=0)
    found = torch.autograd.grad((ours * weights).real.sum(), [ansatz.angles, states])
    expected = torch.autograd.grad((theirs * weights).real.sum(), [angles, states])
    torch.testing.assert_close(found, expected, atol=5e-5, rtol=1e-4)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("readout", [EvolvedReadout, MatrixReadout.of])
def test_magnetisation_and_its_gradient_equal_pennylane(engine, readout):
    layout = Layout(5, 3)
    angles, states, _ = random_case(layout, 2, 3)
    ansatz = Ansatz(layout, angles.numpy(), Backend(engine))
    ours = 5 * readout(ansatz, 1).elements(lambda _: states)((), ())[1, 2, 0]
    reference = angles[1].double().requires_grad_()
    start = states[1, 2].numpy().astype(complex)
    theirs = pennylane_magnetisation(layout, reference, lambda: qml.StatePrep(start, range(5), normalize=True))
    (ours + theirs).backward()
    assert ours.item() == pytest.approx(theirs.item(), abs=1e-5)
    np.testing.assert_allclose(ansatz.angles.grad[1], reference.grad, atol=1e-5)
    assert not ansatz.angles.grad[0].any()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_seed_with_nan_angles_spoils_no_other(engine):
    layout = Layout(3, 2)
    angles, states, _ = random_case(layout, 5, 9)
    angles[2] = torch.nan
    ansatz = Ansatz(layout, angles.numpy(), Backend(engine))
    probabilities(ansatz.evolve(states))[..., 0].sum().backward()
    assert ansatz.angles.grad.isfinite().flatten(1).all(1).tolist() == [True, True, False, True, True]


def test_the_fused_engine_never_reads_values_or_leaves_its_device():
    """`meta` tensors have no values, so a wait on the device, or a tensor made on the CPU, raises."""
    ansatz = Ansatz(Layout(5, 2), np.zeros((3, 2, 5, 3)), Backend("torchquantum", "meta"))
    states = torch.zeros(3, 4, 32, device="meta")
    for readout in (EvolvedReadout(ansatz, 1), MatrixReadout.of(ansatz, 1)):
        readout.elements(lambda _: states)((), ()).sum().backward()
    assert ansatz.angles.grad.device.type == "meta"
