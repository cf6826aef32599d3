import runpy
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import children

import qel as package
from flows.cli.main import main

EXAMPLES = Path(__file__).parent.parent / "examples"
REACTIONS = runpy.run_path(str(EXAMPLES / "simulate_reactions.py"))
QUICK = {"model.kind": "kernel", "extremizer.epochs": 60}


def grid(*levels, seed=0):
    """Every combination, with an outcome of main effects and pair effects."""
    rng, codes = np.random.default_rng(seed), np.array(list(product(*map(range, levels))))
    effects = [rng.normal(size=n)[codes[:, i]] for i, n in enumerate(levels)]
    frame = pd.DataFrame({f"c{i}": [f"L{code}" for code in column] for i, column in enumerate(codes.T)})
    return frame.assign(y=sum(effects) + effects[0] * effects[1] + effects[-1] * effects[1])


def rows_of(frame):
    return set(map(tuple, frame.filter(regex=r"^c\d").to_numpy()))


def test_the_example_table_is_what_its_generator_makes():
    path = EXAMPLES / "simulated_reactions.csv"
    assert path.read_text().startswith("# Simulated")
    pd.testing.assert_frame_equal(pd.read_csv(path, skiprows=1, keep_default_na=False), REACTIONS["simulate"]())


def test_the_extremizer_recovers_the_top_five_of_a_scan():
    recovered = []
    for seed, levels in enumerate([(2,) * 8, (5, 7, 3), (2,) * 12, (3, 3, 6, 5, 2), (12, 9, 10), (2,) * 10]):
        table = grid(*levels, seed=seed)
        measured = table.sample(60, random_state=seed)
        searched = package.suggest(measured, "y", seed=seed, settings={"model.kind": "correlation"})
        untried = table.drop(measured.index)
        scanned = untried.iloc[np.argsort(-searched.model.predict(untried))[:5]]
        recovered.append(len(rows_of(searched.table) & rows_of(scanned)) / 5)
    assert np.mean(recovered) >= 0.9


@pytest.mark.parametrize(("goal", "expected"), [("max", 0.9), ("min", 0.1), (0.3, 0.3)])
def test_maximise_minimise_or_match(goal, expected):
    x = np.linspace(0.1, 0.9, 9) + np.array([0, 1, 4, 1, 1, 1, 1, 1, 0]) / 100
    table = package.suggest(pd.DataFrame({"x": x, "y": x}), "y", goal, count=3, settings=QUICK).table
    assert table["x"][0] == pytest.approx(expected, abs=0.03)
    assert np.diff(np.sort(table["x"])).min() >= 0.039, "no repeats"
    assert ((table["predicted_low"] < table["x"]) & (table["x"] < table["predicted_high"])).all()


def test_candidates_come_back_as_given_and_tried_or_pending_ones_never():
    table = grid(2, 3, 4).assign(c0=lambda t: t["c0"] == "L1").sort_values("y", ascending=False)
    measured = pd.concat([table.iloc[6:], table.iloc[:1].assign(y=np.nan)])
    candidates = table.drop(columns="y").assign(vial=range(24))
    result = package.suggest(measured, "y", count=9, candidates=pd.concat([candidates] * 2), settings=QUICK)
    assert rows_of(result.table) == rows_of(table.iloc[1:6])
    assert len(result.table[["c0", "c1", "c2"]].merge(candidates)) == len(result.table) == 5
    assert sorted(map(int, result.table["vial"])) == [1, 2, 3, 4, 5]
    assert "Only 5 untried" in result.notices[-1]


@pytest.mark.parametrize("kind", ["hea", "auto"])
def test_a_complete_table_is_ranked(kind):
    table = grid(2, 3, 2)
    result = package.suggest(
        table, "y", "min", settings={"model.kind": kind, "extremizer.epochs": 1, "model.epochs": 30}
    )
    assert "Nothing is untried" in result.notices[-1]
    assert result.table["y"].tolist() == sorted(table["y"])[:5]


def test_every_rule_is_kept():
    rules = {
        "columns": {
            "temperature_c": {"bounds": [100, 140]},
            "base": {"fixed": "k2co3"},
            "catalyst": {"levels": ["NiCl2", "Pd2(dba)3", "CuI"]},
        },
        "forbid": [{"catalyst": "Pd2(dba)3", "temperature_c": [0, 110]}],
        "limits": [{"weights": {"temperature_c": 1, "loading_molpct": 10}, "at_most": 145}],
    }
    table = package.suggest(REACTIONS["simulate"](), "yield_pct", count=200, settings=QUICK | rules).table
    assert len(table) == 200
    assert table["temperature_c"].dtype.kind == "i"
    assert 100 <= table["temperature_c"].min() < 120 < table["temperature_c"].max() <= 140
    assert (set(table["base"]), set(table["catalyst"])) == ({"K2CO3"}, {"NiCl2", "Pd2(dba)3", "CuI"})
    assert table.query("catalyst == 'Pd2(dba)3'")["temperature_c"].min() > 110
    assert (table["temperature_c"] + 10 * table["loading_molpct"]).max() <= 145 + 1e-6
    impossible = {"limits": [{"weights": {"loading_molpct": 1}, "at_least": 99}], "extremizer.epochs": 1}
    with pytest.raises(package.InputError, match="Relax one"):
        package.suggest(REACTIONS["simulate"](), "yield_pct", settings=QUICK | impossible)


