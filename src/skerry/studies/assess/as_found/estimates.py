"""How sure a fitted value is, and how it is recorded."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats
from skerry.common.periods import period_text
from skerry.project.parts.part import Part
from skerry.results.as_found import Certainty, FoundValue, Value

_STRETCHES = 6
_SURE_WITHIN = 0.05  # of the value
_LEAST_MARGIN = 0.001  # that is shown, since values are rounded to that


class Estimate(NamedTuple):
    value: float
    margin: float  # twice its standard error

    def times(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.margin * factor)

    @property
    def is_sure(self) -> bool:
        return self.margin <= _SURE_WITHIN * abs(self.value)

    @property
    def margin_text(self) -> str:
        return f"Give or take {rounded(max(self.margin, _LEAST_MARGIN), 1):g}."

    @property
    def margin_percent(self) -> str:
        return f"{max(self.margin, _LEAST_MARGIN):.1%}"


def estimates_of(fit: Callable[[Flags], Sequence[float]], blocks: Flags) -> list[Estimate]:
    """Return what `fit` finds in these blocks, with margins by the jackknife.

    The fit is made again without each of a few stretches of time in turn. So a value that changes
    with the season gets a wide margin, however many readings there are.
    """
    again = []
    for stretch in np.array_split(np.flatnonzero(blocks), _STRETCHES):
        others = blocks.copy()
        others[stretch] = False
        again.append(fit(others))
    errors = np.std(again, axis=0) * math.sqrt(_STRETCHES - 1)
    margins = np.nan_to_num(2 * errors, nan=math.inf)
    return [Estimate(float(one), float(off)) for one, off in zip(fit(blocks), margins, strict=True)]


def ratio_of(top: Floats, bottom: Floats, blocks: Flags) -> Estimate:
    """Return the ratio of two series' sums over these blocks."""
    return estimates_of(lambda own: [top[own].sum() / (bottom[own].sum() or math.nan)], blocks)[0]


def densest_half(values: Floats) -> Floats:
    """Return the half of these values that lie closest together, in rising order."""
    ordered, half = np.sort(values), len(values) // 2 + 1
    widths = ordered[half - 1 :] - ordered[: len(ordered) - half + 1]
    first = int(widths.argmin())
    return ordered[first : first + half]


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def found(part: Part, key: str, value: Value, how: str, *, is_sure: bool) -> FoundValue:
    """Record a value that the log shows."""
    certainty: Certainty = "sure" if is_sure else "rough"
    return FoundValue(part.name, key, value, stated_value(part, key), certainty, how)


def shown_values(values: Iterable[FoundValue], part: Part) -> dict[str, Value]:
    """Return what the log shows of one part, by key."""
    own = (one for one in values if one.part == part.name)
    return {one.key: one.value for one in own if one.certainty != "not shown"}


def not_shown(parts: Sequence[Part], keys: Sequence[str], reason: str) -> Iterator[FoundValue]:
    """Record that these keys stay as they were, in each of these parts."""
    for part in parts:
        for key in keys:
            stated = stated_value(part, key)
            yield FoundValue(part.name, key, stated, stated, "not shown", reason)


def stated_value(part: Part, key: str) -> Value:
    """Return a part's value as a project file has it. Of a list of settings, it is the first."""
    value = getattr(part, key, None)
    if isinstance(value, tuple) and key in ("run_hours", "quiet_hours"):
        return ", ".join(period_text(*period) for period in value)
    if isinstance(value, tuple) and key != "losses":
        value = value[0]
    return value if isinstance(value, int | float | str | tuple) else None
