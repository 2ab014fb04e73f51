"""Draws hybrid settings near given ones, of a kind that an inverter can be set to."""

import math
import random
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import group_means
from skerry.common.periods import DAY_MINUTES, periods_of
from skerry.dispatch.system import System
from skerry.dispatch.units import KEPT_FULL, HybridSettings

MOST_PERIODS = 6  # of a day
_NOTCHES = 20  # in a full battery. A notch is the 5% step in which levels are set.
_LIMIT_SHARE = 0.25  # of the moves, where both the levels and the limit are open

Reserve = tuple[tuple[int, float], ...]  # as `HybridSettings.reserve_socs`


class Freedom(NamedTuple):
    """The values among which the search may choose. None means that any value is allowed."""

    reserves: Sequence[Reserve] | None
    peak_limits_kw: Sequence[float] | None


class Moves:
    """Draws random settings, by a fixed seed so that a search repeats itself.

    The day is cut into slots of an hour, or of half an hour where the steps allow it. While it is
    being changed, a day's reserve is a list with a whole number of notches for each slot.
    """

    def __init__(self, system: System, freedom: Freedom) -> None:
        grid = system.grid
        assert grid is not None
        assert grid.minutes is not None
        self._freedom, self._random = freedom, random.Random(0)
        self._slot_minutes = 30 if system.step_hours <= 0.5 else 60
        self._slots = DAY_MINUTES // self._slot_minutes
        slots = grid.minutes // self._slot_minutes
        self._prices = np.nan_to_num(group_means(slots, grid.import_price, self._slots)).round(9)
        is_off = group_means(slots, (grid.import_limit_kw == 0).astype(float), self._slots) > 0.9
        has_changed = (self._prices != np.roll(self._prices, 1)) | (is_off != np.roll(is_off, 1))
        self._likely_edges = np.flatnonzero(has_changed).tolist()
        self._floor = math.floor(min(unit.min_soc for unit in system.batteries) * _NOTCHES + 1e-9)
        self._most_import_kw = float(grid.import_limit_kw.max())
        self._peak_kw = min(float(system.load_kw.max()), self._most_import_kw)

    @cached_property
    def first_tries(self) -> list[HybridSettings]:
        """The settings to start from: a few even levels, with and without filling up when cheap."""
        reserves, limits_kw = self._freedom
        if reserves is None:
            is_cheapest = self._prices == self._prices.min()
            levels = np.linspace(_NOTCHES, self._floor, 5).round().astype(int).tolist()
            days = [[level] * self._slots for level in levels]
            days += [np.where(is_cheapest, _NOTCHES, level).tolist() for level in levels]
            reserves = list(dict.fromkeys(map(self._as_reserve, days)))
        if limits_kw is None:
            shares = 0.9, 0.7, 0.5, 0.3
            limits_kw = [math.inf, *(self._rounded_kw(one * self._peak_kw) for one in shares)]
        return [HybridSettings(reserve, kw) for reserve in reserves for kw in limits_kw]

    def near(self, settings: HybridSettings) -> HybridSettings:
        """Return settings that are one move away from these, or a few."""
        reserve, limit_kw = settings.reserve_socs, settings.peak_limit_kw
        limit_share = _LIMIT_SHARE if self._freedom.reserves is None else 0.8
        if self._freedom.peak_limits_kw is not None and len(self._freedom.peak_limits_kw) == 1:
            limit_share = 0.0
        for _ in range(self._random.choice((1, 1, 2, 2, 3))):
            if self._random.random() < limit_share:
                limit_kw = self._other_limit_kw(limit_kw)
            else:
                reserve = self._other_reserve(reserve)
        return HybridSettings(reserve, limit_kw)

    def for_another_size(self, settings: HybridSettings, factor: float) -> HybridSettings:
        """Return settings that keep as many kWh for cuts in a bank `factor` times as large."""
        if self._freedom.reserves is not None:
            return settings
        levels = [
            level if level == _NOTCHES else self._floor + math.ceil((level - self._floor) / factor)
            for level in self._as_levels(settings.reserve_socs)
        ]
        return HybridSettings(self._as_reserve(levels), settings.peak_limit_kw)

    def _other_limit_kw(self, limit_kw: float) -> float:
        draw = self._random
        if self._freedom.peak_limits_kw is not None:
            return draw.choice(self._freedom.peak_limits_kw)
        if limit_kw == math.inf or draw.random() < 0.1:
            return self._rounded_kw(draw.uniform(0, 1.5) * self._peak_kw)
        if draw.random() < 0.05:
            return math.inf
        return self._rounded_kw(limit_kw + draw.gauss(0, draw.choice((0.03, 0.1))) * self._peak_kw)

    def _rounded_kw(self, limit_kw: float) -> float:
        """Return a round limit, or infinity in place of one that the grid cannot pass."""
        digits = -math.floor(math.log10(max(self._peak_kw, 1e-6) / 20))
        limit_kw = round(max(limit_kw, 0.0), digits)
        return limit_kw if limit_kw < self._most_import_kw else math.inf

    def _other_reserve(self, reserve: Reserve) -> Reserve:
        """Raise or lower a period, move its edge, or give some stretch of the day a new level."""
        draw = self._random
        if self._freedom.reserves is not None:
            return draw.choice(self._freedom.reserves)
        levels = self._as_levels(reserve)
        first, length = draw.choice(_stretches(levels))
        change = draw.choice((-1, 1)) * draw.choice((1, 1, 2, 3, 5))
        move = draw.random()
        level = levels[first] + change
        if move < 0.25:  # the period takes over the slots before it, or those after it
            taken = draw.choice((1, 1, 2, 4))
            level = levels[first]
            first = draw.choice((first - taken, first + length))
            length = taken
        elif move < 0.6:  # a stretch between any two edges gets a level of its own
            first = self._some_edge()
            length = (self._some_edge() - first) % self._slots or self._slots
            others = self._floor, _NOTCHES, draw.randint(self._floor, _NOTCHES)
            level = draw.choice((levels[first] + change, *others))
        for slot in range(first, first + length):
            levels[slot % self._slots] = level
        return self._as_reserve(levels)

    def _some_edge(self) -> int:
        """Return a slot: mostly one in which the price changes, or a daily cut starts or ends."""
        if self._likely_edges and self._random.random() < 0.7:
            return int(self._random.choice(self._likely_edges))
        return self._random.randrange(self._slots)

    def _as_levels(self, reserve: Reserve) -> list[int]:
        """Return the level of each slot of the day, in notches."""
        # This runs for every move, where `HybridSettings.socs_at` would take three times as long.
        ends = [*(minute for minute, _ in reserve[1:]), DAY_MINUTES]
        levels = []
        for (first, soc), end in zip(reserve, ends, strict=True):
            levels += [round(soc * _NOTCHES)] * ((end - first) // self._slot_minutes)
        return levels

    def _as_reserve(self, levels: list[int]) -> Reserve:
        """Return these levels within the battery's range, and in no more than `MOST_PERIODS`."""
        levels = [min(max(level, self._floor), _NOTCHES) for level in levels]
        while len(stretches := _stretches(levels)) > MOST_PERIODS:
            # The period that differs least from the one before it joins that one.
            first, length = min(stretches, key=lambda one: abs(levels[one[0]] - levels[one[0] - 1]))
            for slot in range(first, first + length):
                levels[slot % self._slots] = levels[first - 1]
        periods = periods_of(levels)
        return tuple((first * self._slot_minutes, level / _NOTCHES) for first, _, level in periods)


def _stretches(levels: Sequence[int]) -> list[tuple[int, int]]:
    """Return the first slot and the length of each period. One may run on past midnight."""
    firsts = [slot for slot, level in enumerate(levels) if level != levels[slot - 1]] or [0]
    ends = [*firsts[1:], firsts[0] + len(levels)]
    return [(first, end - first) for first, end in zip(firsts, ends, strict=True)]


def tie_break_share(settings: HybridSettings) -> float:
    """Return the tiny share of a design's cost that settles ties between its settings.

    Of equals, the best have few periods, no limit on import, and the most in reserve for cuts.
    """
    socs = [soc for _, soc in settings.reserve_socs]
    periods = sum(soc != socs[n - 1] for n, soc in enumerate(socs))
    has_limit = settings.peak_limit_kw != KEPT_FULL.peak_limit_kw
    return 2e-5 * (periods + has_limit) + 1e-6 * (1 - sum(socs) / len(socs))
