"""Battery counts as the numbers that the kernel steps with."""

import numpy as np

from skerry.arrays import Floats, Ints
from skerry.dispatch import kernel
from skerry.dispatch.system import System


def bank_table(system: System, low: Ints, high: Ints) -> Floats:
    """For each pair of designs, a bank that serves at least as well as any between the two.

    More batteries are not always better: they leak more, and a higher power limit drains them
    sooner. So this bank has the room and the power of the largest, but the floor, and so the
    leak, of the smallest, and it drains no faster than the smallest could. At every step it
    holds at least as much above its floor as any of them. Where the two counts are equal, it is
    the real bank.
    """
    table = np.zeros((kernel.BANK_ROWS, len(low)))
    table[[kernel.RETENTION, kernel.GAIN_KWH_PER_KW]] = 1.0
    hours = system.step_hours
    for column, unit in enumerate(system.batteries, system.battery_columns.start):
        used = high[:, column] > 0
        least_kwh = low[used, column] * unit.capacity_kwh
        most_kwh = high[used, column] * unit.capacity_kwh
        spread_kwh = most_kwh - least_kwh
        table[kernel.FLOOR_KWH, used] = unit.min_soc * least_kwh
        table[kernel.FULL_KWH, used] = least_kwh + (1 - unit.min_soc) * spread_kwh
        table[kernel.LIMIT_KW, used] = unit.max_c_rate * most_kwh
        table[kernel.DRAIN_LIMIT_KW, used] = unit.max_c_rate * least_kwh
        table[kernel.RETENTION, used] = (1 - unit.self_discharge_per_day) ** (hours / 24)
        table[kernel.GAIN_KWH_PER_KW, used] = unit.charge_efficiency * hours
        table[kernel.LOSS_KWH_PER_KW, used] = hours / unit.discharge_efficiency
        table[kernel.YIELD_KW_PER_KWH, used] = unit.discharge_efficiency / hours
        table[kernel.START_KWH, used] = (
            kernel.CYCLIC
            if unit.initial_soc is None
            else unit.initial_soc * least_kwh + max(unit.initial_soc - unit.min_soc, 0) * spread_kwh
        )
    return table
