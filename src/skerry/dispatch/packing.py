"""Puts a plant's values into the arrays that the kernel reads."""

from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.dispatch.kernel.layout import Slot, mapped
from skerry.dispatch.kernel.records import Mixture, Plant, Series, Table

_slot = cache(Slot)


class Packed(NamedTuple):
    """The arrays of `kernel.loop.Arrays` that hold a plant, in their order."""

    settings: Floats
    addresses: Ints
    terms: Ints
    first_terms: Ints


class Packing:
    """Takes a plant apart into its layout and its values. It must outlive the kernel's runs."""

    def __init__(self, plant: Plant) -> None:
        self._settings, self._shared = list[Floats](), list[Series | Table]()
        self.mixtures, self._kept = list[Mixture](), list[Floats]()
        self.plant = mapped(self._slot_for, plant)

    def _slot_for(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            self._settings.append(value)
            return _slot("setting", len(self._settings) - 1)
        if isinstance(value, Mixture):
            self.mixtures.append(value)
            return _slot("mixture", len(self.mixtures) - 1, value.usual_terms)
        if isinstance(value, Series | Table):
            self._shared.append(value)
            return _slot("series" if isinstance(value, Series) else "table", len(self._shared) - 1)
        return value

    def packed(self, by_lane: Ints, steps: int) -> Packed:
        """Return the arrays for blocks that have these designs, by block and lane."""
        mixtures = [_with_usual_terms(one, steps) for one in self.mixtures]
        rows = [*self._settings, *(weights for one in mixtures for weights in one.weights)]
        table = np.array(rows, float).take(by_lane, axis=1)
        settings = np.ascontiguousarray(table.swapaxes(0, 1))
        addresses = [
            self._address(one.values, steps if isinstance(one, Series) else 0)
            for one in self._shared
        ]

        # A block adds up only the terms that one of its lanes has a weight for.
        is_used = np.ones((len(by_lane), len(rows) - len(self._settings)), bool)
        firsts = [0, *accumulate(len(one.series) for one in mixtures[:-1])]
        for first, mixture in zip(firsts, mixtures, strict=True):
            if (count := len(mixture.series)) > mixture.usual_terms:
                own = table[len(self._settings) + first :][:count].any(axis=2).T
                lacking = mixture.usual_terms - own.sum(axis=1, keepdims=True)
                is_used[:, first : first + count] = own | (np.cumsum(~own, axis=1) <= lacking)
        first_terms = np.zeros(len(by_lane) * len(mixtures) + 1, np.int64)
        np.cumsum(np.add.reduceat(is_used, firsts, 1, np.int64), out=first_terms[1:])
        every_series = (series for one in mixtures for series in one.series)
        terms = [
            (self._address(s, steps), n) for n, s in enumerate(every_series, len(self._settings))
        ]
        used_terms = np.array(terms, np.int64).take(np.nonzero(is_used)[1], axis=0)
        return Packed(settings, np.array(addresses, np.int64), used_terms, first_terms)

    def _address(self, values: Floats, steps: int) -> int:
        """Return where the kernel finds these values. It checks no bounds, so this does."""
        if len(values) < steps:
            raise ValueError(f"A series has {len(values)} steps, and the period {steps}.")
        self._kept.append(np.ascontiguousarray(values, float))
        return address_of(self._kept[-1])


def _with_usual_terms(mixture: Mixture, steps: int) -> Mixture:
    """Return a mixture with no fewer terms than the kernel reads. Those that it gains are 0."""
    if (lacking := mixture.usual_terms - len(mixture.series)) <= 0:
        return mixture
    series = [*mixture.series, *[np.zeros(steps)] * lacking]
    weights = np.vstack([mixture.weights, np.zeros((lacking, mixture.weights.shape[1]))])
    return Mixture(series, weights, mixture.usual_terms)


def address_of(array: np.ndarray[Any, Any]) -> int:
    """Return the place in memory at which a contiguous array starts."""
    return array.ctypes.data
