"""NREL's TMY3: local standard time, stamped at the end of each hour."""

import re
from pathlib import Path

from skerry.errors import Notes, refusal
from skerry.readers.numbers import read_numbers
from skerry.readers.regular import RowPlaces
from skerry.readers.rows import split_rows
from skerry.readers.stamps import read_stamps
from skerry.readers.table import find_table, folded
from skerry.readers.timeline import HOUR_S
from skerry.readers.weather import Weather, read_station, weather_timeline

_HEADINGS = {
    "ghi": "GHI (W/m^2)",
    "dni": "DNI (W/m^2)",
    "dhi": "DHI (W/m^2)",
    "temp_air": "Dry-bulb (C)",
    "wind_speed": "Wspd (m/s)",
}


def recognises(head: str) -> bool:
    return all(re.search(word, head, re.IGNORECASE) for word in (r"\bETRN\b", r"GHI.source"))


def read(path: Path, text: str, notes: Notes) -> Weather:
    rows = split_rows(text)
    table = find_table(path, rows, notes)
    places = RowPlaces(str(path), path.name, table.lines)
    # The station's line holds its number, name, state, zone, latitude, longitude and altitude.
    at = next((n for n, row in enumerate(table.titles) if len(row) >= 7), 0)
    header = rows.cells[at] + [""] * 7
    station = read_station(places, rows.lines[at], header[1], [*header[4:7], header[3]])
    stamps = read_stamps(table)
    if stamps is None:
        raise refusal(path, "header", "it has no dates", "Restore the Date and Time columns")
    names = list(map(folded, table.names))
    readings = {
        quantity: read_numbers(table, table.find(heading))
        for quantity, heading in _HEADINGS.items()
        if folded(heading) in names
    }
    timeline = weather_timeline(stamps.wall_s - HOUR_S, station.zone, places)
    return Weather(places, "TMY3", station, timeline, timeline.step_s / 2, readings)
