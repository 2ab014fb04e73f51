"""Weather in one form, whatever file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from skerry.arrays import Floats, Ints
from skerry.errors import InputError, Problem, listed, refusal
from skerry.readers.numbers import lone_number
from skerry.readers.regular import RowPlaces, checked_step_s, is_regular
from skerry.readers.timeline import DAY_S, Timeline, as_index, as_seconds, typical_year

# What can be real. Every format's missing-value codes lie outside it.
QUANTITIES = {
    "ghi": ("global horizontal irradiance", -10, 1800),
    "dni": ("direct normal irradiance", -10, 1500),
    "dhi": ("diffuse horizontal irradiance", -10, 1200),
    "temp_air": ("air temperature", -90, 65),
    "wind_speed": ("wind speed", 0, 90),
}
SUN_QUANTITIES = ("ghi", "dni", "dhi", "temp_air")


@dataclass(frozen=True)
class Station:
    name: str
    latitude: float
    longitude: float
    altitude_m: float
    zone: tzinfo


@dataclass(frozen=True, eq=False)
class Weather:
    places: RowPlaces
    format_name: str
    station: Station | None
    timeline: Timeline
    sun_moment_s: float  # how far into its step an irradiance applies
    readings: dict[str, Floats]  # W/m², °C and m/s as written, by the keys of QUANTITIES
    zone: tzinfo | None = None  # of a DataFrame, which has no station

    def values(self, quantity: str) -> Floats:
        """A quantity, with NaN where the reading is missing or cannot be real."""
        _, least, most = QUANTITIES[quantity]
        read = self.readings.get(quantity, np.full(self.timeline.steps, np.nan))
        values = np.where((read >= least) & (read <= most), read, np.nan)
        return values if quantity == "temp_air" else np.maximum(values, 0.0)

    def gaps(self, quantities: Iterable[str]) -> list[Problem]:
        return [
            problem
            for quantity in quantities
            if np.isnan(self.values(quantity)).any()
            for problem in self._gap_error(quantity).problems
        ]

    def _gap_error(self, quantity: str) -> InputError:
        words = QUANTITIES[quantity][0]
        if quantity not in self.readings:
            return refusal(self.places.file, "", f"it has no {words}", f"Add {quantity}")
        rows = np.flatnonzero(np.isnan(self.values(quantity)))
        value = self.readings[quantity][rows[0]]
        fault = f"the {words} is " + (
            "not a number" if np.isnan(value) else f"{value:g}, a missing-value code or impossible"
        )
        if len(rows) > 1:
            fault += f"; likewise in {len(rows) - 1:,} more rows"
        return self.places.refusal(rows[0], fault, "Fill in real values, or use another file")


def read_station(places: RowPlaces, line: int, name: str, cells: list[str]) -> Station:
    """From the header's latitude, longitude, altitude and hours east of UTC, in that order."""
    limits = {"latitude": 90, "longitude": 180, "altitude": 9000, "time zone": 14}
    values = [lone_number(cell) for cell in (cells + [""] * 4)[:4]]
    bad = [key for key, value in zip(limits, values, strict=True) if not abs(value) <= limits[key]]
    if bad:
        fault = f"the station's {listed(bad)} cannot be read"
        raise refusal(places.file, f"line {line}", fault, "Restore the line, or download it again")
    latitude, longitude, altitude_m, hours = values
    return Station(name, latitude, longitude, altitude_m, timezone(timedelta(hours=hours)))


def weather_timeline(starts_s: Ints, zone: tzinfo, places: RowPlaces) -> Timeline:
    """From each row's start in `zone`. A typical year's months come from different years."""
    dated_s, is_typical = starts_s, not is_regular(starts_s)
    if is_typical:
        dates = as_index(starts_s)
        year = typical_year(bool(((dates.month == 2) & (dates.day == 29)).any()))
        days = pd.DataFrame({"year": year, "month": dates.month, "day": dates.day})
        dated_s = as_seconds(pd.DatetimeIndex(pd.to_datetime(days))) + starts_s % DAY_S
    step_s = checked_step_s(dated_s, starts_s, np.arange(len(starts_s)), places)
    offset = zone.utcoffset(None) or timedelta()
    return Timeline(int(dated_s[0] - offset.total_seconds()), step_s, len(starts_s), is_typical)
