"""What the kernel needs to know of a project: arrays and a few numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.kernel.terms import Stages
from skerry.dispatch.units import (
    BatteryUnit,
    Climate,
    GeneratorUnit,
    Grid,
    HydrogenUnit,
    InverterUnit,
    LoadUnit,
)

ROUNDING = 1e-12  # of the period's demand; a battery that just lasts leaves such a trace
_SPAN_STEPS = 168  # how often a repeated cyclic pass looks whether it has rejoined the last


@dataclass(frozen=True, eq=False)
class System:
    """A load and the parts that could serve it.

    A design is a row of counts: the sources, the batteries, the inverters, the generators and the
    parts for hydrogen. It uses at most one type of each kind in each group.
    """

    step_hours: float
    load_kw: Floats
    output_kw: Floats  # per unit, by step and source
    year_edges: Ints  # the first step of each year, then the number of steps
    batteries: tuple[BatteryUnit, ...] = ()
    inverters: tuple[InverterUnit, ...] = ()
    generators: tuple[GeneratorUnit, ...] = ()
    dc_load_kw: Floats | float = 0.0  # the part of the load that needs no inverter
    peak_kw: float = 0.0  # of the AC load within a step, as far as it is known
    surge_kw: float = 0.0  # likewise, as a motor starts
    ac_sources: tuple[int, ...] = ()  # the columns of those on the AC side
    grid: Grid | None = None
    hydrogen: tuple[HydrogenUnit, ...] = ()
    loads: tuple[LoadUnit, ...] = ()  # of `load_kw`, those with a rule or a target of their own
    orders: tuple[tuple[int, ...], ...] = ()  # of the banks' groups, in charge and in discharge

    @cached_property
    def source_columns(self) -> slice:
        return slice(0, self.output_kw.shape[1])

    @cached_property
    def battery_columns(self) -> slice:
        return slice(self.source_columns.stop, self.source_columns.stop + len(self.batteries))

    @cached_property
    def inverter_columns(self) -> slice:
        return slice(self.battery_columns.stop, self.battery_columns.stop + len(self.inverters))

    @cached_property
    def generator_columns(self) -> slice:
        return slice(self.inverter_columns.stop, self.inverter_columns.stop + len(self.generators))

    @cached_property
    def hydrogen_columns(self) -> slice:
        return slice(self.generator_columns.stop, self.generator_columns.stop + len(self.hydrogen))

    @cached_property
    def bank_groups(self) -> int:
        return 1 + max((unit.group for unit in self.batteries), default=0)

    @cached_property
    def is_pooled(self) -> bool:
        """Whether it has several stores, or loads that are told apart."""
        return bool(self.bank_groups > 1 or self.hydrogen or self.loads)

    @cached_property
    def has_cuts(self) -> bool:
        """They know of one store, and of no power that passes the inverters by."""
        return not (self.stages.ac_side or self.is_pooled)

    @cached_property
    def has_tanks(self) -> bool:
        return any(load.rated_kw < np.inf for load in self.loads)

    @cached_property
    def sheds(self) -> bool:
        return any(load.is_shed for load in self.loads)

    @cached_property
    def latest_demand(self) -> dict[object, Any]:
        """The last answer of `demand_of`, which a search mostly asks for again."""
        return {}

    @cached_property
    def ac_load_kw(self) -> Floats:
        return np.maximum(self.load_kw - self.dc_load_kw, 0.0)

    @cached_property
    def dc_load_kwh(self) -> float:
        return float((self.load_kw - self.ac_load_kw).sum()) * self.step_hours

    @cached_property
    def load_kwh_by_year(self) -> Floats:
        return self.kwh_by_year(self.load_kw)

    @cached_property
    def year_hours(self) -> Floats:
        return np.diff(self.year_edges) * self.step_hours

    @cached_property
    def kernel_output_kw(self) -> Floats:
        """The output at the bus. The kernel needs a source, if only one that gives nothing."""
        if self.ac_sources:
            return self.output_kw - self.ac_output_kw
        return self.output_kw if self.output_kw.shape[1] else np.zeros((len(self.load_kw), 1))

    @property
    def ac_output_kw(self) -> Floats:
        is_ac = np.isin(range(self.output_kw.shape[1]), self.ac_sources)
        return np.where(is_ac, np.maximum(self.output_kw, 0), 0.0)

    @cached_property
    def is_without_standby(self) -> Flags:
        """Whether no source draws power, by step."""
        return np.asarray((self.output_kw >= 0).all(axis=1))

    @cached_property
    def unit_kwh(self) -> tuple[Floats, Floats]:
        """What one unit of each source gives over the period, and what it draws when idle."""
        given_kwh = np.maximum(self.output_kw, 0).sum(axis=0) * self.step_hours
        return given_kwh, np.maximum(-self.output_kw, 0).sum(axis=0) * self.step_hours

    @cached_property
    def least_shortfall_kw(self) -> float:
        """The power below which a shortfall is no outage, and starts no generator."""
        return ROUNDING * float(self.load_kw.sum())

    @cached_property
    def span_edges(self) -> Ints:
        return np.union1d(np.arange(0, len(self.load_kw), _SPAN_STEPS), self.year_edges)

    @cached_property
    def long_span_edges(self) -> Ints:
        """The edges of longer spans of steps, for a pass that keeps all its totals by span."""
        return np.union1d(np.arange(0, len(self.load_kw), 4 * _SPAN_STEPS), self.year_edges)

    @cached_property
    def stages(self) -> Stages:
        """The pieces of the step rule that some design, or its bound, may need."""
        engines = self.generators
        yields_to_grid = self.grid is not None and any(one.may_charge for one in engines)
        has_limits = not self.is_pooled and any(unit.has_limits for unit in self.batteries)
        return Stages(
            load_switch=any(unit.reconnect_soc is not None for unit in self.batteries) or None,
            battery_limits=has_limits or None,
            ac_side=bool(self.ac_sources or self.grid) or None,
            generator=bool(engines) or None,
            cycle_charging=self.has_fleets or any(unit.may_charge for unit in engines) or None,
            timers=yields_to_grid or any(unit.has_timers for unit in engines) or None,
        )

    @cached_property
    def has_fleets(self) -> bool:
        """Whether some design's generators may run apart from each other."""
        return any(unit.is_staged or unit.group for unit in self.generators)

    @cached_property
    def climates(self) -> list[Climate | None]:
        return list(dict.fromkeys([None, *(unit.climate for unit in self.batteries)]))

    def climate_numbers(self, counts: Ints) -> Ints:
        """Return each design's place in `climates`, if it has one bank."""
        numbers = [self.climates.index(unit.climate) for unit in self.batteries]
        return self.battery_sum(np.sign(counts), numbers).astype(np.int64)

    def block_keys(self, designs: Ints) -> Ints:
        """Return a row for each design. Designs with equal rows may share a block."""
        if not (self.inverters or self.stages.timers or self.climates[1:]):
            return designs[:, :0]
        columns = enumerate(self.generators, self.generator_columns.start)
        quiet = np.sign(designs[:, [n for n, unit in columns if unit.is_quiet is not None]])
        inverters = designs[:, self.inverter_columns]
        banks = (self.in_group(designs, group) for group in range(self.bank_groups))
        return np.column_stack([inverters, *map(self.climate_numbers, banks), quiet])

    def in_group(self, counts: Ints, group: int) -> Ints:
        """Return the counts without the batteries of the other groups."""
        if self.bank_groups == 1:
            return counts
        own = counts.copy()
        own[..., self.battery_columns] *= [unit.group == group for unit in self.batteries]
        return own

    @cached_property
    def _ac_duration_curve(self) -> tuple[Floats, Floats]:
        """The AC load in rising order, and its sum from each place onwards."""
        rising_kw = np.sort(self.ac_load_kw)
        return rising_kw, np.append(np.cumsum(rising_kw[::-1])[::-1], 0.0)

    def ac_above_kwh(self, ratings_kw: Floats, margin: float) -> Floats:
        """Return the AC energy above each rating. `margin` is a share of it, for rounding."""
        rising_kw, sums_kw = self._ac_duration_curve
        places = np.searchsorted(rising_kw, ratings_kw, "right")
        carried_kw = np.minimum(ratings_kw, rising_kw[-1]) * (len(rising_kw) - places)
        above_kw = np.maximum(sums_kw[places] * (1 + margin) - carried_kw, 0.0)
        return np.asarray(above_kw * self.step_hours)

    def lpsp_by_year(self, unmet_kwh_by_year: Floats) -> Floats:
        return unmet_kwh_by_year / np.where(self.load_kwh_by_year > 0, self.load_kwh_by_year, 1.0)

    def kwh_by_year(self, power_kw: Floats) -> Floats:
        return np.add.reduceat(power_kw, self.year_edges[:-1]) * self.step_hours

    def between(self, first: int, end: int) -> "System":
        """Return the system in these steps alone, as one year."""
        steps = slice(first, end)
        climates = {
            one: one and Climate(one.usable_share[steps], one.may_charge[steps])
            for one in self.climates
        }
        return replace(
            self,
            load_kw=self.load_kw[steps],
            output_kw=self.output_kw[steps],
            year_edges=np.array([0, end - first]),
            batteries=tuple(replace(one, climate=climates[one.climate]) for one in self.batteries),
            generators=tuple(
                one if one.is_quiet is None else replace(one, is_quiet=one.is_quiet[steps])
                for one in self.generators
            ),
            dc_load_kw=np.broadcast_to(self.dc_load_kw, len(self.load_kw))[steps],
            grid=self.grid and Grid(*(values[steps] for values in vars(self.grid).values())),
            loads=tuple(replace(one, power_kw=one.power_kw[steps]) for one in self.loads),
        )

    def with_load(self, factor: float) -> "System":
        loads = tuple(replace(one, power_kw=one.power_kw * factor) for one in self.loads)
        load_kw, dc_load_kw = self.load_kw * factor, self.dc_load_kw * factor
        return replace(self, load_kw=load_kw, dc_load_kw=dc_load_kw, loads=loads)

    def aged(self, shares: Floats) -> "System":
        """Return the system with these shares, by column, of each output and each capacity."""
        if (shares == 1).all():
            return self
        left = shares[self.battery_columns].tolist()
        return replace(
            self,
            output_kw=self.output_kw * shares[self.source_columns],
            batteries=tuple(map(BatteryUnit.with_capacity, self.batteries, left)),
        )

    def source_units(self, designs: Ints | Floats) -> Floats:
        """Return the sources' counts, by source and design."""
        return np.ascontiguousarray(designs[:, self.source_columns].T, dtype=float)

    def battery_sum(self, counts: Ints, per_unit: Sequence[float]) -> Floats:
        return np.asarray(counts[..., self.battery_columns] @ np.array(per_unit, float))

    def capacity_kwh(self, counts: Ints) -> Floats:
        return self.battery_sum(counts, [unit.capacity_kwh for unit in self.batteries])

    def inverter_kw(self, counts: Ints) -> Floats:
        """Return the inverters' rating, which has no limit in a project that has none."""
        ratings_kw = np.array([unit.rated_kw for unit in self.inverters], float)
        own_kw = counts[..., self.inverter_columns] @ ratings_kw
        return np.asarray(own_kw + (0.0 if self.inverters else np.inf))

    def generator_kw(self, counts: Ints) -> Floats:
        ratings_kw = np.array([unit.rated_kw for unit in self.generators], float)
        return np.asarray(counts[..., self.generator_columns] @ ratings_kw)

    def least_following_kw(self, counts: Ints) -> Floats:
        """Return the minimum load of generators that follow an AC load within the inverters."""
        stages = self.stages
        is_plain = not (self.dc_load_kwh or stages.load_switch or stages.ac_side or self.has_fleets)
        is_plain &= not self.is_pooled
        following = [
            is_plain and unit.charge_to_soc is None and not unit.has_timers
            for unit in self.generators
        ]
        least_kw = np.array([unit.min_load * unit.rated_kw for unit in self.generators], float)
        least_kw = counts[..., self.generator_columns] @ (least_kw * following)
        return np.asarray(least_kw * (self.inverter_kw(counts) >= self._ac_duration_curve[0][-1]))

    def has_curve(self, counts: Ints) -> Flags:
        curved = np.array([unit.curve is not None for unit in self.inverters], float)
        return np.asarray(counts[..., self.inverter_columns] @ curved > 0)

    def has_controls(self, counts: Ints) -> Flags:
        """Whether the battery's charge depends on more than the sources and the load."""
        latches = [unit.reconnect_soc is not None for unit in self.batteries]
        charges = [unit.may_charge or self.has_fleets for unit in self.generators]
        charging = counts[..., self.generator_columns] @ np.array(charges, float)
        # Under a curve, a load that waits changes the efficiency that the others meet.
        is_swayed = self.sheds | self.has_tanks & self.has_curve(counts)
        return np.asarray((self.battery_sum(counts, latches) + charging > 0) | is_swayed)
