"""A project's PV modules."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, TypeAdapter, model_validator

from skerry.common.errors import listed
from skerry.project.entry import Entry
from skerry.project.fields import (
    AnyCase,
    Fraction,
    IsFraction,
    Name,
    Number,
    ReadBy,
    Whole,
    one_or_more,
    one_or_several,
)
from skerry.project.parts.cec_modules import fill_in_module
from skerry.project.parts.part import Source
from skerry.project.tables.data import TableKeys

_DATASHEET_KEYS = ("v_mp_v", "i_mp_a", "v_oc_v", "i_sc_a")

SkyModel = Literal["hdkr", "klucher", "isotropic", "perez"]


_Angle = Annotated[Number, Field(ge=0, le=90, allow_inf_nan=False)]
_Loss = Annotated[Fraction, Field(ge=0, lt=1, allow_inf_nan=False)]
_Share = Annotated[Fraction, Field(ge=0, le=1, allow_inf_nan=False)]
_SKYLINE: TypeAdapter[tuple[float, ...]] = TypeAdapter(tuple[_Angle, ...])


class HorizonFile(TableKeys):
    """A skyline from a file, as the value of `horizon_deg`. The file's name alone will do."""

    file: Name
    """PVGIS's horizon, a table of azimuths and heights, or heights alone from due north."""


def _horizon(value: Any) -> tuple[float, ...] | HorizonFile:
    if isinstance(value, str | dict):
        return HorizonFile.model_validate({"file": value} if isinstance(value, str) else value)
    return _SKYLINE.validate_python(one_or_more(value))


