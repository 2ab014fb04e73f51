"""Fixes a design's counts in the project, so that every report and the saved file hold it."""

from collections.abc import Mapping

import tomlkit

from skerry.project.fields import plain_name
from skerry.project.given import given_keys
from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES, Project, origin_of, parts_of
from skerry.results.design import Design
from skerry.results.studies import Point, purchases_by_stage
from skerry.web.document import Document

Plan = Mapping[str, list[int]]  # by part: its count, and then what each later stage adds


def plan_of(design: Design | Point) -> Plan:
    """Return each part's first count, with any owned units, and what each later stage adds."""
    plan = {}
    for name, count in design.counts.items():
        later = [added.get(name, 0) for added in purchases_by_stage(design)[1:]]
        plan[name] = [count - sum(later), *later]
    return plan


def adopt(document: Document, project: Project, plan: Plan) -> None:
    """Fix the plan's counts. A controller takes none, so those that it lacks are removed."""
    _write_out_lists(document, project, plan)
    places = _places(document)
    for part in (one for one in parts_of(project) if one.name in plan):
        first, *later = plan[part.name]
        if part.kind != "controller" and part.name in places:
            document.set((*places[part.name], "count"), first)
            document.set((*places[part.name], "additions"), later if any(later) else None)
    spare = [one.name for one in project.controller if not any(plan.get(one.name, [1]))]
    if len(spare) < len(project.controller):
        for at in sorted((places[name] for name in spare if name in places), reverse=True):
            document.set(at, None)


def _write_out_lists(document: Document, project: Project, plan: Plan) -> None:
    """Write the parts that the plan takes from a price list in that list's place."""
    for kind, n in origin_of(project).listed:
        keys = given_keys(getattr(project, str(kind))[n])
        if any(plan.get(plain_name(keys["name"]), [1])):
            document.append((kind,), Document(tomlkit.dumps({str(kind): [keys]})), (kind, 0))
    document.set(("price_list",), None)


def _places(document: Document) -> dict[str, Location]:
    every = (at for kind in PART_TABLES for at in document.entries((kind,)))
    return {plain_name(str(document.get((*at, "name")))): at for at in every}
