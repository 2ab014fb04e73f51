"""A project checked as `size` would check it, with what its data holds, but not yet sized."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from skerry.common.errors import InputError, Notes, Problem
from skerry.model.build import require_design
from skerry.model.kinds import KINDS
from skerry.model.loading import checked_with_data
from skerry.project.entry import entries
from skerry.project.file import Draft, draft_from_mapping
from skerry.project.schema import SOURCE_TABLES, Project
from skerry.project.tables.loads import PAYMENT_KEYS, Load
from skerry.studies.simulate.context import resource_facts
from skerry.studies.size.preparing import CheckedModel, checked_model


@dataclass(frozen=True, eq=False)
class Preview:
    """A project's problems, and what its data comes to, before any search.

    With problems, it holds as much of the site and the load as could be read.
    """

    problems: tuple[Problem, ...] = ()
    project: Project | None = None  # None unless all of its keys are valid
    checked: CheckedModel | None = None  # None unless it can be sized
    notes: Notes = field(default_factory=Notes)  # from which a search goes on
    resource: dict[str, Any] = field(default_factory=dict)
    daily_load_kwh: float = 0.0


def preview(draft: Draft) -> Preview:
    """Check a project and read its data."""
    project = None
    try:
        project = checked_with_data(draft)
        return _of(project)
    except InputError as error:
        return replace(_in_part(draft), problems=error.problems, project=project)


def _of(project: Project) -> Preview:
    notes = Notes()
    require_design(project)
    checked = checked_model(project, notes)
    return Preview(
        project=project,
        checked=checked,
        notes=notes,
        resource=resource_facts(checked.model),
        daily_load_kwh=24 * float(checked.model.system.load_kw.mean()),
    )


def _in_part(draft: Draft) -> Preview:
    """Return the site and the load of a faulty project, as far as they can be read."""
    raw = draft.raw
    kinds = [name for name in SOURCE_TABLES if raw.get(name)] or ["pv"]
    site = {
        name: raw[name]
        for name in ("site", *(t.resource_table for t in SOURCE_TABLES.values()))
        if name in raw
    }
    sources = site | {name: dict(KINDS[name].placeholders) for name in kinds}
    alone = {"site": raw.get("site"), "generator": dict(KINDS["generator"].placeholders)}
    keys = [key for key in Load.model_fields if key not in ("shed_below_soc", *PAYMENT_KEYS)]
    own = [{key: one[key] for key in keys if key in one} for _, one in entries(raw, "load")]
    for tables, loads in ((sources, own), (sources, None), (alone, own)):
        with suppress(InputError):
            load = {"daily_profile_kw": 1} if loads is None else loads
            part = _of(
                draft_from_mapping(
                    tables | {"load": load}, replace(draft.origin, notes=Notes())
                ).checked()
            )
            resource = {
                key: facts for key, facts in part.resource.items() if loads or key != "load"
            }
            return Preview(resource=resource, daily_load_kwh=part.daily_load_kwh)
    return Preview()
