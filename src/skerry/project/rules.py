"""Rules between tables. Those within one are its own `check_keys`."""

from collections.abc import Iterator

from skerry.common.errors import Notes, choose_from, quoted
from skerry.project.entry import Entry, Fault, Raw, entries
from skerry.project.fields import plain_name
from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES, SOURCE_TABLES, TABLES
from skerry.project.tables.loads import OWN_KEYS

_MOST_GROUPS = 3


def has_a_supply(raw: Raw) -> bool:
    """Tell whether a project has anything that gives power."""
    kinds = (kind for kind, table in PART_TABLES.items() if table.is_supply)
    return _has_a_grid(raw) or any(raw.get(kind) for kind in kinds)


def _has_a_grid(raw: Raw) -> bool:
    return any("max_import_kw" in grid for _, grid in entries(raw, "grid"))


def broken_rules(raw: Raw, notes: Notes) -> list[Fault]:
    """Also fills in the keys that follow from others."""
    faults = []
    if not raw.get("load"):
        remedy = "Add a [[load]] with a daily_profile_kw or a series"
        faults.append(Fault((), "there is no load", remedy, is_for_design=True))
    has_grid = _has_a_grid(raw)
    if not has_a_supply(raw) and "price_list" not in raw:
        faults.append(Fault((), "there is no source of power", "Add a [[pv]] or a [[wind]]"))
    for name, table in TABLES.items():
        for at, given in entries(raw, name):
            table.check_keys(Entry(at, given, raw, faults, notes))
    faults += _too_many_groups(raw)
    faults += _owned_parts_without_a_place(raw)

    names: set[str] = set()
    for at, part in entries(raw, *PART_TABLES, "cost"):
        if isinstance(part.get("name"), str):
            if (name := plain_name(part["name"])) in names:
                fault = f"another part is called {quoted(name)} too"
                faults.append(Fault((*at, "name"), fault, "Give each part its own name"))
            names.add(name)

    sources = [(at[0], one) for at, one in entries(raw, *SOURCE_TABLES)]
    banks = {str(one.get("group")) for _, one in entries(raw, "battery")}
    without_switch = {
        "a grid": has_grid,
        "a source on the AC side": any(str(s.get("bus")).casefold() == "ac" for _, s in sources),
        "several stores": len(banks) > 1 or raw.get("hydrogen_tank"),
        "a load's own rule": any(key in one for _, one in entries(raw, "load") for key in OWN_KEYS),
    }
    if cause := next((words for words, has in without_switch.items() if has), None):
        fault, remedy = f"it cannot be combined with {cause}", "Remove it"
        switched = (at for at, one in entries(raw, "battery") if "reconnect_soc" in one)
        faults += [Fault((*at, "reconnect_soc"), fault, remedy) for at in switched]
    known = list({str(w): 0 for kind, one in sources for w in (one.get("name", kind), kind)})
    for at, controller in entries(raw, "controller"):
        served = controller.get("serves", "pv")
        for word in map(str, served if isinstance(served, list) else [served]):
            if word not in known:
                fault = f"there is no source {quoted(word)}"
                faults.append(Fault((*at, "serves"), fault, choose_from(word, known)))
    return faults


def _too_many_groups(raw: Raw) -> Iterator[Fault]:
    """Yield a fault for each part in a further group than dispatch can keep apart."""
    for kind, table in PART_TABLES.items():
        numbers: dict[str, int] = {}  # of the groups, from 0
        for at, part in entries(raw, kind) if table.remedy_for_many_groups else ():
            if numbers.setdefault(str(part.get("group")), len(numbers)) >= _MOST_GROUPS:
                fault = f"this kind of part may be in {_MOST_GROUPS} groups at most"
                yield Fault(at, fault, table.remedy_for_many_groups)


def _owned_parts_without_a_place(raw: Raw) -> Iterator[Fault]:
    """Yield a fault for each owned part that no design could keep, and nothing would replace."""
    for kind, table in PART_TABLES.items():
        if kind == "controller":  # each serves its own sources, and has no count
            continue
        by_group: dict[str, list[tuple[Location, Raw]]] = {}
        for at, part in entries(raw, kind):
            by_group.setdefault(str(part.get("group")), []).append((at, part))
        for rivals in by_group.values():
            owned = [(at, part) for at, part in rivals if part.get("owned")]
            for at, _ in owned[1:]:
                fault = f"{quoted(str(owned[0][1].get('name')))} is owned too, and a design has "
                fault += "only one of the two"
                remedy = "Describe them as one type of part"
                if table.takes_a_group():
                    remedy = "Give each its own group"
                yield Fault((*at, "owned"), fault, remedy)
            if owned and all(_is_held_at_zero(part) for _, part in rivals):
                remedy = "Raise count, which includes the units that are owned"
                yield Fault((*owned[0][0], "owned"), "it is more than its count allows, 0", remedy)


def _is_held_at_zero(part: Raw) -> bool:
    count = part.get("count")
    return (count.get("max") if isinstance(count, dict) else count) == 0
