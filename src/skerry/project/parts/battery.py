"""A project's batteries."""

from itertools import pairwise, product
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from skerry.project.entry import Entry
from skerry.project.fields import (
    AnyCase,
    Fraction,
    Levels,
    Name,
    Number,
    ReadBy,
    Table,
    Whole,
    one_or_several,
    word_or_number,
)
from skerry.project.parts.chemistries import fill_in_chemistry
from skerry.project.parts.part import Part

_REMEDY = 'Write "cyclic", or a fraction from 0 to 1: 50% is 0.5'
_STARTING_CHARGE = word_or_number("cyclic", 0, 1, "is no starting charge", _REMEDY)
_MOST_CHARGE_OVER_NOMINAL = 1.5

_Celsius = Annotated[Number, Field(ge=-60, le=70, allow_inf_nan=False)]
_DEGREES = one_or_several(_Celsius, by_month=True)


def _temperature(value: Any) -> Any:
    if not isinstance(value, str):
        return _DEGREES.func(value)  # type: ignore[call-arg]
    if value.strip().casefold() != "outdoors":
        raise ValueError(f"{value!r} is no temperature", 'Write °C, 12 of them, or "outdoors"')
    return "outdoors"


class CapacityCurve(Table):
    """The value of a battery's `capacity_curve`."""

    temperature_c: tuple[_Celsius, ...]
    """Rising, up to the temperature at which it is rated."""
    share: tuple[Annotated[Fraction, Field(ge=0, le=1)], ...]
    """Of its nominal capacity, at each."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.temperature_c) != len(self.share) or len(self.share) < 2:
            remedy = "Give a share for each temperature, and at least two of each"
            raise ValueError("its lists differ in length, or are too short", remedy)
        if any(after <= before for before, after in pairwise(self.temperature_c)):
            raise ValueError("temperature_c does not rise", "List each once, from the coldest")
        if any(after < before for before, after in pairwise(self.share)):
            raise ValueError("a share falls as it gets warmer", "List them from the coldest")
        return self


class Battery(Part):
    """A battery. It needs a `capacity_kwh`, or a `capacity_ah` and a `voltage_v`."""

    kind = "battery"
    job_keys = (*Part.job_keys, "group", "temperature_c")
    remedy_for_many_groups = "Give like units one table"

    chemistry: Annotated[Literal["lfp", "nmc", "lead_acid"], AnyCase] | None = None
    """Gives [its own defaults](guides/site.md#the-battery) to keys that are left out."""
    group: Name | None = None
    """Banks in different groups are [used together](guides/stores.md#unlike-banks). Those in one,
    or in none, are alternatives."""
    capacity_kwh: Number | None = Field(default=None, ge=1e-6, le=1e9)
    """The nominal capacity of one unit."""
    capacity_ah: Number | None = Field(default=None, ge=1e-3, le=1e7)
    """The same in ampere-hours."""
    voltage_v: Number | None = Field(default=None, ge=1, le=1e5)
    """The nominal voltage, for `capacity_ah` and for strings."""
    charge_voltage_v: Number | None = Field(default=None, ge=1, le=1e5)
    """What one unit is charged at: its absorption voltage. Default: by its chemistry."""
    batteries_in_series: Whole | None = Field(default=None, ge=1, le=1000)
    """In a string. Default: the number whose `voltage_v` is nearest the bus voltage, or else 1."""
    charge_efficiency: Fraction = Field(default=0.95, ge=0.01, le=1)
    """The share of the charging energy that is stored."""
    discharge_efficiency: Fraction = Field(default=0.95, ge=0.01, le=1)
    """The share of the energy taken from the store that reaches the bus."""
    min_soc: Fraction = Field(default=0.2, ge=0, lt=1)
    """The floor: the share of the capacity that is never drawn."""
    self_discharge_per_day: Fraction = Field(default=0.0014, ge=0, lt=1)
    """The share of the stored energy that leaks in a day."""
    max_c_rate: Number = Field(default=0.5, ge=1e-6, le=1e6)
    """The most kW in or out, for each kWh of capacity."""
    max_charge_c_rate: Number | None = Field(default=None, ge=1e-6, le=1e6)
    """The same in charging, where that differs."""
    taper_soc: Fraction | None = Field(default=None, ge=0, lt=1)
    """Above this charge, the limit in charging falls in a line, to 5% of it when full."""
    temperature_c: (
        Annotated[Literal["outdoors"] | float | tuple[_Celsius, ...], ReadBy(_temperature)] | None
    ) = None
    """Where it stands: a number, 12 from January, or `"outdoors"`. It needs a `chemistry`."""
    capacity_curve: CapacityCurve | None = None
    """Its datasheet's [capacity in the cold](#capacity_curve), in place of its chemistry's."""
    min_charge_temperature_c: _Celsius | None = None
    """It is not charged below this. Default: 0 for lithium."""
    initial_soc: Annotated[Literal["cyclic"] | float, _STARTING_CHARGE] = "cyclic"
    """The starting charge: a fraction, or `"cyclic"` for the highest that the period returns to."""
    max_soc: Levels = (1,)
    """Charging stops here. The search picks from a list, as it does for the next two."""
    disconnect_soc: Levels | None = None
    """The load is cut off here, if that is to be above `min_soc`."""
    reconnect_soc: Levels | None = None
    """A load that was cut off stays off until the charge is back to this. Default: at once."""
    life_cycles: Number | None = Field(default=None, ge=50, le=1e9)
    """It is bought again after this many cycles, if that is sooner than `life_years`."""
    cycle_depth: Fraction = Field(default=1, ge=0.05, le=1)
    """The depth of discharge at which the datasheet counts `life_cycles`. 600 cycles at 0.5 are 300
    full cycles."""
    cycles_run: Number | None = Field(default=None, ge=0, le=1e9)
    """How many of its `life_cycles` an `owned` bank has used. Default: the same share as of its
    years."""
    end_of_life_capacity: Fraction = Field(default=1, ge=0.1, le=1)
    """The share of its capacity that is left when it is replaced."""
    temperature_factor: Fraction = Field(default=1, gt=0, le=1)
    """The share of its capacity that counts in days of autonomy, where it stands in the cold.
    With `temperature_c`, the default is that of the coldest month."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        entry.needs("cycle_depth", "life_cycles")  # since a chemistry's own cycles are full ones
        fill_in_chemistry(entry)
        super().check_keys(entry)
        entry.needs("temperature_c", "chemistry")
        entry.needs("cycles_run", "owned")
        entry.needs("cycles_run", "life_cycles")
        entry.exactly_one("capacity_kwh", "capacity_ah")
        entry.needs("capacity_ah", "voltage_v")
        entry.needs("charge_voltage_v", "voltage_v")
        if entry.has_bus_voltage and "voltage_v" not in entry and "capacity_ah" not in entry:
            entry.refuse(None, "bus_voltage_v needs the battery's voltage", "Add voltage_v")
        if "reconnect_soc" in entry and entry.project.get("generator"):
            remedy = 'Remove it, and set strategy = "cycle_charging" to let the battery recover'
            entry.refuse("reconnect_soc", "with a generator, the load is not cut off", remedy)

    @model_validator(mode="after")
    def _levels_rise(self) -> Self:
        if min(self.disconnect_soc or [1]) < self.min_soc:
            raise ValueError("disconnect_soc is below min_soc", "Raise it, or lower min_soc")
        if not self.controls:
            raise ValueError(
                "its levels are out of order",
                "Put min_soc or disconnect_soc below reconnect_soc, and that at most at max_soc",
            )
        return self

    @model_validator(mode="after")
    def _charges_above_its_nominal_voltage(self) -> Self:
        if self.charge_voltage_v and self.voltage_v:
            ratio = self.charge_voltage_v / self.voltage_v
            if not 1 <= ratio <= _MOST_CHARGE_OVER_NOMINAL:
                fault = f"charge_voltage_v is {ratio:.3g} times voltage_v"
                raise ValueError(fault, "Give that of one unit, such as 14.4 for 12 V")
        return self

    @model_validator(mode="after")
    def _has_cycles_left(self) -> Self:
        self._check_life_is_left("cycles_run", "life_cycles", self.life_cycles)
        return self

    @property
    def life_full_cycles(self) -> float | None:
        """How many times its nominal capacity it gives in its life."""
        return None if self.life_cycles is None else self.life_cycles * self.cycle_depth

    @property
    def controls(self) -> list[tuple[float, float | None, float]]:
        """The sets of a floor, a reconnect level and a top that are in order."""
        levels = product(
            self.disconnect_soc or [self.min_soc], self.reconnect_soc or [None], self.max_soc
        )
        return [
            (floor, again, top)
            for floor, again, top in dict.fromkeys(levels)
            if floor < top and (again is None or floor <= again <= top)
        ]

    def idle_keys(self) -> list[str]:
        idle = [*super().idle_keys(), "temperature_factor"]
        if self.life_cycles is None or "life_cycles" in self._implied:
            idle.append("cycle_depth")
        return idle

    @property
    def nominal_kwh(self) -> float:
        return self.capacity_kwh or (self.capacity_ah or 0) * (self.voltage_v or 0) / 1000
