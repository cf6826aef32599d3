"""The figures. Each function draws into the given files."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from qel.report.intervals import mean_interval, share_interval
from qel.report.study_figures import draw_band, draw_thresholds
from qel.report.study_results import Point
from qel.report.style import colour, panels
from qel.reproduction.outcomes import Outcomes
from qel.reproduction.studies import DISCRETE, METHODS, SCALED

SHOWN_SEEDS = 3
_SHARE = (-0.03, 1.03)
_TOP_TWO = {"neither": colour(6), "one": colour(0), "both": colour(1)}


def _success(points: Sequence[Point]) -> list[tuple[float, float, float]]:
    return [mean_interval(point.metric("success_probability")) for point in points]


def _draw_shown_share(axes: Axes, x: Sequence[float], points: Sequence[Point], shade: str, label: str | None) -> None:
    axes.plot(x, [point.metric("optimum_in_training").mean() for point in points], ":", color=shade, label=label)


def thresholds(results: Outcomes, *paths: Path) -> None:
    with panels(8, *paths, columns=4, legend=True) as axes:
        for shown, withheld, problem in zip(axes[:4], axes[4:], DISCRETE, strict=True):
            for panel, study in ((shown, problem), (withheld, f"{problem}, withheld")):
                draw_thresholds(panel, results[study].points)
                panel.set_title(study.replace("withheld", "optima withheld"))


def fractions(results: Outcomes, *paths: Path) -> None:
    with panels(6, *paths, legend=True) as axes:
        for panel, (suffix, problem) in zip(axes, [(s, p) for s in ("", ", withheld") for p in SCALED], strict=True):
            for number, qubits in enumerate(n for n in (4, 6, 8) if f"{problem}, N={n}" in results):
                points = results[f"{problem}, N={qubits}{suffix}"].points
                x = [100 * point.train_size / 2**qubits for point in points]
                shares = [share_interval(point.metric("success_probability") > 0.2) for point in points]
                draw_band(panel, x, shares, color=colour(number), label=f"N = {qubits}")
                _draw_shown_share(panel, x, points, colour(number), None)
            panel.plot([], [], ":", color="black", label="share of seeds with an optimum among the rows")
            panel.set(
                xlabel="training rows, % of all inputs", ylabel="share of seeds above 20%", ylim=_SHARE, xlim=(0, 104)
            )
            panel.set_title(problem + suffix.replace("withheld", "optima withheld"))


def alpha(results: Outcomes, *paths: Path) -> None:
    points = results["alpha"].points
    alphas = [point.axes["model.alpha"] for point in points]
    success, top_two, shown = (
        results.along_sweep("alpha", name)
        for name in ("success_probability", "optima_in_top_two", "optimum_in_training")
    )
    steps, seeds = np.arange(len(alphas)), range(min(SHOWN_SEEDS, success.shape[1]))
    with panels(len(seeds) + 3, *paths, legend=True) as axes:
        for seed in seeds:
            for count, (name, shade) in enumerate(_TOP_TWO.items()):
                own = top_two[:, seed] == count
                axes[seed].bar(steps, own * success[:, seed], color=shade, label=f"{name} of the two likeliest optimal")
            held = "an" if shown[0, seed] else "no"
            axes[seed].set(
                ylabel="success probability", title=f"seed {points[0].seeds[seed].seed}: {held} optimum in its 2 rows"
            )
        for panel, study, title in (
            (axes[-3], "alpha", "mean"),
            (axes[-2], "alpha, withheld", "mean, optima withheld"),
        ):
            draw_band(panel, list(steps), _success(results[study].points), color="black", markersize=2, capsize=0)
            panel.axhline(2 / (64 if study == "alpha" else 62), color=colour(2), linestyle="--", label="random guess")
            _draw_shown_share(panel, list(steps), results[study].points, "black", "optimum among the rows")
            panel.set(
                ylabel="success probability",
                title=f"{success.shape[1]} seeds: {title}",
                ylim=(-0.005, max(0.16, panel.get_ylim()[1])),
            )
        axes[-3].legend(loc="upper right")
        bottom = np.zeros(len(alphas))
        for count, shade in reversed(list(enumerate(_TOP_TWO.values()))):
            bottom += (share := (top_two == count).mean(axis=1))
            axes[-1].bar(steps, share, bottom=bottom - share, color=shade, alpha=1 if count else 0.35)
        axes[-1].set(ylabel="share of seeds", title=f"{success.shape[1]} seeds: optima among the two likeliest")
        ticks = [step for step in steps if alphas[step] in (1, 2, 3, 4, 10, 30, 100)]
        for panel in axes:
            panel.set_xticks(ticks, [f"{alphas[step]:g}" for step in ticks])
            panel.set_xlabel("alpha (uneven steps)")


def _along_rows(shown: Axes, withheld: Axes, results: Outcomes, title: str, lines: dict[str, str]) -> None:
    for panel, suffix in ((shown, ""), (withheld, ", withheld")):
        for number, (label, study) in enumerate(lines.items()):
            points = results[study + suffix].points
            rows = [point.train_size for point in points]
            draw_band(panel, rows, _success(points), color=colour(number), label=label)
        _draw_shown_share(panel, rows, points, "black", "optimum among the rows")
        panel.set(xlabel="training rows", ylabel="mean success probability", ylim=_SHARE, xticks=rows)
        panel.set_title(title + suffix.replace("withheld", "optima withheld"))


def depth(results: Outcomes, *paths: Path) -> None:
    lines = {"depth N": "depth 6", "depth N\N{SUPERSCRIPT TWO}": "depth 36", "depth 2N\N{SUPERSCRIPT TWO}": "depth 72"}
    with panels(2, *paths, legend=True) as axes:
        _along_rows(axes[0], axes[1], results, "maxcut", lines)


def modes(results: Outcomes, *paths: Path) -> None:
    with panels(4, *paths, columns=2, legend=True) as axes:
        for number, problem in enumerate(SCALED[:2]):
            lines = {mode: f"{problem}, {mode}" for mode in ("coherent", "dephased")}
            _along_rows(axes[number], axes[number + 2], results, problem, lines)


def baselines(results: Outcomes, *paths: Path) -> None:
    problems = [problem for problem in DISCRETE if f"{problem}, random guess" in results]
    cases = [(suffix, problem) for suffix in ("", ", withheld") for problem in problems]
    with panels(len(cases), *paths, columns=len(problems), legend=True) as axes:
        for panel, (suffix, problem) in zip(axes, cases, strict=True):
            for size, part in enumerate(("a quarter", "half")):
                points = [results[f"{problem}, {method}{suffix}"].points[size] for method in METHODS]
                share, low, high = np.array([share_interval(point.metric("hit")) for point in points]).T
                y = np.arange(len(METHODS)) + 0.38 * size - 0.19
                panel.barh(
                    y,
                    share,
                    0.36,
                    xerr=[share - low, high - share],
                    color=colour(5 - 5 * size),
                    error_kw={"lw": 0.8},
                    label=f"trained on {part} of the inputs",
                )
                label = "optimum among the rows" if size else None
                panel.axvline(
                    points[0].metric("optimum_in_training").mean(), color=colour(1), linestyle=":", label=label
                )
            panel.set_yticks(range(len(METHODS)), list(METHODS) if problem == problems[0] else [""] * len(METHODS))
            panel.invert_yaxis()
            panel.set(
                xlabel="hit rate", xlim=(-0.01, 1.02), title=problem + suffix.replace("withheld", "optima withheld")
            )


DRAWINGS: dict[str, Callable[..., None]] = {
    each.__name__: each for each in (thresholds, fractions, alpha, depth, modes, baselines)
}
