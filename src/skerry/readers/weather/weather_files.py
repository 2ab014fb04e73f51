"""Recognises weather by its content, applies the project's keys, and places it in time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from skerry.common import units
from skerry.common.arrays import Floats
from skerry.common.errors import InputError, Notes, listed, refusal
from skerry.project.tables.data import TimedKeys
from skerry.project.tables.site import Channel
from skerry.readers.columns import only_column, value_columns, warn_of_unread_times
from skerry.readers.tables.headings import table_unit, unit_of
from skerry.readers.tables.numbers import as_floats, read_values, without_codes
from skerry.readers.tables.opening import table_text
from skerry.readers.tables.table import Table
from skerry.readers.time.timeline import HOUR_S
from skerry.readers.time.times import RowTimes, index_times, table_times
from skerry.readers.weather import readings
from skerry.readers.weather.formats import FORMATS
from skerry.readers.weather.formats.layout import Layout, Opened, Readout, stated_height_m
from skerry.readers.weather.readings import (
    LIGHT,
    PLAIN_TABLE,
    QUANTITIES,
    MonthlyMeans,
    Plane,
    Station,
    Weather,
)

_HEAD_CHARACTERS = 20_000

Reading = tuple[Floats, units.Unit]


@dataclass(frozen=True, eq=False)
class WeatherRows(readings.Readings):
    """Weather as written. Placing it in time has to wait for the site's clock."""

    format_name: str
    station: Station | None
    times: RowTimes
    readings: dict[str, Reading]
    winds: dict[float, Reading]
    is_height_assumed: bool
    instant_s: float | None = None
    plane: Plane | None = None

    def placed(self, site_zone: tzinfo, notes: Notes) -> Weather:
        light = [self.readings[quantity] for quantity in LIGHT if quantity in self.readings]
        telling = next((values for values, _ in (*light, *self.winds.values())), None)
        grid = self.times.grid(site_zone, notes, telling)
        timeline = grid.timeline
        if timeline.step_s > HOUR_S:
            fault = f"the step is {timeline.step_hours:g} hours"
            raise self.times.places.refusal(1, fault, "Give a value for each hour, or more often")
        sun_moment_s = timeline.step_s / 2
        if self.instant_s is not None:
            # Steps count from midnight on the file's clock; this is the one with the instant.
            offset_s = timeline.standard_offset_s(self.times.zone or site_zone)
            sun_moment_s = (timeline.start_s + offset_s + self.instant_s) % timeline.step_s
            start_s = round(timeline.start_s + self.instant_s - sun_moment_s)
            timeline = replace(timeline, start_s=start_s)

        def spread(values: Floats, unit: units.Unit) -> Floats:
            by_step = grid.spread(values, notes, is_energy=unit.is_energy)
            return unit.to_base(by_step, timeline.step_hours)

        return Weather(
            grid.places,
            self.format_name,
            self.station,
            timeline,
            sun_moment_s,
            {quantity: spread(*reading) for quantity, reading in self.readings.items()},
            {height_m: spread(*reading) for height_m, reading in self.winds.items()},
            self.is_height_assumed,
            self.plane,
            None if self.times.is_by_format else self.times,
        )


def known_layout(file: Opened) -> Layout | MonthlyMeans | None:
    module = next((one for one in FORMATS if one.recognises(file.text[:_HEAD_CHARACTERS])), None)
    return module.read(file) if module else None


def read_weather(
    path: Path,
    keys: TimedKeys,
    channels: Mapping[str, Channel],
    wind_height_m: float | None,
    notes: Notes,
) -> WeatherRows | MonthlyMeans:
    """`channels` and `wind_height_m` are what the project says, which goes before the format."""
    layout = known_layout(file := Opened(path, table_text(path, keys, notes), keys, notes))
    if isinstance(layout, MonthlyMeans):
        return layout
    if layout is None:
        layout = Layout(PLAIN_TABLE, file.table, None, None, {}, position=None)
    return layout_rows(_mapped(layout, channels, notes), keys, wind_height_m, notes)


def layout_rows(
    layout: Layout, keys: TimedKeys, wind_height_m: float | None, notes: Notes
) -> WeatherRows:
    table, times = table_times(layout.table, keys, layout.stamps)
    readouts, winds = dict(layout.readouts), dict(layout.winds)
    used = [n for one in (*readouts.values(), *winds.values()) for n in one.columns]
    warn_of_unread_times(table, times, used, notes)
    is_by_format = layout.position is not None and not keys.stamps and not keys.timezone
    times = replace(times, position=keys.stamps or layout.position, is_by_format=is_by_format)
    if "wind_speed" in readouts:
        winds = {wind_height_m or layout.usual_wind_height_m: readouts.pop("wind_speed")}
    elif wind_height_m in winds:
        winds = {wind_height_m: winds[wind_height_m]}
    elif winds and wind_height_m:
        heights = listed([f"{height_m:g}" for height_m in winds])
        notes.warn(
            f"{table.path.name} says that its wind is at {heights} m, so wind_height_m = "
            f"{wind_height_m:g} is not used. Remove it."
        )
    rows = WeatherRows(
        layout.format_name,
        layout.station,
        times,
        {quantity: read for quantity, one in readouts.items() if (read := _reading(table, one))},
        {height_m: read for height_m, one in winds.items() if (read := _reading(table, one))},
        "wind_speed" in layout.readouts and wind_height_m is None,
        None if keys.stamps else layout.instant_s,
        layout.plane,
    )
    if not rows.has_sun and not rows.winds:
        raise _no_weather(layout)
    if not rows.has_sun and (light := readouts.get("ghi") or readouts.get("poa")):
        notes.warn(
            f"{table.path.name} has no sunshine: {table.label(light.columns[0])} holds nothing but "
            "gaps and missing-value codes. Download it again, perhaps for earlier years."
        )
    return rows


