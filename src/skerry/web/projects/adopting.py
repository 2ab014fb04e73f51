"""Lays a chosen design over a project, as its `[adopted]` table."""

from collections.abc import Mapping

from skerry.project.fields import plain_name
from skerry.project.origin import Location
from skerry.results.design import Design
from skerry.results.studies import Point, purchases_by_stage
from skerry.web.projects.document import Document

Plan = Mapping[str, list[int]]  # by part: its count, and then what each later stage adds

ADOPTED: Location = ("adopted",)
_COUNTS = (*ADOPTED, "counts")


def plan_of(design: Design | Point) -> Plan:
    """Return each part's first count, with any owned units, and what each later stage adds."""
    plan = {}
    for name, count in design.counts.items():
        later = [added.get(name, 0) for added in purchases_by_stage(design)[1:]]
        plan[name] = [count - sum(later), *later]
    return plan


def adopt(document: Document, plan: Plan) -> None:
    """Write a plan into the project. Nothing else in the project changes."""
    used = {name: units for name, units in plan.items() if any(units)}
    document.set(_COUNTS, {name: own if any(own[1:]) else own[0] for name, own in used.items()})


def adopted_name(document: Document, at: Location) -> str | None:
    """Return the part's name at this place if the adopted design has that part, or else None."""
    name, counts = plain_name(str(document.get(at))), document.get(_COUNTS)
    return name if isinstance(counts, dict) and name in counts else None


def follow_a_new_name(document: Document, old: str | None, new: object) -> str | None:
    """Keep an adopted part in the design as it is renamed. Return its name in the design."""
    counts = document.get(_COUNTS)
    if old is None or not isinstance(new, str) or plain_name(new) in counts:
        return old
    document.set(_COUNTS, {plain_name(new) if k == old else k: n for k, n in counts.items()})
    return plain_name(new)
