"""Read one input column: its kind, its levels or range, and each row's value."""

import math
import re
from collections import Counter
from dataclasses import dataclass

from qel.errors import InputError
from qel.settings.suggest import ColumnKind, ColumnSettings
from qel.space import Categorical, Continuous, Level, Variable
from qel.tables.cells import Cell, Cells, text_of, tidy
from qel.tables.numbers import is_pending, looks_numeric, read_numbers

MOST_LEVELS = 1000
MOST_SETTINGS = 4
"""A numeric column with up to this many values, repeated, is searched at those values only."""

Source = tuple[Cells, str]
"""A table, and the column's name in it."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: ColumnKind
    values: list[list[Level]]
    """For each source, each row's value."""
    distinct: list[Level]
    """In order, with those that only the settings name."""
    unit: str = ""

    @property
    def variable(self) -> Variable | None:
        """None if there is only one value."""
        if len(self.distinct) == 1:
            return None
        if self.kind in ("integer", "continuous"):
            return Continuous(self.name, (float(self.distinct[0]), float(self.distinct[-1])))
        return Categorical(self.name, self.distinct, self.kind == "ordered")

    def describe(self) -> str:
        shown = [text_of(tidy(value)) for value in self.distinct]
        unit = f" ({self.unit})" if self.unit else ""
        if len(shown) == 1:
            return f"constant: {shown[0]}{unit}"
        if self.kind in ("integer", "continuous"):
            return f"{self.kind}: {shown[0]} to {shown[-1]}{unit}"
        more = f", ... ({len(shown)} levels)" if len(shown) > 6 else ""
        return f"{'binary' if len(shown) == 2 else self.kind}: {', '.join(shown[:6])}{more}{unit}"


def _named_values(settings: ColumnSettings) -> list[Cell]:
    fixed = [] if settings.fixed is None else [settings.fixed]
    return [tidy(value) for value in (*(settings.levels or []), *settings.extra_levels, *fixed)]


def _holds_numbers(cells: list[Cell], settings: ColumnSettings) -> bool:
    if settings.kind in ("integer", "continuous") or settings.bounds:
        return True
    texts = set(map(text_of, cells))
    padded = any(re.match(r"0\d", text) for text in texts) and all(map(str.isdecimal, texts))
    if padded and (len(set(map(len, texts))) == 1 or set("".join(texts)) <= {"0", "1"}):
        return False  # Codes and bit strings keep their leading zeros.
    if settings.kind:
        return all(not isinstance(cell, str) or re.fullmatch(r"-?\d+(\.\d+)?", cell) for cell in cells)
    return 2 * sum(map(looks_numeric, cells)) > len(cells)


def _numeric_column(name: str, sources: list[Source], settings: ColumnSettings, decimal: str | None) -> Column:
    remedy = f"Correct it, or read the column as levels with --column '{name}=categorical'."
    read = [read_numbers(table, own, decimal, remedy) for table, own in sources]
    for (table, own), (numbers, _) in zip(sources, read, strict=True):
        for row, number in enumerate(numbers):
            if math.isnan(number) or (settings.kind == "integer" and number % 1):
                wanted = "a whole number" if settings.kind == "integer" else "a number"
                raise table.error(row, own, f"'{text_of(table.columns[own][row])}' is not {wanted}. {remedy}")
    if any(isinstance(value, str) for value in _named_values(settings)):
        raise InputError(f"The column '{name}' holds numbers. Give its levels and fixed value as numbers too.")
    found = [number for numbers, _ in read for number in numbers]
    distinct = sorted({*found, *map(float, _named_values(settings)), *(settings.bounds or ())})
    whole = all(number % 1 == 0 and abs(number) < 2**53 for number in distinct)
    few = len(set(found)) <= MOST_SETTINGS and len(found) >= 2 * len(set(found))
    listed = not settings.bounds and (few or settings.levels or settings.extra_levels)
    kind: ColumnKind = settings.kind or ("ordered" if listed else "integer" if whole else "continuous")
    cast = int if whole else float
    return Column(name, kind, [list(map(cast, numbers)) for numbers, _ in read], list(map(cast, distinct)), read[0][1])


def _spellings(name: str, sources: list[Source], texts: list[str], notices: list[str]) -> dict[str, str]:
    """Each text's usual spelling, where several differ only in letter case."""
    groups: dict[str, list[str]] = {}
    for text, _ in Counter(texts).most_common():
        groups.setdefault(text.casefold(), []).append(text)
    if len(groups) == 1:  # Such as the alleles A and a.
        return {}
    for usual, *others in groups.values():
        for table, own in (
            sources if others and len(usual) <= 2 and usual.casefold() not in ("no", "on", "y", "n") else ()
        ):
            if others[0] in table.columns[own]:
                problem = (
                    f"'{others[0]}' may or may not be '{usual}'. Spell them alike, or set columns.{name}.match_case."
                )
                raise table.error(table.columns[own].index(others[0]), own, problem)
        if others:
            notices.append(f"In '{name}', {', '.join(map(repr, others))} was read as '{usual}'.")
    return {text: group[0] for group in groups.values() for text in group}


def _text_column(name: str, sources: list[Source], settings: ColumnSettings, notices: list[str]) -> Column:
    values = [list(map(text_of, table.columns[own])) for table, own in sources]
    named = list(map(text_of, _named_values(settings)))
    texts = [text for column in values for text in column] + named
    usual = {} if settings.match_case else _spellings(name, sources, texts, notices)
    distinct = sorted({usual.get(text, text) for text in texts}, key=lambda text: (text.casefold(), text))
    if settings.kind == "ordered":
        order = [usual.get(text, text) for text in named[: len(settings.levels or [])]]
        if sorted(order) != sorted(distinct):
            raise InputError(f"'{name}' is ordered text. List all of {distinct} in order, in columns.{name}.levels.")
        distinct = order
    kind = settings.kind or "categorical"
    return Column(name, kind, [[usual.get(text, text) for text in column] for column in values], list(distinct))


def read_column(sources: list[Source], settings: ColumnSettings, decimal: str | None, notices: list[str]) -> Column:
    """The first source is the table of experiments; a second is the candidates."""
    name = sources[0][1]
    for table, own in sources:
        if "" in table.columns[own]:
            remedy = f"Fill it (with 'none' if that is the level), or leave the column out with --ignore '{name}'."
            raise table.error(table.columns[own].index(""), own, f"the cell is empty. {remedy}")
    if settings.bounds and (settings.bounds[0] >= settings.bounds[1] or settings.kind in ("categorical", "ordered")):
        raise InputError(f"The bounds of '{name}' need a numeric range, low below high. For levels, use `levels`.")
    cells = [cell for table, own in sources for cell in table.columns[own]]
    numeric = _holds_numbers(cells, settings) and not all(map(is_pending, cells))
    column = (
        _numeric_column(name, sources, settings, decimal) if numeric else _text_column(name, sources, settings, notices)
    )
    if column.kind in ("integer", "continuous") and (settings.levels or settings.extra_levels):
        raise InputError(f"'{name}' is searched as a range, so it has no levels. Use bounds, or kind = \"ordered\".")
    if column.kind in ("categorical", "ordered") and len(column.distinct) > MOST_LEVELS:
        raise InputError(f"'{name}' has over {MOST_LEVELS} levels, the limit. Leave it out with --ignore '{name}'.")
    return column
