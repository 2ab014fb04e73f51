"""A pinned result beside the current one, with the inputs in which they differ."""

from collections.abc import Iterator, Mapping
from typing import Any

from skerry.reports.sections import Section, figure, money, percent, price_per_kwh
from skerry.reports.terms import lcoe_name, placeholder_note
from skerry.results.design import Design
from skerry.results.studies import DesignStudy, SimulationResult, SizeResult, shown_design
from skerry.web.answers.pins import Difference, Pin, differences
from skerry.web.forms.fields import unit_of
from skerry.web.forms.shapes import shape_at
from skerry.web.forms.spelling import as_typed
from skerry.web.forms.tables import title_of

_STATUS = {
    "optimal": "proven the cheapest",
    "best_found": "the best found",
    "infeasible": "the closest to the target",
    "undecided": "the closest found",
}


def comparison(pinned: Pin, now: Pin) -> list[Section]:
    """Return the tables that set two results side by side."""
    before, after = shown_design(pinned.result), shown_design(now.result)
    assert before is not None
    assert after is not None
    inputs = [_input_row(one) for one in differences(pinned.values, now.values)]
    edited = (name for name, state in now.files.items() if pinned.files.get(name, state) != state)
    inputs += [[name, "as it was", "edited since"] for name in edited]
    names = [name for name in before.counts | after.counts if _count(name, before, after) != (0, 0)]
    counts = [[name, *map(str, _count(name, before, after))] for name in names]
    figures = list(_figure_rows(pinned.result, now.result, before, after))
    note = placeholder_note(after) or placeholder_note(before)
    return [
        Section("The results", figures, ["", "Pinned", "Now", "Change"], note=note),
        Section("The designs", counts, ["Units of", "Pinned", "Now"]),
        Section("The inputs that differ", inputs, ["Input", "Pinned", "Now"], 3)
        if inputs
        else Section("The inputs that differ", [("None yet. Change one, and look here again.",)]),
    ]


def _count(name: str, before: Design, after: Design) -> tuple[int, int]:
    return before.counts.get(name, 0), after.counts.get(name, 0)


def _figure_rows(
    pinned: DesignStudy, now: DesignStudy, before: Design, after: Design
) -> Iterator[list[str]]:
    yield ["The design is", _standing(pinned), _standing(now), ""]
    yield ["The target is", *("met" if d.meets_target else "missed" for d in (before, after)), ""]
    costs = {
        "CAPEX": (before.capital_cost, after.capital_cost, money),
        "NPC": (before.npc, after.npc, money),
        f"{lcoe_name(after)}, per kWh": (before.lcoe, after.lcoe, price_per_kwh),
    }
    for label, (old, new, text) in costs.items():
        if old is not None and new is not None:
            change = ("+" if new >= old else "\N{MINUS SIGN}") + text(abs(new - old))
            yield [
                label,
                f"{text(old)} {pinned.currency}",
                f"{text(new)} {now.currency}",
                change if pinned.currency == now.currency else "",
            ]
    yield ["Unmet demand", percent(before.lpsp), percent(after.lpsp), ""]
    hours = (figure(one.shortfall_hours_per_year) for one in (before, after))
    yield ["Hours short a year", *hours, ""]
    if before.generator or after.generator:
        fuel = (one.generator.fuel_l_per_year if one.generator else 0 for one in (before, after))
        yield ["Fuel, L a year", *map(figure, fuel), ""]


def _standing(result: DesignStudy) -> str:
    if isinstance(result, SimulationResult):
        return "adopted"
    assert isinstance(result, SizeResult)
    if result.status == "optimal" and (result.advice or result.scope):
        return "the cheapest within limits"
    return _STATUS[result.status]


def _input_row(one: Difference) -> list[str]:
    shape = shape_at(one.at)
    if isinstance(one.at[-1], int):  # a whole entry, which only one of them has
        there = ["there" if side is not None else "not there" for side in (one.before, one.after)]
        return [", ".join(one.owners), *there]
    owner = ", ".join(one.owners) or (title_of(str(one.at[0])) if len(one.at) > 1 else "")
    label = shape.label if shape else str(one.at[-1])

    def text(value: Any) -> str:
        if value is None:
            return "not given"
        if isinstance(value, bool):
            return "Yes" if value else "No"
        unit = unit_of(shape, "") if shape and not isinstance(value, Mapping | str) else ""
        return as_typed(value, shape) + unit

    return [f"{owner}: {label}" if owner else label, text(one.before), text(one.after)]
