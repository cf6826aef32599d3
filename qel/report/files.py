"""Results as JSON, CSV and TOML text that other programs read safely."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from qel.bundle import write_text
from qel.settings.base import FORMAT as SETTINGS_FORMAT

RESULTS_FORMAT = 1


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(value: Any) -> str:
    """Strict JSON: what is not a finite number becomes null."""
    return json.dumps(_finite(value), indent=2, allow_nan=False) + "\n"


def write_summary(path: Path, summary: Mapping[str, Any]) -> None:
    write_text(path, json_text({"format": RESULTS_FORMAT, **summary}))


def _as_text(cell: Any) -> Any:
    formula = isinstance(cell, str) and len(cell) > 1 and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if formula else cell


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. A mark tells Excel of UTF-8."""
    text = table.map(_as_text).rename(columns=_as_text).to_csv(index=False, lineterminator="\n")
    write_text(path, text if text.isascii() else "\N{ZERO WIDTH NO-BREAK SPACE}" + text)


def _without_none(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _without_none(v) if isinstance(v, Mapping) else v for key, v in values.items() if v is not None}


def write_settings(path: Path, settings: Mapping[str, Any]) -> None:
    write_text(path, tomli_w.dumps({"format": SETTINGS_FORMAT, **_without_none(settings)}))
