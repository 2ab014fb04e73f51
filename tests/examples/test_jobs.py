"""What an engineer checks in each of the jobs."""

import re
from functools import cache

import numpy as np
import pytest

import skerry
from skerry.reports.page import report_html


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    @cache
    def result(job):
        project = skerry.load_project(skerry.init(tmp_path_factory.mktemp(job), job))
        result = skerry.size(project, curves=False)
        assert result.status == ("best_found" if job == "backup" else "optimal")
        assert result.best.meets_target
        assert not result.best.failed_checks
        text = re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", report_html(result))
        for words in ("Single-line diagram", "Load schedule", "Losses from", "Signature", "Client"):
            assert words in text
        assert not re.search(
            r"skerry [a-z]| --[a-z]|Proven|all costs counted|A kWh|Replacing", text
        )
        assert text.count("placeholder") > 5
        return result

    return result


def check(design, name):
    return next(one for one in design.checks if one.name == name)


def test_clinic(sized):
    best = sized("clinic").best
    flows, loads = best.flows, best.loads
    assert loads["vaccine fridge"].longest_outage_hours == 0
    assert loads["air conditioner"].lpsp > loads["wards"].lpsp
    has_cooling = flows["served_air conditioner_kw"] > 1e-9
    assert not (has_cooling & (flows["unmet_wards_kw"] > 1e-9)).any()
    assert set(flows.index.month[has_cooling]) == {10, 11, 12, 1, 2, 3}
    pump_kw = flows["served_borehole pump_kw"]
    assert pump_kw[flows["battery_discharge_kw"] < 1e-9].sum() > 0.99 * pump_kw.sum()
    # The pump's 3.1 kW, on top of the autoclave's 2.7.
    surge = check(best, "inverter_surge")
    assert surge.passed
    assert float(re.search(r"draws ([\d.]+) kW", surge.detail)[1]) >= 3.1 + 2.7


def test_cabin(sized, tmp_path):
    result = sized("cabin")
    best = result.best
    assert (best.counts["east roof"], best.counts["west roof"], best.counts["turbine"]) == (8, 8, 1)
    assert {"lead-acid", "lithium"} <= {one.part for one in result.by_type}
    assert result.pv_kwh_after["snow"] < 0.95 * result.pv_kwh_after["dirt"]
    # The CEC list has 38.3 V and −0.137 V/°C, and the coldest morning is 65 °C below the rating's.
    assert check(best, "string_max_voltage").passed
    assert best.parts[0].series * (38.3 + 65 * 0.137) < 250
    counts = next(one.counts for one in result.by_type if one.part == "lithium")
    flows = skerry.simulate(
        skerry.load_project(skerry.init(tmp_path, "cabin")), counts
    ).design.flows
    by_month = flows["battery_charge_kw"].groupby(flows.index.month).sum()
    assert (by_month[1], by_month[7] > 0) == (0, True)


def test_minigrid(sized):
    result = sized("minigrid")
    best = result.best
    small, large = (best.flows[f"generated_diesel {kw} kW_kw"] for kw in (20, 48))
    is_light = (small + large > 0) & (small + large <= 20)
    assert is_light.any()
    assert not large[is_light].any()
    assert [bool(stage.added) for stage in best.stages] == [True] * 3
    assert result.built_at_once.saving > 0
    assert {"lines and poles", "meters", "staff"} <= {part.name for part in best.parts}
    mills_kwh = np.array(best.finance.classes[-1].served_kwh_by_year)
    others_kwh = [year.served_kwh for year in best.yearly] - mills_kwh
    flows = best.finance.tariff_for_target_irr * others_kwh + 0.2 * mills_kwh
    flows -= [year.cost for year in best.yearly]
    flows[0] += 150 * 20 + 50 * 40 + 12 * 40 + 3 * 200
    assert mills_kwh[1] == pytest.approx(3 * 5.5 * 5 * 313, rel=0.01)
    assert np.dot(flows, 1.15 ** -np.arange(16)) == pytest.approx(0, abs=1e-6)
    assert np.all(np.diff([year.fuel_l for year in best.yearly[1:6]]) > 0)
    assert best.finance.least_debt_cover > 1


def test_irrigation(sized):
    result = sized("irrigation")
    best = result.best
    water, pump_kw = best.loads["borehole pump"].water, best.flows["served_kw"]
    assert not best.autonomy_days
    assert [month.demand_m3_per_day for month in water.months[2:9:3]] == pytest.approx([60, 40, 10])
    assert water.delivered_m3_per_year >= 0.99 * water.demand_m3_per_year
    assert pump_kw[pump_kw > 0].min() >= 0.8 - 1e-9
    text = re.sub(r"(?s)<(script|style).*?</\1>", " ", report_html(result))
    assert "The tank runs dry" in text
    assert not re.search(r"lights|an outage|Longest outage", text)


def test_telecom(sized):
    result = sized("telecom")
    best, flows = result.best, result.best.flows
    assert best.shortfall_time_share <= 0.001
    # Found by simulating each year as a project of its own: seven cost 28,125, and eight 27,767.
    assert (best.counts["LFP battery"], best.npc) == (8, pytest.approx(27_767, abs=1))
    is_running = (flows["generated_diesel_kw"] > 0).to_numpy()
    before = flows["soc"].to_numpy()[:-1][is_running[1:] & ~is_running[:-1]]
    an_hour = 1.5 / 0.96 / (0.8 * best.parts[1].capacity_kwh)
    assert len(before)
    assert np.all((before > 0.299) & (before < 0.301 + an_hour))
    assert best.generator.hours_per_year >= best.generator.starts_per_year
    assert best.generator.starts_per_day < 2
    assert best.counts["rectifier"] > 0
    assert {one.name: one for one in result.stress}["diesel_out"].longest_outage_hours > 0


def test_backup(sized, tmp_path):
    best = sized("backup").best
    # It carries every cut, and also serves the load in between.
    is_up = ~best.flows.index.hour.isin([*range(6, 10), *range(18, 22)])
    assert best.longest_outage_hours == 0
    assert best.flows["battery_discharge_kw"][is_up].sum() > 0.05 * best.energy_kwh.load
    assert best.grid.outage_hours_per_year == pytest.approx(8 * 365)
    assert best.counts["module"] > 0
    path = skerry.init(tmp_path, "backup")
    path.write_text(path.read_text().replace("price_per_kwh = 0.22", "price_per_kwh = 0.02"))
    assert skerry.size(skerry.load_project(path), curves=False).best.counts["module"] == 0


def test_retrofit(sized):
    result = sized("retrofit")
    best, stands = result.best, result.baseline.design
    assert {part.name: part.owned for part in best.parts if part.owned} == {
        "old module": 24,
        "diesel": 2,
    }
    assert {name: count for name, count in stands.counts.items() if count} == {
        "old module": 24,
        "diesel": 2,
    }
    # One set always runs, and each of the two has 11,000 hours left.
    assert stands.yearly[1].generator_hours == 8760
    assert stands.parts[1].owned_years_left == pytest.approx(2 * 11_000 / 8760, rel=0.01)
    assert stands.meets_target
    assert 1 < result.baseline.payback_years < 5
