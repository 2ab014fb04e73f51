"""How much time and effort one question may take.

A search shares its work out by effort alone. The clock only ends it, so a longer time limit goes
further along the same path, and can never give a dearer design.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from skerry.search.work import Tally


@dataclass(frozen=True)
class Allowance:
    tally: Tally
    deadline: float = math.inf  # by `time.monotonic`
    last_effort: float = math.inf  # the tally's effort at which it ends
    is_needed: bool = True  # so that it may take a moment past the deadline, to find a design
    is_enough: Callable[[], bool] = lambda: False  # the gap is as small as the user asks

    @property
    def has_effort(self) -> bool:
        """Whether the work may go on, if there is time. After Ctrl-C it may not."""
        is_within = self.tally.effort < self.last_effort
        return is_within and not self.tally.was_interrupted and not self.is_enough()

    @property
    def has_time(self) -> bool:
        return time.monotonic() <= self.deadline

    @property
    def is_over(self) -> bool:
        return not (self.has_effort and self.has_time)

    def share(self, share: float) -> "Allowance":
        """Return an allowance with this share of the effort that is left."""
        return self.at_most(share * (self.last_effort - self.tally.effort))

    def share_of_time(self, share: float) -> "Allowance":
        """Return an allowance with this share of the time that is left."""
        now = time.monotonic()
        return replace(self, deadline=min(self.deadline, now + share * (self.deadline - now)))

    def at_most(self, effort: float) -> "Allowance":
        """Return an allowance that also ends after this much further effort."""
        return replace(self, last_effort=min(self.last_effort, self.tally.effort + effort))
