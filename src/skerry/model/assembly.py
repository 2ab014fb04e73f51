"""From a project's parts, and arrays of power, to the system that the kernel runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.common.errors import Notes
from skerry.dispatch.system import System
from skerry.dispatch.units import BatteryUnit, LoadUnit
from skerry.model.ageing import Age
from skerry.model.kinds import KINDS
from skerry.model.kinds.controller import efficiency_of
from skerry.model.kinds.kind import Surroundings
from skerry.model.options import Option, options_of
from skerry.model.schedules import Clock, connection_of
from skerry.project.parts.part import groups_of
from skerry.project.schema import Project
from skerry.project.tables.loads import OWN_KEYS, Load
from skerry.readers.time.timeline import HOUR_S


def assembled(
    options: Sequence[Option],
    loads_kw: Sequence[tuple[Load, Floats]],
    units_kw: Mapping[Option, Floats],
    year_edges: Ints,
    around: Surroundings,
    age: Age | None = None,
    output_kw: Floats | None = None,
) -> System:
    """Return the system with these loads and parts. Without an `age`, it is that of a new site.

    `output_kw` is that of another system whose sources are as old, which the two then share.
    """
    age = age or Age.as_new(len(loads_kw), len(options))
    pairs = zip(loads_kw, age.load_factors, strict=True)
    grown = [(load, factor * power_kw) for (load, power_kw), factor in pairs]
    sources = [option for option in options if option in units_kw]
    if output_kw is None:
        output_kw = np.zeros((year_edges[-1], len(sources)))
        for column, option in enumerate(sources):
            output_kw[:, column] = at_the_bus_kw(option, age.part_shares[column] * units_kw[option])
    units: dict[str, Any] = {}
    for option, share in zip(options, age.part_shares, strict=True):
        if (kind := KINDS[option.part.kind]).role != "source":
            unit = kind.placed(kind.unit(option.part, option.settings), option.part, around)
            if isinstance(unit, BatteryUnit):
                unit = unit.with_capacity(share)
            units[kind.role] = (*units.get(kind.role, ()), unit)
    load_kw = np.sum([kw for _, kw in grown], axis=0)
    dc_load_kw = np.sum([kw for load, kw in grown if load.bus == "dc"], axis=0)
    ac_sources = tuple(n for n, one in enumerate(sources) if getattr(one.part, "bus", "") == "ac")
    return System(
        around.clock.step_s / HOUR_S, load_kw, output_kw, year_edges, **units,
        dc_load_kw=dc_load_kw, ac_sources=ac_sources, grid=around.grid,
        loads=_loads_with_own_rules(grown, age, around.project), orders=_orders(around.project),
    )  # fmt: skip


def _loads_with_own_rules(
    loads_kw: Sequence[tuple[Load, Floats]], age: Age, project: Project
) -> tuple[LoadUnit, ...]:
    """Return the loads that dispatch serves one by one. Those that are shed first come last.

    A pump and its tank grow with their load.
    """
    units = []
    for n, (load, power_kw) in enumerate(loads_kw):
        unit = LoadUnit(load.name, power_kw, load.bus == "dc", bool(load.shed_below_soc))
        if pump := load.deferrable:
            factor = age.load_factors[n] * project.scale.load
            unit = replace(
                unit, rated_kw=pump.rated_kw * factor, storage_kwh=pump.storage_kwh * factor
            )
        if any(getattr(load, key) is not None for key in OWN_KEYS):
            units.append((max(load.shed_below_soc or [-1]), unit))
    return tuple(unit for _, unit in sorted(units, key=lambda pair: pair[0]))


def _orders(project: Project) -> tuple[tuple[int, ...], ...]:
    """Return the order of the banks' groups in charge, and then in discharge."""
    groups = groups_of(project.battery) or [""]
    by_name = {one.name: one.group_name for one in project.battery} | {one: one for one in groups}
    return tuple(
        tuple(dict.fromkeys(map(groups.index, [*(by_name[name] for name in given or ()), *groups])))
        for given in (project.system.charge_order, project.system.discharge_order)
    )


def without_data(project: Project) -> System:
    """Return a system with one step, which is enough to tell what the kernel must compile."""
    options, clock = options_of(project, Notes()), Clock(np.zeros(1, np.int64), HOUR_S)
    one, grid = np.ones(1), project.grid and project.grid.model_copy(update={"outages": None})
    units_kw = {option: one for option in options if KINDS[option.part.kind].role == "source"}
    around = Surroundings(project, clock, {}, connection_of(grid, clock, None, Notes()))
    return assembled(
        options,
        [(load, one) for load in project.load or [Load()]],
        units_kw,
        np.arange(2),
        around,
    )


def at_the_bus_kw(option: Option, unit_kw: Floats) -> Floats:
    """Return what a unit's controller, if it has one, leaves of its output."""
    if option.controller is None:
        return unit_kw
    efficiency = efficiency_of(option.controller).at(unit_kw / option.size)
    # A last controller that is not full is clipped like the others, which errs on the safe side.
    most_kw = option.controller.rated_kw * option.controllers_per_unit
    is_clipped = option.layout and option.layout.is_clipped
    passed_kw = np.minimum(unit_kw, most_kw) if is_clipped else unit_kw
    return np.where(unit_kw > 0, passed_kw * efficiency, unit_kw)
