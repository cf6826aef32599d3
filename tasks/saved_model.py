"""A run's trained model and circuits as files."""

import tempfile
from importlib.metadata import version
from pathlib import Path

from qel.bundle import Bundle
from qel.export.circuits import Circuits
from qel.report.circuit_figure import draw_circuits


def save_model(fitted: Bundle, folder: Path) -> None:
    """Once the folder is logged, `mlflow.pyfunc.load_model("runs:/<id>/model")` opens it. Nothing is pickled."""
    fitted.save(folder / "model.npz")
    if (folder / "model").exists():
        return
    import mlflow.pyfunc

    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as scratch:
        mlflow.pyfunc.save_model(
            Path(scratch, "model"),
            loader_module="qel.models.trained",
            data_path=folder / "model.npz",
            pip_requirements=[f"quantum-extremal-learning>={version('quantum-extremal-learning')}"],
        )
        Path(scratch, "model").rename(folder / "model")


def save_circuits(circuits: Circuits | None, folder: Path) -> None:
    """What `qel export` reads, and its drawing."""
    if circuits:
        circuits.to_bundle().save(folder / "circuits.npz")
        draw_circuits(circuits, folder / "circuits.png")
