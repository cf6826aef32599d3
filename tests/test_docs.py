"""The manual's examples run. Studies get two seeds and few epochs; servers and full reproductions are only parsed."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import qel as package
from flows.cli.flags import Parser
from flows.cli.main import COMMANDS
from flows.requests import StudyRequest
from qel.settings.base import Settings
from qel.settings.suggest import TableSettings
from qel.tables.experiments import read_experiments

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BRIEF = ["--set", "model.epochs=2", "--set", "model.lbfgs_epochs=0", "--set", "extremizer.epochs=2"]
SMALLER = {"run": BRIEF, "study": [*BRIEF, "--seeds", "2"], "suggest": BRIEF, "backtest": [*BRIEF, "--splits", "2"]}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_lead_somewhere(page, qel, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
    for code in blocks(page, "python"):
        exec(code, {})
    for text in blocks(page, "toml"):
        if "target" in (written := tomllib.loads(text)):
            read_experiments("examples/simulated_reactions.csv", TableSettings.resolve(written))
        else:
            Path("example.toml").write_text(text)
            StudyRequest(problem="example.toml").plan()
    run_id = None
    for line in (line for text in blocks(page, "sh") for line in text.splitlines() if line.startswith("qel ")):
        name, *words = shlex.split(line.replace("RUN_ID", run_id or ""), comments=True)[1:]
        if name in ("serve", "ui", "reproduce"):
            COMMANDS[name][1](parser := Parser())
            parser.parse_exactly(words)
        else:
            run_id = qel(name, *words, *SMALLER.get(name, [])).get("run_id", run_id)


def test_every_setting_and_public_name_is_in_the_manual():
    def described(model):
        yield from (name for name, field in model.model_fields.items() if field.description)
        for subclass in model.__subclasses__():
            yield from described(subclass) if subclass.__module__.startswith("qel.") else ()

    reference, manual = (ROOT / "docs/configuration.md").read_text(), "".join(page.read_text() for page in PAGES)
    assert [name for name in described(Settings) if f"| `{name}` |" not in reference] == []
    assert [name for name in package.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []
