"""The bounds that a simulation gives a box. For a single design, they are its own figures."""

from dataclasses import dataclass

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.banks import bank_of
from skerry.dispatch.blocks import equal_rows
from skerry.dispatch.demand import demand_of
from skerry.dispatch.health import Health
from skerry.dispatch.kernel import block
from skerry.dispatch.pools import merged_bank
from skerry.dispatch.run import least_unmet_kwh, totals
from skerry.dispatch.system import System
from skerry.search.boxes import Boxes

_MARGIN = 1 - 1e-9  # on a bound that rests on an energy balance, against rounding


@dataclass(frozen=True, eq=False)
class Bounds:
    """The least value of each figure, by box, over the whole of the weather."""

    unmet_kwh_by_year: Floats
    unmet_kwh: Floats  # which may be known to be more than the years' sum
    short_hours_by_year: Floats
    outage_hours_by_year: Floats
    generator_kwh: Floats
    running_hours: Floats
    unit_hours: Floats  # running hours times the number of generators
    throughput_kwh: Floats  # into and out of the battery, if the generator gives its least
    throughput_per_kwh: Floats  # that each further kWh from the generator may save
    excess_share: Floats  # of the energy generated
    import_kwh: Floats
    grid_cost: Floats
    kwh_by_group: Floats  # of a fleet, and known for a single design alone
    unit_hours_by_group: Floats
    through_kwh_by_group: Floats  # of several banks, likewise
    unmet_kwh_by_load: Floats  # and by year

    @classmethod
    def zeros(cls, boxes: int, system: System) -> "Bounds":
        """Return bounds that say nothing yet."""
        years = len(system.year_hours)
        return cls(
            unmet_kwh_by_year=np.zeros((boxes, years)),
            unmet_kwh=np.zeros(boxes),
            short_hours_by_year=np.zeros((boxes, years)),
            outage_hours_by_year=np.zeros((boxes, years)),
            generator_kwh=np.zeros(boxes),
            running_hours=np.zeros(boxes),
            unit_hours=np.zeros(boxes),
            throughput_kwh=np.zeros(boxes),
            throughput_per_kwh=np.zeros(boxes),
            excess_share=np.zeros(boxes),
            import_kwh=np.zeros(boxes),
            grid_cost=np.zeros(boxes),
            kwh_by_group=np.zeros((boxes, block.MOST_GROUPS)),
            unit_hours_by_group=np.zeros((boxes, block.MOST_GROUPS)),
            through_kwh_by_group=np.zeros((boxes, block.MOST_GROUPS)),
            unmet_kwh_by_load=np.zeros((boxes, len(system.loads), years)),
        )

    def of(self, rows: Flags | Ints | slice) -> "Bounds":
        """Return the bounds of these boxes alone."""
        return Bounds(**{name: values[rows] for name, values in vars(self).items()})

    def put(self, rows: Ints, other: "Bounds") -> None:
        """Replace the bounds of these boxes."""
        for name, values in vars(self).items():
            values[rows] = getattr(other, name)


def quick_bounds(system: System, boxes: Boxes, health: Health | None = None) -> Bounds:
    """Return bounds on unmet energy alone, for a system with no generator and no switch."""
    bounds = Bounds.zeros(len(boxes), system)
    bounds.unmet_kwh_by_year[:] = least_unmet_kwh(system, boxes.low, boxes.high, health=health)
    bounds.unmet_kwh[:] = bounds.unmet_kwh_by_year.sum(axis=1)
    return bounds


