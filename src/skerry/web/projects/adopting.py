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


def follow_a_new_name(document: Document, old: object, new: object) -> None:
    """Keep a part in the adopted design while its name is being changed."""
    counts = document.get(_COUNTS)
    if not (isinstance(counts, dict) and isinstance(old, str) and isinstance(new, str)):
        return
    if plain_name(old) in counts and plain_name(new) not in counts:
        renamed = {plain_name(new) if k == plain_name(old) else k: n for k, n in counts.items()}
        document.set(_COUNTS, renamed)
