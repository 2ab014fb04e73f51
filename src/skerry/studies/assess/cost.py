"""What the installed system costs, as the log shows it to be used."""

import math

import numpy as np

from skerry.common.errors import Notes, listed, quoted
from skerry.finance.ledger import Usage, present_cost
from skerry.model.defaults import defaults_of
from skerry.model.kinds import KINDS
from skerry.model.pricing import account_of, finance_of, fixed_cost
from skerry.project.parts.part import Part
from skerry.project.schema import Project, location_of, origin_of
from skerry.search.space import whole_extras
from skerry.studies.assess.ledger import Sums, quotient
from skerry.studies.assess.plant import Plant

YEAR_HOURS = 8760


def cost_per_hour(plant: Plant, sums: Sums, peak_load_kw: float, notes: Notes) -> float | None:
    """Return the annualized cost for each hour, or None unless every part is listed and priced."""
    if plant.unlisted_kinds:
        return None
    project = plant.project
    parts: list[tuple[Part, int]] = []
    for option, count in plant.counts.items():
        parts.append((option.part, count or math.ceil(peak_load_kw / option.size)))
        if option.controller is not None:
            parts.append(
                (option.controller, int(whole_extras(np.array(count), option.controllers_per_unit)))
            )
    unpriced = [quoted(part.name) for part, _ in parts if _is_unpriced(project, part)]
    if unpriced or "delivered" not in sums.entries:
        if 0 < len(unpriced) < len(parts):
            notes.assume(f"There is no cost per kWh without all the prices of {listed(unpriced)}.")
        return None
    if plant.of_kind("generator") and "generator_power" not in sums.entries:
        notes.assume("There is no cost per kWh, as the generator's fuel needs generator_power.")
        return None

    if "grid_power" in sums.entries or (project.grid and project.grid.max_import_kw):
        notes.assume("There is no cost per kWh, as that of the grid is on its bills.")
        return None

    def per_year(name: str) -> float:
        return YEAR_HOURS * (quotient(sums.value(name), sums.hours(name)) or 0)

    through_kwh = per_year("battery_charge") + per_year("battery_discharge")
    cycles, hours = quotient(through_kwh, 2 * plant.capacity_kwh) or 0, per_year("running")
    per_kw = quotient(per_year("generator_power"), plant.rated_kw("generator")) or 0
    finance, npc = finance_of(project), fixed_cost(project, "npc")
    for part, count in parts:
        units = np.full((1, 1), float(count))
        usage = Usage(np.array([0, finance.project_years]), units, use_per_unit=cycles)
        if part.kind == "generator":
            unit = KINDS[part.kind].unit(part, {})
            fuel_l = units * unit.fuel_l(per_kw * KINDS[part.kind].size(part), hours)
            usage = Usage(usage.edges, units, hours, unit_hours=units * hours, fuel=fuel_l)
        npc += float(present_cost(account_of(project, part).if_all_new, usage, finance)[0])
    notes.assumptions += defaults_of("economics", project.economics, ["objective"])
    if sums.hours("time") < 0.95 * YEAR_HOURS:
        notes.assume("The cost per kWh is as if the whole year were like the log.")
    return npc * finance.capital_recovery_factor / YEAR_HOURS


def has_placeholder_prices(plant: Plant) -> bool:
    """Tell whether a price that counts in the cost is marked as made up."""
    priced = [one for option in plant.counts for one in (option.part, option.controller) if one]
    costs = plant.project.cost
    return any(one.is_placeholder for one in priced) or any(one.is_placeholder for one in costs)


def _is_unpriced(project: Project, part: Part) -> bool:
    at, lacking = location_of(project, part), origin_of(project).lacking
    has_no_life = part.kind == "generator" and at in lacking
    return has_no_life or any(len(place) > 2 and place[:2] == at for place in lacking)
