"""The table of a project file that describes a grid."""

from itertools import combinations
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, StrictBool, TypeAdapter, model_validator

from skerry.common.periods import (
    DAY_MINUTES,
    DAY_NAMES,
    MONTH_NAMES,
    flags_by_minute,
    overlap_of,
    parse_hours,
    period_text,
    time_text,
)
from skerry.project.entry import Entry
from skerry.project.fields import (
    AnyCase,
    Days,
    Fraction,
    Hours,
    Months,
    Number,
    ReadBy,
    Table,
    one_or_several,
)
from skerry.project.tables.outages import Outages

BEST = "best"  # in place of a setting that the search is to find
_HOURS = 24
_ALL_DAY = ((0, DAY_MINUTES),)
_Price = Annotated[Number, Field(ge=0, le=1e15, allow_inf_nan=False)]
_Level = Annotated[Fraction, Field(ge=0, le=1, allow_inf_nan=False)]
_Power = Annotated[Number, Field(ge=0, le=1e9, allow_inf_nan=False)]
_PRICE, _LEVEL = TypeAdapter[float](_Price), TypeAdapter[float](_Level)
_PRICES = TypeAdapter[tuple[float, ...]](tuple[_Price, ...])
_LEVELS, _POWERS = one_or_several(_Level), one_or_several(_Power)
# The keys that mean nothing unless the grid is connected.
_OF_A_CONNECTION = (
    "export_price_per_kwh", "outages", "rates", "demand_charge_per_kw", "fixed_charge_per_month",
    "escalation_rate", "reserve_soc", "charge_hours", "peak_limit_kw",
)  # fmt: skip


def _by_minute(
    by_period: dict[Any, Any], kind: TypeAdapter[float], example: str
) -> tuple[float, ...]:
    """Return a value for each minute of the day, from a table that has one for each period."""
    values, times = np.zeros((2, DAY_MINUTES))
    for hours, value in by_period.items():
        for first, end in parse_hours(hours):
            values[first:end] = kind.validate_python(value)
            times[first:end] += 1
    if (bad := np.flatnonzero(times != 1)).size:
        fault = f"it gives {time_text(int(bad[0]))} twice or not at all"
        raise ValueError(fault, f"Give each time once, as in {example}")
    return tuple(values.tolist())


def _tariff(value: Any) -> float | tuple[float, ...]:
    """Return one price, or one for each hour or minute of the day."""
    if isinstance(value, dict):
        return _by_minute(value, _PRICE, '{ "7-23" = 0.3, "23-7" = 0.1 }')
    if isinstance(value, list | tuple) and len(value) not in (_HOURS, DAY_MINUTES):
        raise ValueError(f"it has {len(value)} values", "Give 24, one for each hour from midnight")
    return (_PRICES if isinstance(value, list | tuple) else _PRICE).validate_python(value)


def _best_or(settings: ReadBy, value: Any, example: str) -> Any:
    """Return the word "best", one setting, or several to pick from."""
    if not isinstance(value, str):
        return settings.func(value)  # type: ignore[call-arg]
    if value.strip().casefold() != BEST:
        remedy = f'Write a number such as {example}, a list of them, or "best"'
        raise ValueError(f"{value!r} is not understood", remedy)
    return BEST


def _reserve(value: Any) -> Any:
    """Return "best", one level, several to pick from, or one for each minute of the day."""
    if isinstance(value, dict):
        return _by_minute(value, _LEVEL, '{ "6-22" = 0.3, "22-6" = 1 }')
    levels = _best_or(_LEVELS, value, "0.3")
    if isinstance(levels, tuple) and len(levels) == _HOURS:
        return tuple(np.repeat(levels, 60).tolist())
    return levels


_Tariff = Annotated[float | tuple[_Price, ...], ReadBy(_tariff)]
_Reserve = Annotated[Literal["best"] | float | tuple[_Level, ...], ReadBy(_reserve)]
_PeakLimit = Annotated[
    Literal["best"] | float | tuple[_Power, ...],
    ReadBy(lambda value: _best_or(_POWERS, value, "25")),
]


class Rate(Table):
    """One of the grid's `rates`: an exception to its `price_per_kwh`."""

    price_per_kwh: _Price
    """Of what is bought at these times."""
    hours: Hours | None = None
    """Such as `"7-10, 18-20"`. Default: all day."""
    days: Days | None = None
    """Such as `"Mon-Fri"`. A day ends at midnight. Default: every day."""
    months: Months | None = None
    """Such as `"Jun-Aug"`. Default: all year."""

    @model_validator(mode="after")
    def _is_an_exception(self) -> Self:
        if not (self.hours or self.days or self.months):
            raise ValueError("it says nothing of when it applies", "Add hours, days or months")
        return self


class RateTimes(NamedTuple):
    """When a rate applies."""

    months: set[int]  # from 1
    days: set[int]  # of the week, from 0 for Monday
    periods: tuple[tuple[int, int], ...]  # in minutes of the day


def times_of(rate: Rate) -> RateTimes:
    """Return when a rate applies, with each key that it leaves out read as "always"."""
    return RateTimes(
        months=set(rate.months or range(1, 13)),
        days=set(rate.days or range(7)),
        periods=rate.hours or _ALL_DAY,
    )


