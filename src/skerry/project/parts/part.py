"""The keys that all parts have, and those that all sources have."""

from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, StrictBool, model_validator

from skerry.common.errors import listed
from skerry.project.entry import Entry, table_in
from skerry.project.fields import AnyCase, Fraction, Name, Number, Table, Whole, one_or_more
from skerry.project.tables.data import SeriesSource

_MOST_UNITS = 10**9
_Units = Annotated[Whole, Field(ge=0, le=_MOST_UNITS)]


class Count(Table):
    """A range of counts: the value of a part's `count`."""

    min: Whole = Field(default=0, ge=0, le=_MOST_UNITS)
    """The fewest units."""
    max: Whole | None = Field(default=None, ge=0, le=_MOST_UNITS)
    """The most units. Left out, Skerry finds it."""
    step: Whole = Field(default=1, ge=1, le=_MOST_UNITS)
    """Counts go up from `min` in steps of this many."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max is not None and self.max < self.min:
            raise ValueError(f"min, {self.min}, is above max, {self.max}", "Swap them")
        return self

    @property
    def fixed(self) -> int | None:
        """The only count in the range, if there is only one."""
        return self.min if self.max is not None and self.max < self.min + self.step else None


def _count(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    if type(value) in (int, float) and 0 <= value <= _MOST_UNITS and value == int(value):
        return {"min": value, "max": value}
    remedy = "Write a whole number from 0 up, or a range such as { min = 0, max = 60 }"
    raise ValueError(f"{value!r} is no count", remedy)


class Part(Table):
    """Every source, battery, inverter, controller and generator takes these keys."""

    kind: ClassVar[str]
    is_supply: ClassVar[bool] = False  # it gives power, and counts in a design's mix
    # If dispatch can keep only a few groups of it apart, what to do about more.
    remedy_for_many_groups: ClassVar[str] = ""
    # The keys that describe this job and not the product. `rivals.py` hands them to alternatives.
    job_keys: ClassVar[tuple[str, ...]] = ("bos_fraction", "om_fraction")

    name: Name
    """No other part may have the same."""
    description: Name | None = None
    """Its make and model, or other words for the bill."""
    supplier_code: Name | None = None
    """The code by which it is ordered from its supplier. The bill shows this too."""
    price: Number = Field(ge=0, le=1e15)
    """Of one unit, today."""
    replacement_price: Number | None = Field(default=None, ge=0, le=1e15)
    """Of each replacement, in today's prices. Salvage is a share of it. Default: `price`."""
    bos_fraction: Fraction = Field(default=0, ge=0, le=3)
    """Mounting, wiring and labour as a share of `price`, paid with the first purchase only."""
    om_per_year: Number = Field(default=0, ge=0, le=1e15)
    """Yearly upkeep of one unit."""
    om_fraction: Fraction = Field(default=0, ge=0, lt=1)
    """Yearly upkeep as a share of `price`, in place of `om_per_year`."""
    life_years: Number = Field(ge=0.1, le=1000)
    """The part is bought again at each multiple of this."""
    count: Annotated[Count, BeforeValidator(_count)] | None = None
    """A number fixes it, and a [range](#count) limits it. Left out, Skerry finds the range."""
    additions: Annotated[tuple[_Units, ...], BeforeValidator(one_or_more)] | None = None
    """Fixes the units added in each of `expand_in_years`. `count` is then the first stage's."""
    owned: _Units | None = None
    """How many units are [there already](guides/retrofit.md). They are part of `count`."""
    age_years: Number | None = Field(default=None, ge=0, le=1000)
    """How old the `owned` units are. Default: they are new."""
    hours_run: Number | None = Field(default=None, ge=0, le=1e9)
    """For how long each `owned` generator has run. It counts against `life_hours`."""
    is_placeholder: StrictBool = False
    """Flags its prices as made up, as the comment `# placeholder` beside one does."""
    co2_kg: Number | None = Field(default=None, ge=0, le=1e15)
    """Emitted in making one unit."""

    # The values that followed from its other keys, such as those of a battery's chemistry.
    _implied: dict[str, Any] = PrivateAttr(default_factory=dict)

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        entry.at_most_one("om_per_year", "om_fraction")
        entry.needs("age_years", "owned")
        entry.needs("hours_run", "owned")
        if "additions" in entry and cls.kind != "controller":  # which refuses them itself
            terms = table_in(entry.project, "economics")
            given, years = (
                np.size(np.array(one, object))
                for one in (entry.given["additions"], terms.get("expand_in_years", []))
            )
            if given != years:
                fault = f"it has {given} values, and economics.expand_in_years has {years}"
                entry.refuse("additions", fault, "Give one for each of those years")
            if type(entry.given.get("count")) not in (int, float):
                entry.refuse("additions", "it needs a fixed count", "Give count a number")

    @model_validator(mode="after")
    def _additions_fit(self) -> Self:
        total = (self.count.min if self.count else 0) + sum(self.additions or ())
        if total > _MOST_UNITS:
            fault = f"count and additions make {total:,} units"
            raise ValueError(fault, f"Lower them to {_MOST_UNITS:,} in all, or use larger units")
        return self

    @model_validator(mode="after")
    def _owned_units_fit(self) -> Self:
        most = self.count.max if self.count else None
        # A count of 0 is allowed: the owned units then give way to another type of part.
        # `project/rules.py` checks that the project has such a type.
        if most and self.owned_units > most:
            fault = f"owned, {self.owned_units:,}, is more than its count allows, {most:,}"
            raise ValueError(fault, "Raise count, which includes the units that are owned")
        self._check_life_is_left("age_years", "life_years", self.life_years)
        return self

    def _check_life_is_left(self, used_key: str, life_key: str, life: float | None) -> None:
        """Refuse owned units that have been used for longer than their life."""
        used = getattr(self, used_key)
        if used is not None and life is not None and used > life:
            raise ValueError(
                f"{used_key}, {used:,g}, is beyond its {life_key}, {life:,g}",
                f"Raise {life_key} to when it will be replaced, or leave it out of owned",
            )

    @property
    def owned_units(self) -> int:
        return self.owned or 0

    @property
    def count_range(self) -> Count | None:
        """The counts that it may have, which start at the owned units. None if nothing is said."""
        if not self.owned or (self.count and self.count.max == 0):
            return self.count
        count = self.count or Count()
        return count.model_copy(update={"min": max(count.min, self.owned)})

    @classmethod
    def takes_a_group(cls) -> bool:
        """Tell whether `group` may be given, so that several types of this kind work together."""
        return "group" in cls.model_fields and getattr(cls, "may_have_groups", True)

    @property
    def group_name(self) -> str:
        return str(getattr(self, "group", None) or "")

    def idle_keys(self) -> list[str]:
        """Return the keys whose defaults play no part, given the others."""
        return ["om_fraction", "is_placeholder"] + ["om_per_year"] * (
            "om_fraction" in self.model_fields_set
        )


