"""The last task of a reproduction: its files and its MLflow entries."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from qel.report.files import write_summary
from qel.reproduction.outcomes import Outcomes
from qel.reproduction.page import write_reproduction
from qel.studies.plan import Plan
from tasks.study_report import aggregate_entry
from tasks.tracking.entries import Entry


class Reproduction:
    """A task's argument; see `tasks.stages.Work`."""

    def __init__(self, results: Mapping[str, Outcomes], seeds: int) -> None:
        self.results, self.seeds = results, seeds


@task(name="report", cache_policy=NO_CACHE, persist_result=False)
def report_reproduction(reproduction: Reproduction, folder: Path) -> dict[str, Any]:
    summary = write_reproduction(reproduction.results, reproduction.seeds, folder)
    write_summary(folder / "summary.json", summary)
    return summary | {"report": str(folder / "report.html")}


def reproduction_entries(
    summary: Mapping[str, Any], results: Mapping[str, Outcomes], plans: Mapping[str, Mapping[str, Plan]]
) -> tuple[Entry, list[Entry]]:
    """The parent's entry, and a child for each study. A child for each seed would make tens of thousands."""
    children = []
    for figure, outcomes in results.items():
        for name, study in outcomes.items():
            entry = aggregate_entry({"points": [point.summary(()) for point in study.points]}, study)
            children.append(replace(entry, name=f"{figure}: {name}", settings=plans[figure][name].study.to_json()))
    return Entry("", metrics=Counter(f"claim {claim['verdict']}" for claim in summary["claims"])), children
