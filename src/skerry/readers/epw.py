"""EnergyPlus weather: local standard time, hours 1 to 24 that name the hour's end.

PVGIS writes UTC rows under a header that names the local zone, and states the moment for which
its irradiance holds as an offset from the hour's end.
"""

import re
from datetime import UTC
from pathlib import Path

import numpy as np

from skerry.errors import Notes, refusal
from skerry.readers.numbers import lone_number, read_numbers
from skerry.readers.regular import RowPlaces
from skerry.readers.rows import split_rows
from skerry.readers.stamps import calendar_seconds
from skerry.readers.table import Table, column_kinds
from skerry.readers.timeline import HOUR_S
from skerry.readers.weather import Weather, read_station, weather_timeline

_COLUMNS = {"temp_air": 6, "ghi": 13, "dni": 14, "dhi": 15, "wind_speed": 21}
_HOUR_COLUMN = 3
_PVGIS_OFFSET = re.compile(r"Irradiance Time Offset \(h\):\s*(-?\d+(?:[.,]\d+)?)", re.IGNORECASE)


def recognises(head: str) -> bool:
    starts = (r'^"?LOCATION"?\s*[,;\t]', r'^"?DATA PERIODS')
    return all(re.search(start, head, re.IGNORECASE | re.MULTILINE) for start in starts)


def read(path: Path, text: str, notes: Notes) -> Weather:
    rows = split_rows(text)
    data = [n for n, row in enumerate(rows.cells) if row[0].isdigit() and len(row) > _HOUR_COLUMN]
    at = next((n for n, row in enumerate(rows.cells) if row[0].upper() == "LOCATION"), 0)
    if not data:
        raise refusal(path, "", "it has no rows of data", "Download it again")
    cells, lines = [rows.cells[n] for n in data], np.array(rows.lines)[data]
    table = Table(path, cells, lines, rows.delimiter, column_kinds(cells), [], [], [])
    places = RowPlaces(str(path), path.name, lines)
    header = rows.cells[at] + [""] * 10
    station = read_station(places, rows.lines[at], header[1], [*header[6:8], header[9], header[8]])

    # The minute field is filled in too many ways to trust, so records are counted within an hour.
    periods = next((row for row in rows.cells if row[0].upper() == "DATA PERIODS"), [])
    per_hour = max(1, int(periods[2])) if periods[2:3] and periods[2].isdigit() else 1
    hours = read_numbers(table, _HOUR_COLUMN)
    if (bad := ~((hours >= 1) & (hours <= 24))).any():
        raise table.refusal(_HOUR_COLUMN, bad, "is no hour", "Number the hours from 1 to 24")
    starts_s = calendar_seconds(table, {"year": 0, "month": 1, "day": 2})
    starts_s += (hours.astype(np.int64) - 1) * HOUR_S
    starts_s += np.arange(len(data)) % per_hour * (HOUR_S // per_hour)

    offset = _PVGIS_OFFSET.search(" ".join(",".join(row) for row in rows.cells[: data[0]]))
    is_pvgis = bool(offset) or (header[1], header[4]) == ("unknown", "ECMWF/ERA")
    timeline = weather_timeline(starts_s, UTC if is_pvgis else station.zone, places)
    sun_moment_s = (
        timeline.step_s + lone_number(offset[1]) * HOUR_S if offset else timeline.step_s / 2
    )
    if is_pvgis:
        notes.assume(
            f"{path.name} comes from PVGIS, so its rows are in UTC, not the header's zone."
        )
    readings = {quantity: read_numbers(table, column) for quantity, column in _COLUMNS.items()}
    return Weather(places, "EPW", station, timeline, sun_moment_s, readings)
