"""Fits the inverters, their chargers and the charge controllers, by the balance of the DC bus."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_dilation, uniform_filter1d

from skerry.common.arrays import Flags, Floats, group_means
from skerry.model.kinds import KINDS
from skerry.model.kinds.controller import efficiency_of
from skerry.project.parts.converter import Controller, Inverter
from skerry.results.as_found import FoundValue
from skerry.studies.assess.as_found.estimates import (
    Estimate,
    densest_half,
    estimates_of,
    found,
    not_shown,
    ratio_of,
    rounded,
)
from skerry.studies.assess.as_found.readings import Readings
from skerry.studies.assess.entries import is_generating
from skerry.studies.assess.plant import Plant

_LEAST_HOURS, _LEAST_HOURS_CHARGING = 12, 2
_LIKELY_EFFICIENCIES = (0.5, 1.02)
_MOST_EFFICIENCY_MARGIN = 0.05  # with a wider one, the load does not tell the two losses apart
_MOST_LIKELY_SLOPE = 0.99  # above this, noise in the load has flattened the line
_MOST_IDLE_SHARE = 0.2  # of the rating
_LEAST_TICKS = 50  # of a counter, in each mean that the line is fitted to
_OUTLIER = 6  # times the usual size of a residual
_NEARLY_FULL = 0.97


class _Bus(NamedTuple):
    """The line: power from the bus = load / efficiency + idle draw."""

    efficiency: float
    idle_kw: float
    passed_share: float  # of the DC sources' logged output, which reaches the bus


def converter_values(plant: Plant, inverters: int, readings: Readings) -> Iterator[FoundValue]:
    """Yield what the log shows of the converters, given how many inverters there are."""
    controllers = _controllers_of_all_dc_sources(plant)
    for inverter, _ in plant.installed(plant.project.inverter)[:1]:
        stated = _Bus(
            efficiency=KINDS["inverter"].unit(inverter, {}).efficiency,
            idle_kw=inverters * inverter.idle_w / 1000,
            passed_share=efficiency_of(controllers[0]).best if controllers else 1.0,
        )
        values, bus = _inverter_values(inverter, inverters, controllers, stated, readings)
        if any(load.bus == "dc" for load in plant.project.load):
            values = list(map(_with_a_dc_load, values))
        yield from values
        if plant.of_kind("generator") or np.nan_to_num(readings.grid_kw).any():
            yield from _charger_values(inverter, inverters, bus, readings)


def _with_a_dc_load(value: FoundValue) -> FoundValue:
    if value.certainty == "not shown":
        return value
    how = f"{value.how} The log does not tell the DC load from the AC one, so this allows for it."
    return replace(value, certainty="rough", how=how)


def _controllers_of_all_dc_sources(plant: Plant) -> list[Controller]:
    """Return the controllers, or none if some source reaches the bus without one."""
    names = {source.name for source in plant.sources if source.bus == "dc"}
    each = [option.controller for option in plant.counts if option.part.name in names]
    return list({one.name: one for one in each if one}.values()) if all(each) else []


def _inverter_values(
    inverter: Inverter, count: int, controllers: list[Controller], stated: _Bus, readings: Readings
) -> tuple[list[FoundValue], _Bus]:
    """Return the values of the inverter and the controllers, and the line that they make."""
    keys, blocks = ["efficiency", "idle_w"], _on_the_inverters_alone(readings)

    def unfitted(reason: str) -> tuple[list[FoundValue], _Bus]:
        own = not_shown([inverter], keys, reason)
        return [*own, *not_shown(controllers, ["efficiency"], reason)], stated

    if blocks.sum() * readings.step_hours < _LEAST_HOURS:
        return unfitted("It takes the power of the load, the battery and every source together.")
    fits_the_share = bool(controllers) and bool(readings.dc_sources_kw[blocks].any())
    line = _Line(readings, blocks, stated, fits_the_share=fits_the_share)
    efficiency, idle_kw, share = estimates_of(line.with_its_idle_draw, blocks)
    is_apart = efficiency.margin <= _MOST_EFFICIENCY_MARGIN
    is_apart &= _LIKELY_EFFICIENCIES[0] <= efficiency.value <= _MOST_LIKELY_SLOPE
    is_apart &= idle_kw.value <= _MOST_IDLE_SHARE * count * inverter.rated_kw
    if not is_apart or idle_kw.value < 0:
        fixed_kw = 0.0 if is_apart else stated.idle_kw
        efficiency, _, share = estimates_of(lambda own: line.through(fixed_kw, own), blocks)
        idle_kw = idle_kw._replace(value=fixed_kw)
    if not (_is_likely(efficiency.value) and _is_likely(share.value)):
        return unfitted(
            "The flows of the DC bus do not add up. Check the channels and their units."
        )

    hours = readings.hours_text(blocks)
    basis = f"a line through the DC bus's power against the load, in {hours} on the inverter alone"
    bus = _Bus(min(efficiency.value, 1.0), idle_kw.value, min(share.value, 1.0))
    how = f"The slope of {basis}. {efficiency.margin_text}"
    is_sure = efficiency.is_sure and is_apart
    values = [found(inverter, "efficiency", rounded(bus.efficiency), how, is_sure=is_sure)]
    if is_apart:
        idle_w = idle_kw.times(1000 / count)
        how = f"Where that line meets no load, for each unit. Give or take {idle_w.margin:.1f} W."
        is_sure = idle_w.is_sure or idle_w.margin < 1
        values.append(found(inverter, "idle_w", round(idle_w.value, 1), how, is_sure=is_sure))
    else:
        reason = "The load varies too little to tell it from the efficiency, which has both."
        values += not_shown([inverter], ["idle_w"], reason)
    for controller in controllers if fits_the_share else ():
        how = f"The share of the sources' logged output that reaches the bus. {share.margin_text}"
        value = rounded(bus.passed_share)
        values.append(found(controller, "efficiency", value, how, is_sure=share.is_sure))
    return values, bus


def _is_likely(efficiency: float) -> bool:
    return _LIKELY_EFFICIENCIES[0] <= efficiency <= _LIKELY_EFFICIENCIES[1]


def _on_the_inverters_alone(readings: Readings) -> Flags:
    """Return the blocks in which the inverters carry the load without help from the AC side."""
    others_kw = readings.generator_kw + np.abs(readings.grid_kw) + readings.ac_sources_kw
    flows_kw = (
        readings.delivered_kw,
        readings.dc_sources_kw,
        readings.dumped_kw,
        readings.battery_kw,
    )
    # A start or a stop may show in one channel a step later than in another.
    reach = math.ceil(1 / readings.step_hours) if readings.tick_kwh else 1
    is_helped = binary_dilation(is_generating(others_kw), iterations=reach)
    # A counter stands still between its ticks, so there only a longer mean shows a cut.
    length = round(_hours_of_a_mean(readings) / readings.step_hours) if readings.tick_kwh else 1
    delivered_kw, demanded_kw = (
        uniform_filter1d(np.nan_to_num(one), length)
        for one in (readings.delivered_kw, readings.demanded_kw)
    )
    is_served = (delivered_kw > 1e-9) & (delivered_kw >= 0.95 * demanded_kw)
    return np.asarray(readings.for_fitting(others_kw, *flows_kw) & ~is_helped & is_served)


def _hours_of_a_mean(readings: Readings) -> int:
    """Return over how long to take means, so that noise, lags and a counter's ticks hardly show."""
    load_kw = np.nan_to_num(readings.delivered_kw).mean()
    return min(max(math.ceil(_LEAST_TICKS * readings.tick_kwh / (load_kw or 1)), 1), 24)


