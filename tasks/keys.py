"""Cache keys: a stage's name, its inputs, the code that it runs, and the key of the stage before it."""

import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import qel
from qel.job import STAGES, Job, Stage

LIBRARIES = ("numpy", "torch", "torchquantum-ng")
_PACKAGE = Path(qel.__file__).parent
_MENTION = re.compile(r"\bqel((?:\.\w+)+)(?: import (\([^)]*\)|[\w, ]+)|(\.\{))?")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def _file_of(module: Path) -> Iterator[Path]:
    return (path for path in (module.with_suffix(".py"), module / "__init__.py") if path.is_file())


@cache
def _mentioned(source: Path) -> frozenset[Path]:
    """The modules that a file imports, at its top or later. `f"qel.a.{name}"` stands for every module in `qel.a`."""
    files: set[Path] = set()
    for dotted, names, any_module in _MENTION.findall(source.read_text(encoding="utf-8")):
        module = _PACKAGE.joinpath(*dotted.split("."))
        files.update(_file_of(module), module.glob("*.py") if any_module else ())
        for name in re.findall(r"\w+", names):
            files.update(_file_of(module / name))
    return frozenset(files)


@cache
def code_digest(module: str) -> str:
    """A digest of a module of `qel` and all that it imports from there, read without importing any of it."""
    reached = set(_file_of(_PACKAGE.joinpath(*module.split(".")[1:])))
    while new := {path for source in reached for path in _mentioned(source)} - reached:
        reached |= new
    sources = {path.relative_to(_PACKAGE).as_posix(): path.read_text(encoding="utf-8") for path in reached}
    return digest([sources, [version(library) for library in LIBRARIES]])


def stage_keys(job: Job) -> dict[Stage, str]:
    keys, before = {}, ""
    for stage in STAGES:
        code = [code_digest(module) for module in job.modules(stage)]
        before = keys[stage] = f"{stage}-{digest([job.inputs(stage), code, before])}"
    return keys
