"""The log of a plant whose values are known, from a plain simulation that owes Skerry nothing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

PV_KW, BATTERY_KWH, INVERTER_KW, GENERATOR_KW = 4, 24, 5, 6


@dataclass(frozen=True)
class Planted:
    losses: float = 0.22
    capacity_kwh: float = 18
    one_way: float = 0.91
    efficiency: float = 0.87
    idle_w: float = 55
    charger_efficiency: float = 0.83
    charger_kw: float = 5
    controller: float = 1
    generator_kw: float = 3.6
    start_soc: float = 0.4
    stop_soc: float = 0.75
    timer: range = range(0)  # hours of the day
    quiet: tuple[int, ...] = ()
    noise: float = 0  # of each power, as a share of it


def planted_log(own, days=120, minutes=10, seed=0):
    rng, hours = np.random.default_rng(seed), minutes / 60
    times = pd.date_range("2023-01-01", periods=days * 1440 // minutes, freq=f"{minutes}min")
    clock = (times.hour + times.minute / 60).to_numpy()
    clouds = np.repeat(rng.uniform(0.1, 1, days), 1440 // minutes)
    poa = 1000 * np.maximum(np.sin((clock - 6) * np.pi / 12), 0) * clouds
    offered = PV_KW * poa / 1000 * (1 - 0.004 * (15 + 25 * poa / 800 - 25)) * (1 - own.losses)
    loads = (0.3 + 0.6 * (clock > 17) + 0.3 * (clock > 7)) * rng.uniform(0.5, 1.5, len(times))

    soc, is_charging, rows = 0.8, False, []
    for hour, load, pv in zip(times.hour, loads, offered, strict=True):
        is_charging = soc < own.start_soc or (is_charging and soc < own.stop_soc)
        is_charging &= hour not in own.quiet or soc < 0.21
        room = (1 - soc) * own.capacity_kwh / own.one_way / hours
        generator, bus = 0, -load / own.efficiency - own.idle_w / 1000
        if is_charging or hour in own.timer:
            taken = min(own.generator_kw - load, own.charger_kw, room / own.charger_efficiency)
            generator, bus = load + taken, taken * own.charger_efficiency - own.idle_w / 1000
        pv = min(pv, max(room - bus, 0) / own.controller)
        battery = bus + pv * own.controller
        soc += battery * hours * own.one_way ** np.sign(battery) / own.capacity_kwh
        rows.append((load, pv, generator, battery, round(100 * soc, 1)))
    log = pd.DataFrame(rows, times.rename("time"), ["load", "pv", "generator", "battery", "soc"])
    log.iloc[:, :4] *= rng.normal(1, own.noise, (len(log), 4))
    return log.assign(poa=poa, air=15 + rng.normal(0, 0.01, len(log))).round(4)


def nameplates(log, **tables):
    """Return the project that knows only the ratings."""
    powers = {"pv_dc": "pv", "generator_power": "generator", "battery_power": "battery"}
    channels = {key: {"column": name, "unit": "kW"} for key, name in powers.items()}
    channels["delivered"] = {"column": "load", "unit": "kW"}
    return {
        "site": {"timezone": "UTC"},
        "log": {"file": log, "poa": "poa", "temp_air": "air", "soc": "soc", **channels},
        "pv": {"name": "array", "rated_kw": PV_KW / 10, "count": 10, "tilt_deg": 30},
        "battery": {"name": "bank", "capacity_kwh": BATTERY_KWH / 2, "count": 2},
        "inverter": {"name": "inverter", "rated_kw": INVERTER_KW, "count": 1},
        "generator": {"name": "diesel", "rated_kw": GENERATOR_KW, "count": 1},
    } | tables
