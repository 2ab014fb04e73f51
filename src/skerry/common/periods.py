"""Months, days of the week and hours of the day, as people write them.

Each parser raises ValueError(fault, remedy).
"""

import math
import re
from collections.abc import Iterable
from itertools import groupby, product
from typing import Any, TypeVar

import numpy as np

from skerry.common.arrays import Flags
from skerry.common.errors import quoted

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September",
    "October", "November", "December",
)  # fmt: skip
DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
DAY_MINUTES = 24 * 60
FIRST_UNAMBIGUOUS_MINUTE = 13 * 60  # an earlier time may be meant on the 12-hour clock

_T = TypeVar("_T")
_EVERY = re.compile(r"all( year| day| week)?|always|daily|every ?day|year.round|24/7")
_TIME = re.compile(r"(\d\d?)(?:[:.h](\d\d)?(?::00)?)?\s*([ap])?\.?m?\.?")


def parse_months(value: Any) -> tuple[int, ...]:
    """Return months from 1 to 12, out of "Nov-Mar", "6, 7, 8" or a list."""
    remedy = 'Write months such as "Nov-Mar" or [6, 7, 8]'
    if str(value).strip().isdigit():
        raise ValueError(f"{value} could be a month, or a number of months", f'{remedy}, or "all"')
    return tuple(n + 1 for n in _cycle(_spans(value), MONTH_NAMES, remedy, numbered=True))


def parse_days(value: Any) -> tuple[int, ...]:
    """Return days from 0 for Monday, out of "Mon-Fri", "weekends" or a list."""
    named = {"weekday": ["mon", "fri"], "weekend": ["sat", "sun"]}
    spans = [named.get(span[0].rstrip("s"), span) for span in _spans(value)]
    return _cycle(spans, DAY_NAMES, 'Write days such as "Mon-Fri" or "Sat, Sun"', numbered=False)


def parse_hours(value: Any) -> tuple[tuple[int, int], ...]:
    """Return each window's first minute and the one after its last, out of "6-7, 18:30-23"."""
    windows = []
    for span in _spans(value):
        minutes = [0, DAY_MINUTES] if _EVERY.fullmatch(span[0]) else _minutes(span)
        if len(minutes) != 2 or min(minutes) < 0 or minutes[0] == minutes[1]:
            remedy = 'Write periods such as "6:00-7:30, 18:00-23:00"; a duration is hours_per_day'
            raise ValueError(f"{quoted('-'.join(span))} is no period of the day", remedy)
        first, end = minutes
        windows += [(first, end)] if first < end else [(first, DAY_MINUTES), (0, end)]
    # A period that ends at midnight has no part in the next day.
    return tuple([(first, end) for first, end in windows if first < end] or windows)


def flags_by_minute(periods: Iterable[tuple[int, int]]) -> Flags:
    """Tell whether each minute of the day lies in one of these periods."""
    day = np.zeros(DAY_MINUTES, bool)
    for first, end in periods:
        day[first:end] = True
    return day


def overlap_of(
    periods: Iterable[tuple[int, int]], others: Iterable[tuple[int, int]]
) -> tuple[int, int] | None:
    """Return the first stretch of the day that lies in both sets of periods, if there is one."""
    pairs = product(periods, others)
    shared = ((max(one[0], other[0]), min(one[1], other[1])) for one, other in pairs)
    return min(((first, end) for first, end in shared if first < end), default=None)


def periods_of(by_minute: Iterable[_T]) -> list[tuple[int, int, _T]]:
    """Return the first minute, the end and the value of each stretch of equal values."""
    periods, first = [], 0
    for value, minutes in groupby(by_minute):
        end = first + len(list(minutes))
        periods.append((first, end, value))
        first = end
    return periods


def period_from(start: str, hours: object) -> str:
    """Return a period as `parse_hours` takes it. It has no end unless both can be read."""
    time = _TIME.fullmatch(start.casefold())
    if not time or not isinstance(hours, float) or (first := _minute(time)) is None:
        return f"{start}-"
    end = math.ceil(first + 60 * hours - 1e-9) % DAY_MINUTES
    return period_text(first, end)


def period_text(first_minute: int, end_minute: int) -> str:
    """Return a period such as "6:00-7:30", which `parse_hours` reads."""
    return f"{time_text(first_minute)}-{time_text(end_minute)}"


def time_text(minute: int) -> str:
    """Return a minute of the day as a time, such as "7:30"."""
    return f"{minute // 60}:{minute % 60:02}"


def _minute(time: re.Match[str]) -> int | None:
    hour, minute = int(time[1]), int(time[2] or 0)
    if minute > 59 or hour * 60 + minute > DAY_MINUTES or (time[3] and hour > 12):
        return None
    return 60 * (hour % 12 + 12 * (time[3] == "p") if time[3] else hour) + minute


def _spans(value: Any) -> list[list[str]]:
    items = value if isinstance(value, list | tuple) else [value]
    parts = re.split(r"[,;&+]|\band\b", ",".join(map(str, items)).casefold())
    spans = [re.split(r"\s*(?:[-–—]|\bto\b)\s*", part.strip()) for part in parts if part.strip()]
    return spans or [[""]]


def _cycle(
    spans: list[list[str]], names: tuple[str, ...], remedy: str, *, numbered: bool
) -> tuple[int, ...]:
    def position(word: str) -> int:
        for n, name in enumerate(names):
            is_named = len(word) > 2 and name.casefold().startswith(word.rstrip("."))
            if is_named or (numbered and word.lstrip("0") == str(n + 1)):
                return n
        raise ValueError(f"{quoted(word)} is not understood", remedy)

    chosen: set[int] = set()
    for span in spans:
        if _EVERY.fullmatch(span[0]):
            return tuple(range(len(names)))
        if len(span) > 2:
            raise ValueError(f"{quoted('-'.join(span))} is not understood", remedy)
        first, last = position(span[0]), position(span[-1])
        chosen |= {(first + n) % len(names) for n in range((last - first) % len(names) + 1)}
    return tuple(sorted(chosen))


def _minutes(span: list[str]) -> list[int]:
    """Return minutes since midnight, or nothing if one of the times cannot be read."""
    times = [time for word in span if (time := _TIME.fullmatch(word))]
    if len(times) != len(span) or len(span) != 2:
        return []
    readings = []
    for time in times:
        if (minute := _minute(time)) is None:
            return []
        # As in "6-10 pm", where the shorter is meant.
        is_either = (
            not time[3]
            and 60 <= minute < FIRST_UNAMBIGUOUS_MINUTE
            and any(other[3] for other in times)
        )
        readings.append([minute % 720, minute % 720 + 720] if is_either else [minute])
    first, end = min(product(*readings), key=lambda pair: (pair[1] - pair[0] - 1) % DAY_MINUTES)
    if 0 < end < first < FIRST_UNAMBIGUOUS_MINUTE and not any(time[3] for time in times):
        fault = f"{quoted('-'.join(span))} would last {24 - (first - end) / 60:g} hours"
        remedy = "Write it on the 24-hour clock, such as 9-17. If that is meant, add am and pm"
        raise ValueError(fault, f"{remedy}, as in 9am-5am")
    return [first, end]
