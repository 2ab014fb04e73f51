"""Checks on inputs that are well formed but unlikely, each naming the likely cause."""

import math
from datetime import tzinfo

import numpy as np

from skerry.arrays import Floats
from skerry.dispatch.system import System
from skerry.errors import Notes, quoted
from skerry.physics.sun import Sun, closure_ratio, night_share
from skerry.project.parts import Part, Source
from skerry.project.schema import Project, location_of, origin_of, sources_of
from skerry.readers.series import Series
from skerry.readers.timeline import Years, typical_offset_s
from skerry.readers.weather import Station, Weather
from skerry.studies.results import Design

_EARTH_RADIUS_KM = 6371


def check_load(load: Series, notes: Notes) -> None:
    if (load.power_kw < 0).any():
        raise load.refusal(
            load.power_kw < 0,
            "is negative",
            "Replace missing-value codes, and give the consumption alone, without any export",
        )
    changes_kw = np.diff(load.power_kw)
    rises, falls = int(np.sum(changes_kw > 0)), int(np.sum(changes_kw < 0))
    if rises > max(48, 500 * falls):
        notes.warn(
            f"{load.places.name}: {load.label} only ever rises, like a meter's running total. "
            "If it is one, give the difference from each reading to the next."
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


def check_unit_sizes(project: Project, system: System, notes: Notes) -> None:
    """A single unit that dwarfs the load has most likely been given in W or Wh."""
    mean_kw, peak_kw = system.load_kw.mean(), system.load_kw.max()
    oversized: list[tuple[Part, str]] = [
        (part, "rated_kw") for part in sources_of(project) if part.rated_kw > 200 * mean_kw
    ]
    oversized += [(part, "rated_kw") for part in project.inverter if part.rated_kw > 100 * peak_kw]
    oversized += [
        (part, "capacity") for part in project.battery if part.nominal_kwh > 1000 * mean_kw
    ]
    for part, key in oversized:
        notes.warn(
            f"One unit of {quoted(part.name)} is far larger than the load, whose mean is "
            f"{mean_kw:.3g} kW. Check that its {key} is not a thousand times too large."
        )


def check_starting_charge(design: Design, notes: Notes) -> None:
    if design.initial_soc is None:
        return
    capacity_kwh = sum(part.capacity_kwh or 0.0 for part in design.parts)
    spent_kwh = (design.initial_soc - design.flows["soc"].iloc[-1]) * capacity_kwh
    if spent_kwh > 0.02 * design.energy_kwh.load:
        notes.warn(
            f"The battery ends {spent_kwh:,.0f} kWh emptier than it starts, so later years will "
            'be worse than this one. Set initial_soc = "cyclic" for a design that lasts.'
        )


def check_clock(project: Project, weather: Weather | None, zone: tzinfo, notes: Notes) -> None:
    """A zone left over from another site shifts the load against the sun."""
    longitude = weather.station.longitude if weather and weather.station else project.site.longitude
    if project.site.timezone is None or longitude is None:
        return
    lead_hours = (typical_offset_s(zone) / 3600 - longitude / 15 + 12) % 24 - 12
    # No country's clock is further from the sun than western China's.
    if not -1.75 < lead_hours < 3.25:
        notes.warn(
            f"site.timezone, {zone}, is {abs(lead_hours):.0f} hours off the sun at longitude "
            f"{longitude:g}, so the load falls at the wrong time of day. Set the site's own zone."
        )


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
