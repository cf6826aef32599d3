"""The one page with every figure, table and verdict."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from qel.report.files import write_csv
from qel.report.page import write_page
from qel.report.run_figures import draw_run
from qel.reproduction.claims import CLAIMS
from qel.reproduction.figures import DRAWINGS
from qel.reproduction.outcomes import Outcomes
from qel.reproduction.studies import PAPER_SETTINGS
from qel.reproduction.tables import TABLES, with_interval

HEADINGS = {
    "sine": "Fitting and maximising sin 5x",
    "ode": "Solving and maximising a differential equation",
    "mixed": "A continuous and a discrete variable",
    "thresholds": "Frequency against threshold",
    "fractions": "Frequency above 20% against the training fraction",
    "alpha": "The scale of the model's output",
    "depth": "Circuit depth",
    "modes": "Coherent against dephased",
    "choices": "The choices that the paper leaves open",
    "baselines": "Beside other methods",
}


def _draw(figure: str, results: Outcomes, folder: Path) -> list[Path]:
    def files(stem: str) -> list[Path]:
        return [folder / f"{stem}.png", folder / f"{stem}.pdf"]

    if figure in PAPER_SETTINGS:
        draw_run(results[f"{figure}, paper"], "The paper's settings, first seed", *files(f"{figure}-paper"))
        draw_run(results[figure], "Our defaults, first seed", *files(figure))
        return [files(f"{figure}-paper")[0], files(figure)[0]]
    if figure in DRAWINGS:
        DRAWINGS[figure](results, *files(figure))
        return files(figure)[:1]
    return []


def write_reproduction(results: Mapping[str, Outcomes], seeds: int, folder: Path) -> dict[str, Any]:
    """Write the page, the figures and the per-seed table; return the claims and the tables."""
    claims = [
        {"figure": figure, **asdict(claim)}
        for figure in results
        if figure in CLAIMS
        for claim in CLAIMS[figure](results[figure])
    ]
    tables = {figure: TABLES[figure](outcomes) for figure, outcomes in results.items() if figure in TABLES}
    sections = [
        {"heading": HEADINGS[figure], "images": _draw(figure, outcomes, folder), "tables": tables.get(figure, {})}
        for figure, outcomes in results.items()
    ]
    per_seed = {
        (figure, name): study.table() for figure, outcomes in results.items() for name, study in outcomes.items()
    }
    write_csv(folder / "seeds.csv", pd.concat(per_seed, names=["figure", "study"]).reset_index(level=[0, 1]))
    rows = [
        {
            "claim": c["claim"],
            "measure": c["measure"],
            "ours": with_interval(c["value"], c["low"], c["high"]),
            "verdict": c["verdict"],
        }
        for c in claims
    ]
    title = "Quantum Extremal Learning, reproduced"
    write_page(folder / "report.html", "reproduction.html", title=title, seeds=seeds, claims=rows, sections=sections)
    return {"claims": claims, "tables": tables}