class Grid(Table):
    """A grid to compare with or, with `max_import_kw`, [one that is connected](guides/grid.md)."""

    max_import_kw: Number | None = Field(default=None, gt=0, le=1e9)
    """The most that the connection gives."""
    price_per_kwh: _Tariff | None = None
    """Of what is bought. If connected, also 24 prices from midnight, or a price for each period, as
    in `{ "7-23" = 0.3, "23-7" = 0.1 }`."""
    rates: tuple[Rate, ...] = ()
    """Other prices, for some hours, days of the week or months. They must not overlap."""
    demand_charge_per_kw: _Price | None = None
    """Paid each month, on that month's highest import."""
    fixed_charge_per_month: _Price | None = None
    """Paid whatever is bought."""
    export_price_per_kwh: _Tariff | None = None
    """Of what is sold, in the forms of `price_per_kwh`. Without it, nothing is exported."""
    escalation_rate: Fraction | None = Field(default=None, gt=-0.5, lt=1)
    """The yearly rise of all these prices. Default: that of `[economics]`."""
    max_export_kw: Number | None = Field(default=None, ge=0, le=1e9)
    """Default: `max_import_kw`."""
    outages: Outages | None = None
    """Periods of each day such as `"18-02"`, statistics, or a `file` with [a record of
    cuts](data-files.md#records-of-cuts)."""
    reserve_soc: _Reserve = 1
    """The battery serves the load down to this charge, and keeps the rest for cuts. Also a list to
    pick from, a level for each period as in `{ "6-22" = 0.3, "22-6" = 1 }`, or `"best"`."""
    charge_hours: Hours | None = None
    """When the grid may refill the battery to that level, such as `"22-6"`. Default: always."""
    peak_limit_kw: _PeakLimit | None = None
    """The battery covers import above this, and is never charged past it. Also a list to pick from,
    or `"best"`."""
    extension_cost_per_km: Number | None = Field(default=None, gt=0, le=1e15)
    """Of a new line. With one price for the project's life, it gives the break-even distance."""
    basis: Annotated[Literal["served", "generated"], AnyCase] = "served"
    """The energy that such a line would be paid for. Kaabeche et al. use `"generated"`."""
    co2_g_per_kwh: Number | None = Field(default=None, ge=0, le=1e4)
    """The grid's emissions."""
    is_placeholder: StrictBool = False
    """Flags its prices as made up, as the comment `# placeholder` beside one does."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        entry.at_most_one("max_import_kw", "extension_cost_per_km")
        entry.needs("extension_cost_per_km", "price_per_kwh")
        entry.needs("max_import_kw", "price_per_kwh")
        entry.needs("max_export_kw", "export_price_per_kwh")
        if isinstance(entry.given.get("rates"), dict):
            entry.given["rates"] = [entry.given["rates"]]
        for key in _OF_A_CONNECTION:
            # "best" is let through without a connection, since it names no value that is lost.
            if not entry.says(key, BEST):
                entry.needs(key, "max_import_kw")
        if "price_per_kwh" in entry and not {"max_import_kw", "extension_cost_per_km"} & {
            *entry.given
        }:
            remedy = "Add extension_cost_per_km to compare with it, or max_import_kw to connect it"
            entry.refuse(None, "price_per_kwh needs extension_cost_per_km", remedy)

    @model_validator(mode="after")
    def _has_one_price_to_compare(self) -> Self:
        if self.extension_cost_per_km and isinstance(self.price_per_kwh, tuple):
            raise ValueError("the break-even distance needs one price", "Give its mean")
        return self

    @model_validator(mode="after")
    def _has_one_price_at_a_time(self) -> Self:
        numbered = enumerate(map(times_of, self.rates), 1)
        for (number, one), (other_number, other) in combinations(numbered, 2):
            months, days = one.months & other.months, one.days & other.days
            period = overlap_of(one.periods, other.periods)
            if months and days and period:
                day, month = DAY_NAMES[min(days)], MONTH_NAMES[min(months) - 1]
                when = f"{period_text(*period)} on a {day} in {month}"
                fault = f"rates {number} and {other_number} both apply at {when}"
                raise ValueError(fault, "Give them hours, days or months that do not overlap")
        return self

    @model_validator(mode="after")
    def _can_reach_its_peak_limit(self) -> Self:
        highest_kw = max(listed_peak_limits_kw(self), default=0.0)
        if self.max_import_kw is not None and highest_kw > self.max_import_kw:
            fault = f"peak_limit_kw, {highest_kw:g}, is above max_import_kw, {self.max_import_kw:g}"
            raise ValueError(fault, "Lower it, or leave it out")
        return self

    @model_validator(mode="after")
    def _is_up_in_some_charge_hours(self) -> Self:
        if self.charge_hours and isinstance(self.outages, tuple):
            is_up = ~flags_by_minute(self.outages)
            if not (flags_by_minute(self.charge_hours) & is_up).any():
                fault = "all of charge_hours lie within outages, so the grid could never charge"
                raise ValueError(fault, "Choose hours in which the grid is up")
        return self


def listed_reserves(grid: Grid) -> list[tuple[float, ...]]:
    """Return each setting of `reserve_soc` that the project names, by minute of the day."""
    if isinstance(grid.reserve_soc, str):
        return []
    levels = grid.reserve_soc if isinstance(grid.reserve_soc, tuple) else (grid.reserve_soc,)
    if len(levels) == DAY_MINUTES:
        return [levels]
    return [(float(level),) * DAY_MINUTES for level in dict.fromkeys(levels)]


def listed_peak_limits_kw(grid: Grid) -> list[float]:
    """Return each setting of `peak_limit_kw` that the project names."""
    if grid.peak_limit_kw is None or isinstance(grid.peak_limit_kw, str):
        return []
    if isinstance(grid.peak_limit_kw, tuple):
        return list(dict.fromkeys(grid.peak_limit_kw))
    return [grid.peak_limit_kw]
