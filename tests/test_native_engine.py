"""What the native engine promises beyond the contract that all engines share."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import torch
from support import chunks

from qel.circuits.ansatz import Ansatz
from qel.circuits.backend import Backend
from qel.circuits.layout import Layout


def test_what_is_kept_for_the_gradient_does_not_grow_with_depth():
    def kept(depth):
        sizes = []
        with torch.autograd.graph.saved_tensors_hooks(lambda tensor: sizes.append(tensor.numel()), lambda _: None):
            Ansatz(Layout(5, depth), np.ones((3, depth, 5, 3)), Backend("native")).prepare()
        return sum(sizes)

    assert kept(1) == kept(50) == 3 * 32


def test_whole_runs_agree_between_engines():
    settings = {"problem__qubits": 3, "seeds": 3, "model__epochs": 8, "extremizer__epochs": 8}
    native, fused = (chunks("chain2", execution__engine=engine, **settings)[0] for engine in ("auto", "torchquantum"))
    assert (native.backend.engine, fused.backend.engine) == ("native", "torchquantum")
    found, expected = (chunk.run_all()["sampling"]["model_loss"] for chunk in (native, fused))
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_states_of_the_wrong_size_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        Ansatz(Layout(3, 1), np.ones((2, 1, 3, 3)), Backend("native")).evolve(torch.ones(2, 1, 4))


def gradient(engine):
    ansatz = Ansatz(Layout(4, 3), np.random.default_rng(0).normal(size=(11, 3, 4, 3)), Backend(engine))
    ansatz.evolve(torch.eye(5, 16).expand(11, 5, 16)).real.sum().backward()
    return ansatz.angles.grad


def test_the_kernel_keeps_to_the_thread_limit():
    import numba

    gradient("native"), gradient("native")
    assert torch.get_num_threads() == numba.get_num_threads() == int(os.environ["OMP_NUM_THREADS"])


def test_a_generic_processor_and_the_unsafe_thread_pool_give_the_same_gradients():
    """Runs this file as a script, compiled for no vector extension and with Numba's fallback pool."""
    environment = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_THREADING_LAYER": "workqueue",
        "OMP_NUM_THREADS": "2",
    }
    done = subprocess.run([sys.executable, __file__], env=environment, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, "8 lanes\n"), done.stderr


if __name__ == "__main__":
    from qel.circuits.native.vector import LANES

    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(gradient, ["native"] * 40):
            torch.testing.assert_close(found, gradient("torchquantum"), atol=1e-5, rtol=0)
    print(LANES, "lanes")
