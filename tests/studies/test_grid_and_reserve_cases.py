"""Beside HOMER's optima, and beside plain loops for a house and a factory on a grid."""

import tomllib

import pandas as pd
import pytest

import skerry
from benchmarks.support import factory


def mapping_of(path):
    return tomllib.loads(
        path.read_text().replace("series.csv", (path.parent / "series.csv").as_posix())
    )


def sized(project, **grid):
    project = project | {"grid": project["grid"] | grid} if grid else project
    return skerry.size(skerry.load_project(project), curves=False)


def test_homers_designs(shared):
    folder, found = shared / "cases/homer-optima", []
    project = mapping_of(folder / "project.toml") | {"operating_reserve": {"load": 0.1, "pv": 0.25}}
    optima = pd.read_csv(folder / "optima.csv")
    for case in optima.itertuples():
        project["load"][0]["series"]["column"] = f"load{case.circuit}"
        project["pv"][0]["output"]["column"] = f"pv{case.circuit}"
        target = {"max_capacity_shortage": case.max_capacity_shortage}
        found.append(sized(project | {"target": target}).best.counts)
    is_the_same = (pd.DataFrame(found) == optima[["pv", "battery", "inverter"]]).all(axis=1)
    assert is_the_same.sum() >= 33


def test_the_house(shared):
    house = mapping_of(shared / "cases/grid/house.toml")
    waiting, working = sized(house), sized(house, reserve_soc=0.2)
    assert (waiting.best.npc, working.best.npc) == pytest.approx((22_521, 13_648), abs=0.5)
    assert (working.status, working.best.counts) == ("optimal", {"pv": 10, "battery": 7})
    assert "A lower reserve would save" in waiting.advice[0]
    assert sized(house, reserve_soc="best").best.npc < 13_648


def test_the_factory(shared):
    project = factory.project(shared / "cases/grid/series.csv")
    levels = {"22-7": 1, "7-10": 0.5, "10-14": 0.7, "14-18": 0.4, "18-22": 0.1}
    by_hand = sized(project, reserve_soc=levels, charge_hours="22-6, 7-18", peak_limit_kw=25)
    assert by_hand.best.grid.bill_per_year == pytest.approx(10_809, abs=0.5)
    assert sized(project, reserve_soc=1).best.grid.bill_per_year == pytest.approx(24_045, abs=0.5)
    best = sized(project, reserve_soc="best", peak_limit_kw="best").best
    assert (best.meets_target, best.grid.bill_per_year < 10_809) == (True, True)
