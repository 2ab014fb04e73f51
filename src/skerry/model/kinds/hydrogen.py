"""Electrolysers, tanks and fuel cells. To dispatch, they are one store."""

from typing import Any

from skerry.common.errors import Notes
from skerry.dispatch.units import HydrogenUnit
from skerry.model.kinds.kind import Kind, Settings
from skerry.project.parts.hydrogen import ElectrolyserStack, FuelCell, HydrogenTank
from skerry.project.schema import Project


class ElectrolyserKind(Kind[ElectrolyserStack]):
    label, title, role = "electrolyser", "Electrolyser", "hydrogen"
    placeholders = {"name": "electrolyser", "rated_kw": 2.5, "price": 8000, "life_years": 10}

    def unit(self, part: ElectrolyserStack, settings: Settings) -> HydrogenUnit:
        return HydrogenUnit(in_kw=part.rated_kw, in_kwh_per_kg=part.kwh_per_kg)


class TankKind(Kind[HydrogenTank]):
    label, title, role, size_key = "hydrogen tank", "Hydrogen tank", "hydrogen", "capacity_kg"
    placeholders = {"name": "tank", "capacity_kg": 2, "price": 2000, "life_years": 25}

    def size(self, part: HydrogenTank) -> float:
        return part.capacity_kg

    def unit(self, part: HydrogenTank, settings: Settings) -> HydrogenUnit:
        return HydrogenUnit(capacity_kg=part.capacity_kg)


class FuelCellKind(Kind[FuelCell]):
    label, title, role, colour = "fuel cell", "Fuel cell", "hydrogen", "#cc79a7"
    placeholders = {"name": "fuel cell", "rated_kw": 1, "price": 5000, "life_years": 10}

    def warn_of_doubts(self, part: FuelCell, project: Project, notes: Notes) -> None:
        levels = [one.start_soc for one in project.generator]
        if any(levels) or any(load.shed_below_soc for load in project.load):
            notes.warn(
                "start_soc and shed_below_soc look at the batteries alone, and the fuel cell waits "
                "until those are empty. So a generator starts, or a load is shed, before it runs."
            )

    def unit(self, part: FuelCell, settings: Settings) -> HydrogenUnit:
        return HydrogenUnit(out_kw=part.rated_kw, out_kwh_per_kg=part.kwh_per_kg)


KINDS: dict[str, Kind[Any]] = {
    "electrolyser_stack": ElectrolyserKind(),
    "hydrogen_tank": TankKind(),
    "fuel_cell": FuelCellKind(),
}
