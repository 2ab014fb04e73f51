"""Finds the readings that cannot be trusted, and turns them into gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from skerry.common.arrays import Flags, Floats, Ints, runs
from skerry.common.errors import InputError, Notes, Problem, listed
from skerry.model.kinds import KINDS, SOURCE_KINDS
from skerry.project.tables.log import POWER_CHANNELS
from skerry.readers.logs.channels import Log
from skerry.readers.time.timeline import DAY_S, HOUR_S
from skerry.results.assessment import Quality, Spell
from skerry.studies.assess.plant import OUTPUT_CHANNELS, RESOURCE_CHANNELS, Plant
from skerry.studies.assess.standby import is_really_steady

_RANGES = {
    "poa": (-100, 2000), "temp_air": (-80, 65), "temp_module": (-80, 120), "wind_speed": (-1, 80),
    "tide_speed": (-12, 12), "soc": (-0.05, 1.1),
}  # fmt: skip
_SOLAR = ("poa", "pv_dc")
_TURBINES = [kind.output_channel for kind in SOURCE_KINDS.values() if not kind.is_solar]
_TWO_WAY = ("battery_power", "grid_power", "temp_air", "temp_module", *_TURBINES)
_STEADY = (
    "tide_speed",
    "grid_power",
    *(kind.output_channel for kind in KINDS.values() if kind.runs_steadily),
)
_RARE = 0.02  # of the readings that are not zero; more is a wrong unit or rating, not a spike
_LOW_CHARGE = 0.15
_MOST_SPELLS = 10
_LEAST_AVAILABILITY = 0.95


def cleaned(log: Log, plant: Plant, notes: Notes) -> tuple[Log, dict[str, Quality], Flags]:
    """The log with its faults as gaps, what was found, and the steps at which rows are due."""
    time_of_day = log.timeline.clock_s(log.zone) % DAY_S
    is_due = _due_steps(log, plant, time_of_day, notes)
    is_blank = _false_empty_battery(log)
    is_blank_row = is_blank & np.logical_and.reduce([one == 0 for one in log.channels.values()])
    channels, quality = {}, {}
    for name, written in log.channels.items():
        values, is_counted = written.copy(), name in log.counters
        if np.isnan(values).all():
            raise _refusal(log, name, "it has no numbers", "Name another column")
        is_wrong = _out_of_range(log, name, plant) | _dead_while_producing(log, name, plant)
        is_wrong |= is_blank if name == "soc" else is_blank_row
        values[is_wrong] = np.nan
        offset = _remove_offset(name, values, time_of_day, notes) if name in _SOLAR else None
        _settle_sign(log, name, values, plant, notes)
        is_stuck = _frozen(written, is_wrong) if is_counted else _stuck(log, name, values, plant)
        values[is_stuck] = np.nan
        is_gap, hours = np.isnan(written) & is_due, log.timeline.step_hours
        is_gap[0] &= not is_counted  # a counter's first reading closes no step
        channels[name] = values
        quality[name] = Quality(
            availability=float(
                is_available(values, is_due, is_counted=is_counted).sum() / is_due.sum()
            ),
            gap_hours=float(is_gap.sum()) * hours,
            gaps=_spells(log, is_gap),
            stuck_hours=float(is_stuck.sum()) * hours,
            stuck=_spells(log, is_stuck),
            implausible_steps=int(is_wrong.sum()),
            night_offset=offset,
        )
    _warn_of(quality, notes)
    return replace(log, channels=channels), quality, is_due


def is_available(values: Floats, is_due: Flags, *, is_counted: bool) -> Flags:
    """A counter that stands still is known at night too, but no row is due then."""
    is_known = ~np.isnan(values)
    is_known[0] |= is_counted
    return is_known & is_due


def _due_steps(log: Log, plant: Plant, time_of_day: Ints, notes: Notes) -> Flags:
    """All, unless the logger sleeps at the same hours of every day."""
    hours = time_of_day // HOUR_S
    is_kept = np.bincount(hours, log.has_row, 24) > 0
    asleep = np.flatnonzero(~is_kept & (np.bincount(hours, minlength=24) > 0))
    if not len(asleep) or log.timeline.duration_s < 2 * DAY_S:
        return np.ones(len(hours), bool)
    has_night_flows = plant.has_store or bool(log.channels.keys() & {"demanded", *_TURBINES})
    text = f"{log.name} never has a row in {len(asleep)} of a day's hours."
    text += " They count neither in the energies nor against availability."
    text += " Ratios hold for the other hours alone." * has_night_flows
    (notes.warn if has_night_flows else notes.assume)(text)
    return np.asarray(is_kept[hours])


def _kind_of(name: str) -> str:
    return next((kind for kind, channel in OUTPUT_CHANNELS.items() if channel == name), "")


def _out_of_range(log: Log, name: str, plant: Plant) -> Flags:
    values = log.channels[name]
    whole_kw = plant.battery_kw + sum(map(plant.rated_kw, (*OUTPUT_CHANNELS, "inverter")))
    most_kw = 2 * plant.rated_kw(_kind_of(name)) or 10 * whole_kw or np.inf
    if name in log.counters:  # one tick of a coarse counter may fall in a single step
        most_kw += float(np.min(values[values > 0], initial=np.inf))
    low, high = _RANGES.get(name, (-most_kw, most_kw))
    is_out = (values < low) | (values > high)
    readings = np.count_nonzero(np.nan_to_num(values))
    if is_out.sum() <= max(1, _RARE * readings):
        return is_out
    if name in POWER_CHANNELS:
        return np.zeros(len(values), bool)  # the indices will show it, with the likely causes
    if is_out.sum() < readings / 2:
        return is_out
    fault = f"its readings reach {values[is_out][np.abs(values[is_out]).argmax()]:.4g}"
    raise _refusal(log, name, f"{fault}, which cannot be", "Check its column and unit")


def _dead_while_producing(log: Log, name: str, plant: Plant) -> Flags:
    """A sensor that reads nothing while its source is well at work."""
    for kind, resource in RESOURCE_CHANNELS.items():
        if name == resource and OUTPUT_CHANNELS[kind] in log.channels:
            output_kw = log.channels[OUTPUT_CHANNELS[kind]]
            peak_kw = np.quantile(np.nan_to_num(output_kw), 0.95)
            is_working = output_kw > 0.1 * max(peak_kw, plant.rated_kw(kind))
            reading = log.channels[name]
            return np.asarray(is_working & ((reading <= 0) if name in _SOLAR else (reading == 0)))
    return np.zeros(log.timeline.steps, bool)


def _false_empty_battery(log: Log) -> Flags:
    """Loggers write 0 while they cannot reach a device. A battery gets there by degrees."""
    is_false = np.zeros(log.timeline.steps, bool)
    if "soc" not in log.channels:
        return is_false
    soc = log.channels["soc"]
    spells, padded = runs(soc == 0), np.pad(soc, 1, constant_values=np.nan)
    is_sudden = np.fmin(padded[spells[:, 0]], padded[spells[:, 1] + 1]) > _LOW_CHARGE
    if is_sudden.sum() > np.count_nonzero((soc > 0) & (soc < _LOW_CHARGE / 2)):
        for first, end in spells[is_sudden].tolist():
            is_false[first:end] = True
    return is_false


def _frozen(power_kw: Floats, is_leap: Flags) -> Flags:
    """The steps in which a counter stood still, and which it then made up for at once."""
    is_frozen = np.zeros(len(power_kw), bool)
    if not is_leap.any():
        return is_frozen
    for first, end in runs(power_kw == 0).tolist():
        is_frozen[first:end] = is_leap[end : end + 2].any()
    return is_frozen


def _remove_offset(name: str, values: Floats, time_of_day: Ints, notes: Notes) -> float | None:
    """What it reads in the darkest hours. One above zero is taken off, in place."""
    known, hours = ~np.isnan(values), time_of_day // HOUR_S
    counts = np.bincount(hours[known], minlength=24)
    if not counts.all():
        return None
    darkest = np.argsort(np.bincount(hours[known], np.abs(values[known]), 24) / counts)[:3]
    low, offset, high = np.quantile(values[known & np.isin(hours, darkest)], [0.1, 0.5, 0.9])
    peak = np.quantile(values[known], 0.99)
    # The midnight sun is no offset: it comes and goes with the clouds.
    if 0.002 * peak < offset < 0.1 * peak and high - low < offset:
        values -= offset
        unit = "W/m²" if name == "poa" else "kW"
        notes.warn(f"{name} reads {offset:.3g} {unit} at night, which is taken off each reading.")
    return float(offset)


def _settle_sign(log: Log, name: str, values: Floats, plant: Plant, notes: Notes) -> None:
    """In place."""
    if name == "tide_speed":
        np.abs(values, out=values)
    if name == "battery_power":
        is_reversed = _runs_against_the_charge(log, values)
    elif name == "grid_power":  # a site may well sell more than it buys
        is_reversed = False
    else:
        # A part that is off all the time may draw a little.
        idle_share = 0.1 if _kind_of(name) else 0.005 * (name == "delivered")
        idle_kw = idle_share * (
            plant.rated_kw(_kind_of(name)) or sum(map(plant.rated_kw, OUTPUT_CHANNELS))
        )
        is_negative = np.nansum(values) < -np.nansum(np.abs(values)) / 2
        is_reversed = bool(name in POWER_CHANNELS and is_negative and -np.nanmin(values) > idle_kw)
    if is_reversed:
        fault = "its sign seems to be the wrong way round"
        raise _refusal(log, name, fault, f"Set log.{name}.scale = -1")
    if name not in _TWO_WAY and (values < 0).any():
        notes.assume(f"Readings of {name} below zero count as zero.")
        np.maximum(values, 0, out=values)


def _runs_against_the_charge(log: Log, battery_kw: Floats) -> bool:
    if "soc" in log.channels:
        sign = np.diff(log.channels["soc"], prepend=np.nan)
    elif given := [log.channels[one] for one in OUTPUT_CHANNELS.values() if one in log.channels]:
        spare_kw = np.sum(given, axis=0) - np.nan_to_num(log.channels.get("delivered", 0.0))
        sign = spare_kw - np.nanmean(spare_kw)
    else:
        return False
    agreement = sign * battery_kw
    return bool(np.nansum(agreement) < -np.nansum(np.abs(agreement)) / 2)


def _stuck(log: Log, name: str, values: Floats, plant: Plant) -> Flags:
    """Runs of one value, other than zero, that are too long for a sensor that otherwise moves."""
    is_stuck, size = np.zeros(len(values), bool), np.abs(np.nan_to_num(values))
    is_live = size > (0.02 * size.max() if name in (*POWER_CHANNELS, "poa") else 0)
    repeats = (np.diff(values) == 0) & is_live[1:]
    spells = runs(repeats)
    steps = np.diff(spells)[:, 0] + 1
    hours = steps * log.timeline.step_hours
    is_at_limit = size[spells[:, 0]] > 0.98 * size.max()  # clipping, rated power, a full battery
    if name in _SOLAR:
        may_follow_the_load = name == "pv_dc" and bool(plant.batteries)
        is_long = hours >= np.where(is_at_limit | may_follow_the_load, 16, 3)
    else:
        is_long = (hours >= (48 if "temp" in name else 24)) & ~is_at_limit & (name not in _STEADY)
        if name == "soc":
            is_long &= size[spells[:, 0]] > np.nanmin(values) + 0.02
        others = is_live.sum() - steps[is_long].sum()
        is_long &= (
            repeats.sum() - (steps[is_long] - 1).sum() < 0.5 * others or name not in POWER_CHANNELS
        )
    for first, end in spells[is_long & (steps >= 4)].tolist():
        if not is_really_steady(log, plant, name, values, slice(first, end + 1)):
            is_stuck[first + 1 : end + 1] = True
    return is_stuck


def _spells(log: Log, flags: Flags) -> tuple[Spell, ...]:
    spells = runs(flags)
    longest = spells[np.sort(np.argsort(-np.diff(spells)[:, 0], kind="stable")[:_MOST_SPELLS])]
    starts = pd.to_datetime(log.timeline.starts_s[longest[:, 0]], unit="s", utc=True)
    hours = (np.diff(longest)[:, 0] * log.timeline.step_hours).tolist()
    return tuple(map(Spell, starts.tz_convert(log.zone).strftime("%Y-%m-%d %H:%M"), hours))


def _warn_of(quality: dict[str, Quality], notes: Notes) -> None:
    for name, one in quality.items():
        if one.stuck:
            notes.warn(
                f"{name} is stuck at one value for {one.stuck_hours:,.4g} h, from "
                f"{listed([spell.start for spell in one.stuck], most=3)}. That counts as a gap."
            )
    if wrong := [
        f"{n} in {q.implausible_steps:,}" for n, q in quality.items() if q.implausible_steps
    ]:
        notes.warn(f"Readings that cannot be right count as gaps: {listed(wrong)} of the steps.")
    shares = {name: one.availability for name, one in quality.items()}
    if poor := [f"{n} {share:.0%}" for n, share in shares.items() if share < _LEAST_AVAILABILITY]:
        notes.warn(
            f"Availability is low: {listed(poor)}. Energies and yields cover only the steps with a "
            "reading, so they fall short of the true totals. Both sides of a ratio use the same "
            "steps."
        )


def _refusal(log: Log, channel: str, fault: str, remedy: str) -> InputError:
    return InputError(Problem(log.name, f"log.{channel}", fault, remedy, ("log", channel)))
