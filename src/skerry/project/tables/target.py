"""What a design has to meet. Each limit is declared here, and nowhere else."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from skerry.project.fields import AnyCase, Fraction, Number, Table, word_or_number


@dataclass(frozen=True)
class Limit:
    """Marks a key as a limit: from above if its name starts with max, and else from below."""

    figure: str  # its path in a design's results, and its name among the search's bounds
    words: str  # for a client, with {} for the value
    label: str = ""  # on the page, if it has a field there
    is_by_year: bool = False  # it is about reliability, and `holds_in` applies
    needs_totals: bool = False  # unmet energy alone cannot settle it
    is_hurt_by_size: bool = False  # a larger design may miss it where a smaller one does not
    is_of_generator: bool = False


_LPSP = Limit("lpsp", "at most {} of the demand unmet", "Most unmet demand", is_by_year=True)
_SHORTAGE = Limit(
    "capacity_shortage", "a capacity shortage of at most {}", is_by_year=True, needs_totals=True
)
_SHORTFALL = Limit(
    "shortfall_time_share", "a shortfall for at most {} of the time",
    is_by_year=True, needs_totals=True,
)  # fmt: skip
_OUTAGE = Limit(
    "longest_outage_hours", "no outage over {} h", "Longest outage, h",
    is_by_year=True, needs_totals=True,
)  # fmt: skip
_EXCESS = Limit(
    "excess_over_generation", "at most {} of the output unused",
    needs_totals=True, is_hurt_by_size=True,
)  # fmt: skip
_RENEWABLE = Limit(
    "renewable_share", "at least {} renewable energy", "Least renewable share", is_of_generator=True
)
_FUEL = Limit("generator.fuel_l_per_year", "at most {} L of fuel a year", is_of_generator=True)
_AUTONOMY = Limit("autonomy_days", "a battery for {} days", "Days on the battery")

_REMEDY = 'Write "every_year", "whole_period", or a share of the years: 9 in 10 is 0.9'
_YEARS = word_or_number("every_year whole_period", 1e-300, 1, "is not understood", _REMEDY)


class Target(Table):
    """What a design has to meet."""

    max_lpsp: Annotated[Fraction, _LPSP] = Field(default=0.01, ge=0, lt=1)
    """The most unmet energy, as a share of the demand."""
    max_capacity_shortage: Annotated[Fraction | None, _SHORTAGE] = Field(default=None, ge=0, lt=1)
    """The same with any [operating reserve](guides/reserve.md) that is lacking. With this,
    `max_lpsp` binds only if it is given."""
    max_shortfall_time_share: Annotated[Fraction | None, _SHORTFALL] = Field(
        default=None, ge=0, lt=1
    )
    """The most time in which some load is unmet, as a share of all the time."""
    max_outage_hours: Annotated[Number | None, _OUTAGE] = Field(default=None, ge=0, le=1e6)
    """The longest that some load may be unmet at a stretch."""
    holds_in: Annotated[Literal["every_year", "whole_period"] | float, _YEARS] = "every_year"
    """Where the four above hold, given several years: 0.9 asks it of 9 years in 10."""
    max_excess: Annotated[Fraction | None, _EXCESS] = Field(default=None, ge=0, lt=1)
    """The most unused energy, as a share of all that is generated."""
    min_renewable_share: Annotated[Fraction | None, _RENEWABLE] = Field(default=None, ge=0, le=1)
    """The least of 1 − the generator's energy over the energy served."""
    max_fuel_l_per_year: Annotated[Number | None, _FUEL] = Field(default=None, ge=0, le=1e15)
    """As a mean over the years of data."""
    min_autonomy_days: Annotated[Number | None, _AUTONOMY] = Field(default=None, ge=0, le=365)
    """For how long a full battery has to carry the load alone."""
    autonomy_basis: Annotated[Literal["mean", "peak_month"], AnyCase] = "mean"
    """The day that autonomy is counted in: the mean, or that of the month with most load."""


def stated_keys(target: Target) -> dict[str, Any]:
    """Return the keys of a target that bind, with their values."""
    keys = target.model_dump(exclude_none=True)
    if target.max_capacity_shortage is not None and "max_lpsp" not in target.model_fields_set:
        del keys["max_lpsp"]
    return keys


def most_lpsp(target: Target) -> float:
    """Return the limit on unmet energy. A limit on capacity shortage is one on that too."""
    keys = stated_keys(target)
    return float(keys["max_lpsp"] if "max_lpsp" in keys else keys["max_capacity_shortage"])


class OperatingReserve(Table):
    """Spare capacity for [clouds, lulls and peaks](guides/reserve.md) within a step."""

    load: Fraction = Field(default=0, ge=0, le=1)
    """As a share of the load. HOMER's default is 0.1."""
    pv: Fraction = Field(default=0, ge=0, le=1)
    """As a share of the PV's output. HOMER's default is 0.25."""
    wind: Fraction = Field(default=0, ge=0, le=1)
    """As a share of the wind turbines' output. REopt's default is 0.5."""


LIMITS = {
    key: mark
    for key, field in Target.model_fields.items()
    for mark in field.metadata
    if isinstance(mark, Limit)
}


def load_limit(name: str) -> str:
    """The key of a load's own `max_lpsp` among the limits, and the name of its figure."""
    return f'max_lpsp of "{name}"'


def limit_of(key: str) -> Limit:
    if key in LIMITS:
        return LIMITS[key]
    name = key.partition(" of ")[2].replace("{", "{{").replace("}", "}}")
    return Limit(key, f"at most {{}} of {name} unmet", is_by_year=True, needs_totals=True)
