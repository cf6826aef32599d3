import subprocess
import sys
from pathlib import Path

import pytest
from support import TINY

from flows.cli.main import main


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("stduy maxcut", "Did you mean 'study'"),
        ("study maxcat", "Did you mean 'maxcut'"),
        ("study maxcut --train-size 4", "Did you mean '--train-sizes'"),
        ("study maxcut --set model.alhpa=2", "Did you mean 'model.alpha'"),
        ("study maxcut --set alpha=2", "Did you mean 'model.alpha'"),
        ("study maxcut --model kernal", "Did you mean 'kernel'"),
        ("study maxcut --seeds many", "'seeds' cannot be 'many'"),
        ("study maxcut --seeds 0", "greater than or equal to 1"),
        ("study maxcut --alpha nan", "finite"),
        ("study maxcut --train-sizes 65", "more than the 64 inputs"),
        ("study maxcut --train-sizes 63 --withhold-optimum", "once the optima are withheld"),
        ("study maxcut --qubits 40", "GB"),
        ("study chain2 --set problem.distance=2", "no use for problem.distance"),
        ("study maxcut --set extremizer.hold.x9=1", "Unknown variable 'x9'"),
        ("study missing.toml", "Cannot read missing.toml"),
        ("study", "required"),
    ],
)
def test_bad_input_gets_one_message_before_anything_starts(refused, folder, words, message):
    assert message in refused(*words.split())
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('problem = "maxcut"\n[extremiser]\nepochs = 3', "Did you mean 'extremizer'"),
        ("seeds = 3", "names no problem"),
        ("seeds = [", "not valid TOML"),
        ('format = 99\nproblem = "maxcut"', "Upgrade"),
    ],
)
def test_a_bad_settings_file_is_explained(refused, text, message):
    Path("study.toml").write_text(text)
    assert message in refused("study", "study.toml")


def test_a_missing_device_is_refused(refused):
    assert "no 'cuda:99' device" in refused("study", "maxcut", "--device", "cuda:99")


def test_help_and_bad_flags_load_no_heavy_library():
    code = """
import sys
from flows.cli.main import main
assert main(["--help"]) == 0 and main(["study", "maxcut", "--bad"]) == 2 and main(["run", "maxcat"]) == 2
assert not {"torch", "prefect", "mlflow", "pandas", "matplotlib", "numba"} & sys.modules.keys()
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0


def test_run_reports_the_optimum_and_every_probability(qel, capsys):
    result = qel("run", *TINY, "--seed", 3)
    likeliest = max(result["probabilities"], key=result["probabilities"].get)
    assert "".join(str(result["optimum"][name]) for name in ("x1", "x2", "x3")) == likeliest
    assert sum(result["probabilities"].values()) == pytest.approx(1)
    assert sum(result["counts"].values()) == 1000
    assert main(["run", *TINY, "--seed", "3"]) == 0
    printed = capsys.readouterr().out
    assert likeliest in printed
    assert "computed: 0" in printed


def test_flags_override_the_file_and_the_workspace_can_be_elsewhere(qel, folder, monkeypatch):
    Path("study.toml").write_text('problem = "chain2"\nseeds = 9\ntrain_sizes = [3]', encoding="utf-8-sig")
    monkeypatch.setenv("QEL_WORKSPACE", str(folder / "elsewhere"))
    result = qel("study", "study.toml", *TINY[1:], "--seeds", 2)
    assert [(point["train_size"], point["seeds"]) for point in result["points"]] == [(3, 2)]
    assert {path.name for path in (folder / "elsewhere").iterdir()} == {".qel", "mlruns", "results"}
