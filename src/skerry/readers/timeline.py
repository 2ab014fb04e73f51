"""The one time convention: a uniform step, and a UTC stamp at the start of each."""

from dataclasses import dataclass
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from skerry.arrays import Ints
from skerry.zones import standard_offset

HOUR_S = 3600
DAY_S = 24 * HOUR_S
YEAR_S = 365 * DAY_S
MOST_STEPS = 4_000_000

# Data without a year of its own is dated 2001, or 2004 with a leap day. Its clock still keeps
# today's rules, since many countries have changed zone or dropped summer time since.
_RULES_YEAR = {2001: 2025, 2004: 2024}


def typical_year(has_leap_day: bool) -> int:
    return 2004 if has_leap_day else 2001


def year_start_s(year: int) -> int:
    return int(np.datetime64(f"{year}-01-01", "s").astype(np.int64))


def as_index(seconds: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"))


def as_seconds(index: pd.DatetimeIndex) -> Ints:
    """What the index's own clock shows, in seconds since 1970."""
    return index.tz_localize(None).round("s").to_numpy("datetime64[s]").astype(np.int64)


def typical_offset_s(zone: tzinfo) -> int:
    return int(standard_offset(zone, max(_RULES_YEAR.values())).total_seconds())


@dataclass(frozen=True)
class Timeline:
    start_s: int  # UTC, since 1970
    step_s: int
    steps: int
    is_typical: bool = False  # the year is made up

    @property
    def duration_s(self) -> int:
        return self.steps * self.step_s

    @property
    def step_hours(self) -> float:
        return self.step_s / HOUR_S

    @property
    def starts_s(self) -> Ints:
        return self.start_s + self.step_s * np.arange(self.steps)

    @property
    def index(self) -> pd.DatetimeIndex:
        return as_index(self.starts_s).tz_localize("UTC")

    def with_step(self, step_s: int) -> "Timeline":
        return Timeline(self.start_s, step_s, self.duration_s // step_s, self.is_typical)

    def standard_offset_s(self, zone: tzinfo) -> int:
        if self.is_typical:
            return typical_offset_s(zone)
        return int(standard_offset(zone, self._first_year).total_seconds())

    def clock_s(self, zone: tzinfo) -> Ints:
        """What the site's clock shows at the start of each step, in seconds since 1970."""
        year = self._first_year
        rules_year = _RULES_YEAR.get(year, year) if self.is_typical else year
        shift = timedelta(seconds=year_start_s(rules_year) - year_start_s(year))
        return as_seconds((self.index + shift).tz_convert(zone)) - int(shift.total_seconds())

    def years(self, zone: tzinfo) -> "Years":
        """Spans of twelve months from the start. What is short of a year joins the last."""
        start = self._local_start(zone)
        anniversaries_s = [
            int((start + pd.DateOffset(years=n) - start).total_seconds())
            for n in range(self.duration_s // YEAR_S + 1)
        ]
        passed_s = [at_s for at_s in anniversaries_s if at_s <= self.duration_s]
        firsts_s = [0] + [at_s for at_s in passed_s[1:] if self.duration_s - at_s > 0.98 * YEAR_S]
        return Years(
            labels=tuple(range(self._first_year, self._first_year + len(firsts_s))),
            edges=np.array([at_s // self.step_s for at_s in firsts_s] + [self.steps]),
            length=len(passed_s) - 1 + (self.duration_s - passed_s[-1]) / YEAR_S,
        )

    def describe(self, zone: tzinfo) -> str:
        start = self._local_start(zone)
        day = f"{start.day} {start:%B}" + ("" if self.is_typical else f" {start.year}")
        return (
            f"{self.steps:,} steps of {self.step_s / 60:g} minutes "
            f"({self.duration_s / DAY_S:.4g} days) from {day}, {start:%H:%M}"
        )

    def _local_start(self, zone: tzinfo) -> pd.Timestamp:
        return pd.Timestamp(self.start_s + self.standard_offset_s(zone), unit="s")

    @property
    def _first_year(self) -> int:
        # A day late, because a year that starts at local midnight may start on 31 December UTC.
        return pd.Timestamp(self.start_s + DAY_S, unit="s").year


@dataclass(frozen=True, eq=False)
class Years:
    labels: tuple[int, ...]  # the calendar year in which each starts
    edges: Ints  # the first step of each, then the number of steps
    length: float  # in years; totals are divided by this
