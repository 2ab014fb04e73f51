"""Designs that are run together, and which type each of them has in each place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.health import Health
from skerry.dispatch.system import System
from skerry.dispatch.units import HybridSettings


class DesignYears(NamedTuple):
    """The year that each design is in, where they differ in their loads or their sources' output.

    The systems have the same columns, and the same units in all but their sources.
    """

    systems: Sequence[System]
    numbers: Ints  # by design, a place in `systems`


@dataclass(frozen=True, eq=False)
class Designs:
    """Rows of counts in a system. A row whose `low` and `high` differ stands for all between them.

    Such a row is given the best of both ends, so that it is at no step worse off than any of its
    designs. docs/proof.md says when that holds.
    """

    system: System
    low: Ints
    high: Ints
    health: Health | None = None  # without it, all is as the system has it
    years: DesignYears | None = None
    hybrid: Sequence[HybridSettings] | None = None  # by row, in place of its banks' own settings

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, rows: Flags) -> "Designs":
        if rows.all():
            return self
        health = self.health and self.health.of(rows)
        years = self.years and DesignYears(self.years.systems, self.years.numbers[rows])
        hybrid = self.hybrid and list(compress(self.hybrid, rows))
        return Designs(self.system, self.low[rows], self.high[rows], health, years, hybrid)

    @cached_property
    def is_real(self) -> Flags:
        """Whether each row is one design, with one set of settings, in one state of health."""
        if self.low is self.high:
            is_single = np.ones(len(self), bool)
        else:
            is_single = (self.low == self.high).all(axis=1)
        is_single &= ~self.system.stands_for_all_settings(self.high)
        return is_single & self.health.is_known(self.high) if self.health else is_single

    def by_year(self, figure: Callable[[System], Any]) -> Floats:
        """Return a figure of each design's own year. Its last axis goes by design."""
        if self.years is None:
            return np.asarray(np.multiply.outer(figure(self.system), np.ones(len(self))))
        by_system = np.array([figure(one) for one in self.years.systems], float)
        return np.moveaxis(by_system[self.years.numbers], 0, -1)

    @cached_property
    def generator_kw(self) -> Floats:
        """The rating of each row's most generators."""
        return self.system.generator_kw(self.high)

    @cached_property
    def generator_units(self) -> tuple[Floats, Floats]:
        """The fewest and the most generators of each row."""
        columns = self.system.generator_columns
        return self.low[:, columns].sum(axis=1), self.high[:, columns].sum(axis=1)

    def source_kwh(self, *, most: bool = False, standby: bool = False) -> Floats:
        """Return the output, or the standby draw, of each row's fewest sources or of its most."""
        columns = self.system.source_columns
        units = (self.high if most else self.low)[:, columns].astype(float)
        if self.health:
            units = units * (self.health.most if most else self.health.least)[:, columns]
        if self.years is None:
            return np.asarray(units @ self.system.unit_kwh[standby])
        return np.asarray((units.T * self.by_year(lambda year: year.unit_kwh[standby])).sum(axis=0))

    @cached_property
    def banks(self) -> list["Pick"]:
        """The batteries of each group."""
        groups = range(self.system.features.bank_groups)
        return [Pick(self, "batteries", self.system.battery_columns, group) for group in groups]

    @cached_property
    def inverter(self) -> "Pick":
        return Pick(self, "inverters", self.system.inverter_columns)

    @cached_property
    def generators(self) -> list["Pick"]:
        """The generators of each group."""
        groups = range(self.system.features.generator_groups)
        return [Pick(self, "generators", self.system.generator_columns, group) for group in groups]


class Pick:
    """The type that each design has in one place, such as its first bank, and how many units."""

    def __init__(self, designs: Designs, role: str, columns: slice, group: int = 0) -> None:
        health = designs.health
        each = enumerate(getattr(designs.system, role), columns.start)
        own = {n: unit for n, unit in each if getattr(unit, "group", 0) == group}
        self.units, own_columns = list(own.values()), list(own)
        self.most = self.least = np.zeros(len(designs))
        self.least_health = self.most_health = np.ones(len(designs))
        self.numbers = np.zeros(len(designs), np.int64)  # in `units`, from 1; 0 is for none
        if not own:
            return
        where: Any = slice(None), own_columns[0]
        if len(own) > 1:
            self.numbers = designs.high[:, own_columns].argmax(axis=1)
            where = np.arange(len(designs)), np.take(own_columns, self.numbers)
        self.most, self.least = designs.high[where].astype(float), designs.low[where].astype(float)
        self.numbers = (self.numbers + 1) * (self.most > 0)
        if health:
            self.least_health, self.most_health = health.least[where], health.most[where]

    def of_type(self, figure: Callable[[Any], Any], if_none: float = 0.0) -> Floats:
        """Return a figure of each design's unit, or `if_none` without a unit or a figure."""
        values = [if_none, *(figure(unit) for unit in self.units)]
        table = np.array([if_none if one is None else one for one in values], float)
        return table.take(self.numbers)

    @property
    def is_one_size(self) -> Flags:
        """Whether its count and its health are each one number, and not a range."""
        is_known = (self.least_health == self.most_health) | (self.most == 0)
        return np.asarray((self.least == self.most) & is_known)
