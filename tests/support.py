"""Short ways to run the science without the pipeline, and independent circuits to compare it with."""

import numpy as np
import pennylane as qml

from qel.settings.base import nested
from qel.studies.plan import Plan

TINY = ["maxcut", "--qubits", "3", "--set", "model.epochs=5", "--set", "model.depth=2", "--set", "extremizer.depth=2"]
TINY += ["--extremizer-epochs", "7"]


def chunks(problem, **settings):
    """`model__depth=2` stands for `model.depth`."""
    dotted = {name.replace("__", "."): value for name, value in settings.items()}
    return Plan.of(nested({"problem.name": str(problem), **dotted})).chunks()


def metrics(problem, **settings):
    sampled = [chunk.run_all()["sampling"] for chunk in chunks(problem, **settings)]
    names = [name for name in sampled[0].arrays if name.startswith("metric.")]
    return {name.removeprefix("metric."): np.concatenate([each[name] for each in sampled]) for name in names}


def children(client, run_id):
    experiment = client.get_run(run_id).info.experiment_id
    return client.search_runs([experiment], f"tags.mlflow.parentRunId = '{run_id}'")


def entangling_pairs(qubits, entangler):
    ladder = [(q, q + 1) for q in range(qubits - 1)]
    if entangler == "brick":
        return sorted(ladder, key=lambda pair: pair[0] % 2)
    if entangler == "ring" and qubits > 2:
        return [*ladder, (qubits - 1, 0)]
    return [] if entangler == "none" else ladder


def pennylane_ansatz(layout, angles):
    for layer in angles:
        for wire in range(layout.qubits):
            for step, axis in enumerate(layout.rotations):
                getattr(qml, f"R{axis.upper()}")(layer[wire, step], wire)
        for pair in entangling_pairs(layout.qubits, layout.entangler):
            (qml.CZ if layout.entangler == "cz" else qml.CNOT)(pair)


def pennylane_magnetisation(layout, angles, prepare):
    """<M> after `prepare()` and the ansatz."""

    @qml.qnode(qml.device("default.qubit", wires=layout.qubits))
    def circuit():
        prepare()
        pennylane_ansatz(layout, angles)
        return qml.expval(qml.sum(*(qml.Z(wire) for wire in range(layout.qubits))))

    return circuit()
