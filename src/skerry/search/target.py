"""A project's target, as the search holds boxes of designs against it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints, shares
from skerry.dispatch.system import ROUNDING, System
from skerry.project.tables.target import LIMITS, limit_of, load_limit

# Rough shares of a design's cost: to serve all of the load, to bring a figure down by a factor of
# e, and to pass a check. Below the small figure, a factor says little.
_COST_OF_UNMET, _COST_OF_A_FACTOR, _COST_OF_A_CHECK, _SMALL_FIGURE = 2.0, 0.06, 0.3, 1e-4


@dataclass(frozen=True, eq=False)
class Figures:
    """By box, the best that any of its designs has of each limit's figure."""

    overall: dict[str, Floats]
    by_year: dict[str, Floats]
    running_cost: Floats
    failed_checks: dict[str, Flags] = field(default_factory=dict)  # by all of its designs

    def with_loads(self, system: System, unmet_kwh: Floats, demand_kwh: Floats) -> "Figures":
        """Add each named load's LPSP. Both energies go by box, load and year."""
        for n, load in enumerate(system.named_loads):
            name, own_kwh, asked_kwh = load_limit(str(load.name)), unmet_kwh[:, n], demand_kwh[:, n]
            self.overall[name] = shares(own_kwh.sum(axis=1), asked_kwh.sum(axis=1))
            self.by_year[name] = shares(own_kwh, asked_kwh)
        return self

    def worsen(self, rows: Flags, other: "Figures") -> None:
        """Take the other's figures into these rows, wherever they are worse.

        The other may have these rows several times over, such as once for each of several years.
        """
        floors = {limit.figure for key, limit in LIMITS.items() if key[:3] == "min"}
        for own, theirs in ((self.overall, other.overall), (self.by_year, other.by_year)):
            for name, values in theirs.items():
                worse = np.minimum if name in floors else np.maximum
                copies = values.reshape(-1, *own[name][rows].shape)
                own[name][rows] = worse(own[name][rows], worse.reduce(copies))
        for name, has_failed in other.failed_checks.items():
            self.failed_checks.setdefault(name, np.zeros(len(rows), bool))[rows] |= has_failed


class Target:
    def __init__(
        self,
        max_lpsp: float,
        year_share: float | None = 1.0,
        checks: Sequence[str] = (),
        /,
        **further: float,
    ) -> None:
        """Take the limits, and the share of the weather's years that have to meet them.

        With a `year_share` of None, they apply to all the years taken together.
        """
        self.max_lpsp, self.year_share, self.checks = max_lpsp, year_share, tuple(checks)
        self.further = {key: value for key, value in further.items() if value or key[:3] == "max"}
        self._limits = {"max_lpsp": max_lpsp, **self.further}
        self.needs_totals = any(limit_of(key).needs_totals for key in self.further)
        self.is_hurt_by_size = any(limit_of(key).is_hurt_by_size for key in self.further)

    def changed(self, **changes: float | None) -> "Target":
        """Return the target with other limits. None lifts a limit, or a check."""
        own = self._limits | changes
        limits = {key: value for key, value in own.items() if value is not None}
        checks = [name for name in self.checks if name not in changes]
        return Target(
            limits.pop("max_lpsp"), limits.pop("year_share", self.year_share), checks, **limits
        )

    def years_needed(self, years: int) -> int:
        return max(1, math.ceil((self.year_share or 1) * years - 1e-9))

    def governing(self, figures: Figures, key: str = "max_lpsp") -> Floats:
        """Return the limit's figure, in the worst year among those that must meet it."""
        limit = limit_of(key)
        overall = figures.overall[limit.figure]
        if self.year_share is None or not limit.is_by_year:
            return overall
        by_year = figures.by_year[limit.figure]
        needed = self.years_needed(years := by_year.shape[1])
        worst = np.sort(by_year, axis=1)[:, needed - 1]
        # The whole period's may be the better bound, and is never above the worst year's.
        return np.maximum(worst, overall * (1 - 1e-14)) if needed == years else worst

    def most_unmet_kwh(self, system: System) -> float:
        """Return the most that a design which meets it can leave unmet, over all the weather."""
        load_kwh = np.sort(system.load_kwh_by_year)
        exempt_kwh = load_kwh[self.years_needed(len(load_kwh)) :].sum()
        most_lpsp = min(self.max_lpsp, self.further.get("max_capacity_shortage", 1.0))
        return float((most_lpsp + 2 * ROUNDING) * load_kwh.sum() + exempt_kwh)

    def verdicts(self, figures: Figures) -> dict[str, Flags]:
        """Tell whether each limit may be met, by its key."""
        verdicts = {}
        for key, value in self._limits.items():
            figure, slack = self.governing(figures, key), ROUNDING * max(value, 1)
            verdicts[key] = figure <= value + slack if key[:3] == "max" else figure >= value - slack
        return verdicts

    def misses(self, figures: Figures) -> Floats:
        """Return by how far each design misses, as a rough share of the cost that would mend it.

        It is 0 for one that meets the target. Only the local search goes by this.
        """
        total = _COST_OF_UNMET * np.maximum(self.governing(figures) - self.max_lpsp, 0)
        for key, limit in self._limits.items():
            figure = self.governing(figures, key)
            if key[:3] == "max":
                times_over = (np.maximum(figure, limit) + _SMALL_FIGURE) / (limit + _SMALL_FIGURE)
                total += _COST_OF_A_FACTOR * np.log(times_over)
            else:
                total += np.maximum(1 - figure / limit, 0)
        for name, has_failed in figures.failed_checks.items():
            total += _COST_OF_A_CHECK * has_failed * (name in self.checks)
        return np.where(self.may_be_met(figures), 0.0, total + 1e-6)

    def may_be_met(self, figures: Figures) -> Flags:
        """Tell, by box, whether no limit and no check rules it out."""
        passes = [~fails for name, fails in figures.failed_checks.items() if name in self.checks]
        return np.asarray(np.all([*self.verdicts(figures).values(), *passes], axis=0))


def judged(figures: Figures, goals: Ints, targets: Sequence[Target]) -> tuple[Flags, Floats]:
    """Tell whether each box may meet its goal's target, and give its LPSP as that target has it."""
    may_meet, lpsp = np.zeros(len(goals), bool), np.zeros(len(goals))
    for target in dict.fromkeys(targets):
        rows = np.array([one == target for one in targets])[goals]
        if not rows.any():
            continue
        may_meet[rows] = target.may_be_met(figures)[rows]
        lpsp[rows] = target.governing(figures)[rows]
    return may_meet, lpsp
