"""From a project's parts, and arrays of power, to the system that the kernel runs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.common.errors import Notes
from skerry.dispatch.system import Demand, System
from skerry.dispatch.units import LoadUnit, Profile, SourceUnit
from skerry.model.ageing import Age
from skerry.model.connection import connection_of
from skerry.model.kinds import KINDS
from skerry.model.kinds.controller import efficiency_of
from skerry.model.kinds.kind import Surroundings
from skerry.model.options import Option, options_of
from skerry.model.schedules import Clock
from skerry.project.parts.part import groups_of
from skerry.project.schema import Project
from skerry.project.tables.loads import OWN_KEYS, Load
from skerry.project.tables.target import OperatingReserve
from skerry.readers.time.timeline import HOUR_S


class Assembly:
    """A project's loads and parts, from which the system of any year is put together.

    The systems share their series, so a further year takes next to no memory.
    """

    def __init__(
        self,
        options: Sequence[Option],
        loads_kw: Sequence[tuple[Load, Floats]],
        units_kw: Mapping[Option, Floats],
        year_edges: Ints,
        around: Surroundings,
    ) -> None:
        self._sources = [option for option in options if option in units_kw]
        self._units_kw, self._loads = units_kw, _load_units(loads_kw, around.project)
        profiles = {id(unit_kw): Profile.of(unit_kw) for unit_kw in units_kw.values()}
        reserve = around.project.operating_reserve
        units: dict[str, Any] = {
            "sources": tuple(
                _source_unit(one, profiles[id(units_kw[one])], reserve) for one in self._sources
            )
        }
        for option in options:
            if (kind := KINDS[option.part.kind]).role != "source":
                unit = kind.placed(kind.unit(option.part, option.settings), option.part, around)
                if option.hybrid is not None:
                    unit = replace(unit, hybrid=option.hybrid)
                units[kind.role] = (*units.get(kind.role, ()), unit)
        self.as_new = System(
            step_hours=around.clock.step_s / HOUR_S,
            demand=Demand(tuple(unit for unit, _ in self._loads)),
            year_edges=year_edges,
            grid=around.grid,
            load_reserve_share=reserve.load if reserve else None,
            orders=_orders(around.project),
            **units,
        )

    def at(self, age: Age) -> System:
        """Return the system with its loads and their pumps grown, and its parts aged."""
        loads = []
        for unit, number in self._loads:
            factor = age.load_factors[number]
            grown = replace(unit, factor=factor, storage_kwh=unit.storage_kwh * factor)
            loads.append(
                replace(grown, rated_kw=unit.rated_kw * factor) if unit.can_wait else grown
            )
        shares, sources = np.array(age.part_shares), list(self.as_new.sources)
        for column in np.flatnonzero(shares[: len(sources)] != 1).tolist():
            if not (option := self._sources[column]).passes_a_share_on_evenly:
                make_kw = partial(at_the_bus_kw, option, self._units_kw[option], shares[column])
                sources[column] = replace(sources[column], profile=Profile(make_kw))
                shares[column] = 1.0
        grown_system = replace(
            self.as_new,
            demand=Demand(tuple(loads)),
            sources=tuple(sources),
            whole_features=self.as_new.features,
        )
        return grown_system.aged(shares)


def _source_unit(option: Option, output: Profile, reserve: OperatingReserve | None) -> SourceUnit:
    """Return one unit of a source at the bus, given its output before any controller."""
    is_ac = getattr(option.part, "bus", "") == "ac"
    # The reserve has a key for each kind of source whose output may fall away within a step.
    unit = SourceUnit(output, is_ac=is_ac, reserve_share=getattr(reserve, option.part.kind, 0.0))
    if option.controller is None:
        return unit
    if option.passes_a_share_on_evenly and not output.sums_kw[1]:
        return replace(unit, factor=efficiency_of(option.controller).best)
    return replace(unit, profile=Profile(partial(at_the_bus_kw, option, output.make_kw())))


def _load_units(
    loads_kw: Sequence[tuple[Load, Floats]], project: Project
) -> list[tuple[LoadUnit, int]]:
    """Return the loads in the order of service, each with the number of one that it grows like.

    Those without a rule or a target of their own come first, and those that are shed first last.
    """
    alike: dict[tuple[str, float], list[int]] = {}
    named = []
    for n, (load, power_kw) in enumerate(loads_kw):
        if all(getattr(load, key) is None for key in OWN_KEYS):
            alike.setdefault((load.bus, load.growth_per_year), []).append(n)
            continue
        is_dc, is_shed = load.bus == "dc", bool(load.shed_below_soc)
        unit = LoadUnit(Profile.of(power_kw), is_dc=is_dc, name=load.name, is_shed=is_shed)
        if pump := load.deferrable:
            scale = project.scale.load
            unit = replace(
                unit, rated_kw=pump.rated_kw * scale, storage_kwh=pump.storage_kwh * scale
            )
        named.append((unit, n))
    others = [
        (
            LoadUnit(Profile.of(np.sum([loads_kw[n][1] for n in own], axis=0)), is_dc=bus == "dc"),
            own[0],
        )
        for (bus, _), own in alike.items()
    ]
    return others + sorted(named, key=lambda pair: max(loads_kw[pair[1]][0].shed_below_soc or [-1]))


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
    around = Surroundings(project, clock, {}, connection_of(grid, clock, None, 1.0, Notes()))
    loads = [(load, one) for load in project.load or [Load()]]
    return Assembly(options, loads, units_kw, np.arange(2), around).as_new


def at_the_bus_kw(option: Option, unit_kw: Floats, share: float = 1.0) -> Floats:
    """Return what a unit's controller, if it has one, leaves of this share of its output."""
    unit_kw = share * unit_kw
    if option.controller is None:
        return unit_kw
    efficiency = efficiency_of(option.controller).at(unit_kw / option.size)
    # A last controller that is not full is clipped like the others, which errs on the safe side.
    most_kw = option.controller.rated_kw * option.controllers_per_unit
    is_clipped = option.layout and option.layout.is_clipped
    passed_kw = np.minimum(unit_kw, most_kw) if is_clipped else unit_kw
    return np.where(unit_kw > 0, passed_kw * efficiency, unit_kw)
