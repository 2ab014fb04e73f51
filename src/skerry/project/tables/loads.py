"""The tables of a project file that describe the demand."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, TypeAdapter, model_validator

from skerry.common.errors import listed
from skerry.common.periods import DAY_MINUTES, MONTH_NAMES, parse_hours, parse_months
from skerry.project.entry import Entry, entries
from skerry.project.fields import (
    AnyCase,
    Days,
    Fraction,
    Levels,
    Months,
    Name,
    Number,
    ReadBy,
    Table,
    Whole,
    short_for,
)
from skerry.project.tables.data import SeriesSource, TableKeys
from skerry.project.tables.deferrable import Deferrable

Profile = tuple[float, ...] | tuple[tuple[float, ...], ...]  # a day, or a day for each month
OWN_KEYS = ("deferrable", "max_lpsp", "shed_below_soc")  # that set a load apart in dispatch
PAYMENT_KEYS = ("tariff_per_kwh", "connection_fee")


def _day_of_hours(value: Any) -> Any:
    hours = value if isinstance(value, list) else [value]
    if len(hours) not in (1, 24):
        remedy = "Give 24, one for each hour from midnight, or one for a constant load"
        raise ValueError(f"it has {len(hours)} values", remedy)
    return hours


_Power = Annotated[Number, Field(ge=0, le=1e9, allow_inf_nan=False)]
_Day = Annotated[tuple[_Power, ...], BeforeValidator(_day_of_hours)]
_DAY: TypeAdapter[Profile] = TypeAdapter(_Day)
_DAY_BY_MONTH: TypeAdapter[Profile] = TypeAdapter(tuple[_Day, ...])


def _profile(value: Any) -> Profile:
    if isinstance(value, dict):
        given = [(month, day) for key, day in value.items() for month in parse_months([key])]
        months = [month for month, _ in given]
        if bad := [name for n, name in enumerate(MONTH_NAMES, 1) if months.count(n) != 1]:
            raise ValueError(f"it gives {listed(bad)} twice or not at all", "Give each month once")
        return _DAY_BY_MONTH.validate_python([dict(given)[month] for month in range(1, 13)])
    if not isinstance(value, list) or not any(isinstance(day, list) for day in value):
        return _DAY.validate_python(value)
    if len(value) != 12:
        raise ValueError(f"it has {len(value)} lists", "Give 12, one for each month from January")
    return _DAY_BY_MONTH.validate_python(value)


class Appliance(Table):
    """An item of a load's `appliances`. It needs `hours`, `hours_per_day` or both."""

    name: Name = "appliance"
    """Any name. The results and the messages use it."""
    power_w: Number = Field(ge=0, le=1e9)
    """Of one, while it runs."""
    surge_w: Number | None = Field(default=None, ge=0, le=1e9)
    """Of one, as it starts."""
    count: Whole = Field(default=1, ge=0, le=10**9)
    """How many there are. With `customers`, how many each of its owners has."""
    ownership: Fraction = Field(default=1, ge=0, le=1)
    """The share of the load's `customers` who have it."""
    hours: Annotated[tuple[tuple[int, int], ...], ReadBy(parse_hours)] | None = None
    """When it is in use, on the site's clock, such as `"6:00-7:30, 18:00-23:00"` or `"all day"`."""
    hours_per_day: Number | None = Field(default=None, ge=0, le=24)
    """For how long it is in use, spread evenly over `hours`. Default: all through them."""
    duty_cycle: Fraction = Field(default=1, ge=0, le=1)
    """The share of its time in use for which it runs, as a fridge's compressor does."""
    months: Months | None = None
    """Such as `"Nov-Mar"` or `[6, 7, 8]`. Default: all."""
    days: Days | None = None
    """Such as `"Mon-Fri"` or `"weekends"`. Default: all."""

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if self.hours is None and self.hours_per_day is None:
            raise ValueError("it does not say when it is used", 'Add hours, such as "18:00-23:00"')
        if self.surge_w and self.surge_w < self.power_w:
            raise ValueError(
                "surge_w is below power_w", "Give all that it draws as it starts, in W"
            )
        if (self.hours_per_day or 0) * 60 > len(self.minutes) + 1e-9:
            fault = f"{self.hours_per_day:g} hours a day do not fit into its hours of use"
            raise ValueError(fault, "Widen hours, or lower hours_per_day")
        return self

    @property
    def minutes(self) -> list[int]:
        """The minutes of the day in which it may be in use."""
        windows = self.hours or [(0, DAY_MINUTES)]
        return sorted({minute for window in windows for minute in range(*window)})

    @property
    def share_of_its_hours(self) -> float:
        """The share of `hours` for which it is in use."""
        if self.hours_per_day is None:
            return 1.0
        return min(self.hours_per_day * 60 / len(self.minutes), 1.0)

    @property
    def chance_of_running(self) -> float:
        """The chance that one of them runs, at any moment of its `hours`."""
        return self.duty_cycle * self.share_of_its_hours


class ApplianceFile(TableKeys):
    """The value of a load's `appliance_file`. The file's name alone will do."""

    file: Name
    """A CSV file or a workbook, with a row for each appliance."""