class Source(Part):
    """Every source of renewable power takes these too."""

    is_supply = True
    job_keys = (*Part.job_keys, "bus", "group", "count")
    resource_table: ClassVar[str] = "weather"  # which its model needs
    may_have_groups: ClassVar[bool] = True
    kept_with_output: ClassVar[tuple[str, ...]] = ()

    rated_kw: Number = Field(ge=1e-6, le=1e9)
    """The rated power of one unit."""
    output: SeriesSource | None = None
    """One unit's output from a file, in place of a model; see
    [series and output](#series-and-output)."""
    co2_g_per_kwh: Number | None = Field(default=None, ge=0, le=1e4)
    """Life-cycle emissions for each kWh that it generates, in place of `co2_kg`."""
    bus: Annotated[Literal["dc", "ac"], AnyCase] = "dc"
    """On [the AC side](guides/grid.md#ac-coupling) it serves the AC load directly."""
    group: Name | None = None
    """Sources of one kind in different groups, such as two roofs, are used together. Those in one
    group, or in none, are alternatives."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        super().check_keys(entry)
        entry.at_most_one("co2_kg", "co2_g_per_kwh")
        if entry.says("bus", "ac") and entry.says("coupling", "direct"):
            entry.refuse("bus", "a module on the battery's terminals gives DC", "Remove one")
        if "group" in entry and not cls.may_have_groups:
            entry.refuse("group", "its types would all use the same resource", "Remove it")
        if "output" in entry and (idle := [key for key in cls.model_keys() if key in entry]):
            fault = f"{listed(idle)} would have no effect, because output is given"
            entry.refuse(idle[0], fault, "Remove one or the other")
        if "output" not in entry and cls.resource_table not in entry.project:
            fault = f"its output cannot be worked out without {cls.resource_table}"
            remedy = f"Add a [{cls.resource_table}] table, or give this part an output"
            entry.refuse(None, fault, remedy, is_for_design=True)

    @classmethod
    def model_keys(cls) -> list[str]:
        """Return the keys that play no part where `output` is given."""
        kept = (*Source.model_fields, *cls.kept_with_output)
        return [key for key in cls.model_fields if key not in kept]

    def idle_keys(self) -> list[str]:
        return super().idle_keys() + self.model_keys() * (self.output is not None)


def groups_of(parts: Sequence[Part]) -> list[str]:
    return list(dict.fromkeys(part.group_name for part in parts))
