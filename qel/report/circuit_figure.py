"""A drawing of both steps' circuits, with one layer standing for each ansatz."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from qel.export.circuits import Circuits, Trained
from qel.report.style import panels, plain

_TRAINED, _FROZEN, _FIXED = "#BFE0F5", "#F8D3B8", "white"


class _Diagram:
    """Draws from left to right."""

    def __init__(self, axes: Axes, labels: Sequence[str], title: str) -> None:
        self.axes, self.x, self.labels = axes, 0.0, labels
        axes.set_title(title, loc="left")
        axes.axis("off")

    def column(self, texts: dict[int, str], shade: str = _FIXED, width: float = 1.0) -> None:
        for wire, text in texts.items():
            self.axes.add_patch(
                Rectangle((self.x + 0.15, wire - 0.32), width - 0.2, 0.64, fc=shade, ec="black", lw=0.6, zorder=3)
            )
            self.axes.text(self.x + 0.05 + width / 2, wire, text, ha="center", va="center", fontsize=7, zorder=4)
        self.x += width * bool(texts)

    def ansatz(self, trained: Trained, wires: Sequence[int], shade: str, name: str) -> None:
        layout, left = trained.layout, self.x + 0.2
        self.x += 0.3
        for axis in layout.rotations:
            self.column(dict.fromkeys(wires, f"R{axis.upper()}"), shade)
        for control, target in layout.pairs:
            self.x += 0.45
            self.axes.plot([self.x] * 2, [wires[control], wires[target]], "k-o", lw=0.8, ms=3.5)
            if layout.two_qubit_gate == "cx":
                self.axes.plot(self.x, wires[target], "o", mec="black", mfc="white", mew=0.8, ms=8)
                self.axes.plot(self.x, wires[target], "k+", mew=0.8, ms=8)
        self.x += 0.45
        corner, height = (left, wires[0] - 0.5), wires[-1] - wires[0] + 1
        self.axes.add_patch(Rectangle(corner, self.x - left, height, fill=False, ls="--", lw=0.7))
        self.axes.text(left, wires[0] - 0.65, f"{name}: {layout.depth} layers", fontsize=8)
        self.x += 0.2

    def finish(self, measured: Sequence[int]) -> None:
        self.column(dict.fromkeys(measured, "measure"), width=2)
        for wire, label in enumerate(self.labels):
            self.axes.plot([-0.2, self.x - 0.1], [wire, wire], color="black", lw=0.6, zorder=1)
            self.axes.text(-0.3, wire, label, ha="right", va="center", fontsize=8)
        self.axes.set_ylim(len(self.labels) - 0.3, -1.2)


def draw_circuits(circuits: Circuits, *paths: Path) -> None:
    labels = [plain(variable["name"], 18) for variable in circuits.variables for _ in variable["qubits"]]
    everything, discrete = range(circuits.qubits), circuits.discrete_qubits
    continuous = {wire: "RY(x)" for wire in everything if wire not in discrete}
    count, size = 1 + bool(circuits.model), (9.0, 0.32 * circuits.qubits + 0.8)
    with panels(count, *paths, columns=1, size=size) as axes:
        if circuits.model:
            first = _Diagram(axes[0], labels, "Step I: fit the model")
            first.column(dict.fromkeys(discrete, "X if 1") | continuous, width=1.5)
            first.ansatz(circuits.model, everything, _TRAINED, "model")
            first.finish(everything)
        second = _Diagram(axes[-1], labels, "Step II: train the input")
        second.column(continuous, _TRAINED, width=1.5)
        if circuits.extremizer:
            second.ansatz(circuits.extremizer, discrete, _TRAINED, "extremizer")
        if circuits.model:
            second.column(dict.fromkeys(discrete if circuits.notes["mode"] == "dephased" else (), "measure"), width=2)
            second.ansatz(circuits.model, everything, _FROZEN, "frozen model")
        second.finish(everything if circuits.model else discrete)
        for panel in axes:
            panel.set_xlim(-0.4, second.x)
