"""Says how a file was understood."""

import re
from datetime import UTC, tzinfo
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from skerry.arrays import Floats
from skerry.errors import Notes
from skerry.project.data import SeriesFile
from skerry.project.schema import sources_of
from skerry.readers.numbers import read_numbers
from skerry.readers.rows import split_rows
from skerry.readers.series import not_numbers, table_column, value_columns
from skerry.readers.table import Table, find_table
from skerry.readers.timeline import Timeline
from skerry.readers.weather import QUANTITIES, Weather
from skerry.readers.weather_formats import weather_in
from skerry.studies.defaults import note_alternatives
from skerry.studies.loading import load_project
from skerry.studies.model import build_model
from skerry.studies.results import Inspection
from skerry.text import read_text

_IRRADIANCE_NAME = re.compile(r"GHI|DNI|Gb?\([hin]\)|ALLSKY|shortwave", re.IGNORECASE)
_PROJECT_TABLE = re.compile(r"^\s*\[\[?load\]\]?", re.IGNORECASE | re.MULTILINE)


def inspect(path: str | PathLike[str]) -> Inspection:
    """Say how a weather file, a CSV file or a project file is understood.

    A data file's gaps are warnings here, since a project may not need those columns.
    """
    path, notes = Path(path), Notes()
    if path.is_dir() or path.suffix.lower() == ".toml":
        return _inspect_project(path)
    text = read_text(path, notes)
    if weather := weather_in(path, text, notes):
        return _inspect_weather(weather, notes)
    if _PROJECT_TABLE.search(text):
        return _inspect_project(path)
    return _inspect_table(find_table(path, split_rows(text), notes), notes)


def _inspect_weather(weather: Weather, notes: Notes) -> Inspection:
    station = weather.station
    assert station is not None  # only a DataFrame has none
    notes.problems += weather.gaps(QUANTITIES)
    notes.assume("The wind was measured at 10 m, unless the project sets wind_height_m.")
    ghi_w_m2 = weather.values("ghi")
    facts = {
        "file_format": weather.format_name,
        "station": station.name,
        "latitude": station.latitude,
        "longitude": station.longitude,
        "altitude_m": station.altitude_m,
        **_timeline_facts(weather.timeline, station.zone),
        "ghi_kwh_m2": float(np.nansum(ghi_w_m2)) * weather.timeline.step_hours / 1000,
        "mean_wind_m_s": _mean(weather.values("wind_speed")),
        "mean_temp_c": _mean(weather.values("temp_air")),
    }
    return Inspection("weather", facts, _warnings(notes), tuple(notes.assumptions))


def _inspect_table(table: Table, notes: Notes) -> Inspection:
    facts: dict[str, Any] = {"rows": len(table.rows), "first_line": int(table.lines[0])}
    if any(_IRRADIANCE_NAME.match(name) for name in table.names):
        notes.warn(
            f"{table.path.name} looks like weather, but it is not TMY3, TMY2 or EPW, so it cannot "
            "be a project's weather file."
        )
    numeric = value_columns(table)
    timeline = None
    if numeric:
        with notes.collecting():
            spec = SeriesFile(file="-", column=numeric[0] + 1, unit="kW")
            # Sharing the warnings alone: each column's gaps are reported below.
            column = table_column(table, spec, Notes(warnings=notes.warnings))
            timeline = column.timeline(UTC, notes)[0]
            facts |= _timeline_facts(timeline, column.zone)
    facts["columns"] = []
    for position in numeric:
        with notes.collecting():
            facts["columns"].append(_column_facts(table, position, timeline, notes))
    return Inspection(
        "series" if timeline else "table", facts, _warnings(notes), tuple(notes.assumptions)
    )


def _column_facts(
    table: Table, position: int, timeline: Timeline | None, notes: Notes
) -> dict[str, Any]:
    values = read_numbers(table, position)
    is_gap = np.isnan(values)
    if is_gap.any():
        notes.problems += not_numbers(table, position, is_gap).problems
    known = values[~is_gap]
    facts = {
        "position": position + 1,
        "name": table.name(position),
        "min": float(known.min()) if len(known) else None,
        "mean": _mean(values),
        "max": float(known.max()) if len(known) else None,
        "sum": float(known.sum()),
    }
    if timeline is not None:
        facts["total_kwh_if_kw"] = float(known.sum()) * timeline.step_hours
    return facts


def _inspect_project(path: Path) -> Inspection:
    project, notes = load_project(path), Notes()
    model = build_model(project, notes)
    note_alternatives(project, notes)
    outputs_kw = model.system.output_kw.T
    facts = {
        "name": project.name,
        **_timeline_facts(model.inputs.timeline, model.inputs.zone),
        "load_kwh_per_year": model.kwh_per_year(model.system.load_kw),
        "peak_load_kw": float(model.system.load_kw.max()),
        "sources": [
            {
                "name": source.name,
                "kind": source.kind,
                "unit_kwh_per_year": model.kwh_per_year(output_kw),
                "unit_peak_kw": float(output_kw.max()),
                "capacity_factor": float(output_kw.mean()) / source.rated_kw,
            }
            for source, output_kw in zip(sources_of(project), outputs_kw, strict=True)
        ],
    }
    return Inspection("project", facts, _warnings(notes), tuple(notes.assumptions))


def _timeline_facts(timeline: Timeline, zone: tzinfo | None) -> dict[str, Any]:
    return {
        "timezone": None if zone is None else str(zone),
        "period": timeline.describe(zone or UTC),
        "steps": timeline.steps,
        "step_minutes": timeline.step_s / 60 if timeline.step_s % 60 else timeline.step_s // 60,
    }


def _mean(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))


def _warnings(notes: Notes) -> tuple[str, ...]:
    return (*notes.warnings, *map(str, notes.problems))
