"""A PV module's output, on the timeline of the sun's data."""

from datetime import tzinfo
from functools import cached_property

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.errors import Notes, quoted
from skerry.physics import sun
from skerry.physics.pv import pv_power_kw
from skerry.project.origin import Location
from skerry.project.parts import Pv
from skerry.readers.weather import Plane, Station, Weather
from skerry.studies.inputs import Inputs
from skerry.studies.weather_checks import check_sunshine

_SAME_ANGLE_DEG = 0.51  # PVGIS rounds to whole degrees


def checked_light(
    weather: Weather, place: Station, zone: tzinfo, notes: Notes
) -> tuple[sun.Sun, sun.Light]:
    """The sun's path and the three parts of its light, where the file is not for a plane."""
    moments = weather.timeline.index + pd.Timedelta(seconds=round(weather.sun_moment_s))
    path = sun.sun_at(moments, place.latitude, place.longitude, place.altitude_m)
    ghi, dni, dhi = (
        np.nan_to_num(weather.values(quantity)) if quantity in weather.readings else None
        for quantity in ("ghi", "dni", "dhi")
    )
    if dni is None and dhi is None:
        notes.assume(
            f"{weather.places.name} has global light only, which is split by Erbs's model."
        )
    light = sun.whole_light(path, ghi, dni, dhi)
    check_sunshine(weather, path, light, place, zone, notes)
    return path, light


class Sunshine:
    """The light at the site, with the sun's path worked out once for all modules."""

    def __init__(self, inputs: Inputs, notes: Notes) -> None:
        self._inputs, self._notes, self._origin = inputs, notes, inputs.request.origin

    def output_kw(self, module: Pv, at: Location) -> Floats:
        if self._weather.plane is None:
            tilt_deg, azimuth_deg = self._angles(module)
            plane_w_m2 = sun.plane_irradiance_w_m2(*self._sky, tilt_deg, azimuth_deg, module.albedo)
        else:
            self._check_plane(module, at, self._weather.plane)
            plane_w_m2 = self._weather.values("poa")
        return pv_power_kw(
            plane_w_m2,
            self._weather.values("temp_air"),
            module.rated_kw,
            module.noct_c,
            module.temp_coefficient_per_c,
            module.losses,
        )

    def _angles(self, module: Pv) -> tuple[float, float]:
        latitude, name = self._place.latitude, quoted(module.name)
        tilt_deg, azimuth_deg = module.tilt_deg, module.azimuth_deg
        if tilt_deg is None:
            tilt_deg = sun.default_tilt_deg(latitude)
            self._notes.assume(f"{name} is tilted {tilt_deg:.4g}°, by the latitude.")
        equator_deg = sun.equator_azimuth_deg(latitude)
        if azimuth_deg is None:
            azimuth_deg = equator_deg
            self._notes.assume(f"{name} faces the equator: azimuth {equator_deg:g}°.")
        elif 135 < abs(azimuth_deg - equator_deg) < 225 and tilt_deg > 5 and abs(latitude) > 15:
            self._notes.warn(
                f"{name} faces away from the equator. azimuth_deg is clockwise from north: 0 is "
                "north, and 180 is south."
            )
        return tilt_deg, azimuth_deg

    def _check_plane(self, module: Pv, at: Location, plane: Plane) -> None:
        finding = f"{self._weather.places.name} gives the light on {plane} only"
        for key in ("tilt_deg", "azimuth_deg"):
            wanted, given = getattr(module, key), getattr(plane, key)
            if wanted is None:
                continue
            if given is None or abs((wanted - given + 180) % 360 - 180) > _SAME_ANGLE_DEG:
                raise self._origin.refusal(
                    (*at, key),
                    f"it is {wanted:g}°, but {finding}",
                    "Remove tilt_deg and azimuth_deg to use that plane, or download the series "
                    "with a slope of 0, which serves for any tilt",
                )
        note = self._notes.warn if plane.tilt_deg is None else self._notes.assume
        note(f"{finding}, so {quoted(module.name)} lies in it, whatever its sky_model and albedo.")

    @property
    def _weather(self) -> Weather:
        assert self._inputs.sun is not None
        return self._inputs.sun

    @property
    def _place(self) -> Station:
        if self._inputs.place is None:
            fault = "the weather does not say where the site is"
            raise self._origin.refusal(("site",), fault, "Give latitude and longitude")
        return self._inputs.place

    @cached_property
    def _sky(self) -> tuple[sun.Sun, sun.Light]:
        return checked_light(self._weather, self._place, self._inputs.zone, self._notes)
