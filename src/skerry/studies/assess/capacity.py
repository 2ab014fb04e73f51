"""What a battery holds, by what it gives in each spell of discharge."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import binary_erosion

from skerry.common.arrays import Floats, runs

_LEAST_FALL = 0.1  # of the charge. In less, the gauge's rounding and drift are too large.
_LEAST_SPELLS = 5
_MOST_SPREAD = 0.2  # of the middle 80% of the spells, as a share of the result


class Discharges(NamedTuple):
    """What a battery would give from full to empty, in kWh, by the spells that a log has."""

    spells: int
    kwh: float  # by all of them together
    low_kwh: float  # a tenth of the spells give less
    high_kwh: float  # a tenth give more

    @property
    def agree(self) -> bool:
        """Whether the spells tell the same, as they do where the gauge can be trusted."""
        return self.high_kwh - self.low_kwh <= _MOST_SPREAD * self.kwh

    @property
    def show_it_well(self) -> bool:
        return self.agree and self.spells >= _LEAST_SPELLS


def soc_at_the_ends(battery_kw: Floats, soc: Floats) -> Floats:
    """Return the charge at the end of each step, where a logger may give its start or its mean.

    Which it gives shows in whether a change of the charge follows this step's power or the last's.
    """
    powers_kw, rises = np.c_[battery_kw[1:], battery_kw[:-1]], np.diff(soc)
    is_known = ~np.isnan(powers_kw.sum(axis=1) + rises)
    (this, last), _, rank, _ = np.linalg.lstsq(powers_kw[is_known], rises[is_known], rcond=None)
    if rank < 2 or this + last <= 0:
        return soc
    late_steps = np.clip(round(2 * last / (this + last)) / 2, 0, 1)
    moved = soc + late_steps * (this + last) * np.nan_to_num(battery_kw)
    return np.asarray(np.where((soc > 0) & (soc < 1), moved.clip(0, 1), soc))


def discharges_of(battery_kw: Floats, soc: Floats, step_hours: float) -> Discharges | None:
    """Return what the deep spells of discharge show, or None if there are none.

    `battery_kw` is what goes into the battery. A step in which either series is NaN ends a spell.
    """
    is_draining = (battery_kw < 0) & ~np.isnan(np.diff(soc, prepend=np.nan))
    # A spell's first and last step may have some charging too, so they are left out.
    firsts, ends = runs(binary_erosion(is_draining)).T
    given_kwh = np.r_[0, np.cumsum(np.where(is_draining, -battery_kw, 0))] * step_hours
    falls = soc[firsts - 1] - soc[ends - 1]
    # A gauge that has reached 0 shows no further fall.
    is_deep = (falls >= _LEAST_FALL) & (soc[ends - 1] > 0)
    if not is_deep.any():
        return None
    kwh, falls = (given_kwh[ends] - given_kwh[firsts])[is_deep], falls[is_deep]
    low_kwh, high_kwh = np.quantile(kwh / falls, [0.1, 0.9]).tolist()
    return Discharges(len(falls), float(kwh.sum() / falls.sum()), low_kwh, high_kwh)
