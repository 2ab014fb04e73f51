"""What a proposal rests on, and what a client has to be warned of, in a client's words."""

import re
from collections.abc import Iterator, Sequence
from statistics import fmean

from skerry.common.errors import listed, quoted
from skerry.reports.design_sections import check_names
from skerry.reports.sections import Fact, Section, figure, money, percent, price_per_kwh
from skerry.reports.terms import limit_value_text, target_text, unchecked_parallel
from skerry.results.design import Design, ledger_of
from skerry.results.studies import Baseline, DesignStudy, SizeResult
from skerry.results.views import days_of_data, is_short_of_a_year

_MOST_NAMES = 6
_QUOTED = re.compile(r'"[^"]*"')
_A_KEY = re.compile(r"[a-z]_[a-z]|\[\[")


def faults_of(study: DesignStudy, design: Design) -> Iterator[str]:
    """Yield a text for each limit of the target that the design misses, and each failed check."""
    for key in design.missed_targets:
        value = limit_value_text(key, design.target_figures[key])
        yield f"It misses the target of {target_text(study, [key])}: it has {value}."
    for check in design.failed_checks:
        name = check_names([check]).lower()
        yield f"It cannot be built as it is: it fails the check of {name}. {_plain(check.detail)}"


def _plain(text: str) -> str:
    """Return the text without its sentences that name a key of the project."""
    sentences = re.split(r"(?<=\.) (?=[A-Z])", text)
    return " ".join(one for one in sentences if not _A_KEY.search(_QUOTED.sub("", one)))


def doubts_of(study: DesignStudy, design: Design, baseline: Baseline | None) -> Iterator[str]:
    """Yield each reason why the figures are not yet firm."""
    parts = [*design.parts, *(baseline.design.parts if baseline else ())]
    if names := list(dict.fromkeys(quoted(one.name) for one in parts if one.is_placeholder)):
        guessed = listed(names, most=_MOST_NAMES)
        yield f"These prices (*) are placeholders, and no quotation: {guessed}."
    if study.is_weather_synthetic:
        yield "The weather is made up from monthly means (synthetic), and is not a record."
    if is_short_of_a_year(design):
        yield f"There are only {figure(days_of_data(design))} days of data, scaled to a year."
    if inverter := unchecked_parallel(design):
        yield (
            f"The {inverter.count:,} units of {quoted(inverter.name)} have to work in parallel. "
            "Whether they can is still to be checked."
        )


def basis_section(study: DesignStudy, design: Design, baseline: Baseline | None) -> Section:
    """Return the demand, the weather, the target, the prices and the checks behind a design."""
    facts = [
        ("The demand", _demand(study)),
        ("The weather", _weather(study, design)),
        ("The target", target_text(study).replace("at most 0% of", "none of")),
        *_prices(study, [design, baseline.design] if baseline else [design]),
        ("Upkeep", _upkeep(study, design)),
        ("How long new parts last", _lives(study, design)),
        ("Electrical checks", _checks(design)),
        ("The choice", _choice(study)),
        ("Still to be designed", "cables, switchgear, protection and earthing"),
    ]
    count = len(study.warnings)
    warnings = f", and {count} warning{'s' * (count > 1)}" if count else ""
    note = f"The engineer's report has every assumption{warnings}."
    return Section("", [(label, text) for label, text in facts if text], note=note)


def _demand(study: DesignStudy) -> str:
    load, rows = study.resource["load"], study.load_schedule
    names = listed(list(dict.fromkeys(row.load for row in rows)), most=_MOST_NAMES)
    text = f"{figure(sum(row.kwh_per_day for row in rows))} kWh a day in year 1 ({names})."
    if load["is_grown"]:
        text += " It grows from year to year."
    if load["moment_peak_kw"]:
        when = " in the end" if load["is_grown"] else ""
        text += f" It peaks at {figure(load['moment_peak_kw'])} kW{when}."
    return text


