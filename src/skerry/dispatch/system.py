"""What the kernel needs to know of a project: arrays and a few numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skerry.arrays import Floats, Ints


@dataclass(frozen=True)
class BatteryUnit:
    capacity_kwh: float
    charge_efficiency: float
    discharge_efficiency: float
    min_soc: float
    self_discharge_per_day: float
    max_c_rate: float
    initial_soc: float | None  # None for the cyclic start


@dataclass(frozen=True)
class InverterUnit:
    rated_kw: float
    efficiency: float


@dataclass(frozen=True, eq=False)
class System:
    """A load and the parts that could serve it.

    A design is a row of counts: the sources, then the batteries, then the inverters. It uses at
    most one type of battery and one of inverter.
    """

    step_hours: float
    load_kw: Floats
    output_kw: Floats  # per unit, by step and source
    year_edges: Ints  # the first step of each year, then the number of steps
    batteries: tuple[BatteryUnit, ...] = ()
    inverters: tuple[InverterUnit, ...] = ()

    @property
    def source_columns(self) -> slice:
        return slice(0, self.output_kw.shape[1])

    @property
    def battery_columns(self) -> slice:
        return slice(self.source_columns.stop, self.source_columns.stop + len(self.batteries))

    @property
    def inverter_columns(self) -> slice:
        return slice(self.battery_columns.stop, self.battery_columns.stop + len(self.inverters))

    @cached_property
    def load_kwh_by_year(self) -> Floats:
        return self.kwh_by_year(self.load_kw)

    def lpsp_by_year(self, unmet_kwh_by_year: Floats) -> Floats:
        return unmet_kwh_by_year / np.where(self.load_kwh_by_year > 0, self.load_kwh_by_year, 1.0)

    def kwh_by_year(self, power_kw: Floats) -> Floats:
        return np.add.reduceat(power_kw, self.year_edges[:-1]) * self.step_hours

    def through_inverter(self, inverter_counts: Ints) -> tuple[Floats, Floats]:
        """The load that these inverters can carry, and the kW that it takes from the bus."""
        if not self.inverters:
            return self.load_kw, self.load_kw
        chosen = int(inverter_counts.argmax())
        inverter = self.inverters[chosen]
        carried_kw = np.minimum(self.load_kw, inverter.rated_kw * inverter_counts[chosen])
        return carried_kw, carried_kw / inverter.efficiency
