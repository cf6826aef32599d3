from pathlib import Path

import pytest

import qel as package

SOURCE = """
from pathlib import Path
import numpy as np
import qel

print("noise from the user's file")
x = np.linspace(0, 1, 12)
peak = float(Path(__file__).with_name("peak.txt").read_text())
space = qel.Space(qel.Continuous("x", (0, 1)))
problem = qel.Problem(space, [qel.Data({"x": x}, -(x - peak) ** 2)], qel.Objective("max"))
settings = {"model": {"depth": 3, "epochs": 30, "lbfgs_epochs": 4}, "extremizer": {"epochs": 50}}
"""


def test_a_file_runs_by_name_or_from_toml_and_edits_invalidate_its_cache(qel):
    Path("mine").mkdir()
    file, peak = Path("mine/hill.py"), Path("mine/peak.txt")
    file.write_text(SOURCE)
    peak.write_text("0.3")
    Path("mine/hill.toml").write_text('problem = "hill.py"')
    first = qel("run", file)
    assert first["optimum"]["x"] == pytest.approx(0.3, abs=0.02)
    assert package.load(first["output_dir"]).predict(first["optimum"])[0] == pytest.approx(first["value"], abs=1e-5)
    assert Path(first["figure"]).read_bytes().startswith(b"\x89PNG")
    assert qel("run", "mine/hill.toml")["stages"]["computed"] == 0

    peak.write_text("0.4")
    assert qel("run", file)["optimum"]["x"] == pytest.approx(0.4, abs=0.02)
    file.write_text(SOURCE.replace('"max"', '"min"'))
    (point,) = qel("study", file, "--seeds", 2)["points"]
    assert point["mean_predicted_value"] == pytest.approx(-0.36, abs=0.02)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import qel\nproblem = qel.Spaec()", "own.py, line 2: AttributeError"),
        ("problem = (", "SyntaxError"),
        ("x = 1", "must define `problem`"),
        ("def problem(draw):\n    return 1 / 0", "line 2: ZeroDivisionError"),
    ],
)
def test_a_broken_file_is_explained(refused, source, message):
    Path("own.py").write_text(source)
    assert message in refused("run", "own.py")
