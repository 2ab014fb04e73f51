"""The array types that pass between layers, and a few things that NumPy lacks."""

from collections.abc import Sequence
from dataclasses import is_dataclass
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


_T = TypeVar("_T")


def distinct(values: Ints) -> Ints:
    """As `np.unique`, whose hash table takes fifty times as long for millions of stamps."""
    ordered = np.sort(values)
    return np.asarray(ordered[np.diff(ordered, prepend=ordered[:1] - 1) > 0])


def runs(flags: Flags) -> Ints:
    """The first step of each run of flags, and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def group_means(groups: Ints, values: Floats, count: int) -> Floats:
    """Without the values that are NaN. A group that has no other gets NaN."""
    known = ~np.isnan(values)
    sizes = np.bincount(groups[known], minlength=count)
    return np.asarray(
        np.bincount(groups[known], values[known], count) / np.where(sizes, sizes, np.nan)
    )


def with_nones(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else value for value in values.tolist()]


def weighted_mean(items: Sequence[_T], weights: Sequence[float]) -> _T:
    """Of numbers or arrays, or of dataclasses, tuples and dicts of them. Weights add up to 1."""
    first: Any = items[0]
    each: Sequence[Any] = items
    mean = first
    if isinstance(first, dict):
        mean = {key: weighted_mean([one[key] for one in each], weights) for key in first}
    elif isinstance(first, tuple):
        mean = tuple(weighted_mean(ones, weights) for ones in zip(*each, strict=True))
    elif is_dataclass(first):
        mean = first.__class__(**weighted_mean([vars(one) for one in each], weights))
    elif first is not None and not isinstance(first, str):
        mean = sum(weight * one for one, weight in zip(each, weights, strict=True))
    return cast("_T", mean)


def firsts(groups: Ints, count: int, *keys: Floats) -> Ints:
    """The rows that come first in each group, by these keys."""
    order = np.lexsort((*reversed(keys), groups))
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return order[ranks < count]


def distinct_rows(table: Ints | Floats) -> tuple[Ints, Ints]:
    """Return the first of each set of equal rows, and for each row its set's place among those."""
    if not table.shape[1]:  # rows without any fields are all equal
        return np.arange(min(len(table), 1)), np.zeros(len(table), np.int64)
    # As strings of bytes, rows sort far sooner than they do field by field.
    as_bytes = np.ascontiguousarray(table).view(f"V{table.shape[1] * table.itemsize}").ravel()
    _, first_rows, places = np.unique(as_bytes, return_index=True, return_inverse=True)
    return first_rows, places


def shares(parts: Floats, wholes: Floats) -> Floats:
    """Return each part's share of its whole. Where a whole is 0, so is the share."""
    return np.asarray(parts / np.where(wholes > 0, wholes, np.inf))
