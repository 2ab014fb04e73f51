"""A project with some of its keys changed, each named by a dotted path."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from skerry.common.errors import choose_from, quoted, refusal
from skerry.project.entry import Raw, entries
from skerry.project.fields import Table, inner_tables, plain_name
from skerry.project.file import Draft, draft_from_mapping
from skerry.project.given import given_keys
from skerry.project.keys import copied
from skerry.project.origin import Location, Origin
from skerry.project.schema import PART_TABLES, REPEATED_TABLES, TABLES, Project, origin_of
from skerry.project.tables.terms import Scale

SCALES = {key: key for key in Scale.model_fields if key != "prices"} | {"capital_cost": "prices"}
# Without their table's name, these would be taken for a key of [economics], or for a kind of part.
_NAMED_IN_FULL = ("grid.escalation_rate", "operating_reserve.")


def locations(document: Raw, key: str, source: str) -> list[Location]:
    """Return the places that a key names, such as "economics.discount_rate" or "module.price".

    A kind in place of a name, as in "pv.price", stands for every part of that kind.
    """
    known = _known_keys(document)
    plain = plain_name(key)
    plain = f"scale.{SCALES[plain.lower()]}" if plain.lower() in SCALES else plain
    matches = [name for name in known if name.casefold() == plain.casefold()]
    if not matches:  # a table's name may be left out where no other has that key
        in_tables = [name for name, at in known.items() if not isinstance(at[0][-2], int)]
        in_tables = [name for name in in_tables if not name.startswith(_NAMED_IN_FULL)]
        matches = [name for name in in_tables if name.partition(".")[2] == plain.lower()]
    if plain not in known and len(matches) != 1:
        fault = f"there is no key {quoted(key)}"
        raise refusal(source, "", fault, choose_from(plain, matches or list(known)))
    return known[plain if plain in known else matches[0]]


def value_at(project: Project, at: Location) -> Any:
    """Return the value at a place, or None where the project has none."""
    value: Any = project
    for step in at:
        value = value[step] if isinstance(step, int) else getattr(value, step, None)
    return value


def with_named_values(project: Project, values: Mapping[str, Any]) -> Project:
    """Return the project with other values, each at a dotted key. See `Project.with_values`."""
    document, file = given_keys(project), origin_of(project).file
    placed: dict[Location, Any] = {}
    for key, value in values.items():
        placed |= dict.fromkeys(locations(document, str(key), file), value)
    return with_values(project, placed)


def with_values(project: Project, values: Mapping[Location, Any]) -> Project:
    """Return the project with other values. Raises InputError if it is then not valid."""
    return draft_with(given_keys(project), origin_of(project).of_a_variant(), values).checked()


def with_tables(project: Project, tables: Mapping[str, Any]) -> Project:
    """Return the project with whole tables replaced. Raises InputError if it is then not valid."""
    origin = origin_of(project).of_a_variant(tables.keys())
    return draft_from_mapping(given_keys(project) | dict(tables), origin).checked()


def draft_with(document: Raw, origin: Origin, values: Mapping[Location, Any]) -> Draft:
    """Return the draft of a document with these values. Tables that they need are added."""
    document = copied(document)
    for at, value in values.items():
        table = document
        for step, inner_step in pairwise(at):
            holds_keys = isinstance(step, str) and isinstance(inner_step, str)
            if holds_keys and not isinstance(table.get(step), dict):
                table[step] = as_table(str(step), table.get(step), at)
            table = table[step]
        table[at[-1]] = value
    return draft_from_mapping(document, origin)


def as_table(key: str, short: object, at: Location) -> dict[str, Any]:
    """Return the table that a lone value is short for."""
    name = "column" if at[0] in ("weather", "log") else "file"
    return (
        {} if short is None else dict.fromkeys(("min", "max") if key == "count" else [name], short)
    )


def _known_keys(document: Raw) -> dict[str, list[Location]]:
    known: dict[str, list[Location]] = {}

    def add(prefixes: list[str], table: type[Table], at: Location) -> None:
        for key in table.model_fields:
            for prefix in prefixes:
                known.setdefault(f"{prefix}.{key}", []).append((*at, key))
        for key, inner in inner_tables(table):
            if key not in ("appliances", "constituents", "rates"):
                add([f"{prefix}.{key}" for prefix in prefixes], inner, (*at, key))

    for name in (name for name in TABLES if name not in (*REPEATED_TABLES, "log")):
        add([name], TABLES[name], (name,))
    every = entries(document, "load", "cost", *PART_TABLES)
    names = {at: plain_name(str(entry.get("name", at[0]))) for at, entry in every}
    for at, name in names.items():
        kind = str(at[0])
        add([name, f"{kind}.{name}"] + [kind] * (kind not in names.values()), TABLES[kind], at)
    return known