def full_bounds(
    system: System, boxes: Boxes, allowed_unmet_kwh: Floats, health: Health | None = None
) -> Bounds:
    """Return all bounds. They hold for the designs that leave no more unmet than is allowed.

    A design whose health is a range is bounded like a box.
    """
    low, high, health = boxes.low, boxes.high, health or Health.as_new(boxes.low)
    single = boxes.is_single & health.is_known(high)
    bounds = Bounds.zeros(len(boxes), system)
    inverters = system.inverter_columns
    is_one_link = (low[:, inverters] == high[:, inverters]).all(axis=1)
    is_stepwise = single | (is_one_link & ~system.has_controls(high))
    most_unmet_kwh = np.minimum(allowed_unmet_kwh, beyond_generator_kwh(system, low))
    fewest, most = (counts[:, system.generator_columns].sum(axis=1) for counts in (low, high))

    sums = np.zeros((block.TOTAL_ROWS, len(boxes)))
    # A pool's run may start with more than a cycle returns, which the bare run does not.
    if (rows := ~single if system.is_pooled else ~is_stepwise).any():
        found = totals(system, low[rows], high[rows], "bare", health=health.of(rows))
        sums[:, rows] = found.sum(axis=2)
        lacking = found[block.UNMET] + found[block.GENERATED]
        _take_balance(system, bounds, rows, high[rows], lacking, most_unmet_kwh[rows])
        is_steady = rows & is_one_link & (fewest > 0) & ~system.has_curve(high)
        _take_following(system, bounds, high, sums[block.GENERATED] * is_steady)
    if (rows := is_stepwise & (bounds.unmet_kwh <= allowed_unmet_kwh)).any():
        found = totals(system, low[rows], high[rows], health=health.of(rows))
        sums[:, rows] = found[: block.TOTAL_ROWS].sum(axis=2)
        _take_reliability(bounds, rows, found)
        if system.is_pooled:
            _take_members(system, bounds, rows, single, found[block.TOTAL_ROWS :])
        share = fewest[rows] / np.maximum(most[rows], 1)
        made_kwh = sums[block.GENERATED, rows] * share
        bounds.generator_kwh[rows] = np.maximum(bounds.generator_kwh[rows], made_kwh)
        bounds.running_hours[rows] = sums[block.RUNNING_STEPS, rows] * (share > 0)
    rows = ~is_stepwise & is_one_link & (not system.is_pooled)
    if rows.any() and (rows := rows & _may_fall_short(system, high)).any():
        flat_out = totals(system, low[rows], high[rows], "flat out", health=health.of(rows))
        _take_reliability(bounds, rows, flat_out)
    bounds.unmet_kwh[:] = np.maximum(bounds.unmet_kwh, bounds.unmet_kwh_by_year.sum(axis=1))
    _bound_unit_hours(system, bounds, boxes)

    bounds.kwh_by_group[single] = sums[block.GROUP_GENERATED : block.GROUP_UNIT_STEPS, single].T
    bounds.unit_hours_by_group[single] = sums[block.GROUP_UNIT_STEPS :, single].T
    if system.grid:
        _bound_grid_use(system, bounds, boxes, health, sums, is_stepwise, is_one_link)
    if not single.all() and system.has_cuts:
        _bound_battery_use(system, bounds, boxes, health, sums[block.DEFICIT], most_unmet_kwh)
    bounds.excess_share[~is_one_link] = 0
    generated_kwh = _source_kwh(system, low * health.least, 1) + sums[block.GENERATED]
    bounds.throughput_kwh[single] = sums[block.THROUGHPUT, single]
    bounds.throughput_per_kwh[single] = 0
    bounds.excess_share[single] = (sums[block.EXCESS] / np.maximum(generated_kwh, 1e-300))[single]
    return bounds


def balance_bounds(
    system: System, boxes: Boxes, lacking_kwh: Floats, most_unmet_kwh: Floats, *deficit: Floats
) -> Bounds:
    """Return the bounds that follow from the least energy that is generated or goes unmet.

    `deficit` holds the last arguments of `_bound_throughput`, if the battery's use is wanted.
    """
    bounds = Bounds.zeros(len(boxes), system)
    _take_lacking(system, bounds, slice(None), boxes.high, lacking_kwh, most_unmet_kwh)
    _bound_unit_hours(system, bounds, boxes)
    if deficit:
        _bound_throughput(system, bounds, boxes.high, most_unmet_kwh, *deficit)
    return bounds


def beyond_generator_kwh(system: System, counts: Ints) -> Floats:
    """Return the load that could go unmet at all, since a generator runs before any does."""
    if system.sheds or system.has_tanks:
        return np.full(len(counts), np.inf)
    ac_kwh = system.ac_above_kwh(system.generator_kw(counts), 1 - _MARGIN)
    return ac_kwh + system.dc_load_kwh / _MARGIN


def _bound_grid_use(
    system: System, bounds: Bounds, boxes: Boxes, health: Health, sums: Floats, is_stepwise: Flags,
    is_one_link: Flags,
) -> None:  # fmt: skip
    """Bound the imports and the bill, from the box's own run or from a run without its bank.

    With one bank, more sources never import more or export less. Nor does having no bank.
    """
    low, high, batteries = boxes.low.copy(), boxes.high.copy(), system.battery_columns
    single = boxes.is_single & health.is_known(high)
    is_known = is_stepwise & (bank_of(system, low, high, health).is_real > 0)
    is_known &= single | (system.generator_kw(high) == 0)
    is_known &= single | (not system.is_pooled)
    found = sums * is_known
    if not system.is_pooled and (rows := ~is_known & is_one_link).any():
        for columns in (batteries, system.generator_columns):
            low[:, columns] = high[:, columns] = 0
        without_bank = totals(system, low[rows], high[rows], health=health.of(rows))
        found[:, rows] = without_bank.sum(axis=2) * _MARGIN
    bounds.import_kwh[:], bounds.grid_cost[:] = found[block.IMPORTED], found[block.GRID_COST]


