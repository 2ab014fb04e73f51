"""A log's flows by block, cut into a part to fit on and a part to check on."""

from dataclasses import dataclass

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.readers.logs.channels import Log
from skerry.readers.time.timeline import DAY_S
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.capacity import soc_at_the_ends
from skerry.studies.assess.entries import battery_flows_kw
from skerry.studies.assess.plant import OUTPUT_CHANNELS, Plant

_PARTS = 3  # of which the last is kept for the check


@dataclass(frozen=True, eq=False)
class Readings:
    """Means by block, with NaN where they are not known. What the plant lacks is 0 throughout."""

    step_hours: float
    minutes: Ints  # of the day, on the site's clock, at each block's start
    days: Ints  # from 0
    is_fitted: Flags  # the others are kept for the check
    split: str  # says which those are
    delivered_kw: Floats
    demanded_kw: Floats
    dc_sources_kw: Floats
    ac_sources_kw: Floats
    generator_kw: Floats
    grid_kw: Floats  # imports less exports
    dumped_kw: Floats
    battery_kw: Floats  # into it
    soc: Floats  # at each block's end
    tick_kwh: float  # the coarsest of any counter, or 0 if there is none

    def for_fitting(self, *series: Floats) -> Flags:
        """Return the blocks to fit on in which all of these series are known."""
        return np.asarray(self.is_fitted & ~np.isnan(series).any(axis=0))

    def hours_text(self, blocks: Flags) -> str:
        return f"{blocks.sum() * self.step_hours:,.0f} hours"


def readings_of(plant: Plant, log: Log, blocks: Blocks) -> Readings:
    """Sort the log's channels by what they mean for the balance of the DC bus and the AC side."""
    zeros = np.zeros(blocks.timeline.steps)

    def means(channel: str, *, is_there: bool = True) -> Floats:
        if channel in log.channels:
            return blocks.means(log.channels[channel])
        return zeros + np.nan if is_there else zeros

    sources_kw = {"dc": zeros, "ac": zeros}
    for kind in dict.fromkeys(source.kind for source in plant.sources):
        # One channel has all the sources of a kind, so one on the AC side spoils it for the bus.
        is_ac = any(source.bus == "ac" for source in plant.sources if source.kind == kind)
        side = "ac" if is_ac else "dc"
        sources_kw[side] = sources_kw[side] + means(OUTPUT_CHANNELS[kind])
    battery_kw = zeros + np.nan if plant.has_store else zeros
    if flows_kw := battery_flows_kw(log):
        battery_kw = blocks.means(flows_kw["battery_charge"] - flows_kw["battery_discharge"])
    clock_s, grid = blocks.timeline.clock_s(log.zone), plant.project.grid
    days = clock_s // DAY_S - clock_s[0] // DAY_S
    is_fitted, split = _split(days)
    return Readings(
        step_hours=blocks.timeline.step_hours,
        minutes=clock_s % DAY_S // 60,
        days=days,
        is_fitted=is_fitted,
        split=split,
        delivered_kw=means("delivered"),
        demanded_kw=means("demanded"),
        dc_sources_kw=sources_kw["dc"],
        ac_sources_kw=sources_kw["ac"],
        generator_kw=means("generator_power", is_there=bool(plant.of_kind("generator"))),
        grid_kw=means("grid_power", is_there=bool(grid and grid.max_import_kw)),
        dumped_kw=means("excess", is_there=False),
        battery_kw=battery_kw,
        soc=soc_at_the_ends(battery_kw, means("soc")),
        tick_kwh=_tick_kwh(log),
    )


def _tick_kwh(log: Log) -> float:
    counted_kw = (log.channels[name] for name in log.counters - {"generator_power"})
    least_kw = [float(one[one > 0].min()) for one in counted_kw if (one > 0).any()]
    return max(least_kw, default=0.0) * log.timeline.step_hours


def _split(days: Ints) -> tuple[Flags, str]:
    """Return the blocks to fit on, and words for the rest.

    The two parts take turns, so that both have every season.
    """
    for length, word in ((7, "week"), (1, "day")):
        if days[-1] + 1 >= 2 * _PARTS * length:
            return days // length % _PARTS < _PARTS - 1, f"every third {word}"
    return np.arange(len(days)) < len(days) * (_PARTS - 1) / _PARTS, "the last third"
