"""Writes project-file.md from the schema. Run it with `make docs`."""

import math
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from skerry.common.errors import listed
from skerry.model.defaults import as_toml
from skerry.project.fields import OfUnits, Table, inner_tables, meaning_of
from skerry.project.messages import allowed_range
from skerry.project.parts.part import Part
from skerry.project.schema import PART_TABLES, REPEATED_TABLES, TABLES, Project
from skerry.project.tables.data import TableKeys, TimedKeys

PAGE = Path(__file__).with_name("project-file.md")

INTRODUCTION = """\
# The project file

<!-- Generated from the schema by `make docs`. Edit src/skerry/project/, not this page. -->

A project is a [TOML](https://toml.io) file. Paths start at its folder. Units are in the keys'
names, and shares are fractions of 1: 5% is `0.05`. An unknown key is an error. `[x]` may stand for
a single `[[x]]`, and keys may be in any letter case.

A project needs at least one load and one source, unless it is only for
[assessing](guides/assess.md) a log. Several parts of one kind and `group` are alternatives:
`size` picks one type of each, and its count. Results list every default that was used.
"""


def reference() -> str:
    top_keys = [key for key in Project.model_fields if key not in TABLES]
    sections = [_section("Top of the file", Project, top_keys, described=False)]
    sections += [_section(_heading(n), one) for n, one in TABLES.items() if n not in PART_TABLES]
    told: list[type[Table]] = []
    for name, part in PART_TABLES.items():
        for table in (one for one in reversed(part.__mro__) if issubclass(one, Part)):
            if table not in told and table.__doc__:
                heading = _heading(name) if table is part else f"Every {table.__name__.lower()}"
                base = next((one for one in table.__mro__ if one in told), Table)
                sections.append(_section(heading, table, _own_keys(table, base)))
                told.append(table)
    inner = [pair for name, one in TABLES.items() if name != "log" for pair in inner_tables(one)]
    for table, names in _names_by_table(inner).items():
        sections.append(_section(listed(names), table))
    for table, names in _names_by_table(inner_tables(TABLES["log"])).items():
        heading = f"The log's {'powers' if len(names) > 2 else listed(names)}"
        sections.append(_section(heading, table))
    sections.append(_section("Every file", TableKeys, list(TableKeys.model_fields)))
    timed_keys = [key for key in TimedKeys.model_fields if key not in TableKeys.model_fields]
    sections.append(_section("Every file with time stamps", TimedKeys, timed_keys))
    return "\n".join([INTRODUCTION, *sections])


def _own_keys(table: type[Table], base: type[Table]) -> list[str]:
    return [
        key
        for key in table.model_fields
        if key not in base.model_fields or meaning_of(table, key) != meaning_of(base, key)
    ]


def _names_by_table(pairs: list[tuple[str, type[Table]]]) -> dict[type[Table], list[str]]:
    distinct = dict.fromkeys(pairs)
    return {table: [name for name, one in distinct if one is table] for _, table in pairs}


def _heading(name: str) -> str:
    return f"`[[{name}]]`" if name in REPEATED_TABLES else f"`[{name}]`"


def _section(
    heading: str, table: type[Table], keys: list[str] | None = None, described: bool = True
) -> str:
    lines = [f"## {heading}", ""]
    lines += [_one_line(table.__doc__), ""] if described else []
    if keys is None and issubclass(table, TableKeys):
        keys = [key for key in table.model_fields if key not in TimedKeys.model_fields]
        lines += ["It also takes the keys of [every file](#every-file).", ""]
    lines += ["| Key | Meaning | Allowed | Default |", "|---|---|---|---|"]
    for key in keys or table.model_fields:
        field = table.model_fields[key]
        cells = [f"`{key}`", meaning_of(table, key), _allowed(field), _default(field)]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _allowed(field: FieldInfo) -> str:
    words = ", ".join(f"`{as_toml(word)}`" for word in _literals(field.annotation))
    takes_both = words and float in get_args(field.annotation)
    return allowed_range(field) or (f"{words} or a number" if takes_both else words)


def _literals(annotation: object) -> list[object]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if isinstance(annotation, OfUnits):
        return [unit.name for unit in annotation.units]
    return [word for inner in get_args(annotation) for word in _literals(inner)]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default in (None, (), math.inf) else f"`{as_toml(field.default)}`"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
