"""Fits a plant's values on one part of its log, and checks them on the other."""

from collections import Counter

import numpy as np

from skerry.common.arrays import Flags, Floats
from skerry.common.errors import InputError, Notes
from skerry.project.schema import PART_TABLES, location_of
from skerry.project.variants import with_values
from skerry.readers.logs.channels import Log
from skerry.results.as_found import AsFound
from skerry.search.space import whole_extras
from skerry.studies.assess.as_found.battery import battery_values
from skerry.studies.assess.as_found.checking import compared, warn_of_a_poor_replay
from skerry.studies.assess.as_found.converters import converter_values
from skerry.studies.assess.as_found.draft import Drafter
from skerry.studies.assess.as_found.generator import generator_values
from skerry.studies.assess.as_found.readings import readings_of
from skerry.studies.assess.as_found.sources import (
    Output,
    loss_values,
    outputs_today,
    pv_index,
    source_outputs,
)
from skerry.studies.assess.as_found.trial import Trial
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.expected import Expected
from skerry.studies.assess.plant import Plant, plant_of
from skerry.studies.assess.replay import (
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
    try:
        plant = _with_a_group_for_each_type(plant)
    except InputError:
        notes.assume("There is no as-found project, because a design cannot have so many types.")
        return None
    readings, counts = readings_of(plant, log, blocks), _installed_counts(plant, load_kw)
    index = None
    is_modelled = all(outputs[one.part.name].basis == "model" for one, _ in plant.of_kind("pv"))
    if is_modelled and "pv_dc" in log.channels:
        logged_kw, rated_kw = blocks.means(log.channels["pv_dc"]), plant.rated_kw("pv")
        index = pv_index(expected.kinds_kw["pv"], logged_kw, rated_kw, is_unhindered, readings)
    values = [*loss_values(plant, outputs, index), *battery_values(plant, readings)]
    if not has_dc_load(plant.project):
        inverters = sum(counts.get(one.name, 0) for one in plant.project.inverter)
        values += converter_values(plant, inverters, readings)

    # The generator comes last, as its rule is chosen by replays with all the other values.
    outputs = outputs_today(plant, outputs, index)
    units_kw, replay = {name: one.unit_kw for name, one in outputs.items()}, None
    if load_kw is None or obstacle_to_a_replay(plant, log, units_kw):
        values += generator_values(plant, readings, None)
    else:
        conditions = conditions_of(plant, log, blocks, load_kw, units_kw, Notes())
        trial = Trial(plant, conditions, tuple(values))
        values += generator_values(trial.plant_with(), readings, trial.under)
        replay = Trial(plant, conditions, values).replay()
    as_found = AsFound(
        values=tuple(values),
        split=readings.split,
        fitted=compared(replay, readings, readings.is_fitted),
        checked=compared(replay, readings, ~readings.is_fitted),
        _draft=Drafter(plant, log, blocks, outputs, counts).draft(values, load_kw),
    )
    warn_of_a_poor_replay(as_found, notes)
    return as_found


def _with_a_group_for_each_type(plant: Plant) -> Plant:
    """Return the plant with a group for each part that would otherwise be another's alternative."""
    project, parts = plant.project, [option.part for option in plant.counts]
    places = Counter((part.kind, part.group_name) for part in parts)
    groups = {
        (*location_of(project, part), "group"): part.name
        for part in parts
        if places[part.kind, part.group_name] > 1
    }
    return plant_of(with_values(project, groups), Notes()) if groups else plant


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
        if len(plant.of_kind(kind)) > 1 and not table.takes_a_group():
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
