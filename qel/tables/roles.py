"""Which columns are not inputs, although nobody said so."""

import re

import numpy as np

from qel.tables.cells import Cell, text_of
from qel.tables.numbers import looks_numeric

OUTPUT_COLUMNS = ("predicted", "predicted_low", "predicted_high")
_NOTES = re.compile(r"(note|comment|remark)s?", re.IGNORECASE)
_IDENTIFIER = re.compile(
    r"unnamed: \d+|#|(.*[ _.-])?(id|index|idx|no\.?|nr\.?)|((run|std|standard)[ _.-]?)?order"
    r"|(run|row|entry|exp|experiment|trial|sample)([ _.-]?(number|#))?",
    re.IGNORECASE,
)
_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([T ].*)?")
FEWEST_ROWS = 6
"""With fewer, any column may well have no repeats."""


def why_no_input(name: str, cells: list[Cell], alone: bool) -> str | None:
    """`alone` says that the table has no other column that could be an input."""
    texts = [text_of(cell) for cell in cells if cell != ""]
    if not texts:
        return "it is empty"
    if name in OUTPUT_COLUMNS:
        return "it is an earlier prediction"
    if _NOTES.fullmatch(name) or (name.startswith("Unnamed: ") and 2 * len(texts) < len(cells)):
        return "it holds notes"
    if all(map(_DATE.fullmatch, texts)):
        return "it holds dates"
    distinct = len(set(texts))
    if _IDENTIFIER.fullmatch(name) and distinct >= 0.9 * len(texts) and not any("." in text for text in texts):
        return "it is an identifier"
    if distinct < len(texts) or distinct < FEWEST_ROWS:
        return None
    codes = not any(map(looks_numeric, texts)) or all(re.fullmatch("[01]+", text) for text in texts)
    counts = all(map(str.isdecimal, texts)) and sorted(map(int, texts)) in ([*range(n, n + distinct)] for n in (0, 1))
    return "it is an identifier, different in every row" if codes or (counts and not alone) else None


def may_be_an_outcome(values: np.ndarray, outcomes: np.ndarray) -> bool:
    """A number that is different in most rows and follows the target closely was probably measured, not set."""
    if len(values) < 12 or len(set(values)) < 0.6 * len(values) or np.ptp(outcomes) == 0:
        return False
    ranks = [np.unique(each, return_inverse=True)[1] for each in (values, outcomes)]
    return bool(abs(np.asarray(np.corrcoef(ranks))[0, 1]) > 0.85)
