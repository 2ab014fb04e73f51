"""How often, how long and when a design falls short."""

import numpy as np

from skerry.arrays import Flags, Floats
from skerry.readers.timeline import as_index
from skerry.search.exact import LPSP_ROUNDING
from skerry.studies.model import Model
from skerry.studies.results import Month, Year

_HOURS_A_MONTH = 730


def shortfall_steps(load_kw: Floats, unmet_kw: Floats) -> Flags:
    """A battery that just lasts leaves a trace of rounding, which is no outage."""
    return unmet_kw > LPSP_ROUNDING * float(load_kw.sum())


def longest_run(flags: Flags) -> int:
    changes = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return int((changes[1::2] - changes[::2]).max(initial=0))


def by_year(model: Model, unmet_kw: Floats) -> tuple[Year, ...]:
    lpsp = model.system.lpsp_by_year(model.system.kwh_by_year(unmet_kw))
    return tuple(map(Year, model.years.labels, lpsp.tolist()))


def by_month(model: Model, unmet_kw: Floats, is_short: Flags) -> tuple[Month, ...]:
    """Each calendar month on the site's clock, as a mean over the years."""
    month_of_step = as_index(model.clock_s).month.to_numpy()
    months = []
    for month in np.unique(month_of_step).tolist():
        steps = month_of_step == month
        repeats = max(1, round(float(steps.sum()) * model.system.step_hours / _HOURS_A_MONTH))
        lpsp = share(unmet_kw[steps].sum(), model.system.load_kw[steps].sum())
        hours = float(is_short[steps].sum()) * model.system.step_hours / repeats
        months.append(Month(month, lpsp, hours))
    return tuple(months)


def share(part: float, whole: float) -> float:
    return float(part / whole) if whole > 0 else 0.0
