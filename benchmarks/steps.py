"""One training step in every simulator, and the kernel against a matrix product."""

from dataclasses import replace

import numpy as np

from benchmarks.contenders import CONTENDERS, FUSED, GATE_BY_GATE, NATIVE, Case
from benchmarks.timing import Timing, fastest, isolated, time_steps

HEADLINE = (Case(6, 36, 32, 1), Case(8, 64, 64, 1))
MULTIPLY_ADDS_PER_PAIR = 16 + 2 * 16 + 12  # Forward; undoing the state and its adjoint; the three moments.
BATCH_BYTES = 6e9


def require_agreement(timings: dict[str, Timing]) -> None:
    reference = next(iter(timings.values())).gradient
    for name, timing in timings.items():
        if not (error := np.abs(timing.gradient - reference).max() / np.abs(reference).max()) < 1e-3:
            raise SystemExit(f"The gradient of '{name}' is off by {error:.1e} in {timing.case}.")


def _batches(name: str, case: Case) -> list[Case]:
    """The contender's batch sizes, less those at which keeping the state after every gate would not fit."""
    per_seed = 8 * 2**case.qubits * case.rows * case.depth * case.qubits * (1 if name in (NATIVE, FUSED) else 8)
    sizes = CONTENDERS[name][1]
    return [replace(case, seeds=seeds) for seeds in sizes if seeds == sizes[0] or seeds * per_seed < BATCH_BYTES]


def kernel_share(case: Case) -> tuple[float, float]:
    """Multiply-adds per second of the two kernels, and of a large float32 `torch.matmul`, timed in turns."""
    import torch

    from qel.circuits.layout import Layout
    from qel.circuits.native.engine import Evolve

    layout, matrix = Layout(case.qubits, case.depth), torch.randn(2048, 2048)
    angles = torch.rand(64, *layout.shape, requires_grad=True)
    states = torch.randn(64, case.rows, 2**case.qubits, dtype=torch.complex64)
    steps = (lambda: Evolve.apply(states, angles, layout).backward(states), lambda: matrix @ matrix)
    kernel, product = np.min([[fastest(step, 0.7) for step in steps] for _ in range(5)], axis=0)
    pairs = states.numel() // 2 * case.depth * case.qubits
    return pairs * MULTIPLY_ADDS_PER_PAIR / kernel, 2048**3 / product


def report() -> None:
    best: dict[Case, dict[str, Timing]] = {case: {} for case in HEADLINE}
    for name in CONTENDERS:
        timings = isolated(time_steps, name, [batch for case in HEADLINE for batch in _batches(name, case)], 3.0)
        for case in HEADLINE:
            best[case][name] = min((t for t in timings if t.case.qubits == case.qubits), key=lambda t: t.seconds)
    for case, timings in best.items():
        require_agreement(timings)
        print(f"\n{case.qubits} qubits, depth {case.depth}, {case.rows} rows; the gradients agree.\n")
        print("| simulator | seeds per batch | ms per seed | times native |\n|---|---|---|---|")
        for name, each in timings.items():
            ratio = each.seconds / timings[NATIVE].seconds
            print(f"| {name} | {each.case.seeds} | {each.seconds * 1e3:.4g} | {ratio:.1f} |")
        kernel, product = isolated(kernel_share, case)
        print(f"\nGate by gate against fused: {timings[GATE_BY_GATE].seconds / timings[FUSED].seconds:.0f} times.")
        print(f"Kernel: {kernel / 1e9:.0f} G multiply-adds a second, {kernel / product:.0%} of torch.matmul's rate.")
