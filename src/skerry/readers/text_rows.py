"""Rows that stay in their text until they are asked for, so that millions of them fit in memory."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import overload

import numpy as np

from skerry.arrays import Flags, Ints

Row = list[str]
_PIECE_CHARACTERS = 2**22
_PIECE_ROWS = 50_000
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))


@dataclass(frozen=True, eq=False)
class TextRows(Sequence[Row]):
    text: str
    starts: Ints
    ends: Ints
    delimiter: str

    def __len__(self) -> int:
        return len(self.starts)

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice | Flags) -> "TextRows": ...
    def __getitem__(self, at: int | slice | Flags) -> "Row | TextRows":
        if isinstance(at, slice | np.ndarray):
            return replace(self, starts=self.starts[at], ends=self.ends[at])
        return split_line(self.text[self.starts[at] : self.ends[at]], self.delimiter)

    def __iter__(self) -> Iterator[Row]:
        return (split_line(line, self.delimiter) for lines in self._pieces() for line in lines)

    def column(self, n: int) -> list[str]:
        cells: list[str] = []
        for lines in self._pieces():
            if '"' in "".join(lines):
                cells += [cell_of(split_line(line, self.delimiter), n) for line in lines]
            else:
                rows = (line.split(self.delimiter, n + 1) for line in lines)
                cells += [row[n].strip() if n < len(row) else "" for row in rows]
        return cells

    def _pieces(self) -> Iterator[list[str]]:
        for first in range(0, len(self), _PIECE_ROWS):
            piece = slice(first, first + _PIECE_ROWS)
            starts, ends = self.starts[piece], self.ends[piece]
            if (starts[1:] == ends[:-1] + 1).all():
                yield self.text[starts[0] : ends[-1]].split("\n")
            else:
                yield [self.text[a:b] for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]


def text_rows(text: str, delimiter: str) -> tuple[TextRows, Ints]:
    """A row for each line that is not empty, and the number of its line."""
    blanks = f'{delimiter}"{_SPACES}'
    lengths, is_filled, start = [], [], 0
    while start <= len(text):
        end = text.find("\n", start + _PIECE_CHARACTERS)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        lengths.append(np.fromiter(map(len, lines), np.int64))
        is_filled.append(np.array([bool(line.lstrip(blanks)) for line in lines]))
        start = end + 1
    sizes, kept = np.concatenate(lengths), np.flatnonzero(np.concatenate(is_filled))
    ends = np.cumsum(sizes + 1) - 1
    return TextRows(text, (ends - sizes)[kept], ends[kept], delimiter), kept + 1


def split_line(line: str, delimiter: str) -> Row:
    if '"' not in line:
        return trimmed(line.split(delimiter))
    try:
        return trimmed(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
    except csv.Error:
        return [line.strip()]


def trimmed(row: Row) -> Row:
    """Without the spaces around each cell, or the empty cells at its end."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def cell_of(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def column_of(rows: Sequence[Row], column: int) -> list[str]:
    if isinstance(rows, TextRows):
        return rows.column(column)
    return [cell_of(row, column) for row in rows]


def only(rows: Sequence[Row], keep: Flags) -> Sequence[Row]:
    return (
        rows[keep]
        if isinstance(rows, TextRows)
        else [rows[n] for n in np.flatnonzero(keep).tolist()]
    )
