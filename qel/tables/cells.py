"""A table as named columns of cells, whatever it came from."""

import datetime
import math
import numbers
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from qel.errors import InputError, unknown_name

MOST_ROWS, MOST_COLUMNS, MOST_BYTES = 100_000, 300, 100_000_000

Cell = str | float
"""Text, or a number that its source already knew as one. An empty cell is the empty text."""

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad"))
_COLOUR_CODES = re.compile(r"\x1b\[[\d;]*m")
# How spreadsheets keep text from being read as a number or a formula: ="007" and '+cat.
_GUARDED = re.compile(r'^="(.*)"$|^\'([-+=@\d][^\']*)$')


def tidy(value: Any) -> Cell:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    text = "" if value is None else value.isoformat() if isinstance(value, datetime.date) else str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = " ".join((_COLOUR_CODES.sub("", text) if "\x1b" in text else text).split())
    return _GUARDED.sub(lambda found: found[1] or found[2] or "", text) if text.startswith(("=", "'")) else text


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def folded(name: object) -> str:
    """Names match whatever their letter case and spacing."""
    return text_of(tidy(name)).casefold()


def match_name(name: str, names: Iterable[str]) -> str | None:
    close = [each for each in names if folded(each) == folded(name)]
    return name if name in close else next(iter(close), None)


def require_size(name: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS:
        limit = f"{MOST_ROWS:,} rows" if rows > MOST_ROWS else f"{MOST_COLUMNS} columns"
        raise InputError(f"{name} has more than {limit}, which is the limit. Keep the part that matters.")


@dataclass(frozen=True)
class Cells:
    """`lines` has each row's number as the user sees it. `decimal` is the mark that the source implies, if any."""

    source: str
    columns: dict[str, list[Cell]]
    lines: Sequence[object]
    decimal: str | None = "point"

    def find(self, name: str) -> str:
        found = match_name(name, self.columns)
        if found is None:
            raise unknown_name(f"column of {self.source}:", name, self.columns)
        return found

    def error(self, row: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.source}, row {self.lines[row]}, column '{column}': {problem}")


def column_names(header: Sequence[Cell], source: str) -> list[str]:
    names = [text_of(cell) or f"Unnamed: {number}" for number, cell in enumerate(header)]
    for number, name in enumerate(names):
        if name in names[:number]:
            places = f"columns {names.index(name) + 1} and {number + 1}"
            raise InputError(f"{source}: {places} are both named '{name}'. Give each column its own name.")
    return names


def frame_cells(frame: Any, source: str) -> Cells:
    require_size(source, *frame.shape)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().T
    names = column_names([tidy(name) for name in frame.columns], source)
    return Cells(source, {name: list(map(tidy, v)) for name, v in zip(names, values, strict=True)}, list(frame.index))
