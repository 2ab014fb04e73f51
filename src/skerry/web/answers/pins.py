"""A result that is kept for comparison, and the inputs that have changed since."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from skerry.project.origin import Location
from skerry.results.studies import DesignStudy

_NO_INPUTS = ("name", "proposal", "sensitivity")  # on which no figure depends


@dataclass(frozen=True, eq=False)
class Pin:
    result: DesignStudy
    values: Mapping[str, Any]  # of the project that gave it
    files: Mapping[str, object]  # the state of each data file, by its name


class Difference(NamedTuple):
    at: Location  # in which each entry of a list has the number 0
    owners: tuple[str, ...]  # the names of the entries that it lies in, such as a load's
    before: Any  # None where the project did not have it
    after: Any


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Difference]:
    """Return each key, or each whole entry, in which two projects differ."""
    old, new = ({k: v for k, v in one.items() if k not in _NO_INPUTS} for one in (before, after))
    return list(_differences(old, new, (), ()))


def _differences(
    before: Any, after: Any, at: Location, owners: tuple[str, ...]
) -> Iterator[Difference]:
    if before == after:
        return
    if _are_entries(before) or _are_entries(after):
        old, new = _by_name(before), _by_name(after)
        for name in old | new:
            own = (*owners, name)
            if name in old and name in new:
                yield from _differences(old[name], new[name], (*at, 0), own)
            else:
                yield Difference((*at, 0), own, old.get(name), new.get(name))
    elif len(at) < 2 or (isinstance(at[-1], int) and isinstance(before, dict)):
        old, new = (one if isinstance(one, dict) else {} for one in (before, after))
        if not (old or new):
            yield Difference(at, owners, before, after)
        for key in old | new:
            yield from _differences(old.get(key), new.get(key), (*at, key.lower()), owners)
    else:
        yield Difference(at, owners, before, after)


def _are_entries(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(one, dict) for one in value)


def _by_name(entries: Any) -> dict[str, dict[str, Any]]:
    """Return a list's entries by their names, so that a removal does not shift the others."""
    named: dict[str, dict[str, Any]] = {}
    for number, entry in enumerate([entries] if isinstance(entries, dict) else entries or (), 1):
        name = str(entry.get("name") or entry.get("file") or f"row {number}")
        named[name if name not in named else f"{name}, row {number}"] = entry
    return named
