"""Results for a person at a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

Result = Mapping[str, Any]
_STUDY_COLUMNS = {
    "mean_success_probability": "success probability",
    "hit_rate": "hit rate",
    "optimum_in_training_rate": "optimum in rows",
}


def _cell(value: Any) -> Text:
    """Users' text is shown as it is, never read as markup or as terminal codes."""
    text = "" if value is None or value != value else f"{value:.6g}" if isinstance(value, float) else str(value)
    return Text("".join(character if character.isprintable() else " " for character in text))


def print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    names = list(dict.fromkeys(name for row in rows for name in row))
    for name in names:
        table.add_column(_cell(name), overflow="fold")
    for row in rows:
        table.add_row(*(_cell(row.get(name)) for name in names))
    console = Console()
    (console if console.is_terminal else Console(width=100_000)).print(table)


def _with_interval(point: Result, name: str) -> str:
    low, high = point["intervals"][name]
    return f"{point[name]:.2f}" + (f" ({max(low, 0):.2f}-{min(high, 1):.2f})" if low == low else "")


def print_study(result: Result) -> None:
    rows = []
    for point in result["points"]:
        names = list(point)
        row = {name: point[name] for name in names[: names.index("train_size")]} | {"rows": point["train_size"]}
        if "median_value_error" in point:
            row["within tolerance"] = _with_interval(point, "hit_rate")
            row["success probability"] = _with_interval(point, "mean_success_probability")
        elif "hit_rate" in point:
            row |= {title: _with_interval(point, name) for name, title in _STUDY_COLUMNS.items()}
            row |= {f"above {t}": f"{point['frequency_above'][t]:.2f}" for t in ("0.1", "0.2")}
        else:
            row["predicted value"] = point["mean_predicted_value"]
        row |= {name.replace("_", " "): f"{point[name]:.2g}" for name in names if name.startswith("median_")}
        row |= {
            f"{name} per seed": f"{point[f'mean_{name}']:.3g}"
            for name in ("circuits", "shots")
            if f"mean_{name}" in point
        }
        if point["diverged_rate"]:
            row["diverged"] = round(point["diverged_rate"] * point["seeds"])
        rows.append(row)
    print_table(rows)
    print("Brackets are 95% intervals over seeds.")


def print_run(result: Result) -> None:
    if result["metrics"]["diverged"]:
        print("Training diverged, so this answer means nothing. Lower model.learning_rate, or check the conditions.")
    print_table([case["optimum"] | {"predicted value": case["value"]} for case in result["cases"]])
    if likeliest := list(result.get("probabilities", {}).items())[:5]:
        print_table(
            [{"outcome": o, "probability": f"{p:.4f}", "shots": result["counts"].get(o, 0)} for o, p in likeliest]
        )
    if "circuits" in (metrics := result["metrics"]):
        shots = f" and {metrics['shots']:,.0f} shots" if "shots" in metrics else ""
        print(f"A device would need {metrics['circuits']:,.0f} circuits{shots}.")
    if "hit" in metrics:
        shown = " (an optimum was among the training rows)" if metrics["optimum_in_training"] else ""
        verdict = "found" if metrics["hit"] else "missed"
        print(f"True optimum {verdict}{shown}; success probability {metrics['success_probability']:.3f}.")


def print_locations(result: Result) -> None:
    stages = result["stages"]
    print(f"Stages:  computed: {stages['computed']}, cached: {stages['cached']}")
    for key in ("figure", "report", "output_dir"):
        if key in result:
            print(f"{'Files' if key == 'output_dir' else key.title()}:".ljust(9) + result[key])
    print(f"MLflow:  run {result['run_id']} (see it with `qel ui`)")


def _print_reading(result: Result) -> None:
    for notice in result["notices"]:
        print(_cell(notice))
    print_table([{"column": name, "read as": how} for name, how in result["columns"].items()])


def print_suggest(result: Result) -> None:
    print(result["validation"]["verdict"])
    _print_reading(result)
    print_table(result["suggestions"])
    print("The model expects nine measurements in ten between predicted_low and predicted_high.")


def print_backtest(result: Result) -> None:
    _print_reading(result)
    print(f"{result['design']}:")
    print_table(
        [
            {
                "method": each["method"],
                "mean percentile (95%)": f"{each['percentile']:.1f} ({each['low']:.1f}-{each['high']:.1f})",
                "picks among the hidden": f"{each['hidden_share']:.0%}",
                "splits with the best row": f"{each['found_best']:.0%}",
            }
            for each in result["methods"]
        ]
    )


def print_reproduce(result: Result) -> None:
    for tables in result["tables"].values():
        for caption, rows in tables.items():
            print(caption)
            print_table(rows)
    print_table(
        [
            {
                "claim": c["claim"],
                "ours": f"{c['value']:.2f} ({c['low']:.2f} to {c['high']:.2f})",
                "verdict": c["verdict"],
            }
            for c in result["claims"]
        ]
    )
