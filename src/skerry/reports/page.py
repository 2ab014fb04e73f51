"""A result as HTML: one file that works offline, or the pieces that the web page shows."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from itertools import groupby
from typing import Any

import jinja2

from skerry.reports.charts.assessment import assessment_charts
from skerry.reports.charts.choices import choice_charts, sensitivity_charts
from skerry.reports.charts.design import design_charts
from skerry.reports.charts.figures import Chart
from skerry.reports.charts.resource import load_charts, weather_charts
from skerry.reports.diagram import diagram_of
from skerry.reports.headlines import headlines_of
from skerry.reports.part_sections import WHAT_TO_BUY, parts_section
from skerry.reports.proposal import proposal_of
from skerry.reports.sections import Section, Topic
from skerry.reports.study_sections import summary_of
from skerry.reports.terms import GLOSSARY, placeholder_note, without_commands
from skerry.results import studies
from skerry.results.assessment import AssessmentResult
from skerry.results.studies import DesignStudy, SensitivityResult, SizeResult, Study

_HEADINGS: dict[Topic, str] = {
    "load": "The load",
    "cost": "Cost",
    "energy": "Energy",
    "checks": "Checks",
    "reliability": "Reliability",
    "years": "Year by year",
    "choices": "The alternatives",
    "trade": "What more or less would do",
    "sensitivity": "Sensitivity",
    "resource": "The site",
    "design": "Against the design",
    "as_found": "The system as found",
    "performance": "Performance",
    "quality": "Data quality",
}
_PRICED = ("cost", "choices", "trade", "sensitivity")


@dataclass(frozen=True)
class Chapter:
    topic: Topic
    heading: str
    lead: list[Section]  # with the same heading
    charts: list[Chart]
    sections: list[Section]


def report_html(result: Study) -> str:
    """Return the engineer's full report."""
    text = (answer := answer_html(result)) + repr(summary_of(result).sections)
    terms = [pair for pair in GLOSSARY.items() if pair[0].lower() in text.lower()]
    return _document(
        "report.html",
        result,
        subtitle="Engineer's report on a power system",
        answer=answer,
        chapters=chapters_of(result),
        terms=Section("", terms),
        basis=_basis_html(result),
    )


def proposal_html(result: Study) -> str | None:
    """Return the client's short proposal, or None for a result that has no design to propose."""
    proposal = proposal_of(result)
    if proposal is None:
        return None
    subtitle = "Proposal for a power system"
    return _document("proposal.html", result, subtitle=subtitle, proposal=proposal)


def _document(template: str, result: Study, **own: Any) -> str:
    """Fill in a template that extends document.html, which has the cover and draws the charts."""
    from plotly.offline import get_plotlyjs

    design = studies.shown_design(result)
    shared = {
        "name": result.name,
        "cover": result.cover if isinstance(result, DesignStudy) and design else None,
        "flag": placeholder_note(design),
        "diagram": diagram_html(result),
        "plotly_js": get_plotlyjs(),
    }
    return _templates().get_template(template).render(shared | own)


def diagram_html(result: Study) -> str:
    design = studies.shown_design(result)
    return (
        piece("diagram", diagram_of(result, design))
        if isinstance(result, DesignStudy) and design
        else ""
    )


def chapters_of(result: Study) -> list[Chapter]:
    """The evidence. A chapter with nothing to say is left out."""
    flag, sections = placeholder_note(studies.shown_design(result)), summary_of(result).sections
    charts = [
        replace(one, caption=f"{one.caption} {flag}".strip()) if one.topic in _PRICED else one
        for one in _charts(result)
    ]
    chapters = [
        Chapter(
            topic,
            heading,
            [one for one in sections if one.topic == topic and one.heading == heading],
            [chart for chart in charts if chart.topic == topic],
            [one for one in sections if one.topic == topic and one.heading != heading],
        )
        for topic, heading in _HEADINGS.items()
    ]
    return [chapter for chapter in chapters if chapter.lead or chapter.charts or chapter.sections]


def answer_html(result: Study) -> str:
    summary = summary_of(result)
    sections = [section for section in summary.sections if section.topic == "answer"]
    if isinstance(result, SensitivityResult) and result.base is not None:
        sections.append(parts_section(result.base, WHAT_TO_BUY))
    return piece("answer", summary, headlines_of(result), sections, warnings_besides_advice(result))


def _basis_html(result: Study) -> str:
    """Return the report's appendix. It leaves out what is said of commands, which clients lack."""
    basis = studies.provenance(result)
    settings = [(name, list(own)) for name, own in groupby(basis.settings, lambda one: one.subject)]
    # The table of settings marks the defaults.
    assumptions = [text for text in result.assumptions if not text.startswith("Defaults for ")]
    notes = [
        list(filter(None, map(without_commands, texts)))
        for texts in (warnings_besides_advice(result), assumptions)
    ]
    sections = [one for one in summary_of(result).sections if one.topic == "appendix"]
    return piece("basis", sections, *notes, settings, basis.files, version("skerry"))


def warnings_besides_advice(result: Study) -> list[str]:
    """Return a result's warnings, without the advice that its verdict gives already."""
    advice = result.advice if isinstance(result, SizeResult) else ()
    return [warning for warning in result.warnings if warning not in advice]


def piece(macro: str, *arguments: Any) -> str:
    """One of the macros of pieces.html, with all text escaped."""
    return str(getattr(_templates().get_template("pieces.html").module, macro)(*arguments))


def style_sheet() -> str:
    return _templates().get_template("report.css").render()


def _charts(result: Study) -> Iterator[Chart]:
    if isinstance(result, SizeResult):
        yield from choice_charts(result)
    elif isinstance(result, SensitivityResult):
        yield from sensitivity_charts(result)
    elif isinstance(result, AssessmentResult):
        yield from assessment_charts(result)
    if isinstance(result, DesignStudy):
        if (design := studies.shown_design(result)) is not None:
            yield from design_charts(result, design)
        yield from weather_charts(result.resource)
        yield from load_charts(result.resource)


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("skerry.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
