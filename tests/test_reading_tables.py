"""Files as people save them give the clean file's result, or a message with the place and the cause."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qel import InputError
from qel.settings.base import nested
from qel.settings.suggest import TableSettings
from qel.tables.experiments import read_experiments

ROWS = [
    ["ligand", "temp °C", "dose", "yield"],
    ["None", 20, 0.5, 12.5],
    ["NA", 35, 1.25, 40.0],
    ["Éther", 50, 1250.5, 7.25],
    ["None", 65, 2.5, -3.5],
    ["NA", 80, 0.75, 88.0],
    ["None", 20, 0.5, 14.5],
]


def text(separator=",", end="\n", cell=str, rows=ROWS):
    return "".join(separator.join(map(cell, row)) + end for row in rows)


def comma(value):
    return f"{value:_}".replace(".", ",").replace("_", ".") if isinstance(value, float) else str(value)


def read(content, **options):
    if isinstance(content, str | bytes):
        Path("table.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        content = "table.csv"
    dotted = {name.replace("__", "."): value for name, value in options.items()}
    return read_experiments(content, TableSettings.resolve(nested({"target": "yield", **dotted})))


def assert_clean(table):
    assert [list(table.decode(point).values()) for point in table.points] == [row[:3] for row in ROWS[1:]]
    assert table.outcomes.tolist() == [row[3] for row in ROWS[1:]]


pytestmark = pytest.mark.usefixtures("folder")
HEADER, BODY = text(rows=ROWS[:1]), text(rows=ROWS[1:])
SAME = {
    "clean": text(),
    "utf-8 mark": text().encode("utf-8-sig"),
    "utf-16": text("\t", "\r\n").encode("utf-16"),
    "utf-16 unmarked": text().encode("utf-16-be"),
    "windows": text(end="\r\n").encode("cp1252"),
    "old mac line ends": text(end="\r"),
    "decimal comma": text(";", cell=comma),
    "quoted decimal comma": text(cell=lambda value: f'"{comma(value)}"'),
    "grouped thousands": text().replace("1250.5", '"1,250.5"'),
    "separator hint": "sep=|\n" + text("|"),
    "aligned": text("   "),
    "titles and blanks": "Screen 4, March\nResponse,yield\n\n" + text(end="\n,,,\n"),
    "stray spaces": text(" , ", cell=lambda value: f"\xa0{value} "),
    "trailing separators": text(end=",,\n"),
    "letter case": text().replace("yield", "YIELD").replace("None,65", "NONE,65"),
    "percent": HEADER + text(end=" %\n", rows=ROWS[1:]),
    "unicode minus": text().replace("-3.5", "\u22123.5"),
    "units row": HEADER + ",°C,mg,%\n" + BODY,
    "types row": HEADER + "DATA,DATA,DATA,DATA\n" + BODY,
    "header again, total and note": text(rows=ROWS[:3])
    + HEADER
    + text(rows=ROWS[3:])
    + "Total,,,158.75\nChecked twice\n",
    "index": pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_csv(),
    "pending": text() + "NA,20,0.5,\nNone,80,2.5,PENDING\n",
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_table_saved_differently(name):
    assert_clean(read(SAME[name]))


def test_a_workbook_with_a_choice_of_sheet():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Runs")
    for row in [["Screen 4"], [], ROWS[0], *([*row[:3], row[3] / 100] for row in ROWS[1:])]:
        sheet.append(row)
        sheet.cell(sheet.max_row, 4).number_format = "0.00%"
    book.save("book.xlsx")
    assert_clean(read(Path("book.xlsx")))
    book.copy_worksheet(sheet)["D5"] = "=1+1"
    book.save("book.xlsx")
    assert_clean(read(Path("book.xlsx"), file__sheet="runs"))
    with pytest.raises(InputError, match="Choose one with --sheet"):
        read(Path("book.xlsx"))
    with pytest.raises(InputError, match="cell D5: the formula has no saved result"):
        read(Path("book.xlsx"), file__sheet="Runs Copy")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows below its header"),
        (BODY, "row 1: the header is missing"),
        (text().replace("yield", "yeild"), "Did you mean 'yeild'"),
        (text().replace("dose", "ligand"), "columns 1 and 3 are both named 'ligand'"),
        (text().replace("40.0", "4O.0"), r"row 3, column 'yield': '4O.0' is not a number"),
        (text().replace("12.5", "<5"), r"row 2, column 'yield': '<5' is not a number"),
        (text().replace("35", "warm"), r"row 3, column 'temp °C': 'warm' is not a number.*--column"),
        (text().replace("NA,35", ",35"), "row 3, column 'ligand': the cell is empty"),
        (text().replace("1.25", "1,25"), "row 3, column 5: the header has only 4"),
        (text().replace("NA,35", '"NA,35'), "row 3: a quote swallows"),
        (text().replace("NA,80", "Na,80"), "row 6, column 'ligand': 'Na' may or may not be 'NA'"),
        ("x;yield\n1;1.250\n2;2\n5;3\n", "row 2, column 'yield': '1.250' could be 1.25 or 1250"),
        ("x,yield\n1,45%\n2,0.5\n5,30%\n", "row 3, column 'yield': '0.5' may not be in the unit"),
        ("x,yield\n1 mg,4\n2 g,5\n5 mg,3\n", "row 3, column 'x'"),
        ("x,yield\nкатализатор,1\n".encode("cp1251"), "line 2, character 1.*--encoding"),
        (bytes(range(256)), "not UTF-8|not a text table"),
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx"),
        (text(rows=ROWS[:3]), "Measure at least 3"),
        ("x,yield\n" + "1,2\n" * 100_001, "more than 100,000 rows"),
        (",".join(map("c{}".format, range(301))) + ",yield\n1\n", "more than 300 columns"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_what_is_wrong_or_unclear_is_named(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_what_is_unclear_can_be_said():
    assert read("x;yield\n1;1.250\n2;2\n5;3\n", file__decimal="comma").outcomes[0] == 1250
    assert "кот" in read("x,yield\nкот,1\nb,2\nc,3\n".encode("cp1251"), file__encoding="cp1251").readings["x"]
    assert len(read(text().replace("NA,80", "Na,80"), columns__ligand__match_case=True).space.variables[0].levels) == 4
    assert (
        read(text(), **{"columns.temp °C.kind": "categorical"}).readings["temp °C"] == "categorical: 20, 35, 50, 65, 80"
    )


def test_each_column_gets_its_kind_and_leaks_are_left_out_or_flagged():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"pH": rng.uniform(5, 9, 30).round(2), "yield": rng.random(30), "run order": rng.permutation(30)}
    )
    frame["bits"], frame["rpm"], frame["flask"] = np.resize(["0011", "0101"], 30), np.resize([100, 300, 200], 30), "A"
    frame["minutes"], frame["turnover"] = rng.integers(5, 90, 30), 3 * frame["yield"]
    frame["name"], frame["date"] = [f"s{n}" for n in range(30)], "2024-01-02"
    table = read(frame.to_csv(index=False))
    kinds = [reading.split(":")[0] for reading in table.readings.values()]
    expected = "continuous,target,left out,binary,ordered,constant,integer,continuous,left out,left out"
    assert kinds == expected.split(",")
    assert table.readings["bits"] == "binary: 0011, 0101"
    assert any("'turnover' follows 'yield'" in notice for notice in table.notices)


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(place=st.integers(0, 150), cut=st.integers(0, 12), inserted=st.text(',;"\n\t -.%#e1x\0é', max_size=5))
def test_no_edit_of_a_file_crashes_the_reader(place, cut, inserted):
    try:
        table = read(text()[:place] + inserted + text()[place + cut :])
    except InputError:
        return
    assert np.isfinite(table.points).all()
    assert len(table.points) == len(table.outcomes) >= 3
