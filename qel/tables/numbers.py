"""Numbers as people write them: decimal commas, grouped thousands, percent signs, units."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from qel.tables.cells import Cell, Cells, text_of

_PENDING = {
    "",
    "pending",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "null",
    "none",
    "tbd",
    "todo",
    "?",
    "-",
    "--",
    "\u2013",
    "\u2014",
}
# Typographic minus signs and apostrophes, and the full-width forms of East Asian keyboards.
_PLAIN = {0x2212: "-", 0x2013: "-", 0x2019: "'"} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_PARTS = re.compile(
    r"(?P<before>[-+]?)(?P<money>[$€£¥]?) ?(?P<sign>[-+]?)(?P<digits>[\d.,' ]*\d[.,]?)(?P<exponent>[eE][-+]?\d{1,3})?"
    r"(?P<unit> ?[%‰$€£¥]| ?°[CF]?| [^\W\d][\w/%°]{0,7})?",
)
_FORMS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}' ]\d{{2,3}})*[{group}' ]\d{{3}})([{decimal}]\d*)?")
    for mark, decimal, group in (("point", ".", ","), ("comma", ",", "."))
}


@dataclass(frozen=True)
class _Reading:
    values: dict[str, float]
    """The number under each decimal mark that makes sense of it."""
    unit: str = ""


@lru_cache(maxsize=100_000)
def _read(cell: Cell) -> _Reading | None:
    if not isinstance(cell, str):
        return _Reading(dict.fromkeys(_FORMS, cell)) if math.isfinite(cell) else None
    text = cell.translate(_PLAIN)
    parts = _PARTS.fullmatch(re.sub(r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2", text))  # Accountants' negatives.
    if not parts or (parts["before"] and parts["sign"]):
        return None
    values = {}
    for mark, form in _FORMS.items():
        if found := form.fullmatch(parts["digits"]):
            digits = re.sub(r"\D", "", found[1]) + "." + (found[3] or "")[1:]
            values[mark] = float(parts["before"] + parts["sign"] + digits + (parts["exponent"] or ""))
    unit = parts["money"] + (parts["unit"] or "").strip()
    return _Reading(values, unit) if values and all(map(math.isfinite, values.values())) else None


def looks_numeric(cell: Cell) -> bool:
    return _read(cell) is not None


def is_pending(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _PENDING


def _marks_in(cells: list[Cell]) -> set[str]:
    """The decimal marks that some cell leaves no doubt of."""
    readings = filter(None, map(_read, set(cells)))
    return {next(iter(reading.values)) for reading in readings if len(reading.values) == 1}


def _common_unit(table: Cells, name: str, readings: dict[int, _Reading]) -> str:
    first = next((row for row, reading in readings.items() if reading.unit), None)
    if first is None:
        return ""
    unit, cells = readings[first].unit, table.columns[name]
    bare = {row: abs(max(reading.values.values())) for row, reading in readings.items() if not reading.unit}
    fractions = (
        [row for row, size in bare.items() if size] if unit == "%" and max(bare.values(), default=2) <= 1 else []
    )
    for row in fractions + [row for row, reading in readings.items() if reading.unit not in ("", unit)]:
        problem = f"'{text_of(cells[row])}' may not be in the unit of '{cells[first]}'. Write the whole column one way."
        raise table.error(row, name, problem)
    return unit


def read_numbers(table: Cells, name: str, decimal: str | None, remedy: str) -> tuple[list[float], str]:
    """A column's numbers, NaN where one is pending, and the unit that they were written with."""
    cells, readings = table.columns[name], {}
    for row, cell in enumerate(cells):
        if reading := _read(cell):
            readings[row] = reading
        elif not is_pending(cell):
            raise table.error(row, name, f"'{text_of(cell)}' is not a number. {remedy}")
    marks = {decimal} if decimal else _marks_in(cells)
    numbers = [math.nan] * len(cells)
    for row, reading in readings.items():
        if len(set(reading.values.values())) > 1:
            marks = marks or _marks_in([cell for column in table.columns.values() for cell in column])
            marks = marks or ({table.decimal} if table.decimal and "," not in text_of(cells[row]) else set())
            if len(marks) != 1:
                either = " or ".join(f"{value:g}" for value in reading.values.values())
                raise table.error(
                    row, name, f"'{cells[row]}' could be {either}. Give --decimal point or --decimal comma."
                )
            numbers[row] = reading.values[next(iter(marks))]
        else:
            numbers[row] = next(iter(reading.values.values()))
    return numbers, _common_unit(table, name, readings)
