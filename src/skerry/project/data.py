"""The tables of a project file that say where the site is and where its data comes from."""

from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator, Field, PlainValidator

from skerry.project.fields import Name, Number, Table, Zone, one_of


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


def _weather_file(value: Any) -> str | pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value.copy()
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if not isinstance(value, str):
        raise ValueError("it must name one file", 'Write file = "weather.epw"')
    return value


class WeatherFile(Table):
    """Not needed where every source has an `output`."""

    file: Annotated[str | pd.DataFrame, PlainValidator(_weather_file)]
    """A TMY3, TMY2 or EPW file."""
    wind_height_m: Number = Field(default=10, gt=0, le=500)
    """The height at which the file's wind was measured."""


def _column(value: Any) -> str | int:
    if isinstance(value, str) or (type(value) is int and value > 0):
        return value
    raise ValueError("it is neither a heading nor a position", 'Write "Load", or 1 for the first')


class SeriesFile(Table):
    """One column of a CSV file: the value of a load's `series` or a source's `output`."""

    file: Name
    """The file."""
    column: Annotated[str | int, PlainValidator(_column)] | None = None
    """Its heading, or its position from 1. Not needed for the only column of numbers."""
    unit: Annotated[Literal["W", "kW", "Wh", "kWh"], one_of("W", "kW", "Wh", "kWh")]
    """Mean power over a step, or energy in a step."""
    timezone: Zone | None = None
    """The zone of time stamps that do not state one. Default: the site's."""
    stamps: (
        Annotated[Literal["start", "middle", "end"], one_of("start", "middle", "end")] | None
    ) = None
    """Which moment of its step a stamp marks. Default: judged from the first stamp."""
    date_order: Annotated[Literal["dmy", "mdy"], one_of("dmy", "mdy")] | None = None
    """Needed only where the dates do not show whether day or month comes first."""
    decimal: Literal[".", ","] | None = None
    """Needed only where the numbers do not show which is the decimal mark."""


def _series(value: Any) -> "SeriesFile | pd.Series[float]":
    if isinstance(value, pd.DataFrame | list):
        raise ValueError(
            "it is neither a column of a file nor a pandas Series",
            'Write { file = "meter.csv", column = "Load", unit = "kW" }, or pass a Series',
        )
    return value.copy() if isinstance(value, pd.Series) else SeriesFile.model_validate(value)


SeriesSource = Annotated[SeriesFile | pd.Series, PlainValidator(_series)]


def _day_of_hours(value: Any) -> Any:
    hours = value if isinstance(value, list) else [value]
    if len(hours) not in (1, 24):
        raise ValueError(
            f"it has {len(hours)} values",
            "Give 24, one for each hour from midnight, or one for a constant load",
        )
    return hours


class Load(Table):
    """Loads add up. Each has a `daily_profile_kw` or a `series`."""

    name: Name = "load"
    """What messages call it."""
    daily_profile_kw: (
        Annotated[
            tuple[Annotated[Number, Field(ge=0, le=1e9)], ...], BeforeValidator(_day_of_hours)
        ]
        | None
    ) = None
    """Mean power in each hour from midnight on the site's clock: 24 values, or one for all."""
    series: SeriesSource | None = None
    """The load from a file; see [series and output](#series-and-output)."""
