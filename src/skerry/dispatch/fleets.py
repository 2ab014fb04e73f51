"""Which of a design's generators run, for whatever is asked of them.

The choice depends on that power alone, so it is worked out once, as bands of power. Within a band
the same units run.
"""

from functools import lru_cache
from itertools import combinations, product

import numpy as np

from skerry.common.arrays import Floats, Ints, distinct_rows
from skerry.dispatch.kernel import generator as band
from skerry.dispatch.kernel.records import Fleet, Table
from skerry.dispatch.system import System
from skerry.dispatch.units import GeneratorUnit

_ROUNDING = 1e-12


def fleet_of(system: System, designs: Ints) -> Fleet:
    """Return the bands of all these designs in one table, and where each design's own start."""
    counts, groups = designs[:, system.generator_columns], system.features.generator_groups
    first_rows, table_numbers = distinct_rows(counts)
    tables = []
    for own_counts in counts[first_rows].tolist():
        used = zip(system.generators, own_counts, strict=True)
        tables.append(_bands(tuple(pair for pair in used if pair[1]), groups).ravel())
    starts = np.cumsum([0, *map(len, tables)], dtype=float)
    return Fleet(Table(np.concatenate(tables)), starts[table_numbers], groups)


@lru_cache(4096)
def _bands(used: tuple[tuple[GeneratorUnit, int], ...], groups: int) -> Floats:
    """Return the bands of a fleet with so many units of each of these types."""
    width = band.FIRST_GROUP + band.GROUP_FIELDS * groups
    if not used:
        return np.array([[np.inf] + [0.0] * (width - 1)])
    fleet = _Fleet(sorted(used, key=lambda pair: pair[0].fuel_l_per_kwh))
    ends_kw = fleet.ends_kw()
    middles_kw = np.r_[ends_kw[0] / 2, (ends_kw[:-1] + ends_kw[1:]) / 2]
    picks = fleet.litres(middles_kw).round(12).argmin(axis=0)
    table = np.zeros((len(picks), width))
    table[:, band.BAND_END] = np.r_[ends_kw[:-1] * (1 + _ROUNDING), np.inf]
    table[:, band.BAND_LEAST] = fleet.kinks_kw[picks, 0]
    for n, unit in enumerate(fleet.units):
        at = band.FIRST_GROUP + band.GROUP_FIELDS * unit.group
        table[:, at + band.UNITS] = fleet.running[picks, n]
        table[:, at + band.LEAST] = fleet.least_kw[picks, n]
        table[:, at + band.FOLLOWS_FROM] = fleet.kinks_kw[picks, n]
        table[:, at + band.RANGE] = fleet.kinks_kw[picks, n + 1] - fleet.kinks_kw[picks, n]
    return np.asarray(table[np.r_[(table[:-1, 1:] != table[1:, 1:]).any(axis=1), True]])


class _Fleet:
    """Each combination of units, the smallest first. The thriftiest type takes load first."""

    def __init__(self, used: list[tuple[GeneratorUnit, int]]) -> None:
        self.units = [unit for unit, _ in used]
        ways = (range(count + 1) if unit.is_staged else (0, count) for unit, count in used)
        running = np.array(list(product(*ways))[1:], float)
        most_kw = running * [unit.rated_kw for unit in self.units]
        order = np.argsort(most_kw.sum(axis=1), kind="stable")
        self.running, most_kw = running[order], most_kw[order]
        self.least_kw = most_kw * [unit.min_load for unit in self.units]
        self.kinks_kw = np.c_[self.least_kw.sum(axis=1), most_kw - self.least_kw].cumsum(axis=1)
        self._slopes = np.array([unit.fuel_l_per_kwh for unit in self.units])
        idle_l = self.running @ [unit.idle_fuel_l_per_hour for unit in self.units]
        self._least_l = idle_l + self.least_kw @ self._slopes

    def litres(self, asked_kw: Floats) -> Floats:
        """In an hour, by combination and power. One that cannot carry it takes no end of fuel."""
        kinks_kw = self.kinks_kw[:, :, np.newaxis]
        litres = np.where(asked_kw > kinks_kw[:, -1], np.inf, self._least_l[:, np.newaxis])
        for n, slope in enumerate(self._slopes):
            litres += slope * (asked_kw.clip(kinks_kw[:, n], kinks_kw[:, n + 1]) - kinks_kw[:, n])
        return litres

    def ends_kw(self) -> Floats:
        """Each kink, and each power at which the best of one slope crosses the best of another."""
        edges_kw = _apart(np.r_[0, self.kinks_kw.ravel()])
        middles_kw, halves_kw = (edges_kw[:-1] + edges_kw[1:]) / 2, np.diff(edges_kw) / 2
        litres = self.litres(middles_kw)
        pieces = (self.kinks_kw[:, :, np.newaxis] < middles_kw).sum(axis=1)
        lines = [
            (slope, np.where(pieces == n, litres, 1e300).min(axis=0))
            for n, slope in enumerate([0.0, *self._slopes])
        ]
        found = [edges_kw]
        for (slope, own_l), (other, other_l) in combinations(lines, 2):
            is_near = np.abs(own_l - other_l) < abs(slope - other) * halves_kw
            found.append(middles_kw[is_near] + (other_l - own_l)[is_near] / (slope - other or 1))
        return _apart(np.concatenate(found))[1:]


def _apart(powers_kw: Floats) -> Floats:
    """In order, without those that differ only by rounding."""
    rising_kw = np.sort(powers_kw)
    return rising_kw[np.r_[True, np.diff(rising_kw) > 1e3 * _ROUNDING * rising_kw[-1]]]
