"""Typed loads."""

import math
from collections.abc import Sequence

import numpy as np

from skerry.arrays import Floats, Ints


def profile_load_kw(daily_profile_kw: Sequence[float], clock_s: Ints, step_s: int) -> Floats:
    """The mean of a daily profile over each step. `clock_s` is the local time of its start."""
    hourly_kw = np.resize(np.array(daily_profile_kw, dtype=float), 24)
    # A step may straddle two hours of the clock, as UTC hours do in India.
    slice_s = math.gcd(step_s, 3600, int(np.gcd.reduce(clock_s)))
    slices_kw = [hourly_kw[(clock_s + at_s) // 3600 % 24] for at_s in range(0, step_s, slice_s)]
    return np.asarray(np.mean(slices_kw, axis=0))
