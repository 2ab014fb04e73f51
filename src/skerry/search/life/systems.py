"""The system that each of a project's years has."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.designs import DesignYears
from skerry.dispatch.system import System
from skerry.dispatch.threads import in_threads

_MOST_KEPT_VALUES = 20_000_000  # in the series of all the systems that are kept for the next run


class YearSystems:
    """Builds each year's system when it is needed. Years with equal loads share one.

    A system has its batteries as new, and most of its sources too. Their ageing is given to each
    run, like the size of its loads, so that the years of a life can share the kernel's blocks.
    """

    def __init__(self, numbers: Ints, build: Callable[[int], System], built_in: Floats) -> None:
        """Take `build`, which makes a year's system. Years with equal `numbers` share a system.

        `built_in` is the share of a source's output as new, by year and column, that the year's
        system is built with. It is 1 unless the source's controller clips or has an efficiency
        curve, because then ageing cannot be applied as a factor afterwards.
        """
        self.numbers, self.built_in, self._build = numbers, built_in, build
        self.first = build(0)
        self._kept = {int(numbers[0]): self.first}
        # A system keeps about five series of its loads, and the sources' that it cannot share.
        series = 5 + int((built_in != 1).any(axis=0).sum())
        self._most_kept = _MOST_KEPT_VALUES // (self.first.steps * series)

    def __getitem__(self, year: int) -> System:
        number = int(self.numbers[year])
        if number in self._kept:
            return self._kept[number]
        system = self._build(year)
        if len(self._kept) < self._most_kept:
            self._kept[number] = system
        return system

    def with_columns(self, columns: Ints) -> "YearSystems":
        """Return the same years with these columns alone."""
        return YearSystems(
            self.numbers, lambda year: self[year].with_columns(columns), self.built_in[:, columns]
        )

    def of(self, years: Ints) -> DesignYears:
        """Return the systems of designs that are in these years."""
        _, firsts, numbers = np.unique(self.numbers[years], return_index=True, return_inverse=True)
        return DesignYears([self[year] for year in years[firsts].tolist()], numbers)

    def grouped(self, years: Ints) -> Iterator[tuple[System, Ints]]:
        """Yield each system that these years have, with the places in `years` that have it."""
        numbers = self.numbers[years]
        for number in np.unique(numbers):
            places = np.flatnonzero(numbers == number)
            yield self[int(years[places[0]])], places

    def run_each(self, years: Ints, job: Callable[[System, Ints], None]) -> None:
        """Call `job` with each pair of `grouped`, in threads. One system seldom fills them all."""
        in_threads(partial(job, *pair) for pair in self.grouped(years))
