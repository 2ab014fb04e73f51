"""A design's life, against years that are each built as a project in which nothing ages."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import skerry
from tests.builders import LOSSLESS, changed, daily, day_and_night, part, simulate, size

YEARS, DISCOUNT, RISE, FUEL_RISE = 9, 0.07, 0.02, 0.05
STAGE_YEAR = 4
STEPS = 500  # in a year, at which the oracle looks whether a life has ended


def random_project(seed):
    """Return a project with fixed counts. Its seed's bits turn on a grid, a pump and stages."""
    rng = np.random.default_rng(seed)
    has_grid, has_pump, has_stages = (seed >> bit & 1 for bit in range(3))
    sun = np.maximum(-np.cos(np.arange(120) * np.pi / 12), 0) * np.repeat(
        rng.uniform(0.4, 1, 5), 24
    )
    growth = [0.03, 0.06, 0][seed % 3]
    project = {
        "load": [{"daily_profile_kw": list(rng.uniform(0.5, 1.5, 24)), "growth_per_year": growth}],
        "economics": {
            "project_years": YEARS,
            "discount_rate": DISCOUNT,
            "escalation_rate": RISE,
            "fuel_escalation_rate": FUEL_RISE,
        },
        "pv": part("pv", rated_kw=1, output=daily(sun, 73), count=7, degradation_per_year=0.02)
        | {"price": 400, "life_years": 6, "om_per_year": 5},
        "battery": part("battery", capacity_kwh=2, count=9, end_of_life_capacity=0.7)
        | {"price": 500, "replacement_price": 350, "max_c_rate": 0.4}
        | {"life_years": rng.uniform(3, 7), "life_cycles": rng.uniform(600, 1600)},
        "generator": part("diesel", rated_kw=3, count=1, fuel_l_per_kwh=0.3, fuel_price=1.4)
        | {"price": 1500, "life_hours": 4000, "om_per_hour": 0.1, "idle_fuel_l_per_hour": 0.2},
    }
    if has_grid:
        project["grid"] = {"max_import_kw": 0.6, "price_per_kwh": 0.2, "outages": "17-07"}
        project["grid"]["reserve_soc"] = 0.7 if has_stages else 1
    if has_pump:
        pump = {"daily_kwh": 4, "rated_kw": 1, "storage_kwh": 6}
        project["load"].append({"name": "pump", "deferrable": pump, "growth_per_year": 0.04})
    if has_stages:
        project["economics"]["expand_in_years"] = STAGE_YEAR
        project["pv"]["additions"], project["battery"]["additions"] = 3, 4
    return project


@dataclass
class Batch:
    """Units that were bought together."""

    keys: dict
    count: int
    age_years: float = 0.0
    use: float = 0.0

    @property
    def used_up(self):
        most_use = self.keys.get("life_cycles") or self.keys.get("life_hours") or math.inf
        return max(self.age_years / self.keys["life_years"], self.use / most_use)

    @property
    def replacement_cost(self):
        return self.count * self.keys.get("replacement_price", self.keys["price"])

    def live(self, years, use_per_year):
        """Let time pass, and return after how long each replacement falls due."""
        due = []
        for step in range(round(years * STEPS)):
            if self.used_up >= 1 - 1e-9:
                due.append(step / STEPS)
                self.age_years = self.use = 0.0
            self.age_years += 1 / STEPS
            self.use += use_per_year / STEPS
        return due

    def capacity_midway(self, cycles_per_year):
        later = Batch(**vars(self))
        later.live(0.5 + 1 / STEPS, cycles_per_year)
        return 1 - (1 - self.keys["end_of_life_capacity"]) * later.used_up


def year_alone(project, year, batches, cycles):
    """Simulate one year as a project without growth, ageing or stages."""

    def grown(load):
        factor = (1 + load["growth_per_year"]) ** year
        if "deferrable" in load:
            return {
                "name": "pump",
                "deferrable": {k: v * factor for k, v in load["deferrable"].items()},
            }
        return {"daily_profile_kw": [kw * factor for kw in load["daily_profile_kw"]]}

    modules, banks = batches["pv"], batches["battery"]
    output = sum(one.count * 0.98 ** (round(one.age_years) % 6) for one in modules)
    capacity_kwh = sum(2 * one.count * one.capacity_midway(cycles) for one in banks)
    nominal_kwh = sum(2 * one.count for one in banks)
    alone = project | {
        "load": list(map(grown, project["load"])),
        "economics": {},
        "pv": part("pv", rated_kw=10, output=project["pv"]["output"] * output, count=1),
        "battery": part("battery", capacity_kwh=capacity_kwh, count=1)
        | {"max_c_rate": 0.4 * nominal_kwh / capacity_kwh},
    }
    design = simulate(alone).design
    return design, design.battery_cycles_per_year * capacity_kwh / nominal_kwh


