"""What the as-found fit adds to `assess`, for a year of 10-minute rows, beside a release."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import skerry
from benchmarks.support.measure import Finding, process_cost
from benchmarks.support.releases import environments_beside

COMMIT, TURNS, MOST_ADDED_S = "6a84cf6", 3, 10
PARTS = """
[[pv]]
name = "array"
rated_kw = 4
count = 1
[[battery]]
name = "bank"
capacity_kwh = 20
count = 1
[[inverter]]
name = "inverter"
rated_kw = 5
count = 1
[[generator]]
name = "diesel"
rated_kw = 5
count = 1
[log]
file = "log.csv"
poa = "poa"
soc = "soc"
"""
POWERS = ("pv_dc", "generator_power", "battery_power", "delivered")


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        both = environments_beside(COMMIT, folder)
        _log().round(4).to_csv(folder / "log.csv")
        channels = (f'{one} = {{ column = "{one}", unit = "kW" }}\n' for one in POWERS)
        (folder / "project.toml").write_text(PARTS + "".join(channels), "utf-8")
        command = "-m", "skerry", "assess", str(folder / "project.toml"), "--json"
        both = [one | {"NUMBA_CACHE_DIR": str(folder / "cache")} for one in both]
        first, *later = (
            [process_cost(*command, environment=one)[0] for one in both] for _ in range(TURNS + 1)
        )
        usual = [statistics.median(own) for own in zip(*later, strict=True)]
        for words, (now_s, then_s) in (("the first time", first), ("once compiled", usual)):
            yield Finding(
                f"assess, {words}: {now_s:.1f} s, {COMMIT} without the fit {then_s:.1f} s: "
                f"{now_s / then_s:.1f} times as long (target {MOST_ADDED_S} s more)",
                now_s - then_s <= MOST_ADDED_S,
            )


def _log() -> pd.DataFrame:
    """Return a year of a plant whose generator has a timer and quiet hours, which take longest."""
    rng, times = np.random.default_rng(0), pd.date_range("2023", periods=52_560, freq="10min")
    hours = (times.hour + times.minute / 60).to_numpy()
    poa = 1000 * np.sin((hours - 6) * np.pi / 12).clip(0) * rng.uniform(0.1, 1, 365).repeat(144)
    load_kw = (0.4 + 0.7 * (hours > 17)) * rng.uniform(0.5, 1.5, len(times))
    one = {"price": 1, "life_years": 10, "count": 1}
    generator = {
        "name": "diesel", "rated_kw": 3, "fuel_l_per_kwh": 0.3, "fuel_price": 1, "start_soc": 0.5,
        "strategy": "cycle_charging", "run_hours": "18-19", "quiet_hours": "22-7",
    }  # fmt: skip
    project = {
        "load": {"series": pd.Series(load_kw, times)},
        "pv": one | {"name": "array", "rated_kw": 4, "output": pd.Series(0.003 * poa, times)},
        "battery": one | {"name": "bank", "capacity_kwh": 16},
        "inverter": one | {"name": "inverter", "rated_kw": 5, "idle_w": 50},
        "generator": one | generator,
    }
    flows = skerry.simulate(skerry.load_project(project)).design.flows.set_axis(times)
    powers = (
        (flows["generated_array_kw"] - flows["excess_kw"]).clip(lower=0),
        flows["generated_diesel_kw"],
        flows["battery_charge_kw"] - flows["battery_discharge_kw"],
        flows["served_kw"],
    )
    log = pd.DataFrame(dict(zip(POWERS, powers, strict=True)))
    return log.assign(poa=poa, soc=flows["soc"]).rename_axis("time")
