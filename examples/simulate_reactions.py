"""Writes simulated_reactions.csv: 48 coupling reactions with yields from a formula. None of it was measured."""

from pathlib import Path

import numpy as np
import pandas as pd

CATALYSTS = {"Pd(OAc)2": 0.6, "Pd2(dba)3": 0.85, "NiCl2": 0.35, "Pd(PPh3)4": 0.7}
BASES = {"K2CO3": 0.75, "Cs2CO3": 1.0, "None": 0.3}


def true_yield(rows):
    best_temperature = np.where(rows["catalyst"] == "NiCl2", 110, 85)
    warmth = np.exp(-(((rows["temperature_c"] - best_temperature) / 40) ** 2))
    loading = 1 - np.exp(-rows["loading_molpct"] / 1.2)
    return 100 * rows["catalyst"].map(CATALYSTS) * rows["base"].map(BASES) * warmth * loading


def simulate(count=48, seed=0):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame(
        {
            "catalyst": rng.choice(list(CATALYSTS), count),
            "base": rng.choice(list(BASES), count),
            "temperature_c": rng.integers(40, 121, count),
            "loading_molpct": rng.uniform(0.5, 5, count).round(1),
        }
    )
    return rows.assign(yield_pct=(true_yield(rows) + rng.normal(0, 2, count)).clip(lower=0).round(1))


if __name__ == "__main__":
    text = "# Simulated data: made by simulate_reactions.py\n" + simulate().to_csv(index=False, lineterminator="\n")
    Path(__file__).with_name("simulated_reactions.csv").write_text(text)
