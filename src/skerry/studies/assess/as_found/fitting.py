"""Fits a plant's values on one part of its log, and checks them on the other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from skerry.common.arrays import Flags, Floats
from skerry.common.errors import InputError, Notes
from skerry.model.ageing import share_left_today
from skerry.project.file import draft_from_mapping
from skerry.project.given import given_keys
from skerry.project.schema import PART_TABLES, origin_of
from skerry.readers.logs.channels import Log
from skerry.results.as_found import AsFound, FoundValue, Pair, ReplayOfAPart
from skerry.search.space import whole_extras
from skerry.studies.assess.as_found.battery import battery_values
from skerry.studies.assess.as_found.converters import converter_values
from skerry.studies.assess.as_found.draft import Drafter, with_found_values
from skerry.studies.assess.as_found.generator import generator_values
from skerry.studies.assess.as_found.generator_rule import Rule
from skerry.studies.assess.as_found.generator_runs import running_shares
from skerry.studies.assess.as_found.readings import Readings, readings_of
from skerry.studies.assess.as_found.sources import Output, loss_values, pv_index, source_outputs
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.expected import Expected
from skerry.studies.assess.plant import Plant, plant_of
from skerry.studies.assess.replay import (
    Conditions,
    Replay,
    conditions_of,
    has_dc_load,
    logged_load_kw,
    obstacle_to_a_replay,
)

_MOST_FILLED = 0.5  # of the load


def as_found_of(
    plant: Plant, log: Log, blocks: Blocks, expected: Expected, is_unhindered: Flags, notes: Notes
) -> AsFound | None:
    """Return the project that the log supports, or note why there is none."""
    load_kw, outputs = logged_load_kw(log, blocks), source_outputs(plant, log, blocks, expected)
    if (obstacle := _obstacle(plant, log, load_kw, outputs)) or outputs is None:
        notes.assume(f"There is no as-found project, because {obstacle}.")
        return None
    readings, index = readings_of(plant, log, blocks), None
    is_modelled = all(outputs[one.part.name].basis == "model" for one, _ in plant.of_kind("pv"))
    if is_modelled and "pv_dc" in log.channels:
        logged_kw, rated_kw = blocks.means(log.channels["pv_dc"]), plant.rated_kw("pv")
        index = pv_index(expected.kinds_kw["pv"], logged_kw, rated_kw, is_unhindered, readings)
    values = [*loss_values(plant, outputs, index), *battery_values(plant, readings)]
    for source in plant.sources:
        if (output := outputs[source.name]).basis != "log":
            is_fitted = index is not None and source.kind == "pv"
            share = index.value if index and is_fitted else share_left_today(plant.project, source)
            outputs[source.name] = output._replace(unit_kw=share * output.unit_kw)
    counts = _installed_counts(plant, load_kw)
    if not has_dc_load(plant.project):
        inverters = sum(counts.get(one.name, 0) for one in plant.project.inverter)
        values += converter_values(plant, inverters, readings)

    units_kw, trial = {name: one.unit_kw for name, one in outputs.items()}, None
    if load_kw is not None and not obstacle_to_a_replay(plant, log, units_kw):
        trial = _Trial(plant, conditions_of(plant, log, blocks, load_kw, units_kw, Notes()), values)
    fitted_plant = trial.plant_with() if trial else plant
    values = [*values, *generator_values(fitted_plant, readings, trial.under if trial else None)]
    replay = replace(trial, values=values).replay() if trial else None
    return AsFound(
        values=tuple(values),
        split=readings.split,
        fitted=_compared(replay, readings, readings.is_fitted),
        checked=_compared(replay, readings, ~readings.is_fitted),
        _draft=Drafter(plant, log, blocks, outputs, counts).draft(values, load_kw),
    )


def _obstacle(
    plant: Plant, log: Log, load_kw: Floats | None, outputs: dict[str, Output] | None
) -> str:
    """Return why the log makes no project, or nothing if it does."""
    if plant.unlisted_kinds:
        return "the log records parts that the project lacks"
    if log.timeline.step_hours > 1:
        return "the log's step is longer than an hour"
    if load_kw is None and not plant.project.load:
        return "no load is logged or given"
    if load_kw is not None and np.mean(~(load_kw >= 0)) > _MOST_FILLED:
        return "the log has the load for less than half of its time"
    if load_kw is not None and not np.nansum(load_kw):
        return "the logged load is zero throughout"
    if outputs is None or any(np.isnan(one.unit_kw).all() for one in outputs.values()):
        return "some source has neither a logged output nor weather"
    for kind, table in PART_TABLES.items():
        has_groups = "group" in table.model_fields and getattr(table, "may_have_groups", True)
        if len(plant.of_kind(kind)) > 1 and not has_groups:
            return f"a design has only one type of {kind}"
    return ""


def _installed_counts(plant: Plant, load_kw: Floats | None) -> dict[str, int]:
    """Return each part's count by its name. Inverters without one are as many as the peak takes."""
    counts: dict[str, int] = {}
    peak_kw = 0.0 if load_kw is None else float(np.nanmax(load_kw))
    for option, count in plant.counts.items():
        sets = max(int(np.ceil(peak_kw / option.size / option.multiple)), 1)
        counts[option.part.name] = count or sets * option.multiple
        if controller := option.controller:
            needed = int(whole_extras(np.array(count), option.controllers_per_unit))
            counts[controller.name] = counts.get(controller.name, 0) + needed
    for controller in plant.project.controller:
        if controller.name in counts:
            counts[controller.name] = max(counts[controller.name], controller.owned_units)
    return counts


