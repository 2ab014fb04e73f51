"""Fits a battery's capacity, its efficiency and its floor. Several banks are fitted as one."""

import math
from collections.abc import Iterator

import numpy as np

from skerry.common.arrays import runs
from skerry.model.ageing import share_left_today
from skerry.project.parts.battery import Battery
from skerry.results.as_found import FoundValue
from skerry.studies.assess.as_found.estimates import (
    Estimate,
    densest_half,
    found,
    not_shown,
    ratio_of,
    rounded,
)
from skerry.studies.assess.as_found.readings import Readings
from skerry.studies.assess.capacity import Discharges, discharges_of
from skerry.studies.assess.plant import Plant

_EFFICIENCIES = ("charge_efficiency", "discharge_efficiency")
_LEAST_CYCLES, _LEAST_CYCLES_WITHOUT_SOC = 1, 10
_LIKELY_ROUND_TRIPS = (0.5, 1.02)
_LIKELY_CAPACITIES = (0.2, 1.5)  # as shares of the stated one
_SAME_SOC = 0.02
_MOST_DRAIN_AFTER_A_CUT = 0.1  # of the charge, by the idle draw
_LEAST_DAYS_EMPTY = 3


def battery_values(plant: Plant, readings: Readings) -> Iterator[FoundValue]:
    """Yield what the log shows of each bank."""
    banks = [battery for battery, _ in plant.batteries]
    if not banks:
        return
    battery_kw = np.where(readings.is_fitted, readings.battery_kw, np.nan)
    discharges = discharges_of(battery_kw, readings.soc, readings.step_hours)
    stated_kwh = plant.capacity_kwh * banks[0].discharge_efficiency
    round_trip = _round_trip(readings, discharges.kwh if discharges else stated_kwh, banks[0])
    if round_trip is None:
        reason = "It takes the battery's power over more cycles, in and out, than the log has."
        yield from not_shown(banks, _EFFICIENCIES, reason)
    elif not _LIKELY_ROUND_TRIPS[0] <= round_trip.value <= _LIKELY_ROUND_TRIPS[1]:
        reason = f"The log gives a round trip of {round_trip.value:.0%}, which is a sensor's fault."
        yield from not_shown(banks, _EFFICIENCIES, reason)
        round_trip = None
    else:
        for bank in banks:
            yield from _efficiency_values(bank, round_trip)
    discharge_efficiency = banks[0].discharge_efficiency
    if round_trip is not None:
        _, discharge_efficiency = _both_ways(banks[0], round_trip.value)
    yield from _capacity_values(plant, discharges, discharge_efficiency)
    if discharges and not discharges.agree:
        yield from not_shown(banks, ["min_soc"], "The gauge cannot be trusted for it.")
        return
    for bank in banks:
        yield from _floor_values(bank, readings)


def _round_trip(readings: Readings, full_kwh: float, bank: Battery) -> Estimate | None:
    """Return the share of its charge that comes back. `full_kwh` is what it gives from full."""
    battery_kw, hours = readings.battery_kw, readings.step_hours
    kept_kw = full_kwh * np.diff(readings.soc, prepend=np.nan) / hours
    kept_kw += full_kwh * readings.soc * bank.self_discharge_per_day / 24
    least_cycles = _LEAST_CYCLES
    if np.isnan(kept_kw).all():  # over many cycles, the change of its charge hardly counts
        kept_kw, least_cycles = np.zeros(len(battery_kw)), _LEAST_CYCLES_WITHOUT_SOC
    blocks = readings.for_fitting(battery_kw, kept_kw)
    in_kw, out_kw = np.maximum(battery_kw, 0), np.maximum(-battery_kw, 0)
    if min(in_kw[blocks].sum(), out_kw[blocks].sum()) * hours < least_cycles * full_kwh:
        return None
    return ratio_of(out_kw + kept_kw, in_kw, blocks)


def _both_ways(bank: Battery, round_trip: float) -> tuple[float, float]:
    """Return the efficiencies in and out. A log shows only their product, so their ratio stays."""
    round_trip = min(round_trip, 1.0)
    discharge = math.sqrt(round_trip * bank.discharge_efficiency / bank.charge_efficiency)
    discharge = min(max(discharge, round_trip), 1.0)
    return round_trip / discharge, discharge


