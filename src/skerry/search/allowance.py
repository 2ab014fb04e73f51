"""How much time and effort one question may take."""

import math
import time
from dataclasses import dataclass, replace

from skerry.search.work import Tally


@dataclass(frozen=True)
class Allowance:
    tally: Tally
    deadline: float = math.inf  # by `time.monotonic`
    last_effort: float = math.inf  # the tally's effort at which it ends
    is_needed: bool = True  # so that it may take a moment past the deadline, to find a design

    @property
    def has_effort(self) -> bool:
        """Whether the work may go on, if there is time. After Ctrl-C it may not."""
        return not self.tally.was_interrupted and self.tally.effort < self.last_effort

    @property
    def has_time(self) -> bool:
        return time.monotonic() <= self.deadline

    @property
    def is_over(self) -> bool:
        return not (self.has_effort and self.has_time)

    def share(self, share: float) -> "Allowance":
        """Return an allowance with this share of the time and of the effort that are left."""
        now, effort = time.monotonic(), self.tally.effort
        return replace(
            self,
            deadline=now + share * (self.deadline - now),
            last_effort=effort + share * (self.last_effort - effort),
        )

    def at_most(self, effort: float) -> "Allowance":
        """Return an allowance that also ends after this much further effort."""
        return replace(self, last_effort=min(self.last_effort, self.tally.effort + effort))
