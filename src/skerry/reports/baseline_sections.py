"""What there is to say of the best design against its baseline."""

from collections.abc import Iterator

from skerry.common.errors import listed
from skerry.reports.sections import Fact, Section, counts_text, figure, money, percent
from skerry.reports.terms import limit_value_text, money_basis, placeholder_note, target_text
from skerry.results.design import Design
from skerry.results.studies import Baseline, DesignStudy, SizeResult, Study
from skerry.results.views import year_spans

BASELINE_NAMES = {
    "as_it_stands": "the plant as it stands",
    "grid_alone": "the grid alone",
    "no_renewables": "the cheapest system without renewables",
}
_HIGHEST_SHOWN_IRR = 1.0


def shown_baseline(result: Study) -> Baseline | None:
    """Return the baseline, unless there is none, or the best design is just that."""
    baseline = result.baseline if isinstance(result, SizeResult) else None
    return baseline if baseline and any(baseline.savings_by_year) else None


def baseline_section(result: SizeResult) -> Section:
    """Return the business case: what the baseline is, and what the design gains against it."""
    if (baseline := shown_baseline(result)) is None or result.best is None:
        return Section("", [])
    heading = f"Against {BASELINE_NAMES[baseline.kind]}"
    note = placeholder_note(result.best) or placeholder_note(baseline.design)
    return Section(
        heading + " *" * bool(note), list(_facts(result, result.best, baseline)), note=note
    )


def _facts(result: SizeResult, best: Design, baseline: Baseline) -> Iterator[Fact]:
    currency, other = result.currency, baseline.design
    if any(other.counts.values()):
        doubt = "" if baseline.is_proven else ". It is the cheapest that was found"
        yield (
            "The baseline",
            counts_text(other.counts) + (", and the grid" if other.grid else "") + doubt,
        )
    if shortfall := shortfall_text(result, baseline):
        yield "The baseline falls short", shortfall
    if other.generator:
        ours, theirs = (figure(one.yearly[1].fuel_l) for one in (best, other))
        yield "Fuel in year 1", f"{ours} L, against {theirs} L"
    if other.grid:
        ours, theirs = (money(one.yearly[1].grid_bill) for one in (best, other))
        yield "Grid bill in year 1", f"{ours} {currency}, against {theirs}"
    totals = f"All costs come to {money(best.npc)}, against {money(baseline.npc)}."
    over = f"over {result.project_years} years, at present value. {totals}"
    if baseline.saving >= 0:
        yield "Saving", f"{money(baseline.saving)} {currency} {over}"
    else:
        yield "Saving", f"none. It costs {money(-baseline.saving)} {currency} more {over}"
    extra = f"the extra {money(baseline.extra_capital)} {currency} at the start"
    if baseline.extra_capital <= 0:
        yield "Payback", f"{payback_text(baseline).lower()}: {no_extra_text(baseline)}"
    elif baseline.payback_years is None:
        yield "Payback", f"{extra} is not paid back"
    else:
        yield "Payback", f"{payback_text(baseline).lower()}, for {extra}"
        yield "Yearly return (IRR)", irr_text(baseline)


def payback_text(baseline: Baseline) -> str:
    if baseline.payback_years is None:
        return "None"
    if baseline.payback_years < 0.1:
        return "At once"
    return f"{baseline.payback_years:.1f} years"


def no_extra_text(baseline: Baseline) -> str:
    """Return what to say of a design that costs no more than its baseline at the start."""
    later = "" if baseline.payback_years == 0 else ", but it does later"
    return f"it costs no more at the start{later}"


def irr_text(baseline: Baseline) -> str:
    if baseline.irr is None:
        return "there is no single rate"
    if baseline.irr > _HIGHEST_SHOWN_IRR:  # which says only that the extra investment is small
        return f"over {_HIGHEST_SHOWN_IRR:.0%}"
    return percent(baseline.irr)


def shortfall_text(study: DesignStudy, baseline: Baseline) -> str:
    """Return by how much the baseline misses the target. It is empty if it misses nothing."""
    design, sentences = baseline.design, []
    for key in design.missed_targets:
        value = limit_value_text(key, design.target_figures[key])
        if key == "max_lpsp":
            most = percent(study.max_lpsp)
            sentences.append(f"It leaves {value} of the demand unmet, where the target is {most}.")
        else:
            sentences.append(f"The target is {target_text(study, [key])}, and it has {value}.")
    if failed := [check.name.replace("_", " ") for check in design.failed_checks]:
        sentences.append(f"It fails the check of {listed(failed)}.")
    if sentences:
        sentences.append("The saving and the payback put no price on that.")
    return " ".join(sentences)


def savings_section(result: SizeResult) -> Section:
    """Return each year's costs beside the baseline's."""
    if (baseline := shown_baseline(result)) is None or (best := result.best) is None:
        return Section("", [])
    rows, so_far = [], 0.0
    for label, years in year_spans(best):
        ours, theirs = (sum(one.yearly[n].cost for n in years) for one in (best, baseline.design))
        so_far += theirs - ours
        rows.append([label, *map(money, (ours, theirs, theirs - ours, so_far))])
    name = BASELINE_NAMES[baseline.kind]
    heading = f"Cash flow against {name}, in {money_basis(result, best)}"
    headers = ["Year", "This design", "The baseline", "Saving", "Saving so far"]
    flag = placeholder_note(best) or placeholder_note(baseline.design)
    return Section(
        heading,
        rows,
        headers,
        1,
        f"{cash_flow_note(best, baseline.design)} {flag}".strip(),
        "years",
    )


def cash_flow_note(*designs: Design) -> str:
    """Return what a reader of these designs' yearly costs has to know."""
    sentences = ["Each year has its upkeep, fuel, bills and replacements, and is not discounted."]
    if any(year.carrying for design in designs for year in design.yearly):
        sentences.append("What is paid within a year counts at its end, with interest.")
    if any(design.yearly[-1].salvage for design in designs):
        sentences.append("The last year is lower by what the parts are then still worth.")
    return " ".join(sentences)
