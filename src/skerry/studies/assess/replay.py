"""Simulates the installed parts on the logged weather and load."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.common.errors import Notes, quoted
from skerry.dispatch.system import System
from skerry.dispatch.tracing import trace
from skerry.dispatch.units import Climate
from skerry.model.assembly import Assembly
from skerry.model.climates import climate_at
from skerry.model.connection import connection_of
from skerry.model.defaults import defaults_of
from skerry.model.hybrid import keys_set_to_best, listed_settings
from skerry.model.kinds.kind import Surroundings
from skerry.model.kinds.pv_light import by_step
from skerry.model.schedules import Clock
from skerry.project.schema import PART_TABLES, SOURCE_TABLES, Project
from skerry.project.tables.loads import Load
from skerry.readers.logs.channels import Log
from skerry.readers.time.timeline import as_index
from skerry.search.ceilings import fewest_inverters
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.expected import Expected
from skerry.studies.assess.plant import Plant
from skerry.studies.progress import Progress, prepare_kernel, silent

_ROOM_BELOW = 0.85  # of the top charge; above it, a controller holds the sources back
_MONEY_KEYS = ("bos_fraction", "om_per_year", "om_fraction", "co2_kg_per_l", "om_per_hour")


@dataclass(frozen=True, eq=False)
class Replay:
    """By block, with NaN where the weather or the load had to be filled in."""

    load_kw: Floats
    delivered_kw: Floats
    generator_kw: Floats
    grid_kw: Floats  # imports less exports
    excess_kw: Floats
    soc: Floats | None  # at the block's end


@dataclass(frozen=True, eq=False)
class Conditions:
    """The load and the sources' output that a plant is replayed on, with their gaps filled."""

    load_kw: Floats  # by block
    units_kw: dict[str, Floats]  # by source, and then by block
    is_known: Flags  # the blocks in which nothing had to be filled in
    first: int  # the block at which the replay starts
    start_soc: float | None  # as it is logged then
    is_dc: bool  # the load
    around: Surroundings  # from the first block on

    def system_of(self, plant: Plant) -> tuple[System, Ints]:
        """Return a plant in these conditions, with its counts."""
        first, names = self.first, {option: option.part.name for option in plant.counts}
        system = Assembly(
            list(plant.counts),
            [(Load(bus="dc" if self.is_dc else "ac"), self.load_kw[first:])],
            {one: self.units_kw[n][first:] for one, n in names.items() if n in self.units_kw},
            np.array([0, len(self.load_kw) - first]),
            self.around._replace(project=plant.project),
        ).as_new
        if self.start_soc is not None:
            batteries = (replace(unit, initial_soc=self.start_soc) for unit in system.batteries)
            system = replace(system, batteries=tuple(batteries))
        counts = np.array(list(plant.counts.values()))
        for column, unit in enumerate(system.inverters, system.inverter_columns.start):
            counts[column] = counts[column] or fewest_inverters(system, unit)
        return system, counts

    def replay(self, plant: Plant, progress: Progress = silent) -> Replay:
        """Simulate a plant in these conditions."""
        system, counts = self.system_of(plant)
        prepare_kernel(system, progress)
        steps = trace(system, counts)

        def where_known(values: Floats) -> Floats:
            return np.where(self.is_known, np.r_[np.full(self.first, np.nan), values], np.nan)

        return Replay(
            where_known(system.load_kw),
            where_known(system.load_kw - steps.unmet_kw),
            where_known(steps.generator_kw),
            where_known(steps.import_kw - steps.export_kw),
            where_known(steps.excess_kw),
            where_known(steps.stored_kwh / plant.capacity_kwh) if plant.capacity_kwh else None,
        )


def logged_load_kw(log: Log, blocks: Blocks) -> Floats | None:
    """Return what the load asked for in each block, or failing that, what it was given."""
    name = next((name for name in ("demanded", "delivered") if name in log.channels), None)
    return blocks.means(log.channels[name]) if name else None


def has_dc_load(project: Project) -> bool:
    """Tell whether the logged load is on the DC bus, as it is if all of the project's loads are."""
    return bool(project.load) and all(load.bus == "dc" for load in project.load)


def replayed(
    plant: Plant,
    log: Log,
    blocks: Blocks,
    expected: Expected,
    design_load_kw: Floats | None,
    progress: Progress,
    notes: Notes,
) -> Replay | None:
    """Simulate the plant. Return None if it has neither a battery nor a known demand."""
    load_kw = logged_load_kw(log, blocks)
    served = "what was delivered" if load_kw is not None else "the project's load"
    load_kw = design_load_kw if load_kw is None else load_kw
    if load_kw is None or plant.unlisted_kinds:
        return None
    if not (plant.batteries or "demanded" in log.channels):
        return None
    if obstacle := obstacle_to_a_replay(plant, log, expected.units_kw):
        notes.warn(f"The system is not simulated, because {obstacle}.")
        return None
    if len(listed_settings(plant.project)) > 1:
        notes.warn("Of the grid's lists of settings, the simulation takes the first of each.")
    if "demanded" not in log.channels:
        notes.assume(f"No demand is logged, so the simulation serves {served}.")
    conditions = conditions_of(plant, log, blocks, load_kw, expected.units_kw, notes)
    if not conditions.is_known.any():
        return None
    if not conditions.is_known.all():
        notes.assume(
            "The simulation fills gaps from the days around them, and is not judged there."
        )
    for part in (o.part for o in plant.counts if o.part.name not in expected.units_kw):
        idle = [*part.idle_keys(), *_MONEY_KEYS, *["initial_soc"] * ("soc" in log.channels)]
        notes.assumptions += defaults_of(quoted(part.name), part, idle)
    return conditions.replay(plant, progress)


