"""Find the table in a file: its separator or sheet, its header, and which rows are data."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from qel.errors import InputError, unknown_name
from qel.settings.suggest import FileSettings
from qel.tables.cells import Cell, Cells, column_names, folded, require_size, text_of
from qel.tables.numbers import is_pending, looks_numeric
from qel.tables.sheets import Row, Sheet, sheets_of

PREVIEW_ROWS = 100
_SUMMARY = re.compile(r"(grand |sub)?(total|sum|mean|average|avg|median|summe|gesamt)s?:?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|-*|%")


def _filled(cells: list[Cell]) -> int:
    return sum(cell != "" for cell in cells)


def _width(cells: list[Cell]) -> int:
    return max((number + 1 for number, cell in enumerate(cells) if cell != ""), default=0)


@dataclass(frozen=True)
class _Guess:
    """A sheet with its likeliest header: the fullest early row among those that have the most known names."""

    sheet: Sheet
    header: Row
    known: int
    regularity: float

    @classmethod
    def of(cls, sheet: Sheet, names: Collection[str]) -> "_Guess":
        rows: list[Row] = []
        with suppress(
            InputError
        ):  # Under the wrong separator anything may go wrong; under the right one it will again.
            rows.extend(islice((row for row in sheet.rows() if _filled(row[1])), PREVIEW_ROWS))

        def known(row: Row) -> int:
            return len({folded(cell) for cell in row[1]} & set(names))

        header = max(rows, key=lambda row: (known(row), _filled(row[1])), default=(0, []))
        below = [len(cells) == len(header[1]) for number, cells in rows if number > header[0]]
        return cls(sheet, header, known(header), sum(below) / max(len(below), 1) if len(header[1]) > 1 else 0)


def _choose(sheets: list[Sheet], names: list[str], source: str) -> _Guess:
    guesses = [_Guess.of(sheet, [folded(name) for name in names]) for sheet in sheets]
    best = max(
        guesses,
        key=lambda guess: (guess.known, guess.regularity > 0.5, guess.sheet.separator != " ", guess.regularity),
        default=None,
    )
    if best is None or not any(guess.header[1] for guess in guesses):
        raise InputError(f"{source} is empty. Give it a header row, and a row for each experiment.")
    titles = [guess.sheet.title for guess in guesses if guess.sheet.title and guess.known == best.known]
    if best.known and len(titles) > 1:
        raise InputError(f"{source}: the sheets {titles} all have '{names[0]}'. Choose one with --sheet.")
    line, header = best.header
    if not best.known and 2 * sum(map(looks_numeric, header)) >= _filled(header) > 1:
        raise InputError(
            f"{source}, row {line}: the header is missing, for this row is data. Add a row of column names."
        )
    if not best.known:
        raise unknown_name(f"column of {source}:", names[0], [text_of(cell) for cell in header if cell != ""])
    return best


def _why_not_data(cells: list[Cell], header: list[Cell]) -> str | None:
    filled = [cell for cell in cells if cell != ""]
    if [folded(cell) for cell in filled] == [folded(cell) for cell in header if cell != ""]:
        return "repeats the header"
    if all(isinstance(cell, str) and re.fullmatch(r"[-=:+ ]{3,}", cell) for cell in filled):
        return "is a rule"
    if text_of(filled[0]).startswith("#") and len(filled) < _filled(header) - 1 + (len(cells) == 1):
        return "is a comment"
    if _SUMMARY.fullmatch(text_of(filled[0])) and all(map(looks_numeric, filled[1:])) and len(filled) < _filled(header):
        return "is a total"
    return None


def _is_second_header(rows: list[Row]) -> bool:
    """Units or types: text above every column of numbers."""
    first, below = rows[0][1], [cells for _, cells in rows[1:PREVIEW_ROWS]]
    numeric = [n for n in range(len(first)) if 2 * sum(looks_numeric(cells[n]) for cells in below) > len(below)]
    above = [first[n] for n in numeric]
    if not above or any(map(looks_numeric, above)):
        return False
    return (
        all(_UNIT.fullmatch(text_of(cell)) for cell in first)
        or (len(above) > 1 and not all(map(is_pending, above)))
        or (_filled(first) < len(first) - 1)
    )


def _data_rows(guess: _Guess, source: str, last_may_lack: bool, notices: list[str]) -> list[Row]:
    (start, header), rows = guess.header, list[Row]()
    width, aligned = _width(header), guess.sheet.separator == " "
    for line, cells in guess.sheet.rows():
        if line <= start or not _filled(cells):
            continue
        if reason := _why_not_data(cells, header):
            notices.append(f"Row {line} {reason}, and was skipped.")
        elif _width(cells) > len(header) and guess.sheet.separator:
            raise InputError(
                f"{source}, row {line}, column {_width(cells)}: the header has only {width} columns. "
                "Remove the extra cell, or put quotes around a value that holds the separator."
            )
        else:
            rows.append((line, cells))
            require_size(source, len(rows), _width(cells))
    while (
        rows and width > 2 and _filled(rows[-1][1]) == 1 and not looks_numeric(rows[-1][1][0]) and rows[-1][1][0] != ""
    ):
        notices.append(f"Row {rows.pop()[0]} is a note below the table, and was skipped.")
    for line, cells in rows:
        if aligned and len(cells) < width - last_may_lack:
            raise InputError(
                f"{source}, row {line}: {len(cells)} cells for {width} columns. Fill the gap, or save as CSV."
            )
    width = max([width, *(_width(cells) for _, cells in rows)])
    return [(line, [*cells, *[""] * width][:width]) for line, cells in rows]


def read_cells(path: Path, settings: FileSettings, names: list[str], notices: list[str]) -> Cells:
    """`names` are columns to recognise the header by. The file is only ever read."""
    guess = _choose(sheets_of(path, settings, notices), names, path.name)
    line, header = guess.header
    require_size(path.name, 0, _width(header))
    rows = _data_rows(guess, path.name, folded(header[-1]) == folded(names[0]), notices)
    if not rows:
        raise InputError(f"{path.name} has no rows below its header in row {line}. Add a row for each experiment.")
    if len(rows) > 2 and _is_second_header(rows):
        notices.append(f"Row {rows.pop(0)[0]} is a second header row, and was skipped.")
    columns = [list(column) for column in zip(*(cells for _, cells in rows), strict=True)]
    header = [*header, *[""] * len(columns)][: len(columns)]
    named = zip(column_names(header, path.name), header, columns, strict=True)
    kept = {name: column for name, title, column in named if title != "" or _filled(column)}
    # Semicolons are what spreadsheets write where the decimal mark is a comma, so there 1.234 may be a thousand.
    return Cells(path.name, kept, [number for number, _ in rows], None if guess.sheet.separator == ";" else "point")
