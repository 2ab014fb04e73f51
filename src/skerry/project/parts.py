"""The tables of a project file that describe parts and their prices."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from skerry import units
from skerry.project.data import ColumnName, SeriesSource, TableKeys
from skerry.project.fields import Fraction, Name, Number, OfUnits, Table, Whole, one_of, short_for


class Count(Table):
    """A range of counts: the value of a part's `count`."""

    min: Whole = Field(default=0, ge=0, le=10**9)
    """The fewest units."""
    max: Whole | None = Field(default=None, ge=0, le=10**9)
    """The most units. Left out, Skerry finds it."""
    step: Whole = Field(default=1, ge=1, le=10**9)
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
    if type(value) in (int, float) and 0 <= value <= 10**9 and value == int(value):
        return {"min": value, "max": value}
    raise ValueError(
        f"{value!r} is no count",
        "Write a whole number from 0 up, or a range such as { min = 0, max = 60 }",
    )


class Part(Table):
    """Every `[[pv]]`, `[[wind]]`, `[[battery]]` and `[[inverter]]` takes these keys."""

    kind: ClassVar[str]

    name: Name
    """No other part may have the same."""
    price: Number = Field(ge=0, le=1e15)
    """Of one unit, today. Each replacement costs this too."""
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


class Source(Part):
    rated_kw: Number = Field(ge=1e-6, le=1e9)
    """The rated power of one unit."""
    output: SeriesSource | None = None
    """One unit's output from a file, in place of the keys below; see
    [series and output](#series-and-output)."""

    @classmethod
    def model_keys(cls) -> list[str]:
        """The keys that play no part where `output` is given."""
        return [key for key in cls.model_fields if key not in (*Source.model_fields, "module")]


class Pv(Source):
    """A PV module, or a block of them."""

    kind = "pv"

    module: Name | None = None
    """A name from the CEC list that comes with pvlib, such as `"Canadian Solar Inc. CS6K-275M"`.
    It supplies `rated_kw`, `noct_c` and `temp_coefficient_per_c`, unless they are given."""
    tilt_deg: Number | None = Field(default=None, ge=0, le=90)
    """From the horizontal. Default: the latitude, but at least 10°."""
    azimuth_deg: Number | None = Field(default=None, ge=0, le=360)
    """Clockwise from north: 90 is east, 180 south. Default: facing the equator."""
    noct_c: Number = Field(default=45, ge=20, le=80)
    """Nominal operating cell temperature."""
    temp_coefficient_per_c: Fraction = Field(default=-0.004, ge=-0.02, le=0)
    """Change of power with cell temperature: −0.4%/°C is −0.004."""
    losses: Fraction = Field(default=0.1, ge=0, lt=1)
    """Dirt, snow, shade, wiring and the charge controller."""
    sky_model: Annotated[Literal["hdkr"], one_of("hdkr")] = "hdkr"
    """How diffuse light reaches the tilted plane."""
    albedo: Fraction = Field(default=0.2, ge=0, le=1)
    """The share of light that the ground reflects."""


class PowerCurve(TableKeys):
    """The value of a turbine's `power_curve`: two lists, or a `file`, whose name alone will do."""

    speed_m_s: tuple[Annotated[Number, Field(ge=0, le=100)], ...] = ()
    """Wind speeds at the hub, rising."""
    power_kw: tuple[Annotated[Number, Field(ge=-1e9, le=1e9)], ...] = ()
    """One unit's power at each speed. Negative values are standby draw."""
    file: Name | None = None
    """A CSV file or a workbook, with a row for each speed."""
    speed_column: ColumnName | None = None
    """Default: the first that is headed as a speed, or else the first."""
    power_column: ColumnName | None = None
    """Default: the one that is headed as a power, or else the second."""
    speed_unit: Annotated[str, OfUnits(units.SPEED)] | None = None
    """Default: the heading's, or m/s."""
    power_unit: Annotated[str, OfUnits(units.POWER[:3])] | None = None
    """Default: the heading's, or kW."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        speeds, powers = len(self.speed_m_s), len(self.power_kw)
        typed_keys = self.model_fields_set & {"speed_m_s", "power_kw"}
        if typed_keys and (file_keys := sorted(self.model_fields_set - typed_keys)):
            raise ValueError(f"a typed curve has no use for {file_keys[0]}", "Remove one of them")
        if self.file is not None:
            return self
        if speeds != powers or speeds < 2:
            raise ValueError(
                f"speed_m_s has {speeds} values and power_kw has {powers}",
                "Give one power for each speed, and at least two of each",
            )
        for slower, faster in pairwise(self.speed_m_s):
            if faster <= slower:
                raise ValueError(
                    f"speed_m_s goes from {slower:g} to {faster:g}",
                    "List each speed once, in rising order",
                )
        return self


class Wind(Source):
    """A wind turbine. It needs a `power_curve` and a `hub_height_m`, or an `output`."""

    kind = "wind"

    power_curve: Annotated[PowerCurve, short_for("file")] | None = None
    """Speeds and powers; see [power_curve](#power_curve)."""
    hub_height_m: Number | None = Field(default=None, gt=0, le=500)
    """Above the ground."""
    cut_out_m_s: Number | None = Field(default=None, gt=0, le=100)
    """No output at or above this speed. Default: 25, or the curve's last speed if higher."""
    shear_exponent: Fraction = Field(default=1 / 7, ge=0, lt=1)
    """The power law's exponent, which lifts the measured wind to the hub."""


def _initial_soc(value: Any) -> Any:
    if isinstance(value, str) and value.strip().casefold() == "cyclic":
        return "cyclic"
    if type(value) in (int, float) and 0 <= value <= 1:
        return float(value)
    raise ValueError(
        f"{value!r} is no starting charge",
        'Write "cyclic", or a fraction from 0 to 1: 50% is 0.5',
    )


class Battery(Part):
    """A battery. It needs a `capacity_kwh`, or a `capacity_ah` and a `voltage_v`."""

    kind = "battery"

    capacity_kwh: Number | None = Field(default=None, ge=1e-6, le=1e9)
    """The nominal capacity of one unit."""
    capacity_ah: Number | None = Field(default=None, ge=1e-3, le=1e7)
    """The same in ampere-hours."""
    voltage_v: Number | None = Field(default=None, ge=1, le=1e5)
    """The nominal voltage that goes with `capacity_ah`."""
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
    initial_soc: Annotated[Literal["cyclic"] | float, PlainValidator(_initial_soc)] = "cyclic"
    """The starting charge: a fraction, or `"cyclic"` for the highest that the period returns to."""

    @property
    def nominal_kwh(self) -> float:
        return self.capacity_kwh or (self.capacity_ah or 0) * (self.voltage_v or 0) / 1000


class Inverter(Part):
    """Optional: without one, the load is served without loss or limit.

    Its `count` defaults to the fewest that carry the peak load.
    """

    kind = "inverter"

    rated_kw: Number = Field(ge=1e-6, le=1e9)
    """The most load that one unit carries."""
    efficiency: Fraction = Field(default=0.92, ge=0.01, le=1)
    """Power to the load over power from the bus."""
