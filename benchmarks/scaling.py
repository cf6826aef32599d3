"""Time and peak memory of a step against qubits, rows and seeds."""

from dataclasses import replace
from pathlib import Path

from benchmarks.contenders import CONTENDERS, FUSED, NATIVE, Case
from benchmarks.steps import require_agreement
from benchmarks.timing import isolated, time_steps
from qel.report.style import colour, panels

BASE = Case(qubits=6, depth=6, rows=16, seeds=1)
AXES = {"qubits": (4, 8, 12, 16), "rows": (4, 16, 64, 256), "seeds": (100, 1000)}
MERGED_JAX = "PennyLane on JAX, rotations merged"
SHOWN = (
    "TorchQuantum, gate by gate, seeds batched",
    "PyQTorch",
    "PennyLane Lightning, adjoint",
    MERGED_JAX,
    FUSED,
    NATIVE,
)


def _case(name: str, axis: str, value: int) -> Case:
    """Each contender has its largest batch of seeds, which shrinks to one as the states grow."""
    case = replace(BASE, **{axis: value})
    seeds = min(CONTENDERS[name][1][-1], max(2**20 // (case.rows << case.qubits), 1))
    return case if axis == "seeds" else replace(case, seeds=seeds)


def report() -> None:
    figure = Path("results", "benchmarks", "scaling.png")
    with panels(6, figure, legend=True) as axes:
        for column, (axis, values) in enumerate(AXES.items()):
            # Lightning runs one circuit at a time, so more seeds only repeat it.
            names = [name for name in SHOWN if axis != "seeds" or "Lightning" not in name]
            timed = {name: isolated(time_steps, name, [_case(name, axis, v) for v in values], 0.5) for name in names}
            for position in range(len(values)):
                require_agreement({name: timings[position] for name, timings in timed.items()})
            print(f"\n| ms per seed (peak MB), by {axis} | " + " | ".join(map(str, values)) + " |")
            print("|---" * (len(values) + 1) + "|")
            for name, timings in timed.items():
                print(f"| {name} | " + " | ".join(f"{t.seconds * 1e3:.3g} ({t.megabytes:.0f})" for t in timings) + " |")
                style = {"marker": "o", "color": colour(SHOWN.index(name)), "label": name}
                axes[column].plot(values, [t.seconds * 1e3 for t in timings], **style)  # type: ignore[arg-type]
                axes[column + 3].plot(values, [max(t.megabytes, 1) for t in timings], **style)  # type: ignore[arg-type]
            for panel, label in ((axes[column], "ms per seed and step"), (axes[column + 3], "peak MB per batch")):
                panel.set(xlabel=axis, ylabel=label, yscale="log", xscale="linear" if axis == "qubits" else "log")
                panel.set_xticks(values, list(map(str, values)))
                panel.xaxis.minorticks_off()
    print(f"\nFigure: {figure}")
