"""The defaults that a project leans on, in words."""

import json
from collections.abc import Iterator

from skerry.errors import Notes, listed, quoted
from skerry.project.fields import Table
from skerry.project.parts import Source
from skerry.project.schema import PART_TABLES, Project, origin_of, parts_of


def project_assumptions(project: Project) -> Iterator[str]:
    yield from origin_of(project).notes.assumptions
    yield from _defaults("target", project.target, [])
    yield from _defaults("economics", project.economics, [])
    for part in parts_of(project):
        unused = ["om_fraction"] + ["om_per_year"] * ("om_fraction" in part.model_fields_set)
        if isinstance(part, Source) and part.output is not None:
            unused += part.model_keys()
        yield from _defaults(quoted(part.name), part, unused)
    if not project.inverter:
        yield "There is no inverter, so the load is served without loss or limit."


def note_alternatives(project: Project, notes: Notes) -> None:
    for kind in PART_TABLES:
        parts = getattr(project, kind)
        if len(parts) < 2:
            continue
        names = listed([quoted(part.name) for part in parts])
        # A least count suggests that the user expects that part to be there in any case.
        is_demanded = kind != "inverter" and any(part.count and part.count.min for part in parts)
        note = notes.warn if is_demanded else notes.assume
        note(f"{names} are alternatives: a design uses one of them at most.")


def as_toml(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else json.dumps(value)


def _defaults(subject: str, table: Table, unused: list[str]) -> Iterator[str]:
    pairs = [
        f"{key} = {as_toml(value)}"
        for key, value in table
        if value is not None and key not in table.model_fields_set and key not in unused
    ]
    if pairs:
        yield f"Defaults for {subject}: {', '.join(pairs)}."
