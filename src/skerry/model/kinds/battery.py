"""Batteries."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from skerry.common.arrays import Floats
from skerry.common.errors import Notes, as_if_percent, listed, quoted
from skerry.dispatch.units import BatteryUnit
from skerry.finance.ledger import Account
from skerry.finance.lifespans import Lifespan
from skerry.model.hybrid import listed_settings
from skerry.model.kinds.kind import Kind, Settings, Surroundings
from skerry.project.parts.battery import Battery
from skerry.project.parts.chemistries import CHEMISTRIES, usual_charge_voltage_v
from skerry.project.parts.part import groups_of
from skerry.project.schema import Project, is_listed, location_of, origin_of
from skerry.search.life.ageing import Column

_LEVELS = ("disconnect_soc", "reconnect_soc", "max_soc")
_SHED = "shed_"
_DEEPEST_USUAL_CYCLE = 0.9
_LEAST_FLOOR_OF_LEAD = 0.4  # a battery of no stated chemistry that keeps this much is likely lead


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
        "life_cycles": "Life, cycles",
        "cycle_depth": "Depth of those cycles",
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

    def warn_of_shared_doubts(self, parts: Sequence[Battery], notes: Notes) -> None:
        if doubtful := [part for part in parts if _looks_rated_at_partial_depth(part)]:
            first = doubtful[0]
            depth = min(1 - first.min_soc, _DEEPEST_USUAL_CYCLE)
            names = listed([quoted(part.name) for part in doubtful], most=3)
            notes.warn(
                f"life_cycles of {names} is read as full cycles, but looks like a datasheet's "
                f"figure at partial depth. If {first.life_cycles:,.0f} is at {depth:.0%} depth, "
                f"the life is {1 / depth:.3g} times too long. Give its cycle_depth, which is 1 for "
                "full cycles."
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
        series, bus_v = batteries_in_series(part, project), project.system.bus_voltage_v
        if part.batteries_in_series or not (series and bus_v and part.voltage_v):
            return series
        # A price list has batteries for other buses too. Those just fail their check.
        if not suits_the_bus(series * part.voltage_v, bus_v) and not is_listed(project, part):
            raise origin_of(project).refusal(
                (*location_of(project, part), "voltage_v"),
                f"no string of {part.voltage_v:g} V batteries makes {bus_v:g} V",
                "Change it or system.bus_voltage_v, or set batteries_in_series",
            )
        return series

    def lifespan(self, part: Battery) -> Lifespan:
        return Lifespan(part.life_years, part.life_full_cycles or math.inf)

    def use_share(self, part: Battery) -> float:
        if part.life_cycles is None:
            return 0.0
        if part.cycles_run is None:
            return (part.age_years or 0.0) / part.life_years
        return part.cycles_run / part.life_cycles

    def note_unknown_use(self, part: Battery, notes: Notes) -> None:
        super().note_unknown_use(part, notes)
        if part.cycles_run is None and (share := self.use_share(part)):
            notes.assume(
                f"The owned {quoted(part.name)} has used {share:.0%} of its years, and is taken to "
                "have used as much of its cycles. If they are counted, give cycles_run."
            )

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


def _looks_rated_at_partial_depth(part: Battery) -> bool:
    """Tell whether `life_cycles` has no `cycle_depth`, and is above its chemistry's default.

    The defaults are already generous, so a higher figure was probably counted at a partial depth.
    """
    if part.life_cycles is None or "cycle_depth" in part.model_fields_set:
        return False
    chemistry = part.chemistry
    if chemistry is None:
        chemistry = "lead_acid" if part.min_soc >= _LEAST_FLOOR_OF_LEAD else "lfp"
    return part.life_cycles > CHEMISTRIES[chemistry].defaults["life_cycles"]


def batteries_in_series(part: Battery, project: Project) -> int | None:
    """Return the length of a string, or None if nothing says what it is."""
    bus_v = project.system.bus_voltage_v
    if part.batteries_in_series or not (bus_v and part.voltage_v):
        return part.batteries_in_series
    # Four of 12.8 V make what is called a 48 V bus.
    return max(1, math.floor(bus_v / part.voltage_v + 0.5))


def by_charge_voltage_v(project: Project, *, may_guess: bool) -> dict[float, list[Battery]]:
    """Return the batteries by the voltage at which a string of each is charged.

    A battery with neither `charge_voltage_v` nor `chemistry` is left out, unless `may_guess` lets
    its charging voltage be guessed from its nominal one.
    """
    found: dict[float, list[Battery]] = {}
    for part in project.battery:
        if part.voltage_v and (may_guess or part.charge_voltage_v or part.chemistry):
            unit_v = part.charge_voltage_v or usual_charge_voltage_v(part.chemistry, part.voltage_v)
            found.setdefault(unit_v * (batteries_in_series(part, project) or 1), []).append(part)
    return found


def suits_the_bus(string_v: float, bus_v: float) -> bool:
    return 0.93 < string_v / bus_v < 1.08


KIND = BatteryKind()
