"""`qel.suggest` on large generated tables, and its time beside BayBE's if that is installed."""

import importlib.util
import resource
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.timing import MAXRSS_BYTES, fastest, isolated


def outcome(rows: pd.DataFrame) -> np.ndarray:
    """Main effects and some pair effects of the binary columns, and a hill in each continuous one."""
    rng, spins, x = np.random.default_rng(0), 2 * rows.filter(like="b").to_numpy() - 1, rows.filter(like="x").to_numpy()
    pairs = np.triu(rng.normal(0, 0.5, (spins.shape[1],) * 2) * (rng.random((spins.shape[1],) * 2) < 0.05), 1)
    hills = -8 * ((x - rng.uniform(0.2, 0.8, x.shape[1])) ** 2).sum(1)
    return spins @ rng.normal(size=spins.shape[1]) + ((spins @ pairs) * spins).sum(1) + hills


def generated(rows: int, binary: int, continuous: int) -> pd.DataFrame:
    rng = np.random.default_rng(rows)
    bits = pd.DataFrame(rng.integers(2, size=(rows, binary))).add_prefix("b")
    inputs = bits.join(pd.DataFrame(rng.random((rows, continuous)).round(3)).add_prefix("x"))
    return inputs.assign(y=outcome(inputs) + rng.normal(0, 0.3, rows))


def large(rows: int, binary: int, continuous: int) -> str:
    import qel

    table, start = generated(rows, binary, continuous), time.perf_counter()
    picks = qel.suggest(table, "y").table
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * MAXRSS_BYTES
    found = f"{outcome(table).max():.1f} | {outcome(picks[table.columns[:-1]]).min():.1f}"
    return f"| {rows} rows, {binary} binary, {continuous} continuous | {found} | {seconds:.0f} | {peak / 1e9:.2f} |"


def baybe_picks(measured: pd.DataFrame, untried: pd.DataFrame) -> pd.DataFrame:
    """The top five by the posterior mean of BayBE's default Gaussian process."""
    from baybe.parameters import CategoricalParameter, NumericalDiscreteParameter
    from baybe.searchspace import SearchSpace
    from baybe.surrogates import GaussianProcessSurrogate
    from baybe.targets import NumericalTarget

    inputs = pd.concat([measured[untried.columns], untried], ignore_index=True).drop_duplicates()
    parameters = [
        (NumericalDiscreteParameter if pd.api.types.is_numeric_dtype(column) else CategoricalParameter)(
            name, list(set(column))
        )
        for name, column in inputs.items()
    ]
    surrogate, objective = GaussianProcessSurrogate(), NumericalTarget(measured.columns[-1]).to_objective()
    surrogate.fit(SearchSpace.from_dataframe(inputs, parameters), objective, measured)
    return untried.iloc[np.argsort(-surrogate.posterior_stats(untried, ["mean"]).to_numpy().ravel())[:5]]


def beside_baybe(rows: int, binary: int, continuous: int) -> str:
    import qel

    warnings.simplefilter("ignore")
    table = generated(rows + 2000, binary, continuous).round(1).drop_duplicates()
    measured, untried = table[:rows], table[rows:].drop(columns="y")
    ours = fastest(partial(qel.suggest, measured, "y", candidates=untried))
    theirs = fastest(partial(baybe_picks, measured, untried))
    return f"| {rows} rows, {binary} binary, {continuous} numeric | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} |"


def report() -> None:
    print("\n| table | its best row | the worst of 5 suggestions | seconds | peak GB |\n|---|---|---|---|---|")
    for size in ((500, 40, 10), (10_000, 16, 4)):
        print(isolated(large, *size))
    if importlib.util.find_spec("baybe"):
        print("\n| fit, and pick 5 of 2,000 | qel, s | BayBE, s | ratio |\n|---|---|---|---|")
        for size in ((30, 0, 3), (120, 13, 0)):
            print(isolated(beside_baybe, *size))
