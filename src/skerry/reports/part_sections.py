"""The tables of a design's parts: those to buy, and those that are there already."""

from collections.abc import Sequence

from skerry.common.errors import listed
from skerry.reports.sections import Section, figure, kind_name, percent
from skerry.results.design import GRID, OTHER_COST, Design, PartCost

WHAT_TO_BUY = "What to buy"


def has_owned_parts(design: Design) -> bool:
    return bool(design.taken_out) or any(part.owned for part in design.parts)


def parts_section(design: Design, heading: str) -> Section:
    """Return the table of the units that have to be bought."""
    parts = [part for part in design.parts if part.new and part.kind not in (OTHER_COST, GRID)]
    if has_owned_parts(design) and heading != WHAT_TO_BUY:
        heading += ": what is new"
    if not parts:
        return Section(heading, [("-", "Nothing.")])
    note = "These are the totals after the last stage." if design.stages else ""
    return _table(heading, parts, [part.new for part in parts], {}, note)


def owned_section(design: Design) -> Section:
    """Return the table of the units that are there already, and when they are replaced."""
    heading, parts = "What is there already", [part for part in design.parts if part.owned]
    note = f"To be taken out: {listed(design.taken_out)}." if design.taken_out else ""
    if not parts:
        return Section(heading, [("-", note)] if note else [])
    replaced = {"Replaced": [when_replaced(part.owned_years_left) for part in parts]}
    return _table(heading, parts, [part.owned for part in parts], replaced, note)


def when_replaced(years: float | None) -> str:
    """Return the words for an owned part's `owned_years_left`."""
    if years is None:
        return "not within the project"
    return f"after {years:.1f} years" if years >= 0.05 else "within weeks"


def _table(
    heading: str,
    parts: Sequence[PartCost],
    units: Sequence[int],
    more_words: dict[str, list[str]],
    note: str,
) -> Section:
    """Return a row for so many units of each part. It has no column that would be empty."""
    words = {
        "Part": [part.name for part in parts],
        "Description": [part.description or "" for part in parts],
        "Code": [part.supplier_code or "" for part in parts],
        "Kind": [kind_name(part.kind) for part in parts],
        "Set up": [setup_text(part) for part in parts],
        **more_words,
    }
    if all(part.supplier_code in (None, part.name) for part in parts):
        del words["Code"]
    words = {header: cells for header, cells in words.items() if any(cells)}
    figures = {
        "Units": [f"{count:,}" for count in units],
        "Total size": list(map(size_text, parts, units)),
    }
    rows = [list(row) for row in zip(*words.values(), *figures.values(), strict=True)]
    return Section(heading, rows, [*words, *figures], len(words), note)


def setup_text(part: PartCost) -> str:
    """Return how all the units of a part are wired and set."""
    words = [f"{part.series} in series × {part.parallel:,} in parallel"] if part.series else []
    if part.per_phase:
        words.append(f"{part.per_phase:,} on each of three phases")
    if words and part.owned and part.new:
        words[-1] += " (old and new)"
    for key, value in part.settings.items():
        name = key.removesuffix("_soc").replace("_", " ")
        name += " below" * key.startswith("shed_") + " at" * (key == "start_soc")
        if isinstance(value, str):
            words.append(value.replace("_", " ") if key == "strategy" else f"on {value}")
        elif key.endswith("_deg"):
            words.append(f"{key.removesuffix('_deg')} {value:g}°")
        else:
            words.append(f"{name} {percent(value)}")
    return ", ".join(words)


def size_text(part: PartCost, units: int | None = None) -> str:
    """Return the size of so many of a part's units, or of all of them."""
    share = 1.0 if units is None else units / part.count
    if part.capacity_kg is not None:
        return f"{figure(share * part.capacity_kg, 4)} kg"
    if part.capacity_kwh is not None:
        return f"{figure(share * part.capacity_kwh, 4)} kWh"
    return f"{figure(share * (part.rated_kw or 0), 4)} kW{'p' * (part.kind == 'pv')}"