class Pv(Source):
    """A PV module, or a block of them."""

    kind = "pv"
    job_keys = (
        *Source.job_keys, "tilt_deg", "azimuth_deg", "losses", "sky_model", "albedo", "snow",
        "snow_cleared_after_days", "snow_slide_rate", "horizon_deg", "reflection", "low_light",
        "wind_cooling", "degradation_per_year",
    )  # fmt: skip
    kept_with_output = (
        "module", "area_m2", "efficiency", *_DATASHEET_KEYS, "v_oc_coefficient_per_c",
        "modules_in_series", "degradation_per_year",
    )  # fmt: skip

    module: Name | None = None
    """A name from pvlib's CEC list of 2019, such as `"Canadian Solar Inc. CS6K-275M"`.
    It supplies the rating, the NOCT, the area and the datasheet values that are not given."""
    tilt_deg: Annotated[float | tuple[_Angle, ...], one_or_several(_Angle)] | None = None
    """From the horizontal. The search picks from a list. Default: the latitude, or 10° if more."""
    azimuth_deg: Number | None = Field(default=None, ge=0, le=360)
    """Clockwise from north: 90 is east, 180 south. Default: facing the equator."""
    noct_c: Number = Field(default=45, ge=20, le=80)
    """Nominal operating cell temperature."""
    temp_coefficient_per_c: Fraction = Field(default=-0.004, ge=-0.02, le=0)
    """Change of power with cell temperature: −0.4%/°C is −0.004."""
    losses: Annotated[
        float | tuple[_Loss, ...], IsFraction, one_or_several(_Loss, by_month=True)
    ] = 0.1
    """Dirt, near shade, wiring, and the charge controller unless it is a `[[controller]]`: one
    share, or 12 from January."""
    sky_model: Annotated[SkyModel, AnyCase] = "hdkr"
    """How diffuse light reaches the tilted plane."""
    albedo: Annotated[
        float | tuple[_Share, ...], IsFraction, one_or_several(_Share, by_month=True)
    ] = 0.2
    """The share of light that the ground reflects, or 12 from January."""
    snow: Annotated[Literal["ignored", "slides", "cleared"], AnyCase] = "ignored"
    """Whether [snow](guides/site.md#snow) is left to slide off, or is brushed off."""
    snow_cleared_after_days: Number = Field(default=2, ge=0, le=365)
    """For how long it lies before it is `"cleared"`."""
    snow_slide_rate: Number = Field(default=0.197, gt=0, le=1)
    """How fast snow slides off: 0.197 on a roof, and 0.6 on a ground rack. Times the sine of the
    tilt, it is the share of the module that clears in an hour."""
    horizon_deg: Annotated[tuple[_Angle, ...] | HorizonFile, ReadBy(_horizon)] | None = None
    """The skyline's height in equal sectors, clockwise from north, or the name of its file."""
    reflection: StrictBool = False
    """Whether the glass reflects light that comes at a slant."""
    low_light: StrictBool = False
    """Whether the efficiency falls in dim light. `"single_diode"` has that of itself."""
    wind_cooling: StrictBool = False
    """Whether the weather's wind cools it, as on an open rack. On a roof, add 4 to `noct_c`."""
    area_m2: Number | None = Field(default=None, gt=0, le=1e9)
    """Of one unit. With `efficiency`, it stands for `rated_kw`."""
    efficiency: Fraction | None = Field(default=None, gt=0, le=1)
    """At 25 °C and 1,000 W/m²."""
    tracker_efficiency: Fraction = Field(default=1, gt=0, le=1)
    """How much of the maximum power the power tracker finds."""
    mismatch_factor: Fraction = Field(default=1, gt=0, le=1)
    """What is left of the output because modules in a string differ."""
    model: Annotated[Literal["efficiency", "single_diode"], AnyCase] = "efficiency"
    """`"single_diode"` needs the four datasheet values below, or a `module`."""
    coupling: Annotated[Literal["mppt", "direct"], AnyCase] = "mppt"
    """`"direct"` holds a string of `"single_diode"` modules at the bus voltage."""
    v_mp_v: Number | None = Field(default=None, gt=0, le=5000)
    """The voltage at maximum power. With `i_mp_a`, it stands for `rated_kw`."""
    i_mp_a: Number | None = Field(default=None, gt=0, le=1e4)
    """The current at maximum power."""
    v_oc_v: Number | None = Field(default=None, gt=0, le=5000)
    """The open-circuit voltage."""
    i_sc_a: Number | None = Field(default=None, gt=0, le=1e4)
    """The short-circuit current."""
    v_oc_coefficient_per_c: Fraction = Field(default=-0.0037, ge=-0.01, lt=0)
    """Change of `v_oc_v` with cell temperature, as a share of it."""
    i_sc_coefficient_per_c: Fraction = Field(default=0.0005, ge=-0.005, le=0.01)
    """Change of `i_sc_a` with cell temperature, as a share of it."""
    modules_in_series: Whole | None = Field(default=None, ge=1, le=1000)
    """In a string. Default: the search picks within the controller's limits. Without those, the
    fewest whose `v_mp_v` reaches the bus voltage."""
    degradation_per_year: Fraction = Field(default=0, ge=0, le=0.1)
    """The share of its output that it loses each year."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        fill_in_module(entry, cls.model_keys() if "output" in entry else [])
        super().check_keys(entry)
        entry.needs("efficiency", "area_m2")
        if "snow_cleared_after_days" in entry and not entry.says("snow", "cleared"):
            entry.refuse("snow_cleared_after_days", "it has no effect", 'Set snow = "cleared"')
        is_diode = entry.says("model", "single_diode")
        if is_diode and (lacking := [key for key in _DATASHEET_KEYS if key not in entry]):
            entry.refuse("model", f"it needs {listed(lacking)}", "Add them, or a module")
        if entry.says("coupling", "direct") and not (is_diode and entry.has_bus_voltage):
            remedy = 'Set model = "single_diode", and bus_voltage_v under [system]'
            fault = "it needs the module's whole curve and the bus voltage"
            entry.refuse("coupling", fault, remedy)

    @model_validator(mode="after")
    def _is_a_datasheet(self) -> Self:
        for smaller, larger in (("v_mp_v", "v_oc_v"), ("i_mp_a", "i_sc_a")):
            if (getattr(self, smaller) or 0) >= (getattr(self, larger) or float("inf")):
                raise ValueError(f"{smaller} is not below {larger}", "Check the datasheet")
        return self

    def idle_keys(self) -> list[str]:
        idle = ["coupling", "v_oc_coefficient_per_c", "i_sc_coefficient_per_c"]
        if self.model == "single_diode":
            idle = ["temp_coefficient_per_c"] + ["tracker_efficiency"] * (self.coupling == "direct")
        idle += ["snow_cleared_after_days"] * (self.snow != "cleared")
        idle += ["snow_slide_rate"] * (self.snow == "ignored")
        return super().idle_keys() + idle + ["low_light"] * (self.model == "single_diode")
