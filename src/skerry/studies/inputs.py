"""Reads the data that a project names, and finds the one timeline that it all goes on."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

from skerry.arrays import Floats
from skerry.errors import Notes
from skerry.project.data import SeriesFile
from skerry.project.origin import Location
from skerry.readers.align import Axis
from skerry.readers.files import read_table
from skerry.readers.series import Column, Series, pandas_column, table_column
from skerry.readers.table import Table
from skerry.readers.timeline import DAY_S, HOUR_S, MOST_STEPS, YEAR_S, Timeline
from skerry.readers.times import RowTimes, table_times
from skerry.readers.weather import Station, Weather
from skerry.studies.plausibility import check_load, check_output_series
from skerry.studies.request import Request
from skerry.studies.weather_checks import check_distance
from skerry.studies.weather_inputs import OpenedWeather, open_weather, whole_weather
from skerry.zones import is_utc, parse_zone, zone_at


@dataclass(frozen=True, eq=False)
class Inputs:
    request: Request
    axis: Axis
    place: Station | None  # the site, as far as it is known
    sun: Weather | None
    wind: Weather | None
    series_kw: dict[Location, Floats]

    @property
    def timeline(self) -> Timeline:
        return self.axis.timeline

    @property
    def zone(self) -> tzinfo:
        return self.axis.zone


def read_inputs(request: Request, notes: Notes) -> Inputs:
    """Raises every problem in `notes`, old and new, at once."""
    opened = open_weather(request, notes)
    columns = _read_columns(request, notes)
    place = _place(request, opened, list(columns.values()), notes)
    zone = _site_zone(request, place, opened, list(columns.values()), notes)
    sun = wind = None
    with notes.collecting():
        sun, wind = whole_weather(request, opened, zone, notes)
    series: dict[Location, Series] = {}
    for at, column in columns.items():
        with notes.collecting():
            series[at] = column.placed(zone, notes, is_load=at[0] == "load")
            if at[0] == "load":
                check_load(series[at], notes)
            elif at in request.rated_kw:
                check_output_series(series[at], request.rated_kw[at], column.rated_kw, notes)

    weathers = [one for one in (sun, wind) if one is not None]
    outputs = [one for at, one in series.items() if at[0] != "load"]
    needs_weather = request.needs_sun or request.hub_heights_m
    if not (weathers if needs_weather else outputs):
        notes.raise_problems()
        raise request.origin.refusal((), "there is no source of power", "Add a [[pv]] or [[wind]]")
    lead = _leading(weathers) or max(outputs, key=lambda one: one.timeline.duration_s)
    timelines = [one.timeline for one in weathers] + [one.timeline for one in series.values()]
    step_s = math.gcd(HOUR_S, *(line.step_s for line in timelines))
    axis = Axis(lead.timeline.with_step(step_s), zone, lead.places.name)
    if axis.timeline.steps > MOST_STEPS:
        fault = f"its data makes {axis.timeline.steps:,} steps, and the limit is {MOST_STEPS:,}"
        notes.problems.append(request.origin.problem((), fault, "Use longer steps or fewer years"))
        notes.raise_problems()

    series_kw = {}
    for at, one in series.items():
        with notes.collecting():
            series_kw[at] = axis.values_of(one, notes, is_load=at[0] == "load")
    notes.raise_problems()
    return Inputs(request, axis, place, sun, wind, series_kw)


def _leading(weathers: list[Weather]) -> Weather | None:
    """The longer of sun and wind, unless one lacks a whole year with which to fill it."""
    if short := [one for one in weathers if one.timeline.duration_s < YEAR_S - DAY_S]:
        return min(short, key=lambda one: one.timeline.duration_s)
    return max(weathers, key=lambda one: round(one.timeline.duration_s / YEAR_S), default=None)


def _read_columns(request: Request, notes: Notes) -> dict[Location, Column]:
    tables: dict[SeriesFile, tuple[Table, RowTimes]] = {}
    columns = {}
    for at, source in request.series.items():
        with notes.collecting():
            if isinstance(source, SeriesFile):
                whole_file = source.model_copy(update={"column": None, "unit": None, "scale": 1})
                if whole_file not in tables:
                    table = read_table(request.path(at, source.file), source, notes)
                    tables[whole_file] = table_times(table, source)
                columns[at] = table_column(*tables[whole_file], source, notes)
            else:
                columns[at] = pandas_column(source, f"the {request.origin.describe(at)}", notes)
    return columns


def _place(
    request: Request, opened: OpenedWeather, columns: list[Column], notes: Notes
) -> Station | None:
    """The project's own coordinates go before the files'."""
    site = request.site
    stations = [(rows.station, rows.times) for rows in opened.sun + opened.wind]
    stations += [(column.station, column.times) for column in columns]
    named = [(station, times.places.name) for station, times in stations if station is not None]
    given = site.model_dump(exclude={"timezone"}, exclude_none=True)
    if named:
        place = replace(named[0][0], **given)
    elif site.latitude is not None and site.longitude is not None:
        place = Station("", site.latitude, site.longitude, site.altitude_m or 0.0, None)
    else:
        return None
    for station, name in named:
        check_distance(station, place, name, notes)
    if site.latitude is None or site.longitude is None:
        notes.assume(f"The site is at {place.latitude:g}, {place.longitude:g}, from {named[0][1]}.")
    return place


def _site_zone(
    request: Request,
    place: Station | None,
    opened: OpenedWeather,
    columns: list[Column],
    notes: Notes,
) -> tzinfo:
    if request.site.timezone is not None:
        return parse_zone(request.site.timezone)
    if place is not None and place.zone is not None:
        is_fixed = place.zone.utcoffset(None) is not None
        notes.assume(
            f"The site's clock is {place.zone}, from its data{', with no summer time' * is_fixed}."
        )
        return place.zone
    weather_times = [rows.times for rows in opened.sun + opened.wind]
    all_times = weather_times + [column.times for column in columns]
    stated = [(times.zone, times.places.name) for times in all_times if times.zone is not None]
    is_local = opened.station is None and stated and not is_utc(stated[0][0])
    if place is not None and (weather_times or stated) and not is_local:
        zone = zone_at(place.latitude, place.longitude)
        notes.assume(f"The site's clock is {zone}, by its coordinates.")
        return zone
    if not stated:
        notes.assume("No time zone is given, so all series share one clock, written as UTC.")
        return UTC
    zone, name = stated[0]
    note = f"The site's clock is taken to be {zone}, as in {name}."
    if request.has_timed_profile or len(stated) < len(all_times):
        notes.warn(f"{note} If it is not, the load is shifted against the sun: set site.timezone.")
    else:
        notes.assume(note)
    return zone
