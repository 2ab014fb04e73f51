"""Turns each source into one array: kW per unit at each step."""

from functools import cached_property

import numpy as np
import pandas as pd

from skerry.arrays import Floats
from skerry.errors import Notes, quoted
from skerry.physics import sun
from skerry.physics.pv import pv_power_kw
from skerry.physics.wind import USUAL_CUT_OUT_M_S, curve_power_kw, speed_at_hub_m_s
from skerry.project.parts import Pv, Source, Wind
from skerry.project.schema import Project, location_of, origin_of, sources_of
from skerry.readers.weather import Weather
from skerry.studies.inputs import Inputs
from skerry.studies.plausibility import check_distance, check_peak_output, check_sunshine


def unit_outputs_kw(project: Project, inputs: Inputs, notes: Notes) -> Floats:
    """By step and source."""
    sources = sources_of(project)
    outputs_kw = np.zeros((inputs.timeline.steps, len(sources)))
    climate = _Climate(project, inputs.weather, notes) if inputs.weather else None
    for column, source in enumerate(sources):
        with notes.collecting():
            if climate is None or source.output is not None:
                output_kw = inputs.series_kw[(*location_of(project, source), "output")]
            else:
                output_kw = climate.output_kw(source)
            check_peak_output(project, source, output_kw, notes)
            outputs_kw[:, column] = np.repeat(output_kw, len(outputs_kw) // len(output_kw))
    return outputs_kw


class _Climate:
    """The weather at the site, with the sun's path worked out once for all modules."""

    def __init__(self, project: Project, weather: Weather, notes: Notes) -> None:
        self._project, self._weather, self._notes = project, weather, notes

    def output_kw(self, source: Source) -> Floats:
        if isinstance(source, Pv):
            return self._pv_kw(source)
        assert isinstance(source, Wind)
        return self._wind_kw(source)

    def _pv_kw(self, module: Pv) -> Floats:
        latitude, _, _ = self._place
        tilt_deg, azimuth_deg = module.tilt_deg, module.azimuth_deg
        if tilt_deg is None:
            tilt_deg = sun.default_tilt_deg(latitude)
            self._notes.assume(f"{quoted(module.name)} is tilted {tilt_deg:.4g}°, by the latitude.")
        equator_deg = sun.equator_azimuth_deg(latitude)
        if azimuth_deg is None:
            azimuth_deg = equator_deg
            self._notes.assume(
                f"{quoted(module.name)} faces the equator: azimuth {equator_deg:g}°."
            )
        elif 135 < abs(azimuth_deg - equator_deg) < 225 and tilt_deg > 5 and abs(latitude) > 15:
            self._notes.warn(
                f"{quoted(module.name)} faces away from the equator. azimuth_deg is clockwise "
                "from north: 0 is north, and 180 is south."
            )
        ghi, dni, dhi = map(self._weather.values, ("ghi", "dni", "dhi"))
        return pv_power_kw(
            sun.plane_irradiance_w_m2(
                self._sun, ghi, dni, dhi, tilt_deg, azimuth_deg, module.albedo
            ),
            self._weather.values("temp_air"),
            module.rated_kw,
            module.noct_c,
            module.temp_coefficient_per_c,
            module.losses,
        )

    def _wind_kw(self, turbine: Wind) -> Floats:
        curve, weather_file = turbine.power_curve, self._project.weather
        assert curve is not None and turbine.hub_height_m and weather_file is not None  # noqa: PT018
        if "wind_height_m" not in weather_file.model_fields_set:
            self._notes.assume(
                f"The wind in {self._weather.places.name} was measured at "
                f"{weather_file.wind_height_m:g} m."
            )
        cut_out_m_s = turbine.cut_out_m_s
        if cut_out_m_s is None:
            cut_out_m_s = max(USUAL_CUT_OUT_M_S, curve.speed_m_s[-1])
            self._notes.assume(f"{quoted(turbine.name)} cuts out at {cut_out_m_s:g} m/s.")
        if curve.speed_m_s[-1] < cut_out_m_s:
            self._notes.assume(
                f"{quoted(turbine.name)} holds {curve.power_kw[-1]:g} kW from the end of its "
                f"curve, {curve.speed_m_s[-1]:g} m/s, until it cuts out."
            )
        speed_m_s = speed_at_hub_m_s(
            self._weather.values("wind_speed"),
            weather_file.wind_height_m,
            turbine.hub_height_m,
            turbine.shear_exponent,
        )
        return curve_power_kw(speed_m_s, curve.speed_m_s, curve.power_kw, cut_out_m_s)

    @cached_property
    def _place(self) -> tuple[float, float, float]:
        """Latitude, longitude and altitude."""
        site, station = self._project.site, self._weather.station
        if station is None:
            if site.latitude is None or site.longitude is None:
                fault = "the weather does not say where the site is"
                raise origin_of(self._project).refusal(
                    ("site",), fault, "Give latitude and longitude"
                )
            return site.latitude, site.longitude, site.altitude_m or 0.0
        latitude = station.latitude if site.latitude is None else site.latitude
        longitude = station.longitude if site.longitude is None else site.longitude
        altitude_m = station.altitude_m if site.altitude_m is None else site.altitude_m
        check_distance(station, latitude, longitude, self._notes)
        if site.latitude is None or site.longitude is None:
            self._notes.assume(
                f"The site is at {latitude:g}, {longitude:g}, from {self._weather.places.name}."
            )
        return latitude, longitude, altitude_m

    @cached_property
    def _sun(self) -> sun.Sun:
        weather = self._weather
        moments = weather.timeline.index + pd.Timedelta(seconds=round(weather.sun_moment_s))
        path = sun.sun_at(moments, *self._place)
        check_sunshine(weather, path, self._notes)
        return path
