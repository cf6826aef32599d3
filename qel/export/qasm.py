"""OpenQASM 3 for the trained circuits, and the key to their bits."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from qel.bundle import write_text
from qel.export.circuits import Circuits, Trained
from qel.report.files import json_text

FORMAT = 1
_HOW_TO_READ = [
    "Qubit q[i] is measured into bit c[i]. Qiskit prints c[0] last, so reverse its strings.",
    "A discrete variable's level is `levels[bits]`, with the bits of its `qubits` in order; other bits name no level.",
    "A continuous variable is not measured: its value is in `optimum`, and `angles` are the RY angles that encode it.",
    "model.qasm has no feature map. Before it put the extremizer, or X on each 1 and RY on each continuous qubit.",
    "An output is shift + scale * (the mean of 1 - 2 * bit over its qubits and over shots).",
    "With a `built_in_boundary`, subtract the output on that boundary and add its value.",
]


def _ansatz(trained: Trained, wires: Sequence[int]) -> Iterator[str]:
    layout = trained.layout
    for layer in trained.angles.tolist():
        for wire, angles in zip(wires, layer, strict=True):
            yield from (f"r{axis}({angle!r}) q[{wire}];" for axis, angle in zip(layout.rotations, angles, strict=True))
        yield from (f"{layout.two_qubit_gate} q[{wires[a]}], q[{wires[b]}];" for a, b in layout.pairs)


def _program(qubits: int, gates: Sequence[str], measured: Sequence[int]) -> str:
    header = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{qubits}] q;", f"bit[{qubits}] c;"]
    return "\n".join([*header, *gates, *(f"c[{wire}] = measure q[{wire}];" for wire in measured), ""])


def write_qasm(circuits: Circuits, folder: Path) -> list[Path]:
    """Users' names stay out of the programs; they are in `decoding.json`."""
    everything = range(circuits.qubits)
    gates = [
        f"ry({angle!r}) q[{wire}];"
        for variable in circuits.variables
        for wire, angle in zip(variable["qubits"], variable.get("angles", ()), strict=False)
    ]
    gates += _ansatz(circuits.extremizer, circuits.discrete_qubits) if circuits.extremizer else ()
    key = {"format": FORMAT, "how_to_read": _HOW_TO_READ, "variables": circuits.variables, **circuits.notes}
    texts = {
        "extremizer.qasm": _program(circuits.qubits, gates, circuits.discrete_qubits),
        "decoding.json": json_text(key),
    }
    if circuits.model:
        texts["model.qasm"] = _program(circuits.qubits, list(_ansatz(circuits.model, everything)), everything)
    for name, text in texts.items():
        write_text(folder / name, text)
    return [folder / name for name in sorted(texts)]
