"""Every way that a file might be split into rows of cells: a workbook's sheets, or a text's separators."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from qel.errors import InputError, unknown_name
from qel.settings.suggest import FileSettings
from qel.tables.cells import MOST_BYTES, MOST_COLUMNS, Cell, match_name, tidy
from qel.tables.decoding import decode

Row = tuple[int, list[Cell]]
"""A row's number in its file, and its cells."""

_SEPARATORS = {"tab": "\t", "space": " "}
_WORD = re.compile(r'"([^"]*)"|(\S+)')


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Iterator[Row]]
    title: str | None = None
    """Of a workbook's sheet."""
    separator: str | None = None


def _delimited(text: str, separator: str, name: str) -> Iterator[Row]:
    reader, start = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if any(cell.count("\n") > 1 and cell.count(separator) > cell.count("\n") for cell in cells):
                raise csv.Error("a quote swallows the rows below")
            yield start, list(map(tidy, cells))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {start}: {error}. Look there for a quotation mark that is not closed.") from None


def _aligned(text: str, wide_gaps: bool) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), start=1):
        words = re.split(r"\s{2,}", line.strip()) if wide_gaps else [a or b for a, b in _WORD.findall(line)]
        yield number, list(map(tidy, words))


def _text_sheets(text: str, name: str, separator: str | None) -> list[Sheet]:
    text = re.sub(r"\r+\n|\r", "\n", text)
    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's hint.
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    separator = _SEPARATORS.get(separator or "", separator)
    if separator is not None and (len(separator) != 1 or separator in '"\n\r'):
        raise InputError(f"The separator cannot be '{separator}'. Give one character, or tab, or space.")
    marks = (separator or "\t;,|").replace(" ", "")
    sheets = [Sheet(partial(_delimited, text, mark, name), separator=mark) for mark in marks]
    if separator in (None, " "):
        sheets += [Sheet(partial(_aligned, text, wide_gaps), separator=" ") for wide_gaps in (True, False)]
    return sheets


def _shown(cell: Any, formula: Any, name: str) -> Cell:
    """A workbook's cell as its owner sees it."""
    if cell.value is None and formula.data_type == "f" and cell.data_type == "n":
        raise InputError(
            f"{name}, cell {formula.coordinate}: the formula has no saved result. Open and save the workbook."
        )
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
            return float(f"{cell.value * 100:.15g}")
        if re.fullmatch("00+", cell.number_format) and cell.value == int(cell.value):
            return str(int(cell.value)).zfill(len(cell.number_format))
    return tidy(cell.value)


def _worksheet_rows(values: Any, formulas: Any, name: str) -> Iterator[Row]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs record a wrong size.
    for number, pairs in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), start=1):
        yield number, [_shown(*pair, name) for pair in list(zip(*pairs, strict=True))[: 2 * MOST_COLUMNS]]


def _workbook_sheets(raw: bytes, name: str, wanted: str | None) -> list[Sheet]:
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > 5 * MOST_BYTES:
            raise ValueError(f"it unpacks to more than {5 * MOST_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=d) for d in (True, False)
            )
    except Exception as error:  # openpyxl has no error of its own for a damaged file.
        raise InputError(f"{name} cannot be read as an xlsx workbook ({error}). Save it as xlsx or CSV.") from None
    titles = [sheet.title for sheet in values.worksheets if wanted or sheet.sheet_state == "visible"]
    if wanted:
        if (title := match_name(wanted, titles)) is None:
            raise unknown_name("sheet", wanted, titles)
        titles = [title]
    return [Sheet(partial(_worksheet_rows, values[title], formulas[title], name), title) for title in titles]


def sheets_of(path: Path, settings: FileSettings, notices: list[str]) -> list[Sheet]:
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(raw) > MOST_BYTES:
        raise InputError(f"{path.name} is larger than {MOST_BYTES // 10**6} MB, the limit. Keep the part that matters.")
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path.name} is an old or password-protected workbook. Save it as plain xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        return _workbook_sheets(raw, path.name, settings.sheet)
    return _text_sheets(decode(raw, path.name, settings.encoding, notices), path.name, settings.separator)
