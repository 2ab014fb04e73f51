"""Adds parts, loads and other rows to a project, and removes them."""

from collections.abc import Mapping
from itertools import count
from typing import Any, TypeVar

from skerry.examples.library import Item
from skerry.model.kinds import KINDS, SOURCE_KINDS
from skerry.project.origin import Location
from skerry.project.parts.rivals import model_among, terms_from
from skerry.project.schema import PART_TABLES, SOURCE_TABLES
from skerry.web.projects.document import Document

_T = TypeVar("_T")

# By kind, the name and the form of each resource's table that is not the weather.
SITE_TABLES = {
    name: (SOURCE_TABLES[name].resource_table, kind.site_table)
    for name, kind in SOURCE_KINDS.items()
    if kind.site_table
}
_COST_SHARES = ("bos_fraction", "om_fraction", "om_per_year")


def add_entry(document: Document, at: Location) -> Location:
    """Add a part that has placeholders, or a blank row of another list. Return where it is."""
    kind = str(at[0])
    if kind in KINDS:
        spare = Document.of_placeholders(f"[[{kind}]]", KINDS[kind].placeholders)
        return _add_copy(document, kind, spare)
    return add_row(document, at)


def add_from_library(document: Document, at: Location, item: Item) -> Location:
    """Add one of the library's items to the list at this place, and return where it is."""
    if len(at) > 1:
        if document.get(at) == [{}]:  # the blank row of a new load
            document.set(at, None)
        return document.append_keys(at, item.keys)
    return _add_copy(document, item.table, Document(item.toml))


def add_row(document: Document, at: Location, keys: dict[str, Any] | None = None) -> Location:
    """Add a row that has only these keys, and what it needs to be filled in further."""
    kind, keys = str(at[0]), dict(keys or {})
    if at == ("load",):
        entry = document.append_keys(at, {"name": _free_name(document, "load")} | keys)
        document.append_keys((*entry, "appliances"), {})
        return entry
    if kind in KINDS:
        keys |= _terms_of_rivals(document, kind, keys)
    entry = document.append_keys(at, keys)
    _give_its_resource(document, kind)
    return entry


def add_price_list(document: Document, file: str, keys: dict[str, Any] | None = None) -> Location:
    """Add a price list whose parts compete with the project's own on equal terms."""
    terms = {"installed_alike": True, "replaces_placeholders": True}
    return document.append_keys(("price_list",), {"file": file, **terms, **(keys or {})})


def _add_copy(document: Document, kind: str, source: Document) -> Location:
    """Add the first entry of another document, under a name of its own and on the job's terms."""
    own = (kind, 0)
    source.set((*own, "name"), _free_name(document, source.get((*own, "name"))))
    if kind in KINDS and document.entries((kind,)):
        for key in _COST_SHARES:  # which are guesses, and would differ from those of its rivals
            source.set((*own, key), None)
        for key, value in _terms_of_rivals(document, kind, source.get(own)).items():
            source.set((*own, key), value)
    entry = document.append((kind,), source, own)
    _give_its_resource(document, kind)
    return entry


def _terms_of_rivals(document: Document, kind: str, own: dict[str, Any]) -> dict[str, Any]:
    rivals = [document.get(at) for at in document.entries((kind,))]
    model = model_among([{key.lower(): value for key, value in one.items()} for one in rivals])
    return {} if model is None else terms_from(model, PART_TABLES[kind], own)


def _free_name(document: Document, name: str) -> str:
    """Return this name, with a number after it if a part, a load or a cost has it already."""
    every = (at for kind in ("load", "cost", *KINDS) for at in document.entries((kind,)))
    taken = {str(document.get((*at, "name"))) for at in every}
    numbered = (f"{name} {number}" for number in count(2))
    return name if name not in taken else next(one for one in numbered if one not in taken)


def _give_its_resource(document: Document, kind: str) -> None:
    if kind in SITE_TABLES and document.get(SITE_TABLES[kind][:1]) is None:
        type_resource(document, kind)


def type_resource(document: Document, kind: str) -> None:
    """Give the tide or the stream, on which this kind of part runs, a table of placeholders."""
    name, table = SITE_TABLES[kind]
    document.copy_table(name, Document.of_placeholders(f"[{name}]", table.placeholders))


def remove(document: Document, at: Location) -> None:
    """Remove a key or an entry. The last turbine takes its resource's placeholders with it."""
    document.set(at, None)
    if len(at) == 2 and at[0] in SITE_TABLES and not document.entries(at[:1]):
        name, table = SITE_TABLES[str(at[0])]
        if all(document.is_placeholder((name, key)) for key in table.placeholders):
            document.set((name,), None)


def after_removal(by_place: Mapping[Location, _T], gone: Location) -> dict[Location, _T]:
    """Return what is kept for each place, by the places that there are once an entry is gone."""
    *table, number = gone
    depth, moved = len(table), {}
    if not isinstance(number, int):
        return dict(by_place)
    for at, keys in by_place.items():
        own = at[depth] if list(at[:depth]) == table and len(at) > depth else None
        if not isinstance(own, int) or own < number:
            moved[at] = keys
        elif own > number:
            moved[(*table, own - 1, *at[depth + 1 :])] = keys
    return moved
