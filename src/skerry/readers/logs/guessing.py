"""Guesses which column of a log holds which channel, from the words of its heading.

The guess is a proposal for the user to check. A heading that could mean several things is left out.
"""

import re
from typing import NamedTuple

import numpy as np

from skerry.common import units
from skerry.project.entry import Raw
from skerry.project.tables.log import POWER_CHANNELS
from skerry.readers.columns import value_columns
from skerry.readers.logs.counters import counts_up
from skerry.readers.tables.numbers import read_values, without_codes
from skerry.readers.tables.table import Table


class _Clue(NamedTuple):
    """A heading fits a channel if it has a word of each of these groups."""

    channel: str
    groups: tuple[str, ...]


_TEMPERATURE = "temp temperature c f degc"
_BATTERY = "battery batt bat bank"
# The first that fits a heading counts, so the more exact ones come first.
_CLUES = (
    _Clue("soc", ("soc",)),
    _Clue("soc", ("state", "charge")),
    _Clue("soc", ("charge battery", "% pct percent level")),
    _Clue("temp_module", ("module mod panel cell", _TEMPERATURE)),
    _Clue("temp_air", ("air ambient amb outside outdoor", _TEMPERATURE)),
    _Clue("poa", ("poa irradiance irrad insolation radiation",)),
    _Clue("wind_speed", ("wind windspeed", "speed windspeed ms mph knots km s")),
    _Clue("tide_speed", ("tide tidal water", "speed ms knots s")),
    _Clue("battery_discharge", ("discharge discharged discharging",)),
    _Clue("battery_charge", (_BATTERY, "charge charged charging")),
    _Clue("battery_power", (_BATTERY,)),
    _Clue("pv_dc", ("pv solar array mppt",)),
    _Clue("tidal_power", ("tide tidal",)),
    _Clue("hydro_power", ("hydro",)),
    _Clue("wind_power", ("wind turbine",)),
    _Clue("generator_power", ("generator genset gen diesel",)),
    _Clue("grid_power", ("grid mains utility",)),
    _Clue("excess", ("dump excess diversion",)),
    _Clue("demanded", ("demand demanded",)),
    _Clue("delivered", ("load loads powerload consumption delivered meter",)),
)
# A heading with one of these is no power, whatever part it names.
_NO_POWER = {
    *_TEMPERATURE.split(), "v", "volt", "volts", "voltage", "vtg", "a", "amp", "amps", "current",
    "cur", "ah", "hz", "frequency", "on", "state", "status", "hours", "runtime", "direction",
    "expected", "forecast", "fuel", "alarm", "soh", "%", "pct", "percent",
}  # fmt: skip
_VOLTS, _AMPERES = {"v", "volt", "volts", "voltage", "vtg"}, {"a", "amp", "amps", "current", "cur"}


def guessed_channels(table: Table) -> dict[str, Raw]:
    """Return the channels that the headings suggest, as the keys of a project's `[log]`."""
    channels: dict[str, Raw] = {}
    words = {column: _words_of(table.heading(column)) for column in value_columns(table)}
    for column, own in words.items():
        channel = _channel_of(own)
        if own in ({"air"}, {"wind"}, {"charge"}):
            channel = _channel_of_a_lone_word(table, column, words)
        if channel is None or channel in channels:
            continue
        if channel not in POWER_CHANNELS:
            channels[channel] = {"column": column_name(table, column)}
        elif not own & _NO_POWER:
            channels[channel] = _as_a_power(table, column)
    for channel in ("pv_dc", "battery_power"):
        about_it = {n: own for n, own in words.items() if _channel_of(own) == channel}
        volts = [n for n, own in about_it.items() if own & _VOLTS]
        volts = volts or [n for n, own in words.items() if "bus" in own and own & _VOLTS]
        amperes = [n for n, own in about_it.items() if own & _AMPERES]
        if channel not in channels and len(volts) == len(amperes) == 1:
            names = column_name(table, volts[0]), column_name(table, amperes[0])
            channels[channel] = dict(zip(("voltage", "current"), names, strict=True))
    # A log gives the battery's power either as one column or as both of its directions.
    apart = channels.keys() & {"battery_charge", "battery_discharge"}
    if len(apart) == 1 or "battery_power" in channels:
        channels = {name: keys for name, keys in channels.items() if name not in apart}
    return channels


def column_name(table: Table, column: int) -> str | int:
    """Return what a project calls a column: its heading if that is unique, or else its position."""
    name = table.name(column)
    return name if name and table.names.count(name) == 1 else column + 1


def _words_of(heading: str) -> set[str]:
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)  # BatSoc
    return set(re.findall(r"[^\W_]+|%", parted.casefold()))


def _channel_of(words: set[str]) -> str | None:
    for clue in _CLUES:
        if all(words & set(group.split()) for group in clue.groups):
            return clue.channel
    return None


def _channel_of_a_lone_word(table: Table, column: int, words: dict[int, set[str]]) -> str | None:
    """Return what Air, Wind or Charge means, if the other columns or its own values tell."""
    others = {_channel_of(own) for n, own in words.items() if n != column}
    if words[column] == {"air"}:
        return "temp_air"
    if words[column] == {"wind"}:
        return "wind_speed" if "wind_power" in others else None
    highest = np.nanmax(without_codes(read_values(table, column)), initial=0)
    return "soc" if 50 < highest <= 100 and "battery_discharge" not in others else None


def _as_a_power(table: Table, column: int) -> Raw:
    """Return the keys of a power's channel. An energy that only ever rises is a counter."""
    keys: Raw = {"column": column_name(table, column)}
    unit = units.unit_in(table.heading(column), units.POWER)
    if unit and unit.is_energy and counts_up(without_codes(read_values(table, column))):
        keys["counter"] = True
    return keys
