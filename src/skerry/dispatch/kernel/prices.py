"""What energy is worth at each step, and the cuts that follow from it.

A cut is a line below the energy that any design lacks: what it must generate or leave unmet. It
has a term for the AC load, then the DC load, a unit of each source, and a unit of the battery.
These are ordinary functions, which Numba compiles.
"""

from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints

AC, DC, FIRST_SOURCE = range(3)
_EMPTIED, _GIVING_ITS_MOST, _GIVING, _TAKING, _TAKING_ITS_MOST, _FILLED = range(6)
_CYCLE_ROUNDING = 1e-10  # of the bank, by which a cyclic period may end emptier than it starts


class Store(NamedTuple):
    """One unit of a battery, in the terms of a `records.Store`."""

    full_kw: float
    limit_kw: float
    retention: float
    round_trip: float


class Link(NamedTuple):
    efficiency: float  # of the design's inverter, at its best
    best_return: float  # of any inverter, from the AC side to the bus and back


def price_pass(
    ac_kw: Floats, dc_kw: Floats, unit_kw: Floats, is_dc: Flags, units: Floats, link: Link,
    store: Store, batteries: float, is_cyclic: bool, lacking_kw: Floats, cuts: Floats,
) -> None:  # fmt: skip
    """Run a design from a full bank, and then go back through the steps to price them.

    `cuts` gets the one that touches this design, and a second for its sources without the bank.
    A cyclic period may start anywhere, so it starts where the bank is full in any case, and
    it ends with no less than it starts with.
    """
    steps, last = len(ac_kw), len(ac_kw) - 1
    last_worth = store.retention if is_cyclic else 0.0  # of what the bank ends with
    states, ac_weights, efficiency = np.empty(steps, np.int8), np.empty(steps), link.efficiency
    full_kw, limit_kw = batteries * store.full_kw, batteries * store.limit_kw
    reserve_kw = full_kw
    for turn in range(2 * steps if is_cyclic else steps):
        step = turn - steps if turn >= steps else turn
        net_kw, ac_net_kw = -dc_kw[step], -ac_kw[step]
        for source in range(len(units)):
            if is_dc[source]:
                net_kw += units[source] * unit_kw[step, source]
            else:
                ac_net_kw += units[source] * unit_kw[step, source]
        # AC power that has to pass the chargers is worth that much less.
        ac_weights[step] = link.best_return if ac_net_kw > 0.0 else 1.0
        net_kw += ac_net_kw * ac_weights[step] / efficiency
        reserve_kw *= store.retention
        if net_kw < 0.0:
            given_kw = min(-net_kw, reserve_kw, limit_kw)
            lacking_kw[step] = (-net_kw - given_kw) * efficiency
            short = _EMPTIED if reserve_kw <= limit_kw else _GIVING_ITS_MOST
            states[step] = _GIVING if given_kw == -net_kw else short
            reserve_kw -= given_kw
        else:
            lacking_kw[step] = 0.0
            reserve_kw = min(reserve_kw + min(net_kw, limit_kw) * store.round_trip, full_kw)
            taking = _TAKING if net_kw <= limit_kw else _TAKING_ITS_MOST
            states[step] = _FILLED if reserve_kw == full_kw else taking
        if turn >= steps and states[step] == _FILLED:
            last, last_worth = step, 0.0
            break

    # Any prices from 0 to 1 give a true cut. These make it touch.
    kept_worth, earned = last_worth, 0.0
    for step in range(last, last - steps, -1):  # past 0, it wraps to the end
        state = states[step]
        worth = 1.0 if state == _EMPTIED else 0.0 if state == _FILLED else kept_worth
        price = worth if state == _GIVING else worth * store.round_trip * (state == _TAKING)
        price = 1.0 if state < _GIVING else price
        traded = max(price - worth, 0.0) + max(worth * store.round_trip - price, 0.0)
        earned += store.limit_kw * traded + store.full_kw * max(kept_worth - worth, 0.0)
        kept_worth = worth * store.retention if worth > 1e-30 else 0.0
        for row, weight in enumerate((price, 1.0 if state <= _GIVING else 0.0)):
            if weight > 0.0:
                ac_weight = weight * ac_weights[step]
                cuts[row, AC] += ac_weight * ac_kw[step]
                cuts[row, DC] += weight * dc_kw[step]
                for source in range(len(units)):
                    own_weight = weight if is_dc[source] else ac_weight
                    cuts[row, FIRST_SOURCE + source] -= own_weight * unit_kw[step, source]
    cuts[0, -1] = -(
        earned + store.full_kw * max(kept_worth - last_worth, _CYCLE_ROUNDING * is_cyclic)
    )


def highest_cuts(
    cuts: Floats, banks: Ints, weights: Floats, efficiencies: Floats, highest: Floats
) -> None:
    """Put the highest of the cuts at each design into `highest`, by design and figure.

    `cuts` goes by type of bank, figure, term and slot. `weights` has each design's counts, times
    its efficiency for those on the DC bus.
    """
    sums = np.empty(cuts.shape[3])
    for design in range(len(weights)):
        for figure in range(cuts.shape[1]):
            own, efficiency = cuts[banks[design], figure], efficiencies[design]
            for slot in range(len(sums)):
                sums[slot] = own[AC, slot] + efficiency * own[DC, slot]
            for column in range(weights.shape[1]):
                weight = weights[design, column]
                if weight > 0.0:
                    for slot in range(len(sums)):
                        sums[slot] += weight * own[FIRST_SOURCE + column, slot]
            # Four at a time, since each comparison waits for the one before.
            most = 0.0
            for slot in range(0, len(sums), 4):
                pairs = max(sums[slot], sums[slot + 1]), max(sums[slot + 2], sums[slot + 3])
                most = max(most, max(pairs))
            highest[design, figure] = most
