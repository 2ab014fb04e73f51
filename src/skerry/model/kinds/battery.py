"""Batteries."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from skerry.common.arrays import Floats
from skerry.common.errors import Notes, as_if_percent, quoted
from skerry.dispatch.units import BatteryUnit
from skerry.finance.ledger import Account
from skerry.finance.lifespans import Lifespan
from skerry.model.hybrid import listed_settings
from skerry.model.kinds.kind import Kind, Settings, Surroundings
from skerry.project.parts.battery import Battery
from skerry.project.parts.part import groups_of
from skerry.project.schema import Project, location_of, origin_of
from skerry.search.life.ageing import Column

_LEVELS = ("disconnect_soc", "reconnect_soc", "max_soc")
_SHED = "shed_"


class BatteryKind(Kind[Battery]):
    label, title, colour = "battery", "Battery", "#009e73"
    role, size_key = "batteries", "capacity_kwh"
    placeholders = {"name": "battery", "capacity_kwh": 2.4, "price": 700, "life_years": 10}
    labels = {
        "chemistry": "Chemistry",
        "capacity_kwh": "Capacity, kWh",
        "capacity_ah": "Capacity, Ah",
        "voltage_v": "Voltage, V",
        "min_soc": "Lowest charge",
        "life_cycles": "Life, full cycles",
    }
    stand_ins = {"capacity_ah": ("capacity_kwh",)}

    def size(self, part: Battery) -> float:
        return part.nominal_kwh

    def largest_likely_size(self, load_kw: Floats) -> float:
        return 1000 * float(load_kw.mean())

    def warn_of_doubts(self, part: Battery, project: Project, notes: Notes) -> None:
        if (leak := part.self_discharge_per_day) > 0.03:
            notes.warn(as_if_percent(f"self_discharge_per_day of {quoted(part.name)}", leak))
        for load in project.load:
            if max(load.shed_below_soc or [0]) >= max(part.max_soc):
                notes.warn(
                    f"shed_below_soc of {quoted(load.name)} is not below the max_soc of "
                    f"{quoted(part.name)}, so it runs only on what a full battery leaves."
                )

    def settings(self, part: Battery, project: Project) -> Iterator[Settings]:
        """Return each set of its own levels, with each set of levels at which loads are shed."""
        given = part.model_fields_set
        each = (zip(_LEVELS, levels, strict=True) for levels in part.controls)
        own = [{k: soc for k, soc in pairs if soc is not None and k in given} for pairs in each]
        shed = {
            f"{_SHED}{one.name}_soc": one.shed_below_soc
            for one in project.load
            if one.shed_below_soc
        }
        for one, *levels in product(own, *map(dict.fromkeys, shed.values())):
            yield one | dict(zip(shed, levels, strict=True))

    def settings_from_elsewhere(self, project: Project) -> str:
        lists = []
        if any(len(load.shed_below_soc or ()) > 1 for load in project.load):
            lists.append("the loads' lists of shed_below_soc")
        if len(listed_settings(project)) > 1:
            lists.append("the grid's lists of reserve_soc and peak_limit_kw")
        return f", with {' and '.join(lists)}" if lists else ""

    def in_series(self, part: Battery, project: Project, notes: Notes) -> int | None:
        bus_v = project.system.bus_voltage_v
        if part.batteries_in_series or not (bus_v and part.voltage_v):
            return part.batteries_in_series
        # Four of 12.8 V make what is called a 48 V bus.
        series = max(1, math.floor(bus_v / part.voltage_v + 0.5))
        if not suits_the_bus(series * part.voltage_v, bus_v):
            raise origin_of(project).refusal(
                (*location_of(project, part), "voltage_v"),
                f"no string of {part.voltage_v:g} V batteries makes {bus_v:g} V",
                "Change it or system.bus_voltage_v, or set batteries_in_series",
            )
        return series

    def lifespan(self, part: Battery) -> Lifespan:
        return Lifespan(part.life_years, part.life_cycles or math.inf)

    def column(self, part: Battery, account: Account) -> Column:
        return Column(account, end_of_life_capacity=part.end_of_life_capacity)

    def unit(self, part: Battery, settings: Settings) -> BatteryUnit:
        levels = {key: float(level) for key, level in settings.items()}
        charge_c_rate = part.max_charge_c_rate or part.max_c_rate
        return BatteryUnit(
            part.nominal_kwh,
            part.charge_efficiency,
            part.discharge_efficiency,
            levels.get("disconnect_soc", part.min_soc),
            part.self_discharge_per_day,
            part.max_c_rate,
            None if part.initial_soc == "cyclic" else part.initial_soc,
            levels.get("max_soc", 1.0),
            levels.get("reconnect_soc"),
            part.temperature_factor,
            charge_c_rate if charge_c_rate != part.max_c_rate else None,
            part.taper_soc,
            shed_socs=tuple(
                (key.removeprefix(_SHED).removesuffix("_soc"), soc)
                for key, soc in levels.items()
                if key.startswith(_SHED)
            ),
        )

    def placed(self, unit: BatteryUnit, part: Battery, around: Surroundings) -> BatteryUnit:
        group = groups_of(around.project.battery).index(part.group_name)
        return replace(unit, climate=around.climates.get(part.name), group=group)


def suits_the_bus(string_v: float, bus_v: float) -> bool:
    return 0.93 < string_v / bus_v < 1.08


KIND = BatteryKind()