def conditions_of(
    plant: Plant,
    log: Log,
    blocks: Blocks,
    load_kw: Floats,
    units_kw: Mapping[str, Floats],
    notes: Notes,
) -> Conditions:
    """Return the conditions of a replay, which starts after the first logged charge."""
    first, start_soc = 0, None
    if "soc" in log.channels:
        soc = blocks.means(log.channels["soc"])
        first = min(int(np.argmax(~np.isnan(soc))) + 1, len(load_kw) - 1)
        if first and not np.isnan(soc[first - 1]):
            start_soc = min(float(soc[first - 1]), 1.0)
    clock = Clock(blocks.timeline.clock_s(log.zone)[first:], blocks.timeline.step_s)
    climates = _climates(plant, log, blocks, first, notes)
    grid = connection_of(plant.project.grid, clock, None, 1.0, notes)
    return Conditions(
        load_kw=blocks.bridged(load_kw),
        units_kw={name: blocks.bridged(unit_kw) for name, unit_kw in units_kw.items()},
        is_known=~np.isnan(np.sum([load_kw, *units_kw.values()], axis=0)),
        first=first,
        start_soc=start_soc,
        is_dc=has_dc_load(plant.project),
        around=Surroundings(plant.project, clock, climates, grid),
    )


def _climates(
    plant: Plant, log: Log, blocks: Blocks, first: int, notes: Notes
) -> dict[str, Climate]:
    months, found = as_index(blocks.timeline.clock_s(log.zone)).month.to_numpy(np.int64), {}
    for battery, _ in plant.batteries:
        if isinstance(given := battery.temperature_c, float | tuple):
            temperature_c = by_step(given, months) + np.zeros(len(months))
            found[battery.name] = climate_at(battery, temperature_c[first:])
        elif given and "temp_air" in log.channels:
            temperature_c = blocks.bridged(blocks.means(log.channels["temp_air"]))
            found[battery.name] = climate_at(battery, temperature_c[first:])
        elif given:
            notes.warn(f"Without temp_air, {quoted(battery.name)} is simulated as if indoors.")
    return found


def unhindered(
    plant: Plant, log: Log, blocks: Blocks, expected: Expected, replay: Replay | None, notes: Notes
) -> Flags:
    """Return the blocks in which the system had a use for all that its sources could give."""
    everywhere = np.ones(blocks.timeline.steps, bool)
    if "excess" in log.channels:
        return everywhere
    if plant.has_store and log.timeline.step_hours > 1:
        notes.warn(
            "Steps of over an hour do not show when the battery was full, so the sources are not "
            "judged."
        )
        return ~everywhere
    if "soc" in log.channels:
        top = min((battery.controls[0][2] for battery, _ in plant.batteries), default=1)
        soc = blocks.means(log.channels["soc"])
        highest = np.max([soc, np.roll(soc, 1), np.roll(soc, -1)], axis=0)
        offered_kw = np.nansum([0 * soc, *expected.kinds_kw.values()], axis=0)
        notes.assume(f"Sources are judged while the charge is below {_ROOM_BELOW * top:.0%}.")
        is_taken = offered_kw <= (plant.battery_kw or np.inf)
        return np.asarray((highest < _ROOM_BELOW * top) & is_taken)
    if replay is not None:
        notes.assume("Sources are judged while the simulated system has no excess.")
        return replay.excess_kw <= 0
    if plant.has_store and expected.kinds_kw:
        notes.warn(
            "Nothing shows when the battery was full, so a source that was held back may seem "
            "to be at fault. Log soc, or the load."
        )
    return everywhere


def obstacle_to_a_replay(plant: Plant, log: Log, units_kw: Mapping[str, Floats]) -> str | None:
    """Return why the plant cannot be simulated with these sources' outputs, if it cannot."""
    if log.timeline.step_hours > 1:
        return "the log's step is longer than an hour"
    for source in plant.sources:
        if source.name not in units_kw:
            return f"the output of {quoted(source.name)} cannot be worked out"
    for kind in (kind for kind in PART_TABLES if kind not in SOURCE_TABLES):
        groups = [option.part.group_name for option, _ in plant.of_kind(kind)]
        if len(groups) > len(set(groups)):
            return f"it has several types of {kind} in one group. Give each its own"
    grid = plant.project.grid
    if grid and not isinstance(grid.outages, tuple | None):
        return "only outages that are periods of the day can be placed in a log"
    if keys := keys_set_to_best(plant.project):
        return f'"best" does not say what grid.{keys[0]} is set to'
    if "grid_power" in log.channels and not (grid and grid.max_import_kw):
        return "the log has grid_power, and the project no grid.max_import_kw"
    return None
