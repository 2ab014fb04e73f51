"""Rectifiers. To dispatch, one is an inverter that only charges."""

from skerry.dispatch.units import InverterUnit
from skerry.model.kinds.kind import Kind, Settings
from skerry.project.parts.converter import Rectifier


class RectifierKind(Kind[Rectifier]):
    label, title, role = "rectifier", "Rectifier", "inverters"
    least_split_share = 1.0
    placeholders = {"name": "rectifier", "rated_kw": 3, "price": 500, "life_years": 10}
    labels = {"efficiency": "Efficiency"}

    def unit(self, part: Rectifier, settings: Settings) -> InverterUnit:
        return InverterUnit(0.0, part.efficiency, charger_kw=part.rated_kw / part.efficiency)


KIND = RectifierKind()
