"""Draws the chapters of a report, in the page's words."""

from collections.abc import Iterable
from dataclasses import replace

from skerry.reports.page import Chapter, piece
from skerry.reports.sections import Section
from skerry.web.forms.wording import in_page_words
from skerry.web.pieces import show_charts, show_heading, show_html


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
    show_html(piece("table", replace(section, note=in_page_words(section.note)), is_headed))
