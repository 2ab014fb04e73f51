"""The site's clock at each step, for whatever goes by the time of day."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.common.periods import DAY_MINUTES, flags_by_minute
from skerry.physics.load import table_load_kw


class Clock(NamedTuple):
    starts_s: Ints  # of the steps, in local time
    step_s: int

    def means(self, day: float | Sequence[float] | Floats) -> Floats:
        """Return each step's mean of values that divide the day evenly."""
        table = np.broadcast_to(np.atleast_1d(day), (12, 7, np.size(day)))
        return table_load_kw(table, self.starts_s, self.step_s)

    def shares(self, periods: Sequence[tuple[int, int]]) -> Floats:
        """Return the share of each step that lies within these minutes of the day."""
        return self.means(flags_by_minute(periods).astype(float))

    @property
    def minutes(self) -> Ints:
        """The minute of the day at the middle of each step."""
        return (self.starts_s + self.step_s // 2) // 60 % DAY_MINUTES

    def is_within(self, periods: Sequence[tuple[int, int]]) -> Flags:
        """Tell whether the middle of each step lies within these minutes of the day."""
        return flags_by_minute(periods)[self.minutes]
