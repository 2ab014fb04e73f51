"""When a part is replaced, and how much of its life is used up in between."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints

# Three lives of 25/3 years must not round up to a fourth purchase.
_ROUNDING = 1e-9
_LONGEST_YEARS = 1e30  # in place of an endless life, which would make 0 × ∞


@dataclass(frozen=True)
class Lifespan:
    """A unit lasts for `years`, or until it has given `use`, whichever comes first.

    Use is counted in full cycles for a battery, and in running hours for a generator.
    """

    years: float
    use: float = math.inf

    @property
    def wears(self) -> bool:
        """Whether use can end its life."""
        return self.use < math.inf


class Wear(NamedTuple):
    """How much of its life a unit has behind it."""

    age_years: float = 0.0
    use_share: float = 0.0  # of the cycles or the hours that it lasts for

    def share_of(self, lifespan: Lifespan) -> float:
        """Return the share of the life that is used up, by time or by use, whichever is more."""
        return max(self.age_years / lifespan.years, self.use_share)


NEW = Wear()


class Renewals(NamedTuple):
    """A unit's replacements, by design and period. Within a period they are evenly spaced."""

    first_year: Floats
    interval_years: Floats
    times: Floats
    used_share_midway: Floats  # of the life of the unit that is in place at the period's middle
    # The unit is replaced before the period's middle, but would last until then if it were used
    # only as much as in the period before.
    is_in_doubt_midway: Flags
    used_share_at_end: Floats  # by design alone: of the unit that is in place when the last ends


def renewals(
    lifespan: Lifespan,
    edges: Ints,
    use_per_year: Floats,
    start: Wear = NEW,
    *,
    with_midway: bool = True,
) -> Renewals:
    """Follow a unit through the periods between `edges`, from its wear at the first of them.

    `use_per_year` goes by design and period, and is even within each period. A replacement that
    falls due just as the last period ends is not made. Without `with_midway`, the figures for the
    middle of each period are left at 0, which is much quicker.
    """
    life_years = min(lifespan.years, _LONGEST_YEARS)
    # The share of its cycles or hours that a unit uses up in one year.
    wear = np.ascontiguousarray(use_per_year.T) / lifespan.use
    years_per_wear = 1 / np.maximum(wear, 1 / _LONGEST_YEARS)
    intervals = np.minimum(life_years, years_per_wear)
    first_years, counts, midway = np.zeros((3, *wear.shape))
    in_doubt = np.zeros(wear.shape, bool)
    age_years = np.full(len(use_per_year), float(start.age_years))
    worn = np.full(len(use_per_year), float(start.use_share))

    for period, length in enumerate(np.diff(edges).tolist()):
        interval, rate = intervals[period], wear[period]
        wear_left = np.where(worn < 1 - _ROUNDING, 1 - worn, 0.0)
        years_left = np.clip(life_years - age_years, 0, wear_left * years_per_wear[period])
        first_years[period] = edges[period] + np.minimum(years_left, length)

        if with_midway:
            past_first = length / 2 - years_left + _ROUNDING
            is_new = past_first >= 0
            age_then = np.where(is_new, past_first % interval - _ROUNDING, age_years + length / 2)
            worn_then = np.where(is_new, age_then * rate, worn + length / 2 * rate)
            midway[period] = np.maximum(age_then / life_years, worn_then).clip(0, 1)
            at_earlier_use = wear_left * years_per_wear[max(period - 1, 0)]
            in_doubt[period] = is_new & (
                np.minimum(life_years - age_years, at_earlier_use) > length / 2 + _ROUNDING
            )

        past_first = length - years_left
        is_new = past_first > _ROUNDING
        counts[period] = is_new * np.maximum(np.ceil(past_first / interval - _ROUNDING), 1)
        since_last = past_first - (counts[period] - 1) * interval
        age_years = np.where(is_new, since_last, age_years + length)
        worn = np.where(is_new, since_last * rate, worn + length * rate)

    at_end = np.maximum(age_years / life_years, worn)
    at_end = np.where(at_end < 1 - _ROUNDING, at_end, 1.0)
    return Renewals(first_years.T, intervals.T, counts.T, midway.T, in_doubt.T, at_end)
