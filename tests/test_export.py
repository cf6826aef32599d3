import json
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import SparsePauliOp, Statevector

import qel as package


@pytest.mark.parametrize(
    "words",
    [
        ["molecule", "--set", "model.depth=4", "--set", "extremizer.entangler=ring", "--extremizer-epochs", 5],
        ["mixed", "--set", "model.epochs=5", "--set", "model.entangler=cz", "--extremizer-epochs", 3],
    ],
    ids=lambda words: words[0],
)
def test_qiskit_gives_our_probabilities_and_predictions(qel, words):
    run = qel("run", *words)
    assert Path(run["output_dir"], "circuits.png").exists()
    files = [Path(file).name for file in qel("export", run["run_id"], "--out", "out")["files"]]
    assert files == ["circuits.png", "decoding.json", "extremizer.qasm", "model.qasm"]
    extremizer, model = (
        qasm3.load(f"out/{name}.qasm").remove_final_measurements(inplace=False) for name in ("extremizer", "model")
    )
    key = json.loads(Path("out/decoding.json").read_text())
    discrete, found = [variable for variable in key["variables"] if "levels" in variable], {}
    for string, chance in Statevector(extremizer).probabilities_dict().items():
        bits = string[::-1]
        label = "".join(str(v["levels"]["".join(bits[qubit] for qubit in v["qubits"])]) for v in discrete)
        found[label] = found.get(label, 0) + chance
    assert found == pytest.approx(run["probabilities"], abs=1e-5)

    encoding = QuantumCircuit(model.num_qubits)
    for variable in key["variables"]:
        bits = [bits for bits, level in variable.get("levels", {}).items() if level == key["optimum"][variable["name"]]]
        for qubit, angle in zip(
            variable["qubits"], variable.get("angles") or [np.pi * int(b) for b in bits[0]], strict=True
        ):
            encoding.ry(angle, qubit)
    (output,) = key["outputs"]
    spins = SparsePauliOp.from_sparse_list(
        [("Z", [q], 1 / len(output["qubits"])) for q in output["qubits"]], model.num_qubits
    )
    value = output["shift"] + output["scale"] * Statevector(encoding.compose(model)).expectation_value(spins).real
    assert value == pytest.approx(run["value"], abs=1e-4)
    assert value == pytest.approx(package.load(run["output_dir"]).predict(run["optimum"])[0], abs=1e-4)


def test_what_has_no_circuit_is_explained_and_nothing_is_overwritten(qel, refused):
    closed_form = qel("run", "chain2", "--qubits", 3, "--model", "kernel", "--extremizer-epochs", 2)["run_id"]
    assert "model.qasm" not in {Path(file).name for file in qel("export", closed_form, "--out", "out")["files"]}
    assert "is not empty" in refused("export", closed_form, "--out", "out")
    guess = qel("run", "chain2", "--method", "random")["run_id"]
    assert "has no trained circuits" in refused("export", guess, "--out", "other")
