"""A project with its data read and its physics done: ready to simulate."""

from dataclasses import dataclass

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.dispatch.system import BatteryUnit, InverterUnit, System
from skerry.economics import Finance, Pricing
from skerry.errors import Notes
from skerry.project.data import SeriesSource
from skerry.project.origin import Location
from skerry.project.parts import Battery, Part, Pv, Wind
from skerry.project.schema import Project, location_of, origin_of, parts_of, sources_of
from skerry.readers.timeline import Years
from skerry.studies.defaults import project_assumptions
from skerry.studies.demand import load_kw
from skerry.studies.inputs import Inputs, read_inputs
from skerry.studies.outputs import unit_outputs_kw
from skerry.studies.plausibility import check_clock, check_fractions, check_period, check_unit_sizes
from skerry.studies.request import Request


@dataclass(frozen=True, eq=False)
class Model:
    project: Project
    inputs: Inputs
    system: System
    years: Years
    clock_s: Ints  # the site's clock at each step

    @property
    def parts(self) -> list[Part]:
        return parts_of(self.project)

    def kwh_per_year(self, power_kw: Floats) -> float:
        return float(power_kw.sum()) * self.system.step_hours / self.years.length


def require_project(project: object) -> None:
    if not isinstance(project, Project):
        raise TypeError("Pass the Project that skerry.load_project(path) returns.")


def build_model(project: Project, notes: Notes) -> Model:
    """Raises every problem in `notes`, old and new, at once."""
    notes.warnings += origin_of(project).notes.warnings
    check_fractions(project, notes)
    inputs = read_inputs(_request(project), notes)
    timeline = inputs.timeline
    clock_s, years = timeline.clock_s(inputs.zone), timeline.years(inputs.zone)
    check_period(years, notes)
    check_clock(project, inputs.place, inputs.zone, notes)
    total_kw = np.zeros(timeline.steps)
    for index, load in enumerate(project.load):
        with notes.collecting():
            total_kw += load_kw(load, index, inputs, clock_s, years, notes)
    if not total_kw.any() and not notes.problems:
        fault, remedy = "the load is zero at every step", "Give the power that is to be served"
        notes.problems.append(origin_of(project).problem(("load",), fault, remedy))
    output_kw = unit_outputs_kw(project, inputs, notes)
    notes.raise_problems()
    notes.assumptions += project_assumptions(project)
    system = System(
        timeline.step_hours,
        total_kw,
        output_kw,
        years.edges,
        tuple(map(_battery_unit, project.battery)),
        tuple(InverterUnit(part.rated_kw, part.efficiency) for part in project.inverter),
    )
    check_unit_sizes(project, system, notes)
    return Model(project, inputs, system, years, clock_s)


def finance_of(project: Project) -> Finance:
    terms = project.economics
    return Finance(terms.project_years, terms.discount_rate, terms.escalation_rate, terms.salvage)


def pricing_of(part: Part) -> Pricing:
    upkeep_per_year = part.om_per_year + part.om_fraction * part.price
    return Pricing(part.price, part.life_years, part.bos_fraction, upkeep_per_year)


def _battery_unit(battery: Battery) -> BatteryUnit:
    return BatteryUnit(
        battery.nominal_kwh,
        battery.charge_efficiency,
        battery.discharge_efficiency,
        battery.min_soc,
        battery.self_discharge_per_day,
        battery.max_c_rate,
        None if battery.initial_soc == "cyclic" else battery.initial_soc,
    )


def _request(project: Project) -> Request:
    series: dict[Location, SeriesSource] = {
        ("load", index, "series"): load.series
        for index, load in enumerate(project.load)
        if load.series is not None
    }
    rated_kw = {}
    for source in sources_of(project):
        if source.output is not None:
            at = (*location_of(project, source), "output")
            series[at], rated_kw[at] = source.output, source.rated_kw
    modelled = [source for source in sources_of(project) if source.output is None]
    return Request(
        origin_of(project),
        project.site,
        project.weather,
        any(isinstance(source, Pv) for source in modelled),
        [one.hub_height_m for one in modelled if isinstance(one, Wind) and one.hub_height_m],
        series,
        rated_kw,
        any(
            load.series is None and len(set(load.daily_profile_kw or (0, 1))) > 1
            for load in project.load
        ),
    )
