"""How far to look for a first workable design where nobody set a highest count.

Once one is found, its cost bounds every count, and these ceilings play no further part.
"""

import math

import numpy as np

from skerry.dispatch.system import System
from skerry.search.space import MOST_UNITS

SOURCE_TIMES_DEMAND = 10_000
BATTERY_TIMES_DEMAND = 10


def count_ceilings(system: System) -> list[int]:
    """For each column of a design, a count far past any that someone would build."""
    worst_efficiency = min((inverter.efficiency for inverter in system.inverters), default=1.0)
    demand_kw = system.load_kw / worst_efficiency
    demand_kwh = float(demand_kw.sum()) * system.step_hours
    unit_kwh = np.maximum(system.output_kw, 0).sum(axis=0) * system.step_hours
    sources = [SOURCE_TIMES_DEMAND * demand_kwh / kwh if kwh else 1 for kwh in unit_kwh.tolist()]
    batteries = [
        BATTERY_TIMES_DEMAND
        / unit.capacity_kwh
        * max(
            demand_kwh / (1 - unit.min_soc) / unit.discharge_efficiency,
            float(demand_kw.max()) / unit.max_c_rate,
        )
        for unit in system.batteries
    ]
    ceilings = [math.ceil(min(count, MOST_UNITS)) for count in sources + batteries]
    return ceilings + [fewest_inverters(system, unit.rated_kw) for unit in system.inverters]


def fewest_inverters(system: System, rated_kw: float) -> int:
    """The fewest inverters that carry the peak load."""
    # A peak of 0.1 + 0.2 kW must not call for a second inverter of 0.3 kW.
    return math.ceil(float(system.load_kw.max()) / rated_kw * (1 - 1e-14))