def frame_rows(frame: pd.DataFrame, wind_height_m: float | None, notes: Notes) -> WeatherRows:
    """From pvlib's column names, and an index with a zone that marks the start of each step."""
    name = "the weather DataFrame"
    if not isinstance(frame.index, pd.DatetimeIndex) or frame.index.tz is None:
        fault = "its index is not a DatetimeIndex with a time zone"
        raise refusal(name, "", fault, "Give it one, with tz_localize")
    given = frame[[quantity for quantity in QUANTITIES if quantity != "poa" and quantity in frame]]
    readings = {str(q): (as_floats(one), QUANTITIES[str(q)].units[0]) for q, one in given.items()}
    wind = readings.pop("wind_speed", None)
    winds = {wind_height_m or Layout.usual_wind_height_m: wind} if wind else {}
    times = index_times(frame.index, name, notes)
    return WeatherRows("pandas", None, times, readings, winds, wind_height_m is None)


def _reading(table: Table, one: Readout) -> Reading | None:
    """None for a column that holds nothing but missing values."""
    each = [without_codes(read_values(table, n)) for n in one.columns]
    if one.are_components and not any((part < 0).any() for part in each):
        fault = f"{table.listed(list(one.columns), 'and')} are never negative, as the parts are"
        remedy = "Name one column of speed, or the wind's eastward and northward parts"
        raise refusal(table.path, "header", fault, remedy)
    values = np.hypot(*each) if one.are_components else np.sum(each, axis=0)
    return None if np.isnan(values).all() else (values, one.unit)


def _mapped(layout: Layout, channels: Mapping[str, Channel], notes: Notes) -> Layout:
    table, readouts, winds = layout.table, dict(layout.readouts), layout.winds
    for quantity, channel in channels.items():
        known = QUANTITIES[quantity].units
        unit = units.find_unit(channel.unit, known) if channel.unit else None
        names = channel.column if isinstance(channel.column, tuple) else (channel.column,)
        columns = tuple(table.find(name) for name in names if name is not None)
        if quantity == "wind_speed" and winds:
            own = {h: one for h, one in winds.items() if columns in ((), one.columns)}
            winds = {h: replace(one, unit=unit or one.unit) for h, one in own.items()}
            if winds:
                continue
        if quantity not in readouts or columns not in ((), readouts[quantity].columns):
            columns = columns or (only_column(table),)
            unit = unit or _unit(layout, columns[0], quantity, notes)
            readouts[quantity] = Readout(columns, unit, are_components=len(columns) > 1)
        one = readouts[quantity] = replace(readouts[quantity], unit=unit or readouts[quantity].unit)
        heading = table.heading(one.columns[0])
        # ERA5's u10 and u100 end in their height.
        heading = re.sub(r"(?i)^[uv](\d+)\b", r"\1 m", heading) if one.are_components else heading
        if quantity == "wind_speed" and (height_m := stated_height_m(heading)):
            winds = {height_m: readouts.pop(quantity)}
    plane = layout.plane or (Plane(is_the_modules_own=True) if "poa" in channels else None)
    return replace(layout, readouts=readouts, winds=winds, plane=plane)


def _unit(layout: Layout, column: int, quantity: str, notes: Notes) -> units.Unit:
    """Light or warmth in another unit shows in its values. Wind in knots, or snow in m, may not."""
    table, known = layout.table, QUANTITIES[quantity].units
    if quantity == "snow_depth" or (quantity == "wind_speed" and layout.format_name == PLAIN_TABLE):
        return unit_of(table, column, None, known, f"{quantity}.unit", notes)
    unit = table_unit(table, column, known) or known[0]
    notes.assume(f"{table.path.name}: {table.label_with_unit(column)} is in {unit.name}.")
    return unit


def _no_weather(layout: Layout) -> InputError:
    table = layout.table
    names = table.listed(value_columns(table), "and")
    if layout.format_name == PLAIN_TABLE and not layout.readouts:
        fault = "this is in no weather format that Skerry knows"
    else:
        fault = "it has no usable columns: no global horizontal irradiance and no wind speed"
    remedy = (
        'Under [weather], name its columns, as in ghi = "Solar" and wind_speed = { column = '
        f'"Wind", unit = "km/h" }}; it has {names}. Or get a file with skerry weather'
    )
    return refusal(table.path, "header", fault, remedy)
