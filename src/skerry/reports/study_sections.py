"""What there is to say of each study: a verdict, then sections."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from skerry.common.errors import listed
from skerry.reports import sections as words
from skerry.reports.assessment_sections import assessment_summary
from skerry.reports.baseline_sections import baseline_section, savings_section
from skerry.reports.design_sections import design_sections
from skerry.reports.part_sections import WHAT_TO_BUY
from skerry.reports.sections import Fact, Section, Summary, counts_text, figure, money, percent
from skerry.reports.terms import (
    lcoe_name,
    mean_year_text,
    parallel_text,
    placeholder_note,
    target_text,
    weak_data_text,
)
from skerry.results.assessment import AssessmentResult
from skerry.results.design import Design
from skerry.results.studies import (
    Point,
    SensitivityResult,
    SimulationResult,
    SizeResult,
    Study,
    Varied,
    purchases_by_stage,
    saving_text,
    shown_design,
)

_OBJECTIVES = {"npc": "over its life", "capital": "up front"}
_NONE, _UNSETTLED = "none within the limits meets the target", "none found in the time"


def summary_of(result: Study) -> Summary:
    if isinstance(result, AssessmentResult):
        return assessment_summary(result)
    if isinstance(result, SizeResult):
        summary = _of_size(result)
    elif isinstance(result, SensitivityResult):
        summary = _of_sensitivity(result)
    else:
        assert isinstance(result, SimulationResult)
        summary = _of_simulation(result)
    is_guessed = bool(placeholder_note(shown_design(result)))
    doubts = (
        parallel_text(shown_design(result)),
        weak_data_text(result),
        "Its prices are placeholders (*), and no quotation." * is_guessed,
    )
    if not (doubt := " ".join(filter(None, doubts))):
        return summary
    if summary.tone == "good":
        summary = replace(summary, tone="doubtful")
    return replace(summary, verdict=f"{summary.verdict} {doubt}")


def _of_simulation(result: SimulationResult) -> Summary:
    design = result.design
    verdict = f"This design meets the target of {percent(result.max_lpsp)} unmet demand."
    if "max_lpsp" not in result.target:
        verdict = f"This design meets the target of {target_text(result)}."
    if design.missed_targets == ("max_lpsp",):
        verdict = verdict.replace("meets", "misses")
    elif design.missed_targets:
        verdict = f"This design misses the target's {listed(design.missed_targets)}."
    if failed := [check.name.replace("_", " ") for check in design.failed_checks]:
        verdict += f" It cannot be built as it is: it fails the check of {listed(failed)}."
    sections = design_sections(result, design, "The design")
    return Summary(verdict, "good" if design.meets_target and not failed else "bad", sections)


def _of_size(result: SizeResult) -> Summary:
    search, cost = result.search, _OBJECTIVES[result.objective]
    if result.best is None:
        assert result.closest is not None
        is_plain = "max_lpsp" in result.closest.missed_targets
        target = f"the target of {percent(result.max_lpsp)} unmet demand"
        target = target if is_plain else "the whole target"
        verdict = f"No design meets {target}."
        if result.status == "undecided":
            verdict = f"The search ended before it found a design that meets {target}."
        heading = "The closest design, which misses the target"
        if result.closest.meets_target and result.status == "infeasible":
            verdict = "No design that meets the target passes the checks."
            heading = "The closest design, which fails a check"
        advice = Section("What to change", [("-", line) for line in result.advice])
        return Summary(verdict, "bad", [advice, *design_sections(result, result.closest, heading)])
    sections = [
        *design_sections(result, result.best, WHAT_TO_BUY),
        baseline_section(result),
        savings_section(result),
        _mixes(result),
        _types(result),
    ]
    sections.append(
        Section(
            "Beside simpler choices",
            list(_comparisons(result)),
            note=_costs_note(result),
            topic="choices",
        )
    )
    sections = [section for section in sections if section.rows]
    if result.status == "best_found":
        verdict = (
            f"Not proven optimal: this is the best design found in {search.simulated:,} "
            f"simulations. Another may cost {saving_text(result.gap or 0)} less {cost}."
        )
        return Summary(" ".join([verdict, *result.advice]), "doubtful", sections)
    return Summary(_claim(result, cost), "good", sections)


def _claim(result: SizeResult, cost: str) -> str:
    """Return what has been proven, with its scope in the same sentence.

    Where a design beyond that scope is known to be cheaper, the design is not called optimal.
    """
    assert result.best is not None
    search, subject = result.search, "Optimal"
    if result.advice:
        subject = "The cheapest within the project's limits"
    subject += f", {result.scope}" if result.scope else ""
    if result.best.stages:
        proof = f"no plan in these stages that meets the target costs less {cost}."
    else:
        proof = (
            f"of {search.designs:,} design{'s' * (search.designs != 1)}, none that meets the "
            f"target costs less {cost}. "
            f"The proof took {search.simulated:,} simulations."
        )
    return " ".join([f"{subject}: {proof}", *result.advice])


def _mixes(result: SizeResult) -> Section:
    search = result.search
    rows = []
    for one in result.by_mix:
        name = words.mix_name(one.mix) + _doubt(one.mix not in search.unproven_mixes)
        costs = money(one.capital_cost), money(one.npc), words.price_per_kwh(one.lcoe)
        rows.append([name, counts_text(one.counts), *costs])
    found = {one.mix for one in result.by_mix}
    rows += [[words.mix_name(mix), _NONE, *"---"] for mix in search.infeasible_mixes]
    rows += [
        [words.mix_name(m), _UNSETTLED, *"---"] for m in search.unproven_mixes if m not in found
    ]
    heading = f"The cheapest of each mix, in {result.currency}"
    headers = ["Mix", "Design", "CAPEX", "NPC", lcoe_name(result.best)]
    return Section(
        heading, rows if len(rows) > 1 else [], headers, 2, _costs_note(result), "choices"
    )


def _types(result: SizeResult) -> Section:
    """Return the best design with each type that has a rival."""
    search, kinds = result.search, [one.kind for one in result.by_type]
    found = {one.part for one in result.by_type}
    without = [[name, _NONE, *"---"] for name in search.infeasible_types]
    without += [[name, _UNSETTLED, *"---"] for name in search.unproven_types if name not in found]
    rows = []
    for one in (one for one in result.by_type if kinds.count(one.kind) > 1):
        costs = money(one.capital_cost), money(one.npc), words.price_per_kwh(one.lcoe)
        rows.append([one.part + _doubt(one.is_proven), counts_text(one.counts), *costs])
    heading = f"The cheapest with each type, in {result.currency}"
    headers = ["With", "Design", "CAPEX", "NPC", lcoe_name(result.best)]
    return Section(heading, rows + without, headers, 2, _costs_note(result), "choices")


def _costs_note(result: SizeResult) -> str:
    note = next(filter(None, map(placeholder_note, result.by_mix)), "")
    if result.best and result.best.stages:
        note = f"The counts are those after the last stage, and CAPEX is the first stage's. {note}"
    return note.strip()


def _doubt(is_proven: bool) -> str:
    return " (not proven)" * (not is_proven)


def _comparisons(result: SizeResult) -> Iterator[Fact]:
    assert result.best is not None
    currency = result.currency
    if at_once := result.built_at_once:
        point = at_once.design
        yield (
            "All built at once" + _doubt(point.is_proven),
            f"{counts_text(point.counts)}: an NPC of {money(point.npc)} {currency}. The stages "
            f"save {money(at_once.saving)}{'' if point.is_proven else ' against that'}.",
        )
    for point in result.curves.cost_against_co2[1:] if result.curves else ():
        extra = f"{money(point.npc - result.best.npc)} {currency} more" + " at most" * (
            not point.is_proven
        )
        yield (
            f"With {figure(point.fuel_co2_kg_per_year)} kg of CO₂ {mean_year_text(result.best)}",
            f"{extra}: {counts_text(point.counts)}",
        )
    median = result.median_year
    label = "Sized for the median year" + _doubt(median is None or median.is_proven)
    if median is not None and median.design.counts == result.best.counts:
        yield label, "the same design"
    elif median is not None and median.design.worst_year is not None:
        yield (
            label,
            f"{counts_text(median.design.counts)}: {money(median.extra_npc)} {currency} less, "
            f"but it misses {percent(result.max_lpsp)} in {median.years_missed} of "
            f"{len(median.design.years)} years, and reaches "
            f"{percent(median.design.worst_year.lpsp)}",
        )
    for name in dict.fromkeys(rule.battery for rule in result.autonomy_rule):
        rules = [rule for rule in result.autonomy_rule if rule.battery == name]
        if result.best.counts[name]:
            days = listed([f"{r.days:g}" for r in rules])
            counts = listed([f"{r.count:,}" for r in rules])
            yield "By rule of thumb", f"{days} days of autonomy take {counts} × {name}"


def _of_sensitivity(result: SensitivityResult) -> Summary:
    sections = [_varied(result, varied) for varied in result.varied]
    if result.base is None:
        return Summary(
            "As the project stands, no design was found that meets the target.", "bad", sections
        )
    scope = f", {result.scope}," if result.scope else ""
    verdict = (
        f"As the project stands, the {'best' if result.status == 'optimal' else 'best found'} "
        f"design{scope} is {counts_text(result.base.counts)}, at "
        f"{money(result.base.npc)} {result.currency}."
    )
    return Summary(verdict, "good" if result.status == "optimal" else "doubtful", sections)


def plan_text(design: Design | Point) -> str:
    """Return what a design buys, or what a plan buys in each of its stages."""
    return "; then ".join(map(counts_text, purchases_by_stage(design)))


def _varied(result: SensitivityResult, varied: Varied) -> Section:
    has_grid = any(point.break_even_km is not None for point in varied.points)
    rows = []
    valid = [point for point in varied.points if point.is_sized]
    for point in varied.points:
        design = point.design
        value = f"{point.value:.6g}" + ("" if point.factor is None else f" (× {point.factor:g})")
        if design is None:
            rows.append([value, point.status, *"-" * (3 + has_grid)])
            continue
        bill = plan_text(design) if point is valid[0] or point.design_changes else "the same"
        costs = [money(design.npc), money(design.annualized_cost), words.price_per_kwh(design.lcoe)]
        unproven = _doubt(design.is_proven)
        rows.append([value, bill + unproven, *costs, *[figure(point.break_even_km)] * has_grid])
    pairs = (pair for pair in pairwise(valid) if pair[1].design_changes)
    changes = [f"{before.value:.6g} and {point.value:.6g}" for before, point in pairs]
    best = (
        "best"
        if all(point.status in ("optimal", "infeasible") for point in valid)
        else "best found"
    )
    note = f"The {best} design changes between {'; '.join(changes)}." if changes else ""
    if not changes and valid and valid[0].design:
        is_base = result.base is not None and (
            purchases_by_stage(valid[0].design) == purchases_by_stage(result.base)
        )
        note = f"The {best} design stays the same."
        if not is_base:
            note = f"One design is {best} at all of these values, but it is not the project's own."
    if note and any(point.status == "error" for point in varied.points):
        note += " That leaves out the points that were lost."
    headers = [
        "Value",
        "Design",
        "NPC",
        "Per year",
        lcoe_name(result.base),
        *["Grid, km"] * has_grid,
    ]
    if any(point.finance for point in varied.points):
        headers += ["NPV", "IRR", "Tariff needed"]
        for row, point in zip(rows, varied.points, strict=True):
            npv, irr, tariff = map(
                (point.finance or {}).get, ("npv", "irr", "tariff_for_target_irr")
            )
            row += ["-" if npv is None else money(npv), "-" if irr is None else percent(irr)]
            row.append(words.price_per_kwh(tariff))
    note = f"{note} {placeholder_note(result.base)}".strip()
    return Section(
        f"{varied.key}, with costs in {result.currency}", rows, headers, 2, note, "sensitivity"
    )
