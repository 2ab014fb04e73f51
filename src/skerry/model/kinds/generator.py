"""Fuelled generators."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from skerry.common.errors import Notes, listed, quoted
from skerry.dispatch.system import System
from skerry.dispatch.units import GeneratorUnit
from skerry.finance.lifespans import Lifespan
from skerry.model.kinds.kind import Kind, Settings, Surroundings
from skerry.project.parts.generator import Generator
from skerry.project.parts.part import groups_of
from skerry.project.schema import Project, location_of, origin_of
from skerry.search.space import Choice

_MOST_STAGED = {1: 64, 2: 16, 3: 8}  # by the number of groups, since each combination is weighed
_CONTROLS = (
    "strategy", "charge_to_soc", "start_soc", "min_run_hours", "quiet_hours", "run_hours",
    "start_above_kw",
)  # fmt: skip


class GeneratorKind(Kind[Generator]):
    label, title, colour, role = "generator", "Generator", "#7a6a58", "generators"
    least_split_share = 0.5  # a range of them leaves the fuel in doubt
    is_limited_if_free = True
    output_channel, runs_steadily = "generator_power", True
    placeholders = {
        "name": "generator", "rated_kw": 3, "min_load": 0.3, "fuel_l_per_kwh": 0.3,
        "idle_fuel_l_per_hour": 0.25, "fuel_price": 1.5, "om_per_hour": 0.15, "life_hours": 6000,
        "price": 1800,
    }  # fmt: skip
    labels = {
        "strategy": "Strategy",
        "min_load": "Minimum load",
        "fuel_price": "Fuel price",
        "fuel_l_per_kwh": "Fuel slope, L/kWh",
        "idle_fuel_l_per_hour": "No-load fuel, L/h",
        "om_per_hour": "O&M per running hour",
        "life_hours": "Life, running hours",
    }

    def warn_of_shared_doubts(self, parts: Sequence[Generator], notes: Notes) -> None:
        keys = {"min_load", "idle_fuel_l_per_hour"}
        if names := [quoted(part.name) for part in parts if not part.model_fields_set & keys]:
            verb, them, their = ("is", "it", "its") if len(names) == 1 else ("are", "them", "their")
            notes.warn(
                f"{listed(names, most=3)} {verb} taken to run as well at no load as at full load, "
                f"which flatters {them}. Give {their} min_load and idle_fuel_l_per_hour."
            )
        if names := [
            quoted(part.name)
            for part in parts
            if not 0.1 <= part.fuel_l_per_kwh + part.idle_fuel_l_per_hour / part.rated_kw <= 1.5
        ]:
            notes.warn(
                f"The fuel curve of {listed(names, most=3)} is unlikely: at full load, diesel sets "
                "burn 0.25 to 0.4 litres for each kWh."
            )

    def warn_of_doubts(self, part: Generator, project: Project, notes: Notes) -> None:
        for battery, level in product(project.battery, part.charge_to_soc):
            if "cycle_charging" in part.strategy and not battery.min_soc < level <= max(
                battery.max_soc
            ):
                notes.warn(
                    f"charge_to_soc of {quoted(part.name)}, {level:g}, is outside the range "
                    f"of {quoted(battery.name)}, so the nearer end of that range takes its place."
                )
        for battery, level in product(project.battery, part.start_soc or ()):
            if level >= max(battery.max_soc):
                raise origin_of(project).refusal(
                    (*location_of(project, part), "start_soc"),
                    f"{level:g} is not below the max_soc of {quoted(battery.name)}",
                    "Let it start at a charge that the battery can rise above",
                )
            if level < battery.min_soc:
                notes.warn(
                    f"start_soc of {quoted(part.name)}, {level:g}, is below the floor of "
                    f"{quoted(battery.name)}, so it starts when that is empty."
                )
        others = (one for one in project.generator if one.group_name != part.group_name)
        if any(getattr(one, key) != getattr(part, key) for one in others for key in _CONTROLS):
            notes.warn(
                f"{quoted(part.name)} differs from another group in how it is run. Together, they "
                "cycle charge if either does, with the highest levels, the longest run, the lowest "
                "start_above_kw, and all the quiet hours and run_hours."
            )
        is_forced = part.run_hours or part.start_above_kw is not None
        if is_forced and project.grid and project.grid.max_import_kw:
            notes.warn(
                f"run_hours and start_above_kw start {quoted(part.name)} only while the grid is "
                "off."
            )

    def settings(self, part: Generator, project: Project) -> list[Settings]:
        each: list[Settings] = [{"strategy": "load_following"}]
        levels = dict.fromkeys(part.charge_to_soc)
        each += [{"strategy": "cycle_charging", "charge_to_soc": level} for level in levels]
        each = [one for one in each if one["strategy"] in part.strategy]
        pairs = product(each, dict.fromkeys(part.start_soc or ()))
        in_order = [(one, soc) for one, soc in pairs if soc < float(one.get("charge_to_soc", 2))]
        return [one | {"start_soc": soc} for one, soc in in_order] or each

    def most_in_use(self, part: Generator, project: Project) -> int:
        return _MOST_STAGED[len(groups_of(project.generator))] if part.staged else self.most_units

    def narrowed(self, choice: Choice, part: Generator, system: System, notes: Notes) -> Choice:
        if not choice.is_open or choice.unit_cost > 1e-9 * part.price:
            return choice
        peak_kw = max(
            system.load_kw.max() * system.load_with_reserve, system.peak_kw, system.surge_kw
        )
        most = max(choice.least, math.ceil(2 * peak_kw / (part.rated_kw * part.max_load)))
        notes.assume(f"{quoted(part.name)} costs nothing to keep, so it is limited to {most:,}.")
        return replace(choice, is_open=False).up_to(most)

    def unit(self, part: Generator, settings: Settings) -> GeneratorUnit:
        stop, start = (
            float(settings[key]) if key in settings else None
            for key in ("charge_to_soc", "start_soc")
        )
        # What its controller never asks for is no part of its rating in dispatch.
        return GeneratorUnit(
            rated_kw=part.rated_kw * part.max_load,
            min_load=part.min_load / part.max_load,
            charge_to_soc=stop,
            start_soc=start,
            min_run_hours=part.min_run_hours,
            is_staged=part.staged,
            fuel_l_per_kwh=part.fuel_l_per_kwh,
            idle_fuel_l_per_hour=part.idle_fuel_l_per_hour,
            start_above_kw=part.start_above_kw,
        )

    def placed(self, unit: GeneratorUnit, part: Generator, around: Surroundings) -> GeneratorUnit:
        is_quiet = around.clock.shares(part.quiet_hours) > 1e-9 if part.quiet_hours else None
        return replace(
            unit,
            is_quiet=is_quiet,
            is_timed=around.clock.is_within(part.run_hours) if part.run_hours else None,
            group=groups_of(around.project.generator).index(part.group_name),
        )

    def lifespan(self, part: Generator) -> Lifespan:
        return Lifespan(part.life_years, part.life_hours or math.inf)

    def use_share(self, part: Generator) -> float:
        return (part.hours_run or 0.0) / (part.life_hours or math.inf)

    def note_unknown_use(self, part: Generator, notes: Notes) -> None:
        if part.life_hours is None:
            super().note_unknown_use(part, notes)
        elif part.hours_run is None:
            notes.warn(
                f"The owned {quoted(part.name)} is taken to have all of its {part.life_hours:,g} "
                "running hours left. Give hours_run, from its meter."
            )

    def running_prices(self, part: Generator) -> dict[str, float]:
        return {"om_per_hour": part.om_per_hour, "fuel_price": part.fuel_price}


KIND = GeneratorKind()
