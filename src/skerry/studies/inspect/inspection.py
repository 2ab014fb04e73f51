"""Says how a file was understood."""

import re
from os import PathLike
from pathlib import Path

from skerry.common.errors import Notes
from skerry.model.alternatives import note_alternatives
from skerry.model.build import build_model
from skerry.model.kinds import KINDS
from skerry.model.loading import load_project
from skerry.project.schema import Project, origin_of, sources_of
from skerry.project.tables.data import TimedKeys
from skerry.project.tables.loads import ApplianceFile
from skerry.project.tables.tide import Tide
from skerry.readers.appliances import looks_like_appliances, read_appliances
from skerry.readers.currents import has_events, looks_like_currents, read_currents
from skerry.readers.power_curves import curve_across
from skerry.readers.tables.opening import table_text
from skerry.readers.weather.formats import ninja
from skerry.readers.weather.formats.layout import Opened
from skerry.readers.weather.readings import MonthlyMeans
from skerry.readers.weather.weather_files import known_layout, layout_rows
from skerry.results.studies import Inspection, InspectionKind
from skerry.studies.assess.assessing import assess
from skerry.studies.inspect import file_facts
from skerry.studies.inspect.file_facts import Facts
from skerry.studies.simulate.context import resource_facts

_PROJECT_TABLE = re.compile(r"^\s*\[\[?(load|log)\]\]?", re.IGNORECASE | re.MULTILINE)


def inspect(path: str | PathLike[str]) -> Inspection:
    """Say how a data file or a project file is understood.

    A data file's gaps are warnings here, since a project may not need those columns.
    """
    path, notes = Path(path), Notes()
    if path.is_dir() or path.suffix.lower() == ".toml":
        return _inspection("project", _project_facts(path, notes), notes)
    text = table_text(path, TimedKeys(), notes)
    if _PROJECT_TABLE.search(text[:100_000]):
        return _inspection("project", _project_facts(path, notes), notes)
    return _inspection(*_data_facts(path, text, notes), notes)


def inspect_data(path: Path) -> Inspection:
    """Never takes it for a project, and so reads no other file."""
    notes = Notes()
    return _inspection(*_data_facts(path, table_text(path, TimedKeys(), notes), notes), notes)


def _inspection(kind: InspectionKind, facts: Facts, notes: Notes) -> Inspection:
    warnings = (*notes.warnings, *dict.fromkeys(map(str, notes.problems)))
    return Inspection(kind, facts, warnings, tuple(notes.assumptions))


def _data_facts(path: Path, text: str, notes: Notes) -> tuple[InspectionKind, Facts]:
    file = Opened(path, text, keys := TimedKeys(), notes)
    layout = None if ninja.is_output(text[:5000]) else known_layout(file)
    if isinstance(layout, MonthlyMeans):
        return "weather", file_facts.of_monthly_means(layout)
    if layout is not None:
        return "weather", file_facts.of_weather(layout_rows(layout, keys, None, notes), notes)
    if looks_like_currents(text):
        facts = file_facts.of_currents(read_currents(path, Tide(), notes))
        if not has_events(text):
            facts = file_facts.of_table(file.table, Notes()) | facts
        return "series", facts
    if looks_like_appliances(text):
        classes = read_appliances(path, ApplianceFile(file=path.name), notes)
        return "table", file_facts.of_appliances(classes, notes)
    table = None
    with notes.collecting():
        table = curve_across(path, text, keys)
    facts = file_facts.of_table(table or file.table, notes)
    return "series" if "steps" in facts else "table", facts


def _project_facts(path: Path, notes: Notes) -> Facts:
    project = load_project(path)
    if origin_of(project).lacking:
        return _log_facts(project, notes)
    model = build_model(project, notes)
    note_alternatives(project, notes)
    resource = resource_facts(model)
    return {
        "name": project.name,
        **file_facts.of_timeline(model.inputs.timeline, model.inputs.zone),
        "load_kwh_per_year": model.kwh_per_year(model.system.load_kw),
        "peak_load_kw": resource["load"]["peak_kw"],
        "sources": [
            {
                "name": source.name,
                "kind": source.kind,
                "unit_kwh_per_year": model.kwh_per_year(model.units_kw[source.name]),
                "unit_peak_kw": float(model.units_kw[source.name].max()),
                "capacity_factor": float(model.units_kw[source.name].mean()) / source.rated_kw,
            }
            for source in sources_of(project)
        ],
        "resource": resource,
    } | price_list_facts(project)


def price_list_facts(project: Project) -> Facts:
    """Return what each row of the price lists was read as, if there are any."""
    offers = []
    for (kind, number), (_, line) in origin_of(project).listed.items():
        part, own = getattr(project, str(kind))[int(number)], KINDS[str(kind)]
        sizes = {"rated_kw": None, "capacity_kwh": None} | {own.size_key: own.size(part)}
        told = {key: getattr(part, key, None) for key in ("voltage_v", "chemistry", "phases")}
        if isinstance(told["voltage_v"], tuple):
            told["voltage_v"] = "/".join(f"{one:g}" for one in told["voltage_v"])
        offers.append(
            {"name": part.name, "kind": kind, **sizes, **told, "price": part.price, "line": line}
        )
    return {"offers": offers} if offers else {}


def _log_facts(project: Project, notes: Notes) -> Facts:
    """For a project that can only be assessed."""
    result = assess(project)
    notes.warnings += result.warnings
    notes.assumptions += result.assumptions
    channels = [{"name": n, "availability": q.availability} for n, q in result.quality.items()]
    facts = {"name": project.name, "period": result.total.date}
    return facts | {"step_minutes": result.step_seconds / 60, "channels": channels}
