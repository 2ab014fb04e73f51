"""The few figures and the one sentence that answer a task, as the page words them."""

from dataclasses import replace

from skerry.project.schema import Project, parts_of
from skerry.reports.headlines import Headline, headlines_of
from skerry.reports.page import warnings_besides_advice
from skerry.reports.sections import Summary, money, percent, price_per_kwh
from skerry.reports.study_sections import summary_of
from skerry.reports.terms import placeholder_note
from skerry.results.studies import Point, SizeResult, Study, shown_design
from skerry.web.answers.live import Shown
from skerry.web.forms.wording import in_page_words

_STILL_SEARCHING = Headline("The cheapest?", "Not yet proven", "the search goes on")


def tiles_of(shown: Shown) -> list[Headline]:
    """Return the headlines of a result. An adopted design has its extra cost, and no proof."""
    assert shown.result is not None
    tiles = headlines_of(shown.result)
    return [*tiles[:-1], _extra_cost(shown.result, shown.search)] if shown.is_adopted else tiles


def tiles_so_far(best: Point, in_full: Study | None, project: Project) -> list[Headline]:
    """Return the headlines of the best design that a running search has."""
    if in_full is not None:
        return [*headlines_of(in_full)[:-1], _STILL_SEARCHING]
    priced = [*(one for one in parts_of(project) if best.counts.get(one.name)), *project.cost]
    mark = "*" if any(getattr(one, "is_placeholder", False) for one in priced) else ""
    currency = project.economics.currency
    return [
        Headline("CAPEX", f"{money(best.capital_cost)} {currency}{mark}", f"NPC {money(best.npc)}"),
        Headline("LCOE", f"{price_per_kwh(best.lcoe)} {currency}/kWh{mark}", ""),
        Headline("Unmet demand", percent(best.lpsp), ""),
        _STILL_SEARCHING,
    ]


def verdict_of(result: Study) -> Summary:
    summary = summary_of(result)
    return replace(summary, verdict=in_page_words(summary.verdict))


def warnings_of(result: Study) -> list[str]:
    """Return a result's warnings in the page's words."""
    return [in_page_words(text) for text in warnings_besides_advice(result)]


def _extra_cost(adopted: Study, search: SizeResult | None) -> Headline:
    label, design = "Adopted by you", shown_design(adopted)
    if search is None or design is None:
        return Headline(label, "Your choice", "its extra cost follows once the search has ended")
    if search.best is None:
        return Headline(label, "Your choice", "the search has no design to set beside it")
    is_up_front = search.objective == "capital"
    extra = design.capital_cost - search.best.capital_cost
    if not is_up_front:
        extra = design.npc - search.best.npc
    cost = "CAPEX" if is_up_front else "NPC"
    if not round(extra):
        return Headline(label, "No extra cost", f"in {cost}, beside the search's own design")
    mark = "*" if placeholder_note(design) or placeholder_note(search.best) else ""
    return Headline(
        label,
        f"{money(abs(extra))} {search.currency}{mark} {'more' if extra > 0 else 'less'}",
        f"in {cost} than the search's own design",
    )
