"""The tables of a project file that describe the site and its weather."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field

from skerry.common import units
from skerry.project import fields
from skerry.project.entry import Entry
from skerry.project.fields import AnyCase, Number, OfUnits, Table, Whole, Zone, short_for
from skerry.project.tables.data import ColumnName, ColumnNames, FileNames, FilesOrFrame, TimedKeys


class Site(Table):
    """Optional. Each key's default comes from the weather file."""

    latitude: Number | None = Field(default=None, ge=-90, le=90)
    """Degrees north; south is negative."""
    longitude: Number | None = Field(default=None, ge=-180, le=180)
    """Degrees east; west is negative."""
    altitude_m: Number | None = Field(default=None, ge=-500, le=9000)
    """Height above sea level."""
    timezone: Zone | None = None
    """The site's clock: a name such as `"America/Anchorage"`, or an offset such as `"-09:00"`."""
    coldest_c: Number | None = Field(default=None, ge=-90, le=40)
    """The lowest air temperature on record, for the strings' voltage."""


class Channel(Table):
    column: ColumnName | None = None
    """Its heading, or its position from 1. Default: the format's."""
    unit: str | None = None


class IrradianceChannel(Channel):
    """The value of `ghi`, `dni` and `dhi`. A heading alone will do."""

    unit: Annotated[str, OfUnits(units.IRRADIANCE)] | None = None
    """Mean power over a step, or energy in a step. Default: the heading's, or W/m²."""


class TemperatureChannel(Channel):
    """The value of `temp_air`. A heading alone will do."""

    unit: Annotated[str, OfUnits(units.TEMPERATURE)] | None = None
    """Default: the heading's, or °C."""


class DepthChannel(Channel):
    """The value of `snow_depth`. A heading alone will do."""

    unit: Annotated[str, OfUnits(units.DEPTH)] | None = None
    """Default: the heading's, or cm with a warning."""


class DirectionChannel(Channel):
    """The value of `wind_direction`. A heading alone will do."""

    unit: Annotated[str, OfUnits(units.ANGLE)] | None = None
    """Clockwise from north, to where the wind comes from."""


def _at_most_two(columns: Any) -> Any:
    if isinstance(columns, tuple) and len(columns) > 2:
        raise ValueError("it names over two columns", "Name the speed, or its east and north parts")
    return columns


class WindChannel(Channel, TimedKeys):
    """The value of `wind_speed`. A heading alone will do."""

    column: Annotated[ColumnNames, AfterValidator(_at_most_two)] | None = None  # type: ignore[assignment]
    """Its heading, its position from 1, or those of its east and north parts: `["u10", "v10"]`."""
    unit: Annotated[str, OfUnits(units.SPEED)] | None = None
    """Default: the heading's, or m/s."""
    file: FileNames | None = None
    """One file or several, where the wind is not to come from the weather's `file`."""


def _twelve_days(value: Any) -> Any:
    months = fields.twelve_months(value)
    if sum(type(kwh) in (int, float) and kwh > _MOST_DAILY_KWH_M2 for kwh in months) > 3:
        remedy = "Give kWh/m² a day: divide a month's total by its days, MJ by 3.6, or W/m² by 41.7"
        raise ValueError("it is more than the sun gives in a day", remedy)
    return months


_MOST_DAILY_KWH_M2 = 12
_TWELVE = BeforeValidator(fields.twelve_months)
_DailySun = Annotated[Number, Field(ge=0, le=_MOST_DAILY_KWH_M2)]
_MeanWind = Annotated[Number, Field(ge=0, le=30)]
_MeanTemp = Annotated[Number, Field(ge=-70, le=45)]
_Snowfall = Annotated[Number, Field(ge=0, le=1000)]
_Irradiance = Annotated[IrradianceChannel, short_for("column")]


class WeatherFile(TimedKeys):
    """Not needed where every source has an `output`."""

    file: Annotated[str | tuple[str, ...] | pd.DataFrame, FilesOrFrame] | None = None
    """A file in a [known format](weather.md), or any table whose columns the keys below name.
    A list makes several years, or takes the wind from the files that have no sun."""
    wind_height_m: Number = Field(default=10, gt=0, le=500)
    """The height at which the wind was measured, where the file does not say. NSRDB's is 2."""
    air_temp_c: Number = Field(default=20, ge=-60, le=60)
    """The air's temperature, where the file has none."""
    diffuse_model: Annotated[Literal["erbs", "ktcor"], AnyCase] | None = None
    """Splits the global light, even if the file has its parts. Default: theirs, or `"erbs"`."""
    monthly_ghi_kwh_m2_day: (
        Annotated[tuple[_DailySun, ...], BeforeValidator(_twelve_days)] | None
    ) = None
    """In place of a file, 12 means from January, from which synthetic hours are made."""
    monthly_wind_m_s: Annotated[tuple[_MeanWind, ...], _TWELVE] | None = None
    """Likewise, at `wind_height_m`."""
    monthly_temp_c: Annotated[tuple[_MeanTemp, ...], _TWELVE] | None = None
    """Likewise, beside the monthly sun or wind."""
    monthly_snowfall_cm: Annotated[tuple[_Snowfall, ...], _TWELVE] | None = None
    """Likewise, the new snow of each month, beside the monthly sun and temperature."""
    weibull_k: Number = Field(default=2, ge=0.8, le=10)
    """The shape of synthetic wind: lower is gustier, and trade winds have about 3."""
    seed: Whole = Field(default=0, ge=0, lt=2**32)
    """The same seed gives the same synthetic hours."""
    ghi: _Irradiance | None = None
    """The [column](#ghi-dni-and-dhi) of global horizontal irradiance."""
    dni: _Irradiance | None = None
    """The column of direct normal irradiance."""
    dhi: _Irradiance | None = None
    """The column of diffuse horizontal irradiance."""
    poa: _Irradiance | None = None
    """The column of irradiance in the modules' own plane, in place of those three."""
    temp_air: Annotated[TemperatureChannel, short_for("column")] | None = None
    """The [column](#temp_air) of air temperature."""
    wind_speed: Annotated[WindChannel, short_for("column")] | None = None
    """The [column or file](#wind_speed) of wind speed."""
    wind_direction: Annotated[DirectionChannel, short_for("column")] | None = None
    """The column of wind direction, in degrees, beside that of its speed."""
    snow_depth: Annotated[DepthChannel, short_for("column")] | None = None
    """The [column](#snow_depth) of the depth of snow on the ground."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        if "monthly_ghi_kwh_m2_day" not in entry and "monthly_wind_m_s" not in entry:
            entry.exactly_one("file", "monthly_ghi_kwh_m2_day")
            entry.at_most_one("file", "monthly_temp_c")
        entry.needs("monthly_snowfall_cm", "monthly_ghi_kwh_m2_day")
        entry.needs("monthly_snowfall_cm", "monthly_temp_c")
        entry.at_most_one("wind_speed", "monthly_wind_m_s")
        for key in ("ghi", "dni", "dhi", "monthly_ghi_kwh_m2_day"):
            entry.at_most_one(key, "poa")
