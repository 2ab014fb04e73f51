"""Tells a steady standby load, as in an empty house, from a meter that is stuck."""

import numpy as np

from skerry.common.arrays import Floats
from skerry.readers.logs.channels import Log
from skerry.studies.assess.plant import OUTPUT_CHANNELS, Plant

_LOADS = ("delivered", "demanded")
_MOST_SWING = 0.25  # of the channel's usual swing, in a spell in which it really is steady
_MOST_OVER_THE_BASE = 1.25


def is_really_steady(log: Log, plant: Plant, name: str, values: Floats, spell: slice) -> bool:
    """Tell whether a channel that has one value throughout a spell is right to have it.

    The other flows decide, if they are all logged. Otherwise a load is taken to be steady if it is
    about the least that it ever draws.
    """
    if name not in (*_LOADS, "battery_power"):
        return False
    others = np.delete(values, spell)
    others = others[~np.isnan(others) & (others != values[spell.start])]
    implied_kw = _implied_kw(log, plant, name)[spell]
    if len(others) and np.isnan(implied_kw).mean() < 0.5:
        return _swing(implied_kw) <= _MOST_SWING * _swing(others)
    if name not in _LOADS or not (others > 0).any():
        return False
    return bool(values[spell.start] <= _MOST_OVER_THE_BASE * np.quantile(others[others > 0], 0.1))


def _implied_kw(log: Log, plant: Plant, name: str) -> Floats:
    """Return what the other flows leave for a load or the battery, or NaN if one is unlogged."""
    unknown = np.full(log.timeline.steps, np.nan)
    channels = log.channels
    supplies = [c for kind, c in OUTPUT_CHANNELS.items() if plant.of_kind(kind) or c in channels]
    if plant.project.grid and plant.project.grid.max_import_kw:
        supplies.append("grid_power")
    given_kw = sum((channels.get(one, unknown) for one in supplies), np.zeros(len(unknown)))
    given_kw = given_kw - channels.get("excess", 0)
    if name == "battery_power":
        return given_kw - channels.get("delivered", unknown)
    if "battery_charge" in channels:
        return given_kw - channels["battery_charge"] + channels["battery_discharge"]
    return given_kw - channels.get("battery_power", unknown) if plant.has_store else given_kw


def _swing(values: Floats) -> float:
    """Return the range of the middle 80% of some readings."""
    low, high = np.nanquantile(values, [0.1, 0.9])
    return float(high - low)
