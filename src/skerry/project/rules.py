"""Rules between keys.

They read the raw tables, because pydantic skips a model's own checks once one of its values is
bad, and the user should hear every problem at once.
"""

from collections.abc import Iterator

from skerry.errors import listed, quoted
from skerry.project.fields import plain_name
from skerry.project.keys import Fault, Raw, entries
from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES, SOURCE_TABLES


def broken_rules(raw: Raw) -> Iterator[Fault]:
    if not raw.get("load"):
        yield Fault((), "there is no load", "Add a [[load]] with a daily_profile_kw or a series")
    if not any(raw.get(kind) for kind in SOURCE_TABLES):
        yield Fault((), "there is no source of power", "Add a [[pv]] or a [[wind]]")
    for at, load in entries(raw, "load"):
        listing = "appliance_file" if "appliance_file" in load else "appliances"
        yield from _exactly_one(at, load, "daily_profile_kw", "series", listing)
        yield from _at_most_one(at, load, "daily_kwh", "yearly_kwh")
        yield from _needs(at, load, "weekend_profile_kw", "daily_profile_kw")
        yield from _needs(at, load, "weekend_days", "weekend_profile_kw")
    for at, turbine in entries(raw, "wind"):
        if "output" not in turbine:
            yield from _exactly_one(at, turbine, "power_curve", "output")
            yield from _needs(at, turbine, "power_curve", "hub_height_m")
    for at, battery in entries(raw, "battery"):
        yield from _exactly_one(at, battery, "capacity_kwh", "capacity_ah")
        yield from _needs(at, battery, "capacity_ah", "voltage_v")
    yield from _source_rules(raw)
    yield from _part_rules(raw)


def _source_rules(raw: Raw) -> Iterator[Fault]:
    for kind, table in SOURCE_TABLES.items():
        for at, source in entries(raw, kind):
            idle_keys = [key for key in table.model_keys() if key in source]
            if "output" in source and idle_keys:
                yield Fault(
                    (*at, idle_keys[0]),
                    f"{listed(idle_keys)} would have no effect, because output is given",
                    "Remove one or the other",
                )
            if "output" not in source and "weather" not in raw:
                yield Fault(
                    at,
                    "its output cannot be worked out without weather",
                    "Add a [weather] table with a file, or give this part an output",
                )


def _part_rules(raw: Raw) -> Iterator[Fault]:
    names: set[str] = set()
    for kind in PART_TABLES:
        for at, part in entries(raw, kind):
            yield from _at_most_one(at, part, "om_per_year", "om_fraction")
            if isinstance(part.get("name"), str):
                name = plain_name(part["name"])
                if name in names:
                    fault = f"another part is called {quoted(name)} too"
                    yield Fault((*at, "name"), fault, "Give each part its own name")
                names.add(name)


def _at_most_one(at: Location, entry: Raw, *keys: str) -> Iterator[Fault]:
    given = [key for key in keys if key in entry]
    if len(given) > 1:
        yield Fault((*at, given[1]), f"{given[0]} and {given[1]} are both given", "Remove one")


def _exactly_one(at: Location, entry: Raw, *keys: str) -> Iterator[Fault]:
    yield from _at_most_one(at, entry, *keys)
    if not any(key in entry for key in keys):
        yield Fault(at, f"it has neither {' nor '.join(keys)}", "Add one of them")


def _needs(at: Location, entry: Raw, given: str, needed: str) -> Iterator[Fault]:
    if given in entry and needed not in entry:
        yield Fault(at, f"{given} needs {needed}", f"Add {needed}")
