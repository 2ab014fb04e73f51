"""Recognises weather by its content, and hands it to the format's reader."""

from datetime import UTC
from pathlib import Path

import numpy as np
import pandas as pd

from skerry.errors import Notes, refusal
from skerry.readers import epw, tmy2, tmy3
from skerry.readers.regular import RowPlaces, index_stamps, regular_timeline
from skerry.readers.weather import QUANTITIES, Weather
from skerry.text import read_text

_FORMATS = (epw, tmy3, tmy2)
_HEAD_CHARACTERS = 20_000


def weather_in(path: Path, text: str, notes: Notes) -> Weather | None:
    """The weather in a file's text, or None if it is in no known format."""
    for module in _FORMATS:
        if module.recognises(text[:_HEAD_CHARACTERS]):
            weather: Weather = module.read(path, text, notes)
            return weather
    return None


def read_weather(path: Path, notes: Notes) -> Weather:
    weather = weather_in(path, read_text(path, notes), notes)
    if weather is None:
        raise refusal(
            path,
            "line 1",
            "this is not a TMY3, TMY2 or EPW weather file",
            "Download the weather in one of those formats; PVGIS offers EPW for most of the world",
        )
    return weather


def frame_weather(frame: pd.DataFrame, notes: Notes) -> Weather:
    """From pvlib's column names, and an index with a zone that marks the start of each step."""
    places = RowPlaces("the weather DataFrame", "the weather DataFrame")
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.tz is None:
        fault = "its index is not a DatetimeIndex with a time zone"
        raise refusal(places.file, "", fault, "Give it one, with tz_localize")
    stamps = index_stamps(frame.index, places, notes)
    timeline, rows = regular_timeline(stamps, UTC, "start", places, notes)
    readings = {
        quantity: pd.to_numeric(frame[quantity], errors="coerce").to_numpy(float, na_value=np.nan)[
            rows
        ]
        for quantity in QUANTITIES
        if quantity in frame
    }
    return Weather(places, "pandas", None, timeline, timeline.step_s / 2, readings, stamps.zone)