class _Line:
    """Fits `_Bus` to means over an hour or more."""

    def __init__(
        self, readings: Readings, blocks: Flags, stated: _Bus, *, fits_the_share: bool
    ) -> None:
        self._stated, self._fits_the_share = stated, fits_the_share
        hours = (np.arange(len(blocks)) * readings.step_hours + 1e-6).astype(np.int64)
        self._spans = hours // _hours_of_a_mean(readings)
        self._series = (
            -readings.battery_kw - readings.dumped_kw,
            readings.delivered_kw,
            readings.dc_sources_kw,
        )

    def with_its_idle_draw(self, blocks: Flags) -> _Bus:
        return self.through(None, blocks)

    def through(self, idle_kw: float | None, blocks: Flags) -> _Bus:
        """Return the best line with this idle draw, or with any if it is None."""
        _, spans, sizes = np.unique(self._spans[blocks], return_inverse=True, return_counts=True)
        stored_kw, load_kw, sources_kw = (
            group_means(spans, one[blocks], len(sizes)) for one in self._series
        )
        # What the battery gives = load / efficiency + idle draw - share × sources.
        terms, left_kw = {"load": load_kw}, stored_kw
        if idle_kw is None:
            terms["idle"] = np.ones(len(sizes))
        else:
            left_kw = left_kw - idle_kw
        if self._fits_the_share:
            terms["share"] = -sources_kw
        else:
            left_kw = left_kw + self._stated.passed_share * sources_kw
        factors = _least_squares(
            np.column_stack(list(terms.values())), left_kw, sizes.astype(float)
        )
        fitted = dict(zip(terms, factors.tolist(), strict=True))
        return _Bus(
            efficiency=1 / (fitted["load"] or np.nan),
            idle_kw=fitted.get("idle", idle_kw or 0.0),
            passed_share=fitted.get("share", self._stated.passed_share),
        )