def _weather(study: DesignStudy, design: Design) -> str:
    years = len(design.years)
    length = "one year" if years == 1 else f"{years} years"
    if is_short_of_a_year(design):
        length = f"{figure(days_of_data(design))} days"
    origin = "made up from monthly means" if study.is_weather_synthetic else "of data"
    text = f"{length} {origin}"
    months = study.resource.get("sun", {}).get("daily_kwh_m2_by_month", ())
    if sun_kwh_m2 := [one for one in months if one is not None]:
        text += f", with {figure(fmean(sun_kwh_m2), 2)} kWh/m² of sun on a mean day"
    return text + (". Other years may be worse." if years == 1 else ".")


def _prices(study: DesignStudy, designs: Sequence[Design]) -> Iterator[Fact]:
    """Yield the prices of fuel and of the grid that any of these designs pays, and the rates."""
    design, per_litre = designs[0], set[float]()
    rates = ledger_of(design).rates
    for one in designs:
        lines = zip(one.parts, ledger_of(one).prices, strict=True)
        per_litre |= {prices.fuel_price for part, prices in lines if part.kind == "generator"}
    if per_litre:
        text = (
            f"{listed([price_per_kwh(one) for one in sorted(per_litre)])} {study.currency} a litre"
        )
        yield "Fuel", text + _rise(rates.get("fuel_escalation_rate"))
    grid = (design.first_year or design).grid
    if grid and grid.alone_import_kwh_per_year:
        per_kwh = grid.alone_energy_charge_per_year / grid.alone_import_kwh_per_year
        text = f"{price_per_kwh(per_kwh)} {study.currency} a kWh on average"
        text += _rise(rates.get("tariff_escalation_rate"))
        yield (
            "The grid",
            f"{text}. It is off for {figure(grid.outage_hours_per_year)} hours a year.",
        )
    text = f"{study.project_years} years, discounted at {percent(rates['discount_rate'])} a year"
    if rates["escalation_rate"]:
        text += f", with prices{_rise(rates['escalation_rate']).removeprefix(',')}"
    yield "Costs count for", text


def _upkeep(study: DesignStudy, design: Design) -> str:
    upkeep = design.yearly[1].upkeep
    return f"{money(upkeep)} {study.currency} in year 1" if upkeep else "none is counted"


def _rise(rate: float | None) -> str:
    if not rate:
        return ""
    return f", {'rising' if rate > 0 else 'falling'} by {percent(abs(rate))} a year"


def _lives(study: DesignStudy, design: Design) -> str:
    """Return how long each part that is bought lasts, as this design uses it."""
    short, long = [], []
    for part in (part for part in design.parts if part.unit_price and part.new):
        if part.life_years and part.life_years < study.project_years:
            short.append(f"{part.name} ({figure(part.life_years, 2)} years)")
        else:
            long.append(part.name)
    texts = [listed(short, most=2 * _MOST_NAMES)] if short else []
    if long:
        texts.append(f"to the project's end or beyond: {listed(long, most=_MOST_NAMES)}")
    return "; ".join(texts)


def _checks(design: Design) -> str:
    verdicts = [check.passed for check in design.checks]
    words = {True: "passed", False: "FAILED", None: "could not be made for lack of data"}
    return listed([f"{verdicts.count(key)} {words[key]}" for key in words if key in verdicts])


def _choice(study: DesignStudy) -> str:
    """Return whether the design is proven to be the cheapest."""
    if not isinstance(study, SizeResult):
        return "This design was given, and not compared with others."
    cost = "over its life" if study.objective == "npc" else "at the start"
    if study.status != "optimal":
        return f"It is the cheapest {cost} that was found. A cheaper one may exist."
    text = f"It is the cheapest {cost} of all that meet the target, with the parts, counts and "
    text += "settings that were allowed."
    return f"{text} The engineer's report names a change that saves more." if study.advice else text
