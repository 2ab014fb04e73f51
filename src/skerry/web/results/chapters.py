"""Draws the chapters of a report, in the page's words."""

from collections.abc import Iterable
from dataclasses import replace

from skerry.reports.page import Chapter, piece
from skerry.reports.sections import Section
from skerry.web.forms.wording import in_page_words, label_for
from skerry.web.pieces import show_charts, show_heading, show_html

_NAMING_KEYS = ("as_found", "quality")  # in the first cell of each row


def show_chapters(chapters: Iterable[Chapter]) -> None:
    for chapter in chapters:
        show_heading(chapter.heading, 2)
        for section in chapter.lead:
            show_section(section, is_headed=False)
        show_charts(chapter.charts)
        for section in chapter.sections:
            show_section(section)


def show_section(section: Section, *, is_headed: bool = True) -> None:
    """Show a table. In one without headers the rows are sentences, which may name keys."""
    if not section.headers:
        rows = [[*row[:-1], in_page_words(row[-1])] for row in section.rows]
        section = replace(section, rows=rows)
    elif section.topic in _NAMING_KEYS:
        section = replace(section, rows=[[_labelled(row[0]), *row[1:]] for row in section.rows])
    show_html(piece("table", replace(section, note=in_page_words(section.note)), is_headed))


def _labelled(cell: str) -> str:
    """Return a log's channel, or a part's key as in "battery: min_soc", by its label."""
    part, colon, key = cell.rpartition(": ")
    return f"{part}{colon}{label_for(key, () if part else ('log',))}"