def test_a_mixture_sums_to_one():
    parts = pd.DataFrame(np.random.default_rng(0).dirichlet([1, 1, 1], 30), columns=list("abc"))
    total = {"limits": [{"weights": dict.fromkeys("abc", 1), "at_least": 1, "at_most": 1}]}
    table = package.suggest(parts.assign(y=parts.eval("a * b")), "y", settings=QUICK | total).table
    np.testing.assert_allclose(table[list("abc")].sum(axis=1), np.ones(5))
    assert table["a"][0] * table["b"][0] > 0.22


def test_exploring_goes_where_nothing_was_measured_and_spreads_the_batch():
    x = np.linspace(0, 0.3, 12)
    frame, wide = pd.DataFrame({"x": x, "y": np.exp(-400 * (x - 0.1) ** 2)}), QUICK | {"columns.x.bounds": [0, 1]}
    greedy, curious = (package.suggest(frame, "y", count=3, settings=wide | {"explore": e}).table["x"] for e in (0, 5))
    assert greedy[0] == pytest.approx(0.1, abs=0.03)
    assert curious.min() > 0.35
    assert np.diff(np.sort(curious)).min() > 0.1


def test_noise_and_constants_are_not_trusted_and_signal_is():
    table = grid(2, 2, 2, 3, 3).sample(40, random_state=0)
    noise = table.assign(y=np.random.default_rng(0).normal(size=40))
    for frame in (noise, pd.concat([noise, noise]), table.assign(y=3.0)):
        assert repr(package.suggest(frame, "y", settings=QUICK)).startswith("Do not trust")
    assert package.suggest(table, "y", settings=QUICK).validation["beats_constant"]


def test_a_space_too_large_to_list():
    rng = np.random.default_rng(0)
    weights = pd.Series(rng.normal(size=32), [f"c{n}" for n in range(32)])
    frame = pd.DataFrame(np.c_[rng.integers(2, size=(80, 30)), rng.random((80, 2))], columns=weights.index)
    table = package.suggest(frame.assign(y=frame @ weights), "y", settings={"model.kind": "correlation"}).table
    assert (table[weights.index] @ weights).min() > (frame @ weights).max()


def test_hea_refuses_a_table_that_it_could_never_finish(refused):
    grid(*[2] * 13).to_csv("large.csv", index=False)
    assert "Use --model auto" in refused("suggest", "large.csv", "--target", "y", "--model", "hea")


def test_the_command_writes_text_as_text_and_tracks_the_run(qel, mlflow_client, capsys):
    hostile = ["=cmd|'/c calc'!A1", "<script>alert(1)</script>", r"$\notmath$ [red]"]
    table = grid(3, 2, 4).iloc[::2].rename(columns={"c0": "<b>$x^$ (%)</b>", "y": "@yield [%]"})
    table.replace(dict(zip(["L0", "L1", "L2"], hostile, strict=True))).to_csv("runs.csv", index=False)
    before = Path("runs.csv").read_bytes()
    words = ["suggest", "runs.csv", "--target", "@yield [%]", "--count", "6", "--set", "extremizer.epochs=5"]
    result = qel(*words)
    assert Path("runs.csv").read_bytes() == before
    assert hostile[0] in {row["<b>$x^$ (%)</b>"] for row in result["suggestions"]}
    page, csv = (Path(result["output_dir"], name).read_text() for name in ("report.html", "suggestions.csv"))
    assert ("<script>" in page, "<b>" in page, "&lt;script&gt;" in page, "http" in page[:1500]) == (
        False,
        False,
        True,
        False,
    )
    assert f"'{hostile[0]}" in csv
    assert not any(cell.startswith("=") for line in csv.splitlines() for cell in line.split(","))
    assert mlflow_client.get_run(result["run_id"]).data.metrics["validation_rmse"] == result["validation"]["rmse"]

    pd.read_csv("runs.csv").to_csv("runs.csv", sep="\t", index=False, encoding="utf-16")
    assert main(words) == 0
    printed = capsys.readouterr().out
    assert printed.startswith(result["validation"]["verdict"])
    assert hostile[2] in printed
    assert "computed: 0" in printed
    assert qel(*words, "--minimize")["stages"] == {"computed": 2, "cached": 2}


def test_a_backtest_ranks_models_above_chance(qel, mlflow_client):
    grid(2, 2, 2, 4, 2).to_csv("runs.csv", index=False)
    result = qel("backtest", "runs.csv", "--target", "y", "--splits", 6, "--minimize", "--set", "model.epochs=30")
    scores = {each["method"]: each["percentile"] for each in result["methods"]}
    assert min(scores[name] for name in ("auto", "kernel", "correlation", "random forest")) > 75 > scores["chance"]
    tracked = {run.info.run_name: run.data.metrics["percentile"] for run in children(mlflow_client, result["run_id"])}
    assert tracked == pytest.approx(scores)
    assert "hea" in scores


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "--target"),
        ("--target yield", "Did you mean 'yield_pct'"),
        ("--target yield_pct --ignore bsae", "Did you mean 'base'"),
        ("--target yield_pct --ignore yield_pct", "two roles"),
        ("--target yield_pct --column base=continuous", "column 'base'"),
        ("--target yield_pct --column base=categorial", "Did you mean 'categorical'"),
        ("--target yield_pct --minimize --match 3", "Choose one"),
        ("--target yield_pct --model hea --explore 1", "needs an uncertainty"),
        ("--target yield_pct --set forbid=[{base='KOH'}]", "Unknown level of 'base': 'KOH'"),
        ("--target yield_pct --set limits=[{weights={base=1},at_most=1}]", "holds text"),
        ("--target yield_pct --candidates nowhere.csv", "Cannot read nowhere.csv"),
    ],
)
def test_bad_requests(refused, words, message):
    assert message in refused("suggest", EXAMPLES / "simulated_reactions.csv", *words.split())
