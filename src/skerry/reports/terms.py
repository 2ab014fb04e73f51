"""What a result rests on, in a client's words: the target, and the data."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from skerry.common.errors import listed, quoted
from skerry.project.messages import field_at, is_fraction
from skerry.project.tables.target import LIMITS, limit_of
from skerry.reports.sections import figure, percent
from skerry.results.design import Design, LoadService, PartCost, ledger_of
from skerry.results.studies import DesignStudy, shown_design
from skerry.results.views import days_of_data, is_short_of_a_year


def target_text(study: DesignStudy, keys: Iterable[str] | None = None) -> str:
    """Return all of the target's limits in words, or those with these keys."""
    words = []
    for key in (key for key in keys or study.target if key[:4] in ("max_", "min_")):
        words.append(limit_of(key).words.format(limit_value_text(key, study.target[key])))
    return listed(words)


def limit_value_text(key: str, value: float) -> str:
    """Return a value of the figure that this key of the target limits."""
    is_share = key not in LIMITS or is_fraction(field_at(("target", key)))
    return percent(value) if is_share else figure(value, 6)


def weak_data_text(study: DesignStudy) -> str:
    """Return a warning of short or synthetic data. It is empty for a year of real weather."""
    design, words = shown_design(study), []
    if design and is_short_of_a_year(design):
        words.append(f"only {figure(days_of_data(design))} days of data, scaled to a year")
    words += ["synthetic weather"] * study.is_weather_synthetic
    return f"This rests on {' and on '.join(words)}." if words else ""


def unchecked_parallel(design: Design) -> PartCost | None:
    """Return the inverters that work together, if nothing says that they can."""
    if any(one.name == "inverter_parallel" and one.passed is None for one in design.checks):
        # Inverters that are all owned already work together, so only new ones are in doubt.
        return next((part for part in design.parts if part.kind == "inverter" and part.new), None)
    return None


def parallel_text(design: Design | None) -> str:
    """Return a warning of the `unchecked_parallel` inverters."""
    if design is None or (inverter := unchecked_parallel(design)) is None:
        return ""
    return (
        f"The {inverter.count:,} units of {quoted(inverter.name)} have to work in parallel, and no "
        "max_parallel says that they can."
    )


def placeholder_mark(part: PartCost) -> str:
    return " *" * part.is_placeholder


def placeholder_note(design: Design | None) -> str:
    """Return the footnote that goes wherever a cost at placeholder prices is shown."""
    has_some = design is not None and any(part.is_placeholder for part in design.parts)
    return "* Rests on placeholder prices, which are no quotation." * has_some


def is_nominal(design: Design) -> bool:
    """Tell whether prices rise, so that yearly sums and the LCOE are in each year's own money."""
    return bool(ledger_of(design).rates["escalation_rate"])


def money_basis(study: DesignStudy, design: Design) -> str:
    """Return the words for the money that yearly sums are in."""
    if is_nominal(design):
        return f"{study.currency} of each year (nominal)"
    return f"{study.currency} of today (real)"


def lcoe_name(design: Design | None) -> str:
    """Return the heading for this design's `lcoe`, and for that of others in its project."""
    return "LCOE, nominal" if design and is_nominal(design) else "LCOE"


def year_text(design: Design) -> str:
    """Return the words for the year that a design's energies are for."""
    return "in the hardest year" if design.first_year else "in each year"


def step_mean_name(resource: Mapping[str, Any]) -> str:
    """Return the words for a mean over one step, such as "hourly mean"."""
    minutes = resource["load"]["step_minutes"]
    return "hourly mean" if minutes == 60 else f"{minutes:g}-minute mean"


def counted_loads(design: Design) -> list[LoadService]:
    """Return the loads whose shortfalls the project's target counts."""
    return [one for one in design.loads.values() if not one.is_optional]


def outage_name(design: Design) -> str:
    """Return the word for a spell in which demand goes unmet, to suit the project's loads."""
    loads = counted_loads(design)
    if all(one.water for one in loads):
        return "dry spell"
    return "shortfall" if all(one.can_wait for one in loads) else "outage"


def shortfall_label(design: Design) -> str:
    """Return what happens when demand goes unmet, to suit the project's loads."""
    loads = counted_loads(design)
    if all(one.water for one in loads):
        return "The tank runs dry" if len(loads) == 1 else "Some tank runs dry"
    if all(one.can_wait for one in loads):
        return "The load goes short" if len(loads) == 1 else "Some load goes short"
    return "The lights go out" if len(loads) == 1 else "Some load is off"


def unmet_text(study: DesignStudy, design: Design) -> str:
    """Return the unmet share of the demand: in the first year, the hardest, and any worse case."""

    def share(lpsp: float) -> str:
        return percent(lpsp, study.max_lpsp)

    if design.first_year is None:
        return share(design.lpsp)
    text = f"{share(design.yearly[1].lpsp)} in year 1, {share(design.lpsp)} in the hardest year"
    worst = max(design.yearly[1:], key=lambda year: year.lpsp)
    if worst.year > 1 and worst.lpsp > design.lpsp + 1e-9:
        text += f", {share(worst.lpsp)} in year {worst.year}"
    for number, stage in enumerate(design.stages[:-1], 1):
        if stage.lpsp > design.stages[-1].lpsp + 1e-9:
            text += f", up to {share(stage.lpsp)} in stage {number}"
    return text


def mean_year_text(design: Design) -> str:
    """Return the words for the year that a mean over the design's life is for."""
    return "in the project's mean year" if design.first_year else "in each year"


GLOSSARY = {
    "CAPEX": "capital expenditure: equipment and installation, paid at the start",
    "O&M": "operation and maintenance",
    "NPC": "net present cost: all costs over the project's life, discounted to today",
    "LCOE": "levelised cost of energy: the NPC as a cost for each kWh served",
    "LPSP": "loss of power supply probability: the share of the demand that goes unmet",
    "Capacity shortage": "unmet demand and lacking operating reserve, as a share of the demand",
    "kWp": "the power of PV modules in standard sunlight",
    "Duty cycle": "the share of its hours of use for which an appliance runs",
    "Moment's peak": "the most that is drawn at any moment, which a mean over an hour hides",
    "Hardest year": "that with the most load, and the parts at their most aged",
    "Baseline": "what would be done without this design",
    "NPV": "net present value: revenue less costs, discounted to today",
    "IRR": "internal rate of return: the discount rate at which the NPV is 0",
}


def without_commands(text: str) -> str:
    """Return the text without its sentences about commands, which a client does not have."""
    sentences = re.split(r"(?<=[.?]) (?=[A-Z])", text)
    return " ".join(one for one in sentences if not re.search(r"\bskerry [a-z]| --[a-z]", one))
