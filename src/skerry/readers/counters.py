"""The energy in each step, from a meter that counts up and may be reset."""

import numpy as np

from skerry.arrays import Floats, runs

_LONGEST_SHARED_HOURS = 1.0
_RESET_BELOW = 0.5  # of the reading before; a smaller fall is jitter
_GLITCH_RISES = 20  # usual rises in one step, by which a counter comes back from a false zero


def counted_energy(readings: Floats, step_hours: float) -> tuple[Floats, int]:
    """Each reading closes its step. Also returns the number of resets.

    What is counted over a gap of up to an hour is shared evenly. Over a longer one, or one with a
    reset, the steps are unknown unless the counter stood still.
    """
    energy = np.full(len(readings), np.nan)
    known = np.flatnonzero(~np.isnan(readings))
    known = np.delete(known, _false_zeros(readings[known]))
    if len(known) < 2:
        return energy, 0
    values, spans = readings[known], np.diff(known)
    is_reset = values[1:] < _RESET_BELOW * values[:-1]
    # Lifted at each reset, so that the running maximum passes over jitter.
    lifted = np.maximum.accumulate(values + np.r_[0, np.cumsum(values[:-1] * is_reset)])
    rises = np.diff(lifted)
    is_vague = (spans > 1) & (is_reset | (spans * step_hours > _LONGEST_SHARED_HOURS) & (rises > 0))
    energy[known[0] + 1 : known[-1] + 1] = np.repeat(
        np.where(is_vague, np.nan, rises / spans), spans
    )
    return energy, int(is_reset.sum())


def _false_zeros(values: Floats) -> list[int]:
    """Loggers write 0 while they cannot reach the meter."""
    rises = np.diff(values)
    if not (rises > 0).any():
        return []
    jump = _GLITCH_RISES * np.quantile(rises[rises > 0], 0.9, method="lower")
    false: list[int] = []
    for first, end in runs(values == 0).tolist():
        if (
            end < len(values)
            and values[end] > jump
            and (not first or values[end] >= values[first - 1])
        ):
            false += range(first, end)
    return false