def _may_fall_short(system: System, counts: Ints) -> Flags:
    """Guess whether a generator flat out and the bank could fail. This only spares a run."""
    rating_kw, peak_kw = system.generator_kw(counts), system.load_kw.max()
    is_small = (rating_kw > 0) & (rating_kw < peak_kw)
    needed_kwh = np.zeros(len(counts))
    for kw in np.unique(rating_kw[is_small]):
        spare_kw = kw - system.load_kw
        level_kw = np.cumsum(spare_kw * np.where(spare_kw > 0, 0.8, 1.2))  # with losses
        needed_kwh[rating_kw == kw] = (np.maximum.accumulate(level_kw) - level_kw).max()
    units = system.batteries
    bank_kwh = system.battery_sum(counts, [unit.deliverable_kwh for unit in units])
    bank_kw = system.battery_sum(counts, [unit.capacity_kwh * unit.max_c_rate for unit in units])
    is_weak = np.minimum(bank_kw / 1.2, system.inverter_kw(counts)) < peak_kw - rating_kw
    is_weak |= system.climate_numbers(counts) > 0
    return np.asarray(is_small & (is_weak | (bank_kwh < needed_kwh * system.step_hours)))


def _take_reliability(bounds: Bounds, rows: Flags, found: Floats) -> None:
    """Take the shortfalls of a run that is no worse off at any step than any design in the box."""
    bounds.unmet_kwh_by_year[rows] = found[block.UNMET]
    bounds.short_hours_by_year[rows] = found[block.SHORT_STEPS]
    bounds.outage_hours_by_year[rows] = found[block.LONGEST_OUTAGE]


def _take_members(
    system: System, bounds: Bounds, rows: Flags, single: Flags, found: Floats
) -> None:
    banks = system.bank_groups
    bounds.through_kwh_by_group[rows, :banks] = (found[:banks].sum(axis=2) * single[rows]).T
    bounds.unmet_kwh_by_load[rows] = found[len(found) - len(system.loads) :].transpose(1, 0, 2)


def _take_balance(
    system: System, bounds: Bounds, rows: Flags, high: Ints, by_year_kwh: Floats,
    most_unmet_kwh: Floats,
) -> None:  # fmt: skip
    """Take what a bare system lacks: however it is switched, that is generated or goes unmet."""
    # A year may draw on a charge that was saved up in the one before.
    stored_kwh = system.capacity_kwh(high)
    if system.is_pooled:
        stored_kwh = merged_bank(system, high, 1.0).full_kw * system.step_hours
    lacking_kwh = np.maximum(by_year_kwh.sum(axis=1) * _MARGIN - 1e-9 * stored_kwh, 0)
    helped_kwh = stored_kwh[:, np.newaxis] + np.outer(system.generator_kw(high), system.year_hours)
    bounds.unmet_kwh_by_year[rows] = np.maximum(by_year_kwh * _MARGIN - helped_kwh, 0)
    bounds.short_hours_by_year[rows] = bounds.unmet_kwh_by_year[rows] / system.load_kw.max() * 0.99
    _take_lacking(system, bounds, rows, high, lacking_kwh, most_unmet_kwh)


def _take_following(system: System, bounds: Bounds, high: Ints, measured_kwh: Floats) -> None:
    """Bound the running hours of a generator that follows the load.

    A step that lacks the minimum load takes a step of running, and a smaller one its share.
    """
    least_kw = system.least_following_kw(high)
    hours = (measured_kwh * _MARGIN - system.capacity_kwh(high)) / np.where(least_kw, least_kw, 1)
    np.maximum(bounds.running_hours, hours, out=bounds.running_hours)


