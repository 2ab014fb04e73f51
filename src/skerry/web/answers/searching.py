"""The search for the cheapest design, as a job that shows its best design while it runs."""

import copy
import time
from collections.abc import Collection
from functools import cache

import skerry
from skerry.model.kinds import KINDS
from skerry.results.studies import Point, SimulationResult, SizeResult
from skerry.studies.size.preparing import Sizing, sizing_of
from skerry.studies.size.preview import Preview
from skerry.studies.size.sizing import design_so_far, sized
from skerry.web.answers.job import Job

_STANDING_S = 0.5  # for which a design has to be the best, before it is worked out in full
_MOST_WAIT_S = 5.0  # that Stop waits for a first design, since the project may have none
_USUAL_KINDS = frozenset({"pv", "battery", "inverter"})
_FURTHER_KINDS = frozenset({"wind", "generator"})


class SearchJob(Job[SizeResult]):
    """Sizes a checked project, and keeps the best design so far for the panel to show."""

    def __init__(self, preview: Preview) -> None:
        assert preview.project is not None
        self.project = preview.project
        self.best: Point | None = None
        self.best_in_full: SimulationResult | None = None  # the same design, a moment later
        self._found_at = 0.0
        self._searching_since: float | None = None
        self._sizing: Sizing | None = None
        super().__init__(lambda _: self._search(preview))

    def _search(self, preview: Preview) -> SizeResult:
        assert preview.checked is not None
        notes = copy.deepcopy(preview.notes)
        try:
            self._sizing = sizing_of(preview.checked, notes, self._follow, None, self._take)
            self._searching_since = time.monotonic()
            return sized(preview.checked.project, self._sizing, notes)
        finally:
            self._sizing = None  # which holds all of the search's memory

    def _take(self, design: Point) -> None:
        if self.best is None or design.counts != self.best.counts or design.npc != self.best.npc:
            self.best_in_full, self._found_at = None, time.monotonic()
        self.best = design

    def _follow(self, message: str) -> None:
        self.report(message)
        has_stood = time.monotonic() - self._found_at > _STANDING_S
        if self._sizing and self.best and has_stood and self.best_in_full is None:
            self.best_in_full = design_so_far(self._sizing)

    def _has_something_to_keep(self) -> bool:
        if self.best is not None:
            return True
        since = self._searching_since
        return since is not None and time.monotonic() - since > _MOST_WAIT_S


def compile_ahead(kinds: Collection[str]) -> None:
    """Start to compile the kernel for these kinds of part, while their project is still typed."""
    _compiling(_USUAL_KINDS | (_FURTHER_KINDS & set(kinds)))


@cache
def _compiling(kinds: frozenset[str]) -> Job[SizeResult]:
    """Size a small project that has these kinds of part, for the kernels that it leaves behind."""
    stand_in = {
        "site": {"latitude": 10, "longitude": 0, "timezone": "UTC"},
        "weather": {"monthly_ghi_kwh_m2_day": 5, "monthly_wind_m_s": 5},
        "load": {"daily_profile_kw": 0.2},
        **{kind: dict(KINDS[kind].placeholders) for kind in kinds},
    }
    return Job(lambda _: skerry.size(skerry.load_project(stand_in), time_limit_s=0.2, curves=False))
