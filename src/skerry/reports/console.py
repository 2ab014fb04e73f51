"""Building blocks for the terminal. Whatever users typed stays plain text in them."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: str, style: str = "") -> Text:
    """Text with no markup, and with control characters spelt out."""
    return Text(_CONTROL.sub(lambda match: ascii(match[0])[1:-1], text), style)


def print_heading(console: Console, heading: str) -> None:
    console.print()
    console.print(plain(heading, "bold"))


def print_table(
    console: Console, headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """Words fold in a narrow terminal, but a figure is never cut or broken."""
    cells = [[plain(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    least_width = 0
    for column, header in enumerate(headers):
        widest = max([plain(header).cell_len, *(row[column].cell_len for row in cells)])
        if column < text_columns:
            table.add_column(plain(header), overflow="fold", min_width=min(widest, 8))
        else:
            table.add_column(plain(header), justify="right", width=widest, no_wrap=True)
        least_width += 2 + (min(widest, 8) if column < text_columns else widest)
    for row in cells:
        table.add_row(*row)
    width, console.width = console.width, max(console.width, least_width)
    console.print(table)
    console.width = width


def print_facts(console: Console, facts: Iterable[tuple[str, str]]) -> None:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for label, value in facts:
        grid.add_row(plain(label), plain(value))
    console.print(grid)


def print_list(console: Console, heading: str, items: Sequence[str]) -> None:
    if items:
        print_heading(console, heading)
        print_facts(console, (("-", item) for item in items))
