"""Spans of years, each of which a box of designs is run through once.

A span's years have the same system, and its range of health covers whatever any plan can have in
any of them. So the run of a box in a span bounds each of those years, as it bounds each design.
"""

from dataclasses import dataclass

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.health import Health
from skerry.search.life.years import Life

_HEALTH_STEP = 0.04  # years whose parts differ by less than about this share a span


@dataclass(frozen=True, eq=False)
class Span:
    periods: Ints  # of the life
    year: int  # whose system they have
    least: Floats  # of each part's output or capacity, by column
    most: Floats


def bounding_spans(life: Life, stage: int) -> list[Span]:
    """Return spans that cover a stage, whatever was built in the stages before it."""
    if life.is_steady:
        as_new = np.ones(len(life.columns))
        return [Span(np.zeros(1, np.int64), 0, as_new, as_new)]
    years = np.array(life.stages[stage])
    least, most = (shares[years] for shares in _health_range(life, stage))
    steps = np.floor(np.log(np.c_[least, most]) / -_HEALTH_STEP)
    _, numbers = np.unique(np.c_[life.systems.numbers[years], steps], axis=0, return_inverse=True)
    spans = []
    for number in np.unique(numbers):
        own = numbers.ravel() == number
        first = int(years[own][0])
        spans.append(Span(years[own], first, least[own].min(axis=0), most[own].max(axis=0)))
    return spans


def year_spans(life: Life, stage: int) -> list[Span]:
    """Return a span for each year of a stage."""
    least, most = _health_range(life, stage)
    return [Span(np.array([year]), year, least[year], most[year]) for year in life.stages[stage]]


def middle_span(life: Life, stage: int) -> Span:
    """Return one year that stands for a whole stage, with the mean health. It bounds nothing."""
    years = np.array(life.stages[stage])
    values = life.finance.year_values[years]
    year = round(float(np.average(years, weights=values)))
    least, most = (
        shares[years] * life.systems.built_in[years] for shares in _health_range(life, stage)
    )
    mean = np.average((least + most) / 2, axis=0, weights=values) / life.systems.built_in[year]
    return Span(years, year, mean, mean)


def health_in(spans: list[Span], boxes: int) -> Health:
    """Return the health of so many boxes in the first span, then in the second, and so on."""
    least = np.repeat([span.least for span in spans], boxes, axis=0)
    return Health(least, np.repeat([span.most for span in spans], boxes, axis=0))


def _health_range(life: Life, stage: int) -> tuple[Floats, Floats]:
    """Return the least and the most that can be left of each part, by year and column."""
    project_years = life.finance.project_years
    least, most = np.ones((2, project_years, len(life.columns)))
    for n, column in enumerate(life.columns):
        if column.fades_with_use:
            least[:, n] = column.end_of_life_capacity
        elif column.fades:
            starts = life.stage_starts[: stage + 1]
            new = column.if_all_new
            by_purchase = [new.shares_if_unused(project_years, year) for year in starts]
            if column.account.owned:
                by_purchase.append(column.shares_if_unused(project_years))
            least[:, n], most[:, n] = np.min(by_purchase, axis=0), np.max(by_purchase, axis=0)
    return least / life.systems.built_in, most / life.systems.built_in
