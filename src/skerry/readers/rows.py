"""Delimited text as rows of cells."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import pairwise

_LONE_NUMBER = re.compile(r"-?\d[\d. ]*(,\d+)*(\.\d+)?([eE][-+]?\d+)?")
_SAMPLE_LINES = 2000


@dataclass(frozen=True)
class Rows:
    cells: list[list[str]]  # trimmed, and without the empty cells at the end of a row
    lines: list[int]
    delimiter: str
    comma_is_doubtful: bool = False  # rows such as 0,20 may be one number or two


def split_rows(text: str, decimal: str | None = None) -> Rows:
    """The rows that are not empty."""
    lines = text.split("\n")
    sniffed = _delimiter([line.strip(" ") for line in lines if line.strip()], decimal)
    delimiter = sniffed or ","
    try:
        reader = csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        numbered = [(reader.line_num, row) for row in reader]
    except csv.Error:
        # A stray quote, as in a title, must not swallow the lines below it.
        numbered = [(n, _split_line(line, delimiter)) for n, line in enumerate(lines, start=1)]
    rows = Rows([], [], delimiter, comma_is_doubtful=sniffed is None)
    for line, row in numbered:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.cells.append(cells)
            rows.lines.append(line)
    return rows


def _split_line(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _delimiter(lines: list[str], decimal: str | None) -> str | None:
    head = [line for line in lines[:_SAMPLE_LINES] if not line.startswith("#")]
    sample = [re.sub(r'"[^"]*"', "", line) for line in head]
    # The comma goes last, because the others leave it free to be a decimal mark.
    for delimiter in "\t;|":
        if sum(delimiter in line for line in sample) > len(sample) / 2:
            return delimiter
    is_one_column = _is_one_column(head, decimal)
    if is_one_column is None:
        return None
    return "\t" if is_one_column else ","  # a tab, of which there are none, splits nothing


def _is_one_column(lines: list[str], decimal: str | None) -> bool | None:
    """Whether lines such as 0,408 are one number each, not two; None if nothing shows which."""
    is_number = [bool(_LONE_NUMBER.fullmatch(line)) for line in lines]
    numbers = [line for line, flag in zip(lines, is_number, strict=True) if flag]
    if len(numbers) <= len(lines) / 2:
        return False
    if decimal == "," or any(re.search(r",0\d+$", line) for line in numbers):
        return True
    above = lines[: is_number.index(True)]
    if above and "," in above[-1]:
        return False
    if any("," not in line for line in numbers):
        return True
    firsts = [int(re.sub(r"\D", "", line.split(",")[0])[:18]) for line in numbers]
    counts_up = sum(after == before + 1 for before, after in pairwise(firsts)) > len(firsts) / 2
    if counts_up or above:
        return not counts_up
    is_pairs = all(re.fullmatch(r"-?\d+,\d+", line) for line in numbers)
    return None if is_pairs and decimal is None else False
