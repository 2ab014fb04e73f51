"""A price list of 250 parts as a whole command, and what ten times the parts cost before it."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import skerry
from benchmarks.support.measure import Finding, growth_finding, process_cost
from skerry.common.errors import Notes
from skerry.model.build import build_model
from skerry.model.choices import design_spaces

PARTS, TIME_LIMIT_S, MOST_S, MOST_MB = 250, 10, 15, 1000
PROJECT = """
[site]
latitude = 10
longitude = 0
timezone = "+00:00"
[weather]
monthly_ghi_kwh_m2_day = [5, 5.5, 6, 6, 5.5, 5, 4, 4, 4.5, 5, 5, 5]
[target]
max_lpsp = 0.01
[[load]]
daily_profile_kw = [1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 4, 4, 4, 3, 2, 1]
[[price_list]]
file = "list.csv"
life_years = 12
"""
# Each kind's key for its size, the range of that, and the range of its price for each kW or kWh.
KINDS = {
    "pv": ("rated_kw", (0.3, 0.6), (350, 600)),
    "battery": ("capacity_kwh", (2, 15), (250, 450)),
    "inverter": ("rated_kw", (1.5, 8), (200, 450)),
    "generator": ("rated_kw", (3, 9), (350, 650)),
    "controller": ("rated_kw", (1, 6), (80, 160)),
}
FURTHER = {
    "battery": {"chemistry": "lfp"},
    "generator": {"fuel_l_per_kwh": 0.3, "fuel_price": 1.5},
}


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        path = _written(Path(name, "whole"), dict.fromkeys(KINDS, PARTS // len(KINDS)))
        command = "-m", "skerry", "size", str(path), "--time-limit", str(TIME_LIMIT_S)
        seconds, peak_mb = process_cost(*command)
        yield Finding(
            f"{PARTS} parts, limit {TIME_LIMIT_S} s: {seconds:.1f} s (target {MOST_S}), "
            f"{peak_mb:.0f} MB (target {MOST_MB:,})",
            seconds <= MOST_S and peak_mb <= MOST_MB,
        )
        few, many = (_written(Path(name, str(n)), dict.fromkeys(KINDS, n)) for n in (5, 50))
        yield growth_finding(
            "Ten times the parts, before the search", partial(_read, few), partial(_read, many), 12
        )


def _read(path: Path) -> None:
    design_spaces(build_model(skerry.load_project(path), Notes()), Notes())


def _written(folder: Path, numbers: dict[str, int]) -> Path:
    """Write a project whose list has so many parts of each kind, at random sizes and prices."""
    random, rows = np.random.default_rng(0), []
    for kind, (key, sizes, prices) in KINDS.items():
        for n in range(numbers[kind]):
            size = round(random.uniform(*sizes), 2)
            row = {
                "Kind": kind,
                "Name": f"{kind}{n}",
                "Price": round(size * random.uniform(*prices)),
            }
            rows.append(row | {key: size} | FURTHER.get(kind, {}))
    folder.mkdir()
    pd.DataFrame(rows).to_csv(folder / "list.csv", index=False)
    (folder / "project.toml").write_text(PROJECT, "utf-8")
    return folder / "project.toml"