def _take_lacking(
    system: System, bounds: Bounds, rows: Flags | slice, high: Ints, lacking_kwh: Floats,
    most_unmet_kwh: Floats,
) -> None:  # fmt: skip
    rating_kw = system.generator_kw(high)
    bounds.unmet_kwh[rows] = np.maximum(lacking_kwh - rating_kw * system.year_hours.sum(), 0)
    generator_kwh = np.maximum(lacking_kwh - most_unmet_kwh, 0) * (rating_kw > 0)
    bounds.generator_kwh[rows] = generator_kwh
    bounds.running_hours[rows] = generator_kwh / np.where(rating_kw > 0, rating_kw, 1.0)


def _bound_unit_hours(system: System, bounds: Bounds, boxes: Boxes) -> None:
    fewest = boxes.low[:, system.generator_columns].sum(axis=1)
    unit_kw = system.generator_kw(np.sign(boxes.high))
    at_full_load = bounds.generator_kwh / np.where(unit_kw > 0, unit_kw, 1.0)
    bounds.unit_hours[:] = np.maximum(bounds.running_hours * fewest, at_full_load * _MARGIN)


def _source_kwh(system: System, counts: Floats, sign: int) -> Floats:
    """Return the sources' output, or with a sign of -1 their standby draw."""
    return np.asarray(counts[:, system.source_columns] @ system.unit_kwh[sign < 0])


def _bound_battery_use(
    system: System, bounds: Bounds, boxes: Boxes, health: Health, deficit_kwh: Floats,
    most_unmet_kwh: Floats,
) -> None:  # fmt: skip
    """Bound the battery's throughput, and the share of the output that is excess."""
    high, units = boxes.high, system.batteries
    bus_kwh, bus_per_load, rectifier = np.ones((3, len(boxes)))
    for rows in equal_rows(high[:, system.inverter_columns]):
        demand = demand_of(system, high[rows[0]])
        bus_kwh[rows] = (demand.bus_kw + demand.overload_kw).sum() * system.step_hours
        bus_per_load[rows] = demand.bus_per_ac.max()
        rectifier[rows] = demand.link.charger_efficiency
    _bound_throughput(system, bounds, high, most_unmet_kwh, deficit_kwh, bus_per_load)
    stored_kwh, (round_trip, started_kwh) = system.capacity_kwh(high), _bank_terms(system, high)

    # What is not excess reaches the load or is lost, at worst all by way of the battery. Under
    # switches it may also end up in the bank, as a cyclic start need not be exact.
    steps = len(system.load_kw)
    leaks = [1 - (1 - u.self_discharge_per_day) ** (system.step_hours / 24) for u in units]
    leak_kwh = stored_kwh * system.battery_sum(np.sign(high), leaks) * steps
    kept_kwh = np.where(system.has_controls(high), stored_kwh, started_kwh)
    standby_kwh = _source_kwh(system, high * health.most, -1)
    taken_kwh = (bus_kwh + standby_kwh + leak_kwh + kept_kwh) / round_trip
    taken_kwh /= np.where(system.generator_kw(high) > 0, rectifier, 1.0) * _MARGIN
    generated_kwh = np.maximum(_source_kwh(system, boxes.low * health.least, 1), 1e-100)
    bounds.excess_share[:] = np.maximum(1 - taken_kwh / generated_kwh, 0)


def _bound_throughput(
    system: System, bounds: Bounds, high: Ints, most_unmet_kwh: Floats, deficit_kwh: Floats,
    bus_per_load: Floats,
) -> None:  # fmt: skip
    """Bound the throughput: the bank gives the bus's deficit, less what is generated or unmet."""
    round_trip, started_kwh = _bank_terms(system, high)
    discharge_kwh = deficit_kwh * _MARGIN - bus_per_load * (bounds.generator_kwh + most_unmet_kwh)
    through_kwh = discharge_kwh + (discharge_kwh - started_kwh) / round_trip
    bounds.throughput_kwh[:] = np.maximum(through_kwh, 0) * (system.capacity_kwh(high) > 0)
    bounds.throughput_per_kwh[:] = bus_per_load * (1 + 1 / round_trip)


def _bank_terms(system: System, high: Ints) -> tuple[Floats, Floats]:
    """Return the round trip's efficiency, and the most that the bank gives without taking it."""
    units, stored_kwh = system.batteries, system.capacity_kwh(high)
    trips = [unit.charge_efficiency * unit.discharge_efficiency for unit in units]
    round_trip = np.where(stored_kwh > 0, system.battery_sum(np.sign(high), trips), 1.0)
    fixed_kwh = [unit.capacity_kwh * (unit.initial_soc is not None) for unit in units]
    return round_trip, system.battery_sum(high, fixed_kwh) + 1e-9 * stored_kwh
