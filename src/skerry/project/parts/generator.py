"""A project's generators."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from skerry.common.periods import overlap_of, period_text
from skerry.project.entry import Entry
from skerry.project.fields import AnyCase, Fraction, Hours, Levels, Name, Number, one_or_more
from skerry.project.parts.apparent_power import fill_in_rating
from skerry.project.parts.part import Part

Strategy = Annotated[Literal["load_following", "cycle_charging"], AnyCase]


class Generator(Part):
    """A fuelled generator, on the AC side."""

    kind = "generator"
    job_keys = (
        *Part.job_keys, "group", "count", "strategy", "charge_to_soc", "start_soc", "quiet_hours",
        "run_hours", "fuel_price",
    )  # fmt: skip
    is_supply = True
    remedy_for_many_groups = "Give like units one table, with staged = true"

    rated_kw: Number = Field(ge=1e-6, le=1e9)
    """Of one unit."""
    rated_kva: Number | None = Field(default=None, ge=1e-6, le=1e9)
    """In place of `rated_kw`, where the datasheet gives only this."""
    power_factor: Fraction | None = Field(default=None, ge=0.1, le=1)
    """The kW for each kVA. Default: 0.8."""
    strategy: Annotated[tuple[Strategy, ...], BeforeValidator(one_or_more)] = ("load_following",)
    """Given a list of both, the search picks the cheaper."""
    charge_to_soc: Levels = (0.8,)
    """Once started, cycle charging goes on to this charge. The search picks from a list."""
    start_soc: Levels | None = None
    """It starts at this charge, and not only when the load would fail. This may be a list too."""
    min_run_hours: Number = Field(default=0, ge=0, le=168)
    """Once started, it runs for at least this long."""
    quiet_hours: Hours | None = None
    """Such as `"22-07"`. In them it runs only to keep the load on."""
    run_hours: Hours | None = None
    """Such as `"18-22"`. A timer runs it then, at any charge, unless a grid is up."""
    start_above_kw: Number | None = Field(default=None, ge=0, le=1e9)
    """It runs likewise whenever the load is above this."""
    staged: StrictBool = False
    """Whether only as many units run as are needed. Otherwise they run together, as one machine."""
    group: Name | None = None
    """Generators in different groups work together. Those in one, or in none, are alternatives."""
    min_load: Fraction = Field(default=0, ge=0, le=1)
    """The least share of its rating at which it runs."""
    max_load: Fraction = Field(default=1, ge=0.01, le=1)
    """The most that its controller asks of it, as a share of its rating."""
    fuel_l_per_kwh: Number = Field(ge=0, le=100)
    """The slope of its fuel curve."""
    idle_fuel_l_per_hour: Number = Field(default=0, ge=0, le=1e9)
    """What one unit burns besides, in each hour that it runs."""
    fuel_price: Number = Field(ge=0, le=1e15)
    """Of a litre, delivered."""
    om_per_hour: Number = Field(default=0, ge=0, le=1e15)
    """Upkeep of one unit, for each hour that it runs."""
    life_hours: Number | None = Field(default=None, ge=100, le=1e9)
    """It is bought again after running for this long."""
    life_years: Number = Field(default=math.inf, ge=0.1, le=1000)
    """Or after this long, if that comes first. It needs one of the two."""
    co2_kg_per_l: Number = Field(default=2.68, ge=0, le=100)
    """Of its fuel. The default is diesel's."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        fill_in_rating(entry)
        super().check_keys(entry)
        if "life_years" not in entry:
            entry.exactly_one("life_hours", "life_years", is_for_design=True)
        if "charge_to_soc" in entry and "cycle" not in str(entry.given.get("strategy")).lower():
            remedy = 'Set strategy = "cycle_charging"'
            entry.refuse("charge_to_soc", "it has no effect in load following", remedy)
        if "start_soc" in entry and not entry.project.get("battery"):
            entry.refuse("start_soc", "there is no battery", "Remove it, or add a [[battery]]")

    @model_validator(mode="after")
    def _starts_below_its_stop(self) -> Self:
        start, stop = min(self.start_soc or (-1,)), max(self.charge_to_soc)
        if "cycle_charging" in self.strategy and start >= stop:
            fault = f"start_soc, {start:g}, is not below charge_to_soc, {stop:g}"
            raise ValueError(fault, "Let it start at a lower charge than it stops at")
        return self

    @model_validator(mode="after")
    def _has_a_range_of_loads(self) -> Self:
        if self.min_load > self.max_load:
            fault = f"min_load, {self.min_load:g}, is above max_load, {self.max_load:g}"
            raise ValueError(fault, "Lower the first, or raise the second")
        return self

    @model_validator(mode="after")
    def _is_not_timed_to_run_while_quiet(self) -> Self:
        if both := overlap_of(self.run_hours or (), self.quiet_hours or ()):
            fault = f"run_hours and quiet_hours both have {period_text(*both)}"
            raise ValueError(fault, "Take that time out of one of them")
        return self

    @model_validator(mode="after")
    def _has_hours_left(self) -> Self:
        self._check_life_is_left("hours_run", "life_hours", self.life_hours)
        return self

    def idle_keys(self) -> list[str]:
        never_charges = "cycle_charging" not in self.strategy
        return [*super().idle_keys(), "life_years"] + ["charge_to_soc"] * never_charges
