"""Checks on inputs that are well formed but unlikely, each naming the likely cause."""

import math

import numpy as np

from skerry.arrays import Floats
from skerry.errors import Notes, quoted
from skerry.physics.sun import Sun, closure_ratio, night_share
from skerry.project.parts import Source
from skerry.project.schema import Project, location_of, origin_of
from skerry.readers.series import Series
from skerry.readers.timeline import Years
from skerry.readers.weather import Station, Weather

_EARTH_RADIUS_KM = 6371


def check_load(load: Series, notes: Notes) -> None:
    if (load.power_kw < 0).any():
        raise load.refusal(
            load.power_kw < 0,
            "is negative",
            "Replace missing-value codes, and give the consumption alone, without any export",
        )
    drawn_kw = load.power_kw[load.power_kw > 0]
    if len(drawn_kw) and drawn_kw.max() > 50 * np.quantile(drawn_kw, 0.99):
        spike = load.refusal(
            load.power_kw == drawn_kw.max(),
            "is over 50 times the usual peak",
            "Correct it if it is a misreading or a missing-value code",
        )
        notes.warn(str(spike))


def check_output_series(output: Series, rated_kw: float) -> None:
    # No real standby draw comes near the rating.
    if (output.power_kw < -rated_kw).any():
        raise output.refusal(
            output.power_kw < -rated_kw,
            f"is more standby draw than the rating of {rated_kw:g} kW",
            "Replace missing-value codes, and check unit",
        )


def check_peak_output(project: Project, source: Source, output_kw: Floats, notes: Notes) -> None:
    peak_kw = float(output_kw.max())
    finding = f"one unit gives up to {peak_kw:g} kW, but rated_kw is {source.rated_kw:g}"
    remedy = "Check for W in place of kW, and that the output is that of one unit"
    if peak_kw > 100 * source.rated_kw:
        raise origin_of(project).refusal(location_of(project, source), finding, remedy)
    if not 0.05 * source.rated_kw <= peak_kw <= 2 * source.rated_kw:
        notes.warn(f"{quoted(source.name)}: {finding}. {remedy}.")


def check_fractions(project: Project, notes: Notes) -> None:
    """Values that are valid as fractions, but more likely meant as percentages."""
    doubtful = [("max_lpsp", project.target.max_lpsp, 0.3)]
    for battery in project.battery:
        key = f"self_discharge_per_day of {quoted(battery.name)}"
        doubtful.append((key, battery.self_discharge_per_day, 0.03))
    for key, value, usual_most in doubtful:
        if value > usual_most:
            notes.warn(f"{key} is {value * 100:g}%. For {value:g}%, write {value / 100:g}.")


def check_period(years: Years, notes: Notes) -> None:
    if years.length < 0.99:
        notes.warn(
            f"The data covers {years.length * 365:.3g} days, and is scaled to a year. Seasons are "
            "missing, so the design may fail in them: use a whole year."
        )
    elif abs(years.length - round(years.length)) > 0.02:
        notes.warn(
            f"The data covers {years.length:.2f} years, so some seasons count more than others. "
            "Use whole years."
        )


def check_distance(station: Station, latitude: float, longitude: float, notes: Notes) -> None:
    here, there = math.radians(latitude), math.radians(station.latitude)
    across = math.cos(math.radians(longitude - station.longitude))
    cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * across
    distance_km = _EARTH_RADIUS_KM * math.acos(max(-1.0, min(1.0, cosine)))
    if distance_km > 200:
        notes.warn(
            f"The site is {distance_km:,.0f} km from the weather station, at {station.latitude:g}, "
            f"{station.longitude:g}. Check the signs: south and west are negative."
        )


def check_sunshine(weather: Weather, sun: Sun, notes: Notes) -> None:
    ghi, dni, dhi = map(weather.values, ("ghi", "dni", "dhi"))
    name = weather.places.name
    if (at_night := night_share(sun, ghi)) > 0.002:
        notes.warn(
            f"{at_night:.1%} of the sunshine in {name} falls at night, so the PV output is "
            "wrong. Check the sign of the longitude, and the file's time zone."
        )
    elif not 0.9 < (ratio := closure_ratio(sun, ghi, dni, dhi)) < 1.1:
        notes.warn(
            f"The beam and diffuse light in {name} add up to {ratio:,.0%} of its global light, so "
            "the PV output is in doubt. Check the latitude, and that no column is left at zero."
        )
