"""Weather in one form, whatever file it came from."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import tzinfo

import numpy as np

from skerry.common import units
from skerry.common.arrays import Flags, Floats
from skerry.common.errors import Notes
from skerry.readers.tables.places import RowPlaces
from skerry.readers.time import gaps
from skerry.readers.time.timeline import MONTH_DAYS, Timeline
from skerry.readers.time.times import RowTimes

PLAIN_TABLE = "table"  # the name of no format

_EARTH_RADIUS_KM = 6371


@dataclass(frozen=True)
class Quantity:
    words: str
    units: units.Units
    least: float  # what can be real; every format's missing-value codes lie outside
    most: float


QUANTITIES = {
    "ghi": Quantity("global horizontal irradiance", units.IRRADIANCE, -50, 1800),
    "dni": Quantity("direct normal irradiance", units.IRRADIANCE, -50, 1500),
    "dhi": Quantity("diffuse horizontal irradiance", units.IRRADIANCE, -50, 1200),
    "poa": Quantity("irradiance on the tilted plane", units.IRRADIANCE, -50, 2000),
    "temp_air": Quantity("air temperature", units.TEMPERATURE, -90, 65),
    "wind_speed": Quantity("wind speed", units.SPEED, 0, 90),
    "wind_direction": Quantity("wind direction", units.ANGLE, 0, 360),
    "snow_depth": Quantity("snow depth", units.DEPTH, 0, 900),
}
LIGHT = ("ghi", "dni", "dhi", "poa")


@dataclass(frozen=True)
class Station:
    name: str
    latitude: float
    longitude: float
    altitude_m: float
    zone: tzinfo | None  # the local clock, if the file tells it

    @classmethod
    def if_on_earth(cls, latitude: float, longitude: float) -> "Station | None":
        is_known = abs(latitude) <= 90 and abs(longitude) <= 180
        return cls("", latitude, longitude, 0.0, None) if is_known else None

    def distance_km(self, latitude: float, longitude: float) -> float:
        here, there = math.radians(latitude), math.radians(self.latitude)
        across = math.cos(math.radians(longitude - self.longitude))
        cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * across
        return _EARTH_RADIUS_KM * math.acos(max(-1.0, min(1.0, cosine)))


@dataclass(frozen=True)
class Plane:
    """What a file's `poa` is for. A tracker has no angles."""

    tilt_deg: float | None = None
    azimuth_deg: float | None = None
    is_the_modules_own: bool = False  # as the project says of a column, without its angles

    def __str__(self) -> str:
        if self.is_the_modules_own:
            return "the modules' own plane"
        if self.tilt_deg is None:
            return "a tracking plane"
        return f"a plane with tilt {self.tilt_deg:g}° and azimuth {self.azimuth_deg:g}°"


class Readings:
    readings: Mapping[str, object]  # by the keys of QUANTITIES, but for the wind's speed

    @property
    def has_sun(self) -> bool:
        return bool(self.readings.keys() & {"ghi", "poa"}) or self.readings.keys() >= {"dni", "dhi"}


@dataclass(frozen=True, eq=False)
class Weather(Readings):
    """In W/m², °C and m/s, but otherwise as written: NaN, or out of range, where missing."""

    places: RowPlaces  # by step
    format_name: str
    station: Station | None
    timeline: Timeline
    sun_moment_s: float  # how far into its step an irradiance applies
    readings: dict[str, Floats]
    winds: dict[float, Floats] = field(default_factory=dict)  # by height in m
    is_height_assumed: bool = False
    plane: Plane | None = None
    open_times: RowTimes | None = None  # unless the format settles their meaning

    def values(self, quantity: str) -> Floats:
        """With NaN where the reading is missing or cannot be real."""
        return _possible(self.readings[quantity], quantity)

    def wind_m_s(self, height_m: float) -> Floats:
        return _possible(self.winds[height_m], "wind_speed")

    def wind_height_near(self, height_m: float) -> float:
        return min(self.winds, key=lambda measured_m: abs(math.log(measured_m / height_m)))

    def only(self, keep: Flags) -> "Weather":
        return replace(
            self,
            places=self.places.of_rows(keep),
            timeline=self.timeline.only(keep),
            readings={quantity: values[keep] for quantity, values in self.readings.items()},
            winds={height_m: values[keep] for height_m, values in self.winds.items()},
        )

    def completed(
        self, quantities: Iterable[str], heights_m: Iterable[float], zone: tzinfo, notes: Notes
    ) -> "Weather":
        """With no gap in these of its quantities and winds."""
        light = {q: f"the {QUANTITIES[q].words}" for q in quantities if q in self.readings}
        winds = {h: f"the wind speed at {h:g} m" for h in heights_m}
        columns = [(label, self.values(quantity)) for quantity, label in light.items()]
        columns += [(label, self.wind_m_s(height_m)) for height_m, label in winds.items()]
        kept = self.only(gaps.usable_steps(self.timeline, columns, self.places, zone, notes))

        def whole(label: str, values: Floats) -> Floats:
            return gaps.filled(kept.timeline, label, values, kept.places, zone, notes)

        return replace(
            kept,
            readings=kept.readings | {q: whole(text, kept.values(q)) for q, text in light.items()},
            winds=kept.winds | {h: whole(text, kept.wind_m_s(h)) for h, text in winds.items()},
        )


@dataclass(frozen=True, eq=False)
class MonthlyMeans:
    """Twelve values of each quantity, in W/m², °C and m/s, from January."""

    file: str
    name: str
    format_name: str
    station: Station | None
    period: str
    readings: dict[str, Floats]
    winds: dict[float, Floats]
    leap_year_share: float = 0.0  # of the years that they are the means of
    is_height_assumed: bool = False

    @property
    def month_days(self) -> Floats:
        return np.asarray(MONTH_DAYS + self.leap_year_share * (np.arange(12) == 1))


def _possible(read: Floats, quantity: str) -> Floats:
    limits = QUANTITIES[quantity]
    values = np.where((read >= limits.least) & (read <= limits.most), read, np.nan)
    return values if quantity == "temp_air" else np.maximum(values, 0.0)
