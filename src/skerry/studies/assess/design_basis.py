"""What the design's own weather and load give for the dates of a log."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from skerry.common.arrays import Floats, group_means
from skerry.common.errors import InputError, Notes
from skerry.model.build import Model, build_model
from skerry.project.schema import SOURCE_TABLES, location_of, origin_of, sources_of, unchecked_copy
from skerry.project.tables.loads import Load
from skerry.readers.align import Axis
from skerry.readers.series import Series
from skerry.readers.tables.places import RowPlaces
from skerry.readers.time.timeline import DAY_S, Timeline
from skerry.studies.assess.plant import RESOURCE_CHANNELS, Plant


@dataclass(frozen=True, eq=False)
class DesignBasis:
    model: Model
    has_load: bool
    is_gauged: bool = False  # its data stands for its own dates alone, as a river's record does

    def load_kw(self, timeline: Timeline) -> Floats | None:
        return self._on(timeline, self.model.system.load_kw) if self.has_load else None

    def unit_kw(self, name: str, timeline: Timeline) -> Floats | None:
        own_kw = self.model.units_kw.get(name)
        if own_kw is not None and self.is_gauged:
            return self._on_shared_dates(timeline, own_kw)
        return None if own_kw is None else self._on(timeline, own_kw)

    def is_for(self, timeline: Timeline) -> bool:
        """Whether its weather is that of the same dates, and not of another year."""
        own_s, wanted_s = self.model.inputs.timeline.starts_s, timeline.starts_s
        is_within = own_s[0] - DAY_S <= wanted_s[0] and wanted_s[-1] <= own_s[-1] + DAY_S
        return self.is_gauged or bool(is_within)

    def _on_shared_dates(self, timeline: Timeline, values: Floats) -> Floats | None:
        own = self.model.inputs.timeline
        fine = own.with_step(math.gcd(own.step_s, timeline.step_s))
        steps = np.searchsorted(timeline.starts_s, fine.middles_s) - 1
        shared = (steps >= 0) & (fine.middles_s < timeline.starts_s[steps] + timeline.step_s)
        values = np.repeat(values, own.step_s // fine.step_s)[shared]
        return group_means(steps[shared], values, timeline.steps) if shared.any() else None

    def _on(self, timeline: Timeline, values: Floats) -> Floats | None:
        inputs = self.model.inputs
        series = Series(inputs.timeline, values, RowPlaces("", ""), "")
        with suppress(InputError):  # it does not cover those dates
            return Axis(timeline, inputs.zone, "").values_of(series, Notes())
        return None


Bases = dict[str, DesignBasis | None]


def _basis_of(plant: Plant, kinds: Collection[str], notes: Notes) -> DesignBasis | None:
    """Return the basis of the load, and of these kinds' sources whose weather is unlogged."""
    project = plant.project
    assert project.log is not None
    places = origin_of(project).lacking
    lacking = {s.name: s.kind for s in sources_of(project) if location_of(project, s) in places}
    logged = [kind for kind, name in RESOURCE_CHANNELS.items() if name in project.log.channels]
    wanted = [one for one in plant.sources if one.output is not None or one.kind not in logged]
    wanted = [one for one in wanted if one.kind in kinds and one.name not in lacking]
    if not wanted and not project.load:
        return None
    # A source keeps its place in the list, so that errors point at its lines.
    needed_kinds = {source.kind for source in wanted} - set(lacking.values())
    changes = dict.fromkeys(SOURCE_TABLES.keys() - needed_kinds, ())
    new = [load.model_copy(update={"growth_per_year": 0}) for load in project.load]
    loads = tuple(new) or (Load.model_validate({"daily_profile_kw": 1}),)
    own = Notes()
    model = build_model(unchecked_copy(project, load=loads, **changes), own)
    if wanted:
        notes.warnings += [text for text in own.warnings if text not in notes.warnings]
    return DesignBasis(model, bool(project.load))


def bases_of(plant: Plant, notes: Notes) -> Bases:
    """Return a basis for the load and for each kind. An unlogged resource has its own."""
    logged = [kind for kind, channel in RESOURCE_CHANNELS.items() if channel]
    bases: Bases = dict.fromkeys(["load", *logged], _basis_of(plant, logged, notes))
    unloaded = replace(plant, project=unchecked_copy(plant.project, load=()))
    for kind in RESOURCE_CHANNELS.keys() - logged:
        own = _basis_of(unloaded, [kind], notes)
        bases[kind] = own and replace(own, is_gauged=not own.model.inputs.timeline.is_typical)
    return bases
