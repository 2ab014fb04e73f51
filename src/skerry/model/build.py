"""A project with its data read and its physics done: ready to simulate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from skerry.common.arrays import Floats
from skerry.common.errors import InputError, Notes
from skerry.dispatch.system import System
from skerry.dispatch.units import HybridSettings
from skerry.model.ageing import Age, ageing_note, columns_of, hardest_age, life_of, most_surplus_age
from skerry.model.assembly import Assembly
from skerry.model.climates import in_its_climate
from skerry.model.connection import connection_of
from skerry.model.defaults import project_assumptions
from skerry.model.demand import Demanded, check_payments, demanded, warn_of_repeated_classes
from skerry.model.electrics.bus_checks import warn_of_freezing
from skerry.model.electrics.checks import rules_of
from skerry.model.electrics.peaks import note_peaks, peaks_of
from skerry.model.electrics.records import Grown, Peaks
from skerry.model.electrics.rules import Columns, Rule
from skerry.model.electrics.strings import Extremes, extremes_of
from skerry.model.hybrid import check_hybrid_settings, keys_set_to_best
from skerry.model.inputs.reading import Inputs, read_inputs
from skerry.model.kinds import KINDS
from skerry.model.kinds.kind import Surroundings
from skerry.model.load_units import note_waiting_loads
from skerry.model.options import Option, check_number_of_parts, options_of
from skerry.model.outputs import Outputs, request_of
from skerry.model.owned import note_owned_parts
from skerry.model.plausibility import check_clock, check_period, check_unit_sizes, check_values
from skerry.model.pricing import fixed_cost, keeping_cost, stage_years
from skerry.model.schedules import Clock
from skerry.project.parts.part import Part
from skerry.project.schema import Project, origin_of
from skerry.project.tables.loads import Load
from skerry.project.tables.target import LIMITS, load_limit, most_lpsp
from skerry.readers.time.timeline import Years
from skerry.search.bounds.requirements import Requirement
from skerry.search.evaluator import Evaluator
from skerry.search.life.years import Life
from skerry.search.target import Target

_P = TypeVar("_P", bound=Part)


@dataclass(frozen=True, eq=False)
class HardestYear:
    """The greatest loads of one stage, with the parts at their most worn."""

    years: range  # of the stage, from 0
    age: Age
    system: System
    surplus_case: System | None  # the hardest case for a cap on excess, where that is another
    rules: tuple[Rule, ...]  # of the checks
    ac_peaks: Peaks
    dc_peaks: Peaks

    @property
    def requirements(self) -> list[Requirement]:
        """The requirements of the checks that some design could fail."""
        each = (rule.requirement for rule in self.rules if not rule.lacking)
        return [one for one in each if one.need or any(one.needs.values())]


@dataclass(frozen=True, eq=False)
class Model:
    project: Project
    outputs: Outputs
    options: tuple[Option, ...]  # a design's columns
    life: Life
    stages: tuple[HardestYear, ...]
    years: Years  # of the weather
    air: Extremes
    units_kw: dict[str, Floats]  # by source, as first set, when new and before any controller
    demands: tuple[Demanded, ...]  # of each class of each of the project's loads
    load_places: dict[int, int]  # of each of the project's loads, among a system's
    hardest_of: Callable[[range], HardestYear]
    # Builds it again, with a column for each battery under each of these settings.
    with_hybrid_settings: Callable[[Sequence[HybridSettings]], "Model"]

    @property
    def system(self) -> System:
        """The system in the last stage's hardest year."""
        return self.stages[-1].system

    @property
    def inputs(self) -> Inputs:
        return self.outputs.inputs

    @property
    def parts(self) -> list[Part]:
        return [option.part for option in self.options]

    @property
    def has_untried_settings(self) -> bool:
        """Whether a setting is "best", so that the columns hold only a few of its values.

        What a search proves about those columns is then not proven of the project.
        """
        return bool(keys_set_to_best(self.project))

    def columns_of(self, parts: Sequence[_P]) -> dict[int, _P]:
        """Return these parts by their columns. A part has one for each way to set it up."""
        by_name = {part.name: part for part in parts}
        return {n: by_name[one.name] for n, one in enumerate(self.parts) if one.name in by_name}

    @cached_property
    def target(self) -> Target:
        wanted = self.project.target
        limits = wanted.model_dump(include=LIMITS.keys() - {"max_lpsp"}, exclude_none=True)
        limits |= self.load_limits
        share = {"every_year": 1.0, "whole_period": None}.get(str(wanted.holds_in), wanted.holds_in)
        assert not isinstance(share, str)
        checks = dict.fromkeys(one.check for stage in self.stages for one in stage.requirements)
        return Target(most_lpsp(wanted), share, list(checks), **limits)

    @property
    def load_limits(self) -> dict[str, float]:
        loads = self.project.load
        return {load_limit(one.name): one.max_lpsp for one in loads if one.max_lpsp is not None}

    @cached_property
    def evaluators(self) -> list[Evaluator]:
        """What the search needs to judge the designs of each stage."""
        objective = self.project.economics.objective
        return [
            Evaluator(
                stage.system,
                self.life,
                stage=number,
                counts_running_cost=objective == "npc",
                surplus_case=stage.surplus_case,
                daily_load_kwh=self._daily_load_kwh(stage.system),
                requirements=stage.requirements,
                fixed_cost=self.cost_outside_the_space(objective),
            )
            for number, stage in enumerate(self.stages)
        ]

    def cost_outside_the_space(self, objective: str) -> float:
        """Return what `Space.cost` leaves out of every design's objective.

        That is the fixed cost, less what each owned part earns if its salvage exceeds its costs.
        """
        each = (part for one in self.options for part in (one.part, one.controller) if part)
        owned = {part.name: part for part in each if part.owned}.values()
        earned = sum(max(-keeping_cost(self.project, part, objective), 0) for part in owned)
        return fixed_cost(self.project, objective) - earned

    def built_at_once(self) -> "Model":
        """Return the model of the same project with one stage."""
        whole = self.hardest_of(range(self.life.finance.project_years))
        return replace(self, life=replace(self.life, stage_starts=(0,)), stages=(whole,))

    def kwh_per_year(self, power_kw: Floats) -> float:
        """Return the energy of a series of power, as a mean over the years of the weather."""
        return float(power_kw.sum()) * self.system.step_hours / self.years.length

    def _daily_load_kwh(self, system: System) -> tuple[float, float]:
        """Return the DC and the AC load of the day in which autonomy is counted."""
        months = self.inputs.months
        steps = np.ones(len(months), bool)
        if self.project.target.autonomy_basis == "peak_month":
            by_month = {m: system.load_kw[months == m].mean() for m in np.unique(months)}
            steps = months == max(by_month, key=by_month.__getitem__)
        ac_kwh = 24 * float(system.demand.ac_kw[steps].mean())
        return 24 * float(system.load_kw[steps].mean()) - ac_kwh, ac_kwh


