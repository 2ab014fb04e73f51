"""The least that any design in a box can cost to run in one stage: fuel, hours, wear and the grid.

It never exceeds what the ledger charges. docs/proof.md has the argument.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.finance.cash_flows import Finance
from skerry.finance.lifespans import NEW, Lifespan, Wear, renewals
from skerry.search.bounds.record import Bounds
from skerry.search.bounds.spans import Span
from skerry.search.boxes import Boxes
from skerry.search.life.use import battery_cycles, running_hours, weighted_running
from skerry.search.life.years import Life

# Shares of a battery's least throughput that more running of the generator may take over.
_SHIFTED_SHARES = np.r_[0, np.geomspace(0.002, 1, 15)]
_PERIODS = 5  # the most that a stage is cut into, to bound the cost of wear


class RunningBound:
    """Prices the least use that a box has in each span of one stage."""

    def __init__(self, life: Life, stage: int, spans: Sequence[Span]) -> None:
        self._life, self._stage, self._spans = life, stage, spans
        self._system = life.systems.first
        periods = np.concatenate([span.periods for span in spans])
        numbers = np.repeat(np.arange(len(spans)), [len(span.periods) for span in spans])
        self._span_of_period = numbers[np.argsort(periods)]
        self._edges = life.edges[periods.min() : periods.max() + 2]
        # What 1 in each run through the weather is worth now, by period of the life.
        self._values = life.finance.period_values(life.edges) / life.weather_years
        fuel_values = life.finance.period_values(life.edges, life.finance.fuel_markup)
        self._fuel_values = fuel_values / life.weather_years
        bill_values = life.finance.period_values(life.edges, life.finance.tariff_markup)
        self._bill_values = bill_values / life.weather_years
        self._own_fuel_values = self._fuel_values[np.sort(periods)]

    def least_cost(self, boxes: Boxes, by_span: Sequence[Bounds]) -> Floats:
        """Return the bound for each box, at present value."""
        system, columns = self._system, self._life.columns
        engines = [column.account.prices for column in columns[system.generator_columns]]
        fuel_prices = np.array([prices.fuel_price for prices in engines])
        hourly_prices = np.array([prices.om_per_hour for prices in engines])
        cost, per_kwh = np.zeros(len(boxes)), self._least_fuel_cost_per_kwh(boxes)
        left_per_kwh = per_kwh  # of that, once it has paid for the imports that it spares
        for span, bounds in zip(self._spans, by_span, strict=True):
            value = self._values[span.periods].sum()
            fuel_value = self._fuel_values[span.periods].sum()
            bill_value = self._bill_values[span.periods].sum()
            per_litre = fuel_prices * fuel_value
            cost += bounds.grid_cost * bill_value
            if bounds.avoidable_cost.any():
                # In each period in which fuel is cheaper than the imports that it spares, it may
                # take their place. The two prices may rise at different rates.
                bills, fuels = self._bill_values[span.periods], self._fuel_values[span.periods]
                spared = np.outer(bounds.avoidable_cost_per_kwh, bills / fuels)
                fuel = per_kwh[:, np.newaxis]
                shares = np.divide(fuel, spared, np.ones(spared.shape), where=fuel < spared)
                cost += bounds.avoidable_cost * (shares @ bills)
                left_per_kwh = np.minimum(left_per_kwh, np.maximum(per_kwh - spared.max(axis=1), 0))
            cost += weighted_running(system, boxes.high, bounds, per_litre, hourly_prices * value)

        for column in range(len(columns))[system.generator_columns]:
            if len(rows := self._wearing(boxes, column)):
                hours = [running_hours(system, column, boxes.high, one)[rows] for one in by_span]
                units = boxes.low[rows, column]
                cost[rows] += self._least_wear(column, units, self._by_period(hours))
        for column in range(len(columns))[system.battery_columns]:
            if len(rows := self._wearing(boxes, column)):
                own = [(one.throughput_kwh[rows], one.throughput_per_kwh[rows]) for one in by_span]
                cost[rows] += self._least_battery_wear(column, boxes[rows], own, left_per_kwh[rows])
        return np.maximum(cost, 0.0)

    def _wearing(self, boxes: Boxes, column: int) -> Ints:
        """Return the boxes in which every design has units of this column that use wears out."""
        wears = self._life.columns[column].account.lifespan.wears
        return np.flatnonzero((boxes.low[:, column] > 0) & wears)

    def _by_period(self, by_span: Sequence[Floats]) -> Floats:
        """Return totals over the weather as yearly figures, by box and period of the stage."""
        return np.array(by_span)[self._span_of_period].T / self._life.weather_years

    def _least_wear(self, column: int, units: Ints, use_per_year: Floats) -> Floats:
        """Return the least that this use of each unit adds to the cost of so many."""
        account = self._life.columns[column].account
        owned = np.minimum(units, account.owned)
        cost = (units - owned) * self._least_wear_of_a_unit(column, use_per_year, NEW)
        if account.owned:
            cost += owned * self._least_wear_of_a_unit(column, use_per_year, account.wear)
        return np.asarray(cost)

    def _least_wear_of_a_unit(self, column: int, use_per_year: Floats, start: Wear) -> Floats:
        """Return the least that this use adds to the cost of a unit that starts with this wear.

        A unit costs no less than if use alone wore it out, and if it were new at the start of each
        later stage. Its price in the search already covers what time alone would cost.
        """
        account, finance = self._life.columns[column].account, self._life.finance
        by_use_alone = Lifespan(np.inf, account.lifespan.use)
        # To save time, a long stage is cut into a few periods, each with its least yearly use.
        firsts = np.arange(0, use_per_year.shape[1], math.ceil(use_per_year.shape[1] / _PERIODS))
        least_use = np.minimum.reduceat(use_per_year, firsts, axis=1)
        edges = np.append(self._edges[firsts], self._edges[-1])
        worn = _value_of_lives(
            by_use_alone, edges, least_use, NEW if self._stage else start, finance
        )
        years = self._life.stage_starts[: self._stage + 1] if start == NEW else (0,)
        aged = max(_value_of_time(account.lifespan, year, start, finance) for year in years)
        return np.asarray(account.prices.replacement_price * np.maximum(worn - aged, 0))

    def _least_battery_wear(
        self, column: int, boxes: Boxes, by_span: Sequence[tuple[Floats, Floats]], per_kwh: Floats
    ) -> Floats:
        """Return the least cost of a battery's wear and of any fuel that is burnt to spare it.

        `by_span` has `throughput_kwh` and `throughput_per_kwh`. `per_kwh` is the least that a
        further kWh from the generator costs today.
        """
        system, units = self._system, boxes.low[:, column]
        cycles = self._by_period(
            [battery_cycles(system, column, boxes.high, kwh) for kwh, _ in by_span]
        )
        least = self._least_wear(column, units, cycles)
        saving = np.max([each for _, each in by_span], axis=0)
        rows = np.flatnonzero((saving > 0) & (least > 0) & np.isfinite(per_kwh))
        if not len(rows):
            return np.asarray(least)

        # The fuel that would take over all of the throughput is cut into bands. In each band, the
        # fuel costs at least its lower end, and the wear at least what its upper end leaves.
        values, lengths = self._own_fuel_values, np.diff(self._edges)
        through_kwh = self._by_period([kwh[rows, 0] for kwh, _ in by_span])
        all_fuel = per_kwh[rows] * self._life.weather_years * (through_kwh @ values) / saving[rows]
        both = np.outer(_SHIFTED_SHARES[:-1], all_fuel)
        bands, places = np.nonzero(both < least[rows])  # in the others, fuel alone costs more
        own = cycles[rows[places]]
        # By the end of a period, money has spared most if it went where fuel is cheapest today.
        spared = np.outer(
            _SHIFTED_SHARES[1:][bands] * (own @ values), np.maximum.accumulate(lengths / values)
        )
        left = np.maximum(np.cumsum(own * lengths, axis=1) - spared, 0)
        left_per_year = np.diff(np.maximum.accumulate(left, axis=1), axis=1, prepend=0) / lengths
        both[bands, places] += self._least_wear(column, units[rows[places]], left_per_year)
        least[rows] = both.min(axis=0)
        return np.asarray(least)

    def _least_fuel_cost_per_kwh(self, boxes: Boxes) -> Floats:
        """Return what a further kWh costs at least, today. It is infinite without a generator."""
        least = np.full(len(boxes), np.inf)
        first = self._system.generator_columns.start
        for column, unit in enumerate(self._system.generators, first):
            per_kwh = self._life.columns[column].account.prices.fuel_price * unit.fuel_l_per_kwh
            np.minimum(least, per_kwh, out=least, where=boxes.high[:, column] > 0)
        return least


def _value_of_lives(
    lifespan: Lifespan, edges: Ints, use_per_year: Floats, start: Wear, finance: Finance
) -> Floats:
    """Return the present value of the lives that a unit uses up, at a replacement price of 1.

    That is its replacements between the edges, and the salvage that its last purchase loses.
    """
    due = renewals(lifespan, edges, use_per_year, start, with_midway=False)
    value = finance.series_value(due.first_year, due.interval_years, due.times).sum(axis=1)
    if finance.salvage:
        value += due.used_share_at_end * finance.present_value(1, finance.project_years)
    return np.asarray(value)


@lru_cache(256)
def _value_of_time(lifespan: Lifespan, bought_in_year: int, start: Wear, finance: Finance) -> float:
    """Return `_value_of_lives` for a unit that is never used, up to the project's end."""
    edges = np.array([bought_in_year, finance.project_years])
    return float(_value_of_lives(lifespan, edges, np.zeros((1, 1)), start, finance)[0])
