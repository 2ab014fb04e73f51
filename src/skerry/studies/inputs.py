"""Reads the data that a project names, and puts it all on one timeline."""

import math
from dataclasses import dataclass
from datetime import UTC, tzinfo
from pathlib import Path

import pandas as pd

from skerry.arrays import Floats
from skerry.errors import Notes, quoted
from skerry.project.data import SeriesFile, SeriesSource, Site, WeatherFile
from skerry.project.origin import Location, Origin
from skerry.readers.align import on_timeline
from skerry.readers.series import Column, Series, pandas_column, read_table, table_column
from skerry.readers.table import Table
from skerry.readers.timeline import HOUR_S, MOST_STEPS, Timeline
from skerry.readers.weather import SUN_QUANTITIES, Weather
from skerry.readers.weather_formats import frame_weather, read_weather
from skerry.studies.plausibility import check_load, check_output_series
from skerry.text import missing_file_remedy
from skerry.zones import parse_zone

_QUANTITIES_BY_KIND = {"pv": SUN_QUANTITIES, "wind": ("wind_speed",)}


@dataclass(frozen=True, eq=False)
class Request:
    """The data that a project names. A project with faults elsewhere can still make one."""

    origin: Origin
    site: Site
    weather: WeatherFile | None
    modelled_kinds: set[str]  # the kinds of source that need the weather
    series: dict[Location, SeriesSource]
    rated_kw: dict[Location, float]  # for each of `series` that is a source's output
    has_timed_profile: bool


@dataclass(frozen=True, eq=False)
class Inputs:
    timeline: Timeline
    zone: tzinfo
    weather: Weather | None
    series_kw: dict[Location, Floats]
    files: tuple[Path, ...]


def read_inputs(request: Request, notes: Notes) -> Inputs:
    """Raises every problem in `notes`, old and new, at once."""
    files: list[Path] = []
    weather = _read_weather(request, files, notes)
    columns = _read_columns(request, files, notes)
    zone = _site_zone(request, weather, list(columns.values()), notes)
    series: dict[Location, Series] = {}
    for at, column in columns.items():
        with notes.collecting():
            series[at] = column.placed(zone, notes)
            if at[0] == "load":
                check_load(series[at], notes)
            elif at in request.rated_kw:
                check_output_series(series[at], request.rated_kw[at])

    # The weather sets the period if a source needs it, and otherwise the longest output does.
    outputs = [one for at, one in series.items() if at[0] != "load"]
    lead = max(outputs, key=lambda one: one.timeline.duration_s, default=None)
    if weather is not None and request.modelled_kinds:
        period, lead_name = weather.timeline, weather.places.name
    elif lead is not None and not request.modelled_kinds:
        period, lead_name = lead.timeline, lead.places.name
    else:
        notes.raise_problems()
        raise request.origin.refusal((), "there is no source of power", "Add a [[pv]] or [[wind]]")
    step_s = math.gcd(HOUR_S, period.step_s, *(one.timeline.step_s for one in series.values()))
    timeline = period.with_step(step_s)
    if timeline.steps > MOST_STEPS:
        fault = f"its data makes {timeline.steps:,} steps, and the limit is {MOST_STEPS:,}"
        notes.problems.append(request.origin.problem((), fault, "Use longer steps or fewer years"))
        notes.raise_problems()

    series_kw = {}
    for at, one in series.items():
        with notes.collecting():
            series_kw[at] = on_timeline(one, timeline, lead_name, zone, notes)
    notes.raise_problems()
    return Inputs(timeline, zone, weather, series_kw, tuple(files))


def _existing_file(origin: Origin, at: Location, name: str, files: list[Path]) -> Path:
    path = origin.path(name)
    try:
        exists = path.exists()
    except OSError:
        exists = False
    if not exists:
        fault = f"there is no file {quoted(name, most=200)}"
        remedy = f"{missing_file_remedy(path)}. Paths start at the project file's folder"
        raise origin.refusal((*at, "file"), fault, remedy)
    files.append(path)
    return path


def _read_weather(request: Request, files: list[Path], notes: Notes) -> Weather | None:
    if request.weather is None:
        return None
    source = request.weather.file
    with notes.collecting():
        if isinstance(source, pd.DataFrame):
            weather = frame_weather(source, notes)
        else:
            weather = read_weather(
                _existing_file(request.origin, ("weather",), source, files), notes
            )
        for kind in sorted(request.modelled_kinds):
            notes.problems += weather.gaps(_QUANTITIES_BY_KIND[kind])
        return weather
    return None


def _read_columns(request: Request, files: list[Path], notes: Notes) -> dict[Location, Column]:
    tables: dict[tuple[Path, str | None], Table] = {}
    columns = {}
    for at, source in request.series.items():
        with notes.collecting():
            if isinstance(source, SeriesFile):
                path = _existing_file(request.origin, at, source.file, files)
                if (path, source.decimal) not in tables:
                    tables[path, source.decimal] = read_table(path, notes, source.decimal)
                columns[at] = table_column(tables[path, source.decimal], source, notes)
            else:
                columns[at] = pandas_column(source, f"the {request.origin.describe(at)}", notes)
    return columns


def _site_zone(
    request: Request, weather: Weather | None, columns: list[Column], notes: Notes
) -> tzinfo:
    if request.site.timezone is not None:
        return parse_zone(request.site.timezone)
    if weather is not None and weather.station is not None:
        notes.assume(
            f"The site's clock is {weather.station.zone}, from {weather.places.name}, with no "
            "summer time."
        )
        return weather.station.zone
    stated = [(column.zone, column.places.name) for column in columns if column.zone is not None]
    if weather is not None and weather.zone is not None:
        stated.insert(0, (weather.zone, weather.places.name))
    if not stated:
        notes.assume("No time zone is given, so all series share one clock, written as UTC.")
        return UTC
    zone, name = stated[0]
    note = f"The site's clock is taken to be {zone}, as in {name}."
    if request.has_timed_profile or any(column.zone is None for column in columns):
        notes.warn(f"{note} If it is not, the load is shifted against the sun: set site.timezone.")
    else:
        notes.assume(note)
    return zone