def life_by_hand(project):
    """Return each year's design, and the net present cost."""

    def now(amount, year, rise=RISE):
        return amount * ((1 + rise) / (1 + DISCOUNT)) ** year

    batches, years, npc, cycles = {"pv": [], "battery": [], "generator": []}, [], 0.0, 250
    for year in range(YEARS):
        for kind, own in batches.items():
            keys = project[kind]
            if count := {0: keys["count"], STAGE_YEAR: keys.get("additions")}.get(year):
                own.append(Batch(keys, count))
                npc += now(count * keys["price"], year)
        # The capacity at mid-year depends on this year's own cycles. Coming from fewer of them
        # keeps an old battery that lasts until then, where a new one's cycles would not let it.
        cycles *= 0.8
        for _ in range(3):
            design, cycles = year_alone(project, year, batches, cycles)
        years.append(design)
        hours = design.generator.hours_per_year
        for kind, use in ("pv", 0), ("battery", cycles), ("generator", hours):
            for one in batches[kind]:
                npc += sum(now(one.replacement_cost, year + after) for after in one.live(1, use))
        upkeep = 5 * sum(one.count for one in batches["pv"]) + 0.1 * hours
        npc += now(upkeep + (design.grid.bill_per_year if design.grid else 0), year + 1)
        npc += now(1.4 * design.generator.fuel_l_per_year, year + 1, FUEL_RISE)
    for one in (one for own in batches.values() for one in own):
        npc -= now(one.replacement_cost * max(1 - one.used_up, 0), YEARS)
    return years, npc


@pytest.mark.parametrize("seed", [*range(8), 13, 15])
def test_each_year_is_what_it_would_be_alone(seed):
    project = random_project(seed)
    design, (years, npc) = simulate(project).design, life_by_hand(project)
    fuel_l = [year.generator.fuel_l_per_year for year in years]
    assert max(fuel_l) > 1.2 * min(fuel_l)
    rows = design.yearly[1:]
    assert [row.fuel_l for row in rows] == pytest.approx(fuel_l, abs=0.01 * max(fuel_l))
    assert [row.served_kwh for row in rows] == pytest.approx(
        [year.energy_kwh.served for year in years], rel=1e-4
    )
    assert design.npc == pytest.approx(npc, rel=0.002)
    assert math.fsum(row.present_value for row in design.yearly) == pytest.approx(design.npc)


@pytest.mark.parametrize("seed", [0, 3])
def test_size_equals_simulating_every_design(seed):
    project = random_project(seed) | {"target": {"max_lpsp": 0.01}}
    project = changed(project, "pv", count={"min": 6, "max": 15, "step": 3})
    project = changed(project, "battery", count={"min": 6, "max": 14, "step": 2})
    loaded = skerry.load_project(project)
    designs = [
        skerry.simulate(loaded, {"pv": pv, "battery": battery}).design
        for pv in range(6, 16, 3)
        for battery in range(6, 15, 2)
    ]
    cheapest = min((one for one in designs if one.meets_target), key=lambda one: one.npc)
    result = skerry.size(loaded, curves=False)
    assert (result.status, result.best) == ("optimal", cheapest)
    point = next(one for one in result.by_type if one.part == "diesel")
    assert (point.npc, point.lcoe) == pytest.approx((cheapest.npc, cheapest.lcoe), rel=1e-9)


def test_fuel_that_only_the_late_years_burn_is_counted():
    """12.5 kWh lasts the night until the load has grown by a 24th, in year 12."""
    engine = {"fuel_l_per_kwh": 0.3, "idle_fuel_l_per_hour": 0.8, "fuel_price": 2}
    project = day_and_night(
        load={"daily_profile_kw": 1, "growth_per_year": 0.004},
        economics={"project_years": 25, "discount_rate": 0.08},
        battery=part("battery", capacity_kwh=0.25, price=150, life_years=25, **LOSSLESS),
        generator=part("diesel", rated_kw=10, price=500, life_years=25, count=1, **engine),
    )
    project = changed(project, "pv", price=500, life_years=25)
    lacking_kwh = np.maximum(12 * 1.004 ** np.arange(25) - 12.5, 0)
    fuel_l = 365 * (0.3 * lacking_kwh + 0.8 * (lacking_kwh > 0))
    design = simulate(project, pv=3, battery=50).design
    assert [row.fuel_l for row in design.yearly[1:]] == pytest.approx(fuel_l)
    assert design.npc == pytest.approx(9500 + 2 * fuel_l @ 1.08 ** -np.arange(1, 26))
    assert size(project).best.npc == pytest.approx(500 + 3 * 500 + 53 * 150)


def test_the_target_holds_in_a_first_year_that_is_harder_than_the_last():
    """Year 1 lacks 12 − 9.9 of its 36 kWh a day. Later, the workshop's day load dilutes that."""
    night, day = [1] * 6 + [0] * 12 + [1] * 6, [0] * 6 + [2] * 12 + [0] * 6
    project = day_and_night(
        load=[{"daily_profile_kw": night}, {"daily_profile_kw": day, "growth_per_year": 0.2}],
        target={"max_lpsp": 0.05},
        battery=part("battery", capacity_kwh=0.1, **LOSSLESS),
    )
    design = simulate(project, pv=20, battery=99).design
    assert design.yearly[1].lpsp == design.target_figures["max_lpsp"] == pytest.approx(2.1 / 36)
    assert design.lpsp < 0.05
    assert not design.meets_target
    assert size(project).best.counts["battery"] == 102