class Load(Table):
    """Loads add up. Each has a `daily_profile_kw`, a `series` or appliances, or is `deferrable`."""

    name: Name = "load"
    """Any name. The results and the messages use it."""
    customers: Whole | None = Field(default=None, ge=0, le=10**7)
    """The load describes one [customer](guides/customers.md), and there are this many, who act
    independently."""
    daily_profile_kw: Annotated[Profile, ReadBy(_profile)] | None = None
    """Mean power in each hour from midnight on the site's clock: 24 values, or one for all.
    By month, 12 such lists, or `{ Nov-Mar = [...], Apr-Oct = [...] }`."""
    weekend_profile_kw: Annotated[Profile, ReadBy(_profile)] | None = None
    """The same, for the days of the weekend."""
    weekend_days: Days | None = None
    """The days of `weekend_profile_kw`. Default: `"Sat, Sun"`."""
    series: SeriesSource | None = None
    """The load from a file; see [series and output](#series-and-output)."""
    appliances: tuple[Appliance, ...] | None = None
    """A list of [appliances](#appliances)."""
    appliance_file: Annotated[ApplianceFile, short_for("file")] | None = None
    """The same list in a [spreadsheet](loads.md#appliances), which may hold a whole survey."""
    deferrable: Deferrable | None = None
    """A load that [can wait](#deferrable), and takes surplus first."""
    max_lpsp: Fraction | None = Field(default=None, ge=0, lt=1)
    """The most of this load that may go unmet, beside the project's target."""
    shed_below_soc: Levels | None = None
    """It is [switched off](guides/stores.md#shedding) below this charge. The search picks from a
    list."""
    peak_kw: Number | None = Field(default=None, gt=0, le=1e9)
    """The most that it draws at any moment, which a profile or a record hides."""
    surge_kw: Number | None = Field(default=None, gt=0, le=1e9)
    """The most that it draws for a few seconds, as a motor starts."""
    bus: Annotated[Literal["ac", "dc"], AnyCase] = "ac"
    """A DC load draws on the bus itself, without the inverter."""
    growth_per_year: Fraction = Field(default=0, ge=-0.2, le=0.5)
    """The share by which it grows each year after the first."""
    daily_kwh: Number | None = Field(default=None, gt=0, le=1e12)
    """Scales the load to this much on an average day."""
    yearly_kwh: Number | None = Field(default=None, gt=0, le=1e15)
    """Scales the load to this much a year."""
    day_to_day_variation: Fraction = Field(default=0, ge=0, le=1)
    """The standard deviation of a random factor on each day. The total stays the same."""
    draw_at_random: StrictBool = False
    """Its appliances [come and go at random](guides/customers.md#a-load-drawn-at-random), in
    place of drawing their mean. The total stays the same."""
    seed: Whole = Field(default=0, ge=0, lt=2**32)
    """The same seed gives the same variation, and the same draw."""
    tariff_per_kwh: Number | None = Field(default=None, ge=0, le=1e15)
    """What this load pays, in place of the tariff of `[finance]`."""
    connection_fee: Number | None = Field(default=None, ge=0, le=1e15)
    """What each of its customers pays at the start. It needs `[finance]`."""

    @model_validator(mode="after")
    def _surges_past_its_peak(self) -> Self:
        if self.surge_kw and self.surge_kw < (self.peak_kw or 0):
            raise ValueError("surge_kw is below peak_kw", "Give all that it draws in the surge")
        return self

    @property
    def stated_peak_kw(self) -> float | None:
        """The most that one customer draws, if that is given outright."""
        return self.peak_kw or (self.deferrable.rated_kw if self.deferrable else None)

    @property
    def has_own_payments(self) -> bool:
        return self.tariff_per_kwh is not None or self.connection_fee is not None

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        listing = "appliance_file" if "appliance_file" in entry else "appliances"
        entry.exactly_one("daily_profile_kw", "series", listing, "deferrable")
        if "shed_below_soc" in entry and not entry.project.get("battery"):
            entry.refuse("shed_below_soc", "there is no battery", "Remove it, or add a [[battery]]")
        names = [str(one.get("name", "load")) for _, one in entries(entry.project, "load")]
        if (
            any(key in entry for key in OWN_KEYS)
            and names.count(str(entry.given.get("name", "load"))) > 1
        ):
            entry.refuse(None, "another load has the same name", "Give it a name of its own")
        entry.at_most_one("deferrable", "daily_kwh", "yearly_kwh")
        entry.needs("weekend_profile_kw", "daily_profile_kw")
        entry.needs("weekend_days", "weekend_profile_kw")
        if entry.given.get("draw_at_random") is True and listing not in entry:
            remedy = "List the load's appliances, or use day_to_day_variation"
            entry.refuse("draw_at_random", "only appliances can be drawn at random", remedy)
        for key in PAYMENT_KEYS:
            if key in entry and "finance" not in entry.project:
                entry.refuse(key, "there is no [finance]", "Add that table, or remove this key")