def _least_squares(terms: Floats, values: Floats, weights: Floats) -> Floats:
    """Return the terms' factors, fitted again without outliers. They are NaN if not unique."""
    terms, values = terms * np.sqrt(weights)[:, np.newaxis], values * np.sqrt(weights)
    is_kept = np.ones(len(values), bool)
    for _ in range(3):
        factors, _, rank, _ = np.linalg.lstsq(terms[is_kept], values[is_kept], rcond=1e-4)
        if rank < terms.shape[1]:
            return np.full(terms.shape[1], np.nan)
        residuals = np.abs(values - terms @ factors)
        is_kept = residuals <= _OUTLIER * max(residuals[is_kept].mean(), 1e-9)
    return np.asarray(factors)


def _charger_values(
    inverter: Inverter, count: int, bus: _Bus, readings: Readings
) -> Iterator[FoundValue]:
    """Yield the chargers' efficiency and their limit, from the AC power that the load leaves."""
    ac_kw = readings.generator_kw + readings.grid_kw + readings.ac_sources_kw
    taken_kw = ac_kw - readings.delivered_kw
    given_kw = readings.battery_kw + readings.dumped_kw + bus.idle_kw
    given_kw = given_kw - bus.passed_share * readings.dc_sources_kw
    # With the battery full, what is left may go to waste before it reaches the chargers.
    has_room = ~(readings.soc > _NEARLY_FULL)
    blocks = readings.for_fitting(taken_kw, given_kw) & has_room
    blocks &= taken_kw > 0.02 * count * inverter.rated_kw
    keys = ["charger_efficiency", "charger_kw"]
    if blocks.sum() * readings.step_hours < _LEAST_HOURS_CHARGING:
        yield from not_shown([inverter], keys, "The log has too little charging from the AC side.")
        return
    efficiency = ratio_of(given_kw, taken_kw, blocks)
    if not _is_likely(efficiency.value):
        reason = f"The log gives {efficiency.value:.0%}, which is a channel's fault."
        yield from not_shown([inverter], keys, reason)
        return
    how = (
        "What reaches the DC bus of the AC power that the load leaves, in "
        f"{readings.hours_text(blocks)} of charging. {efficiency.margin_text}"
    )
    value = rounded(min(efficiency.value, 1.0))
    yield found(inverter, "charger_efficiency", value, how, is_sure=efficiency.is_sure)
    yield from _charger_limit(inverter, taken_kw[blocks] / count, ac_kw[blocks] / count)


def _charger_limit(inverter: Inverter, taken_kw: Floats, ac_kw: Floats) -> Iterator[FoundValue]:
    """Yield the most that one charger takes, if it is held there or goes past its stated limit."""
    usual_kw, top_kw = densest_half(taken_kw), float(np.quantile(taken_kw, 0.99))
    level = Estimate(float(np.median(usual_kw)), float(np.ptp(usual_kw)))
    # Where the generator is the limit, its own power is the steadier of the two.
    is_held = level.is_sure and level.value > 0.9 * top_kw
    is_held &= 2 * level.margin < float(np.ptp(densest_half(ac_kw)))
    stated_kw = inverter.rated_kw if inverter.charger_kw is None else inverter.charger_kw
    if is_held:
        how = f"It mostly charges at this power, whatever the load. {level.margin_text}"
        yield found(inverter, "charger_kw", rounded(level.value), how, is_sure=True)
    elif top_kw > 1.05 * stated_kw:
        how = f"It is seen to take this much, and not just {stated_kw:g} kW. It may take more."
        yield found(inverter, "charger_kw", rounded(top_kw), how, is_sure=False)
    else:
        reason = f"It is never held at a limit. The most that it takes is {top_kw:.3g} kW."
        yield from not_shown([inverter], ["charger_kw"], reason)