def require_project(project: object) -> None:
    if not isinstance(project, Project):
        raise TypeError("Pass the Project that skerry.load_project(path) returns.")


def require_design(project: Project) -> None:
    """Refuse a project that lacks what a design needs, which one with a log may leave out."""
    require_project(project)
    if project.price_list:
        fault, remedy = "it has not been read", "Name it in the file or the mapping that is loaded"
        raise origin_of(project).refusal(("price_list",), fault, remedy)
    if lacking := origin_of(project).lacking:
        raise InputError(*(problem for problems in lacking.values() for problem in problems))


def _with_their_power(project: Project, demands: Sequence[Demanded]) -> list[tuple[Load, Floats]]:
    """Return each load with the power of all its classes, times the project's scale."""
    loads = []
    for number, load in enumerate(project.load):
        each_kw = [one.power_kw for one in demands if one.number == number]
        loads.append((load, np.sum(each_kw, axis=0) * project.scale.load))
    return loads


def build_model(
    project: Project,
    notes: Notes,
    outputs: Outputs | None = None,
    tuned: Sequence[HybridSettings] = (),
) -> Model:
    """Read the project's data and work out its physics. Raises all problems in `notes` at once.

    `outputs` are those of another model, if this project names the same data. `tuned` is as for
    `options_of`.
    """
    notes.warnings += origin_of(project).all_notes.warnings
    check_number_of_parts(project)
    check_values(project, notes)
    note_owned_parts(project, notes)
    check_hybrid_settings(project, notes)
    options_of(project, notes)  # for the problems that need no data
    outputs = outputs or Outputs(read_inputs(request_of(project), notes))
    inputs = outputs.inputs
    years = inputs.timeline.years(inputs.zone)
    check_period(years, notes)
    check_clock(project, inputs.place, inputs.zone, notes)
    as_given = project
    project, climates = in_its_climate(project, inputs, notes)
    air = extremes_of(project, inputs)
    warn_of_freezing(project, air, notes)
    options = options_of(project, notes, air, tuned)
    demands, by_option_kw = list[Demanded](), {}
    for index, load in enumerate(project.load):
        with notes.collecting():
            demands += demanded(load, index, inputs, years, notes)
    check_payments(project, demands, notes)
    warn_of_repeated_classes(demands, notes)
    if not any(one.power_kw.any() for one in demands) and not notes.problems:
        fault, remedy = "the load is zero at every step", "Give the power that is to be served"
        notes.problems.append(origin_of(project).problem(("load",), fault, remedy))
    for option in (option for option in options if KINDS[option.part.kind].role == "source"):
        with notes.collecting():
            by_option_kw[option] = outputs.option_kw(project, option, notes)
    notes.raise_problems()
    notes.assumptions += project_assumptions(project)

    clock = Clock(inputs.clock_s, inputs.timeline.step_s)
    recorded_cuts = inputs.series.get(("grid", "outages"))
    grid = connection_of(project.grid, clock, recorded_cuts, years.length, notes)
    around = Surroundings(project, clock, climates, grid)

    loads, columns = _with_their_power(project, demands), columns_of(project, options)
    assembly = Assembly(options, loads, by_option_kw, years.edges, around)
    system_at = assembly.at
    note_peaks(demands, notes)
    note_waiting_loads(project, assembly.as_new, notes)

    def hardest_of(stage: range) -> HardestYear:
        age, surplus_age = (of(project, columns, stage) for of in (hardest_age, most_surplus_age))
        system = system_at(age)
        grown = [Grown(one, project.scale.load * age.load_factors[one.number]) for one in demands]
        ac = peaks_of(grown, "ac", system.demand.highest_ac_kw, inputs.clock_s)
        dc = peaks_of(grown, "dc", system.demand.highest_dc_kw, inputs.clock_s)
        system = replace(system, peak_kw=ac.running_kw, surge_kw=ac.surge_kw)
        has_surplus_case = project.target.max_excess is not None and surplus_age != age
        surplus_case = system_at(surplus_age) if has_surplus_case else None
        rules = rules_of(project, Columns(options, system, air), ac, dc)
        return HardestYear(stage, age, system, surplus_case, rules, ac, dc)

    *earlier, last_years = stage_years(project)
    last = hardest_of(last_years)
    life = life_of(
        project,
        options,
        columns,
        lambda age: last.system if age == last.age else system_at(age),
        years.length,
    )
    if life.changes:
        notes.assume(ageing_note(project, options, last.age))
    if earlier:
        notes.assume(
            "Each stage meets the target in its own hardest year, in which all modules count as "
            "old as the first. In the simulated years, each purchase has its own age."
        )
    check_unit_sizes(project, last.system, notes)
    units_kw: dict[str, Floats] = {}
    for option, unit_kw in by_option_kw.items():
        units_kw.setdefault(option.part.name, unit_kw)
    return Model(
        project=project,
        outputs=outputs,
        options=options,
        life=life,
        stages=(*map(hardest_of, earlier), last),
        years=years,
        air=air,
        units_kw=units_kw,
        demands=tuple(demands),
        load_places=assembly.load_places,
        hardest_of=hardest_of,
        with_hybrid_settings=lambda settings: build_model(as_given, Notes(), outputs, settings),
    )