@dataclass(frozen=True, eq=False)
class _Trial:
    """A plant with the values that have been found so far, ready to be replayed."""

    plant: Plant
    conditions: Conditions
    values: Sequence[FoundValue]

    def plant_with(self, rule: Rule | None = None) -> Plant:
        """Return the plant with the values, and its generators under a rule."""
        project = self.plant.project
        tables = given_keys(project)
        for kind in PART_TABLES:
            for part, table in zip(getattr(project, kind), tables.get(kind, ()), strict=True):
                values = [one for one in self.values if one.part == part.name]
                if rule and kind == "generator":
                    each = rule.as_values().items()
                    values = [FoundValue(part.name, k, v, None, "rough", "") for k, v in each]
                with_found_values(table, values)
                if kind == "battery":  # the replay is of today's capacity, and not a new bank's
                    key = "capacity_kwh" if "capacity_kwh" in table else "capacity_ah"
                    table[key] *= share_left_today(project, part)
        changed = draft_from_mapping(tables, origin_of(project).of_a_variant()).checked()
        return plant_of(changed, Notes())

    def replay(self) -> Replay:
        return self.conditions.replay(self.plant_with())

    def under(self, rule: Rule) -> Replay | None:
        """Return the replay under this rule, or None if a project may not have it."""
        try:
            plant = self.plant_with(rule)
        except InputError:
            return None
        tops = [max(battery.max_soc) for battery, _ in plant.batteries]
        return self.conditions.replay(plant) if (rule.start_soc or 0) < min(tops) else None


def _compared(replay: Replay | None, readings: Readings, part: Flags) -> ReplayOfAPart | None:
    """Return the log's figures beside the replay's, in one part of the log."""
    if replay is None or not (blocks := part & ~np.isnan(replay.load_kw)).any():
        return None
    hours = readings.step_hours

    def sums(logged: Floats, replayed: Floats) -> Pair | None:
        known = blocks & ~np.isnan(logged)
        if not (logged[known].any() or replayed[known].any()):
            return None
        return Pair(float(logged[known].sum()) * hours, float(replayed[known].sum()) * hours)

    mean_soc = soc_rmse = None
    if replay.soc is not None and (known := blocks & ~np.isnan(readings.soc)).any():
        mean_soc = Pair(float(readings.soc[known].mean()), float(replay.soc[known].mean()))
        soc_rmse = float(np.sqrt(np.mean((replay.soc - readings.soc)[known] ** 2)))
    return ReplayOfAPart(
        days=float(blocks.sum()) * hours / 24,
        generator_kwh=sums(readings.generator_kw, replay.generator_kw),
        generator_hours=sums(running_shares(readings.generator_kw), np.sign(replay.generator_kw)),
        delivered_kwh=sums(readings.delivered_kw, replay.delivered_kw),
        mean_soc=mean_soc,
        soc_rmse=soc_rmse,
    )
