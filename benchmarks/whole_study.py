"""The whole command, from an empty workspace, against a plain TorchQuantum loop."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.contenders import GATE_BY_GATE, Case, torchquantum_layers
from benchmarks.timing import fastest, isolated, time_steps

SIZES = (2, 8, 16, 32, 64)


def command(*flags: str) -> tuple[float, float]:
    """Seconds, and the peak GB of the command and its Prefect server together."""
    environment = {k: v for k, v in os.environ.items() if k not in ("PREFECT_API_URL", "MLFLOW_TRACKING_URI")}
    with tempfile.TemporaryDirectory() as workspace:
        start, peak = time.perf_counter(), 0
        words = [Path(sys.executable).with_name("qel"), "study", "maxcut", *flags]
        quiet = subprocess.DEVNULL
        process = psutil.Popen(words, env=environment | {"QEL_WORKSPACE": workspace}, stdout=quiet, stderr=quiet)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
            time.sleep(0.2)
        if process.returncode:
            raise SystemExit(f"{words} failed.")
        return time.perf_counter() - start, peak / 1e9


def extremizer_step() -> float:
    """Seconds for one gate-by-gate step of Step II: the trainable ansatz, then the frozen model."""
    import torch
    import torchquantum as tq

    trainable, frozen = torch.rand(36, 6, 3, 1, requires_grad=True), torch.rand(36, 6, 3, 1)

    def step() -> None:
        device = tq.QuantumDevice(6)
        torchquantum_layers(device, trainable)
        torchquantum_layers(device, frozen)
        tq.measurement.expval_joint_analytical(device, "ZIIIII").sum().backward()

    return fastest(step, 3)


def report() -> None:
    model_steps = isolated(time_steps, GATE_BY_GATE, [Case(6, 36, rows, 1) for rows in SIZES], 2.0)
    loop = 100 * (50 * sum(step.seconds for step in model_steps) + 150 * len(SIZES) * isolated(extremizer_step))
    flags = ("--qubits", "6", "--train-sizes", ",".join(map(str, SIZES)))
    hundred, thousand = (command(*flags, "--seeds", seeds) for seeds in ("100", "1000"))
    large = command("--qubits", "8", "--train-sizes", "256", "--seeds", "100")
    print("\n| study | seconds | peak GB |\n|---|---|---|")
    print(f"| gate-by-gate loop, 100 seeds (extrapolated) | {loop:,.0f} | |")
    for name, (seconds, peak) in {"100 seeds": hundred, "1,000 seeds": thousand, "8 qubits, 256 rows": large}.items():
        print(f"| qel, {name} | {seconds:.1f} | {peak:.2f} |")
    print(f"\nThe loop against qel: {loop / hundred[0]:.0f} times.")
    longer, larger = thousand[0] / hundred[0], thousand[1] / hundred[1]
    print(f"Ten times the seeds: {longer:.1f} times the time, and {larger:.2f} times the memory.")
