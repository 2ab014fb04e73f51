"""What the results of all studies of a design have in common: the terms, the site and the load."""

from typing import Any

from skerry.common.arrays import group_means, with_nones
from skerry.common.errors import Notes
from skerry.model.build import Model
from skerry.model.inputs.synthetic_weather import FORMAT_NAME
from skerry.model.kinds import SOURCE_KINDS
from skerry.project.schema import origin_of
from skerry.project.tables.target import stated_keys
from skerry.readers.time.timeline import HOUR_S
from skerry.results.provenance import provenance_of
from skerry.studies.simulate.schedule import load_schedule


def study_fields(model: Model, notes: Notes) -> dict[str, Any]:
    project, origin, inputs = model.project, origin_of(model.project), model.inputs
    return {
        "name": project.name or origin.file,
        "currency": project.economics.currency,
        "project_years": project.economics.project_years,
        "max_lpsp": model.target.max_lpsp,
        "target": stated_keys(project.target) | model.load_limits,
        "is_weather_synthetic": any(
            w and w.format_name == FORMAT_NAME for w in (inputs.sun, inputs.wind)
        ),
        "resource": resource_facts(model),
        "cover": _cover(model),
        "bus_voltage_v": project.system.bus_voltage_v,
        "load_schedule": tuple(load_schedule(model)),
        "warnings": tuple(notes.warnings),
        "assumptions": tuple(notes.assumptions),
        "_provenance": provenance_of(project, inputs.request.files),
    }


def _cover(model: Model) -> dict[str, str]:
    place = model.inputs.place
    near = {"location": f"{place.latitude:.3f}°, {place.longitude:.3f}°"} if place else {}
    return near | model.project.proposal.model_dump(exclude_none=True)


def resource_facts(model: Model) -> dict[str, Any]:
    """Of the data that the sources use, before any `scale`; and of the load as it is simulated."""
    inputs, load_kw = model.inputs, model.system.load_kw
    hours = inputs.clock_s // HOUR_S % 24
    by_hour = with_nones(group_means(hours, load_kw, 24))
    by_month = inputs.monthly_means(24 * load_kw)
    load: dict[str, Any] = {
        "peak_kw": float(load_kw.max()),
        "kw_by_hour": by_hour,
        "daily_kwh_by_month": by_month,
    }
    load["is_grown"] = any(one.growth_per_year > 0 for one in model.project.load)
    facts, demand_kwh = {"load": load}, model.kwh_per_year(load_kw)
    for kind in SOURCE_KINDS.values():
        if own := kind.resource_facts(model.project, inputs, demand_kwh):
            facts[kind.scale_key] = own
    return facts
