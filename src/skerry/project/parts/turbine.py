"""A project's wind and tidal turbines."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from skerry.common import units
from skerry.project import fields
from skerry.project.entry import Entry
from skerry.project.fields import AnyCase, Fraction, Name, Number, OfUnits, short_for
from skerry.project.parts.part import Source
from skerry.project.tables.data import ColumnName, TableKeys

_BETZ_LIMIT = 16 / 27
_DENSITY = fields.word_or_number(
    "site", 0.4, 1.7, "is no air density", 'Write "site", or a number such as 1.1'
)
_MODELS = ("power_curve", "rated_m_s", "power_coefficient")


class PowerCurve(TableKeys):
    """The value of a turbine's `power_curve`: two lists, or a `file`, whose name alone will do."""

    speed_m_s: tuple[Annotated[Number, Field(ge=0, le=100)], ...] = ()
    """Wind speeds at the hub, rising."""
    power_kw: tuple[Annotated[Number, Field(ge=-1e9, le=1e9)], ...] = ()
    """One unit's power at each speed. Negative values are standby draw."""
    file: Name | None = None
    """A table with a row or a column for each speed, WAsP's `.wtg`, or a YAML list of pairs."""
    speed_column: ColumnName | None = None
    """Default: the first that is headed as a speed, or else the first."""
    power_column: ColumnName | None = None
    """Default: the one that is headed as a power, or else the second."""
    speed_unit: Annotated[str, OfUnits(units.SPEED)] | None = None
    """Default: the heading's, or m/s."""
    power_unit: Annotated[str, OfUnits(units.POWER[:3])] | None = None
    """Default: the heading's, or the one that fits `rated_kw`."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        speeds, powers = len(self.speed_m_s), len(self.power_kw)
        typed_keys = self.model_fields_set & {"speed_m_s", "power_kw"}
        if typed_keys and (file_keys := sorted(self.model_fields_set - typed_keys)):
            raise ValueError(f"a typed curve has no use for {file_keys[0]}", "Remove one of them")
        if self.file is not None:
            return self
        if speeds != powers or speeds < 2:
            remedy = "Give one power for each speed, and at least two of each"
            raise ValueError(f"speed_m_s has {speeds} values and power_kw has {powers}", remedy)
        for slower, faster in pairwise(self.speed_m_s):
            if faster <= slower:
                remedy = "List each speed once, in rising order"
                raise ValueError(f"speed_m_s goes from {slower:g} to {faster:g}", remedy)
        return self


class Turbine(Source):
    """Every `[[wind]]` and `[[tidal]]` takes these too. It needs one of `power_curve`, `rated_m_s`,
    `power_coefficient` and `output`."""

    kept_with_output = ("rotor_diameter_m",)

    power_curve: Annotated[PowerCurve, short_for("file")] | None = None
    """Speeds and powers; see [power_curve](#power_curve)."""
    interpolation: Annotated[Literal["cubic", "linear"], AnyCase] = "cubic"
    """Between the curve's points. The cubic never overshoots them."""
    rated_m_s: Number | None = Field(default=None, gt=0, le=100)
    """The speed of `rated_kw`. With `cut_in_m_s`, it makes a quadratic curve."""
    power_coefficient: Fraction | None = Field(default=None, gt=0, le=_BETZ_LIMIT)
    """The share of the flow's power that it takes, up to `rated_kw`. It needs the rotor."""
    rotor_diameter_m: Number | None = Field(default=None, gt=0, le=1000)
    """Of the circle that the blades sweep."""
    cut_in_m_s: Number | None = Field(default=None, ge=0, le=100)
    """No output below this speed."""
    cut_out_m_s: Number | None = Field(default=None, gt=0, le=100)
    """No output at or above this speed. Default: for wind 25, or the curve's last speed if that
    is higher; for tide, none."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        super().check_keys(entry)
        if "output" not in entry:
            entry.exactly_one(*_MODELS, "output", is_for_design=True)
            entry.needs("rated_m_s", "cut_in_m_s")
            entry.needs("power_coefficient", "rotor_diameter_m")

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        keys = [k for k in ("cut_in_m_s", "rated_m_s", "cut_out_m_s") if getattr(self, k)]
        for lower, higher in pairwise(keys):
            if getattr(self, lower) >= getattr(self, higher):
                raise ValueError(f"{lower} is not below {higher}", "Check the datasheet")
        return self

    @property
    def has_model(self) -> bool:
        return any(getattr(self, key) for key in _MODELS)

    def idle_keys(self) -> list[str]:
        return super().idle_keys() + ["interpolation"] * (self.power_curve is None)


class Wind(Turbine):
    """A wind turbine. Without an `output`, it needs a `hub_height_m`."""

    kind = "wind"
    job_keys = (*Source.job_keys, "hub_height_m", "shear_exponent", "air_density_kg_m3")

    hub_height_m: Number | None = Field(default=None, gt=0, le=500)
    """Above the ground."""
    shear_exponent: Fraction = Field(default=1 / 7, ge=0, lt=1)
    """The power law's exponent, which lifts the measured wind to the hub."""
    air_density_kg_m3: Annotated[Literal["site"] | float, _DENSITY] = 1.225
    """`"site"` works it out at each step, from the altitude and the air's temperature."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        super().check_keys(entry)
        for model in () if "output" in entry else _MODELS:
            entry.needs(model, "hub_height_m", is_for_design=True)


class Tidal(Turbine):
    """A turbine in a tidal stream or a river. It sees the speed, whichever way it runs."""

    kind = "tidal"
    resource_table = "tide"

    water_density_kg_m3: Number = Field(default=1025, ge=900, le=1300)
    """For `power_coefficient`. Fresh water has 1,000."""

    def idle_keys(self) -> list[str]:
        return super().idle_keys() + ["water_density_kg_m3"] * (self.power_coefficient is None)
