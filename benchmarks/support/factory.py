"""A factory with PV and a battery, on a tariff with peak hours and a demand charge."""

from pathlib import Path
from typing import Any

PV_KW, BATTERY_KWH, FLOOR, C_RATE, EFFICIENCY = 50, 120, 0.1, 0.5, 0.95
MOST_IMPORT_KW, DEMAND_CHARGE, MOST_UNMET = 80, 12, 0.001
NIGHT_PRICE, DAY_PRICE, PEAK_PRICE = 0.07, 0.11, 0.32


def project(series: Path) -> dict[str, Any]:
    """Return the factory as a project. Its parts are fixed, so their prices do not matter."""

    def column(name: str) -> dict[str, str]:
        return {"file": str(series), "column": name, "unit": "kW"}

    fixed = {"price": 1, "life_years": 25}
    return {
        "site": {"timezone": "UTC"},
        "load": {"series": column("factory")},
        "target": {"max_lpsp": MOST_UNMET},
        "grid": {
            "max_import_kw": MOST_IMPORT_KW,
            "price_per_kwh": {"22-6": NIGHT_PRICE, "6-22": DAY_PRICE},
            "rates": [{"hours": "7-10, 18-20", "days": "Mon-Fri", "price_per_kwh": PEAK_PRICE}],
            "demand_charge_per_kw": DEMAND_CHARGE,
            "outages": "14-16",
        },
        "pv": fixed | {"name": "pv", "rated_kw": 1, "output": column("pv"), "count": PV_KW},
        "battery": fixed
        | {"name": "battery", "capacity_kwh": BATTERY_KWH, "count": 1, "min_soc": FLOOR}
        | {"charge_efficiency": EFFICIENCY, "discharge_efficiency": EFFICIENCY}
        | {"max_c_rate": C_RATE, "self_discharge_per_day": 0},
    }