def _efficiency_values(bank: Battery, round_trip: Estimate) -> Iterator[FoundValue]:
    how = (
        f"It gives back {round_trip.value:.1%} of what goes in, give or take "
        f"{round_trip.margin_percent}. The log cannot show in which direction the loss is."
    )
    for key, value in zip(_EFFICIENCIES, _both_ways(bank, round_trip.value), strict=True):
        yield found(bank, key, rounded(value), how, is_sure=round_trip.is_sure)


def _capacity_values(
    plant: Plant, discharges: Discharges | None, discharge_efficiency: float
) -> Iterator[FoundValue]:
    """Yield each bank's capacity when new, such that its age leaves what the log shows."""
    stated_kwh = sum(
        count * bank.nominal_kwh * share_left_today(plant.project, bank)
        for bank, count in plant.batteries
    )
    for bank, _ in plant.batteries:
        key = "capacity_kwh" if bank.capacity_kwh else "capacity_ah"
        if discharges is None:
            reason = "It takes the battery's power and its charge, through a fall of 10% or more."
            yield from not_shown([bank], [key], reason)
            continue
        held_kwh, low_kwh, high_kwh = (kwh / discharge_efficiency for kwh in discharges[1:])
        share = held_kwh / stated_kwh
        evidence = (
            f"By what it gives for each fall of its charge, the bank holds {held_kwh:.3g} kWh. "
            f"Most of its {discharges.spells:,} discharges say {low_kwh:.3g} to {high_kwh:.3g}."
        )
        if discharges.spells == 1:
            evidence = f"By the one discharge that is logged, the bank holds {held_kwh:.3g} kWh."
        if not discharges.agree:
            reason = f"{evidence} That is too wide to trust the gauge. A discharge test would tell."
            yield from not_shown([bank], [key], reason)
            continue
        if not _LIKELY_CAPACITIES[0] <= share <= _LIKELY_CAPACITIES[1]:
            yield from not_shown([bank], [key], f"{evidence} Check the count and the channels.")
            continue
        if (left := share_left_today(plant.project, bank)) < 1:
            evidence += f" This is its capacity when new, of which its age leaves {left:.0%}."
        how = f"{evidence} Units that are added or replaced have this too."
        yield found(
            bank, key, rounded(getattr(bank, key) * share), how, is_sure=discharges.show_it_well
        )


def _floor_values(bank: Battery, readings: Readings) -> Iterator[FoundValue]:
    """Yield the charge at which the load was cut, or to which the bank is run if that is lower."""
    blocks = readings.for_fitting(readings.soc)
    if not blocks.any():
        yield from not_shown([bank], ["min_soc"], "The charge is not logged.")
        return
    lowest_by_day = np.full(readings.days[-1] + 1, np.inf)
    np.minimum.at(lowest_by_day, readings.days[blocks], readings.soc[blocks])
    lowest = float(np.quantile(lowest_by_day[np.isfinite(lowest_by_day)], 0.05))
    is_cut = (readings.delivered_kw < 0.5 * readings.demanded_kw) | (readings.delivered_kw == 0)
    cuts = runs(is_cut & blocks)[:, 0]
    # A load that is off at a much higher charge is so for another reason.
    cuts = cuts[readings.soc[cuts] <= lowest + _MOST_DRAIN_AFTER_A_CUT]
    days = len(np.unique(readings.days[cuts]))
    usual = densest_half(readings.soc[cuts]) if days >= _LEAST_DAYS_EMPTY else None
    is_own_key = not bank.disconnect_soc and lowest + _MOST_DRAIN_AFTER_A_CUT < min(bank.max_soc)
    if usual is not None and np.ptp(usual) <= _SAME_SOC and is_own_key:
        how = f"The load was cut at about this charge on {days:,} days."
        yield found(bank, "min_soc", round(float(np.median(usual)), 2), how, is_sure=True)
    elif lowest < bank.min_soc - _SAME_SOC:
        how = f"It is run this low on one day in twenty, and not just to {bank.min_soc:g}."
        yield found(bank, "min_soc", round(lowest, 2), how, is_sure=False)
    else:
        reason = f"Nothing shows that it ran empty. It seldom goes below {lowest:.0%}."
        yield from not_shown([bank], ["min_soc"], reason)
