import json

import numpy as np
import pandas as pd
import pvlib
import pytest
from typer.testing import CliRunner

import skerry
from skerry.cli.commands import app
from skerry.reports.headlines import headlines_of
from tests.builders import SAND_POINT, part, refused

ARRAY = {"name": "array", "rated_kw": 2, "count": 1}
SUN_W_M2 = np.array([0] * 7 + [100, 300, 500, 700, 850, 900, 860, 710, 510, 310, 110] + [0] * 6)
SUN_HOURS = SUN_W_M2.sum() / 1000


def sunny_log(days=4):
    """The array gives 80% of its rating's share, and the inverter passes on 90% of that."""
    hours = pd.date_range("2023-06-01", periods=24 * days, freq="h", name="time")
    poa = np.tile(SUN_W_M2, days).astype(float)
    return pd.DataFrame({"poa": poa, "pv_dc": poa * 0.0016, "delivered": poa * 0.00144}, hours)


def project_of(frame, log=None, **tables):
    others = {"poa": "W/m2", "wind_speed": "m/s", "temp_air": "C", "temp_module": "C", "soc": None}
    channels = {name: {"column": name, "unit": others.get(name, "kW")} for name in frame}
    keys = {"file": frame, **channels} | (log or {})
    return {"pv": ARRAY, "log": {k: v for k, v in keys.items() if v is not None}} | tables


def assess(frame, log=None, **tables):
    return skerry.assess(skerry.load_project(project_of(frame, log, **tables)))


def real(shared, name, rated_kw, **log):
    log = {"file": shared / "data/monitoring" / name, **log}
    return skerry.assess(skerry.load_project({"pv": ARRAY | {"rated_kw": rated_kw}, "log": log}))


def test_the_research_support_facility(shared):
    result = real(
        shared,
        "pvdaq_rsf2.csv",
        204.12,
        poa={"column": "poa_irradiance__1055", "unit": "W/m2"},
        pv_dc={"column": "inv2_dc_power__1135", "unit": "W"},
        delivered={"column": "inv2_ac_power_w__1047", "unit": "W"},
    )
    total = result.to_dict()["total"]
    keys = ("reference_yield_h", "array_yield_h", "final_yield_h", "performance_ratio")
    assert [total[key] for key in keys] == pytest.approx([12.188, 8.167, 7.133, 0.585], abs=5e-4)
    assert [(day.date, day.reason) for day in result.short_days] == [
        ("2022-01-06", "sun, but no output")
    ]


def test_a_log_with_odd_minutes_and_negative_nights(shared):
    frame = pd.read_csv(shared / "data/monitoring/pvdaq_serf_west.csv")
    result = real(
        shared,
        "pvdaq_serf_west.csv",
        6,
        poa="poa_irradiance__771",
        pv_dc={"column": "dc_power__772", "unit": "W"},
        delivered={"column": "ac_power__773", "unit": "W"},
    )
    sums = frame[["poa_irradiance__771", "ac_power__773"]].clip(lower=0).sum().to_numpy()
    assert result.total.performance_ratio == pytest.approx(sums[1] / 6 / sums[0], rel=1e-3)
    assert -3 < result.quality["poa"].night_offset < 0


def test_one_of_two_stacked_plants_that_log_by_day_only(shared):
    frame = pd.read_csv(shared / "data/monitoring/pvops_plants_hourly.csv").query("randid == 'R10'")
    frame = frame[["generated_kW", "irrad_poa_Wm2"]].dropna().clip(lower=0)
    keys = {"poa": "irrad_poa_Wm2", "delivered": "generated_kW"}
    assert "where" in refused(real, shared, "pvops_plants_hourly.csv", 25_000, **keys)
    result = real(shared, "pvops_plants_hourly.csv", 25_000, where={"randid": "R10"}, **keys)
    ratio = frame["generated_kW"].sum() / 25 / frame["irrad_poa_Wm2"].sum()
    assert result.total.performance_ratio == pytest.approx(ratio, rel=2e-3)
    assert len(result.months) == 12
    assert result.quality["poa"].availability > 0.99


def test_engins_table_4():
    """Its sources give 1,122 of the 1,142 kWh that go in; a generator stands for the rest."""
    shape = np.tile(SUN_W_M2 / SUN_W_M2.sum(), 365) / 365
    frame = pd.DataFrame(
        {"poa": 4880 * 365 * shape, "pv_dc": 811 * shape, "wind_power": 311 / 8760},
        pd.date_range("2009-01-01", periods=8760, freq="h"),
    ).assign(generator_power=20 / 8760, delivered=822 / 8760)
    wind = {"name": "turbine", "rated_kw": 0.4, "count": 1}
    total = assess(frame, pv=ARRAY | {"rated_kw": 0.5}, wind=wind).total
    assert round(total.array_yield_h / 365, 1) == 4.4
    assert round(total.final_yield_h / 365, 1) == 3.2
    assert (round(total.bos_efficiency, 2), round(total.bos_loss, 2)) == (0.72, 0.28)
    assert round(total.source_shares["pv"], 2) == 0.71
    assert total.wind.array_yield_h / 365 == pytest.approx(311 / 0.4 / 365)
    assert total.wind.final_yield_h / total.wind.array_yield_h == pytest.approx(
        0.41 / 0.57, abs=0.01
    )


def test_indices_by_hand():
    result = assess(
        sunny_log().assign(temp_module=50.0 + np.arange(96) % 2 * 1e-9), pv=ARRAY | {"area_m2": 10}
    )
    day = result.days[1]
    assert (day.date, result.months[0].date) == ("2023-06-02", "2023-06")
    assert day.reference_yield_h == pytest.approx(SUN_HOURS)
    assert day.capture_loss_h == pytest.approx(0.2 * SUN_HOURS)
    assert day.bos_loss_h == pytest.approx(0.08 * SUN_HOURS)
    assert day.performance_ratio == pytest.approx(0.72)
    assert day.corrected_performance_ratio == pytest.approx(0.72 / 0.9)
    assert (day.mean_efficiency, day.overall_efficiency) == pytest.approx((0.16, 0.144))
    assert result.total.final_yield_h == pytest.approx(4 * 0.72 * SUN_HOURS)
    pv = result.against_design.power["pv"]
    errors_kw = SUN_W_M2 * 0.002 * (0.8 - 0.9 * 0.9)
    assert (pv.bias_kw, pv.rmse_kw) == pytest.approx(
        (errors_kw.mean(), np.sqrt(np.mean(errors_kw**2)))
    )
    assert (result.findings, result.short_days, result.warnings) == ((), (), ())


def test_wind_indices_by_hand():
    speeds = np.tile([4.0, 8.0], 24)
    frame = pd.DataFrame(
        {"wind_speed": speeds, "wind_power": speeds / 20, "delivered": speeds / 25},
        pd.date_range("2023-01-01", periods=48, freq="h"),
    )
    curve = {"speed_m_s": [0, 10], "power_kw": [0, 1]}
    turbine = {"name": "t", "rated_kw": 1, "count": 1, "power_curve": curve, "rotor_diameter_m": 4}
    result = assess(frame, pv=[], wind=turbine)
    wind, flow_kwh_m2 = result.total.wind, 24 * 0.5 * 1.225 * (4**3 + 8**3) / 1000
    assert (wind.reference_yield_h, wind.array_yield_h) == pytest.approx((28.8, 14.4))
    assert (wind.performance_ratio, wind.resource_kwh_m2) == pytest.approx((0.4, flow_kwh_m2))
    assert wind.mean_efficiency == pytest.approx(14.4 / flow_kwh_m2 / (4 * np.pi))
    assert [finding.part for finding in result.findings] == ["wind"]


@pytest.mark.parametrize("channel", ["poa", "pv_dc", "delivered"])
def test_a_gap_is_not_zero_output(channel):
    frame = sunny_log()
    frame.loc["2023-06-02":"2023-06-03 11:00", channel] = np.nan
    result = assess(frame)
    assert result.total.performance_ratio == pytest.approx(0.72)
    assert (result.total.capture_loss, result.total.bos_loss) == pytest.approx((0.2, 0.1))
    assert (result.short_days, result.findings) == ((), ())
    assert result.quality[channel].availability == pytest.approx(60 / 96)
    assert result.days[2].availability[channel] == 0.5
    assert [(gap.start, gap.hours) for gap in result.quality[channel].gaps] == [
        ("2023-06-02 00:00", 36)
    ]
    if channel == "pv_dc":
        assert result.days[1].array_yield_h is None


def test_faulty_readings_become_gaps():
    frame = sunny_log(8)
    frame["poa"] += 12
    frame.loc["2023-06-02 09:00":"2023-06-02 16:00", "poa"] = 512
    frame.loc["2023-06-04 12:00", "pv_dc"] = 5000
    frame.loc["2023-06-05 12:00", "poa"] = 0
    result = assess(frame)
    poa = result.quality["poa"]
    assert (poa.night_offset, poa.stuck_hours, poa.implausible_steps) == (12, 7, 1)
    assert result.quality["pv_dc"].implausible_steps == 1
    assert (result.total.performance_ratio, result.total.capture_loss) == pytest.approx((0.72, 0.2))


def test_clipping_and_a_steady_load_are_not_stuck():
    frame = sunny_log().assign(pv_dc=lambda log: log["pv_dc"].clip(upper=0.7), delivered=0.2)
    assert [one.stuck_hours for one in assess(frame).quality.values()] == [0, 0, 0]


@pytest.mark.parametrize(("rated_kw", "cause"), [(1, "too low"), (2000, "given in watts")])
def test_an_implausible_ratio_names_its_causes(rated_kw, cause):
    (warning, *_) = assess(sunny_log(), pv=ARRAY | {"rated_kw": rated_kw}).warnings
    assert "performance ratio" in warning
    assert cause in warning


def test_voltage_times_current_and_a_counter_that_resets():
    frame = sunny_log()
    frame["V"], frame["A"] = 50, frame["pv_dc"] * 20
    frame["delivered"] = 1000 * frame["delivered"].groupby(frame.index.day).cumsum()
    keys = {"V": None, "A": None, "pv_dc": {"voltage": "V", "current": "A"}}
    meter = {"column": "delivered", "unit": "Wh"}
    total = assess(frame, keys | {"delivered": meter | {"counter": True}}).total
    assert (total.capture_loss, total.performance_ratio) == pytest.approx((0.2, 0.72))
    assert "counter = true" in refused(assess, frame, keys | {"delivered": meter})


def test_a_counter_that_drops_out_or_jitters():
    frame = sunny_log()
    frame["delivered"] = 5000 + frame["delivered"].cumsum()
    frame.loc["2023-06-02 01:00":"2023-06-02 03:00", "delivered"] = 0
    frame.loc["2023-06-03 02:00", "delivered"] -= 0.01
    total = assess(
        frame, {"delivered": {"column": "delivered", "unit": "kWh", "counter": True}}
    ).total
    assert total.energy_kwh["delivered"] == pytest.approx(4 * SUN_HOURS * 1.44)


METER = {"delivered": {"column": "delivered", "unit": "kWh", "counter": True}}


@pytest.mark.parametrize("false_kwh", [500, 4990, 6000, 123_456])
def test_one_false_reading_of_a_counter_is_passed_over(false_kwh):
    frame = sunny_log()
    frame["delivered"] = 5000 + frame["delivered"].cumsum()
    frame.loc["2023-06-02 12:00", "delivered"] = false_kwh
    result = assess(frame, METER)
    assert [day.energy_kwh["delivered"] for day in result.days] == pytest.approx(
        [SUN_HOURS * 1.44] * 4
    )
    assert "off its course in 1 of its readings" in result.warnings[0]


@pytest.mark.parametrize("change_kwh", [-900, -4000, 900])
def test_a_new_meter_leaves_one_step_unknown(change_kwh):
    frame = sunny_log()
    frame["delivered"] = 5000 + frame["delivered"].cumsum()
    frame.loc["2023-06-02 12:00":, "delivered"] += change_kwh
    result = assess(frame, METER)
    assert result.total.energy_kwh["delivered"] == pytest.approx((4 * SUN_HOURS - 0.9) * 1.44)
    assert result.total.performance_ratio == pytest.approx(0.72)
    assert len(result.warnings) == 1


def test_a_counter_that_freezes_and_catches_up_is_stuck():
    frame = sunny_log(30)
    frame["pv_dc"] = 5000 + frame["pv_dc"].cumsum()
    frame.loc["2023-06-10":"2023-06-12", "pv_dc"] = frame.loc["2023-06-10 00:00", "pv_dc"]
    result = assess(frame, {"pv_dc": {"column": "pv_dc", "unit": "kWh", "counter": True}})
    assert (result.short_days, result.total.capture_loss) == ((), pytest.approx(0.2))
    assert result.quality["pv_dc"].stuck_hours >= 72


def test_a_counter_that_is_read_at_the_stamp_is_moved_to_its_step():
    frame = sunny_log()
    frame["delivered"] = 5000 + frame["delivered"].cumsum().shift(fill_value=0)
    steps = assess(frame.drop(columns="pv_dc"), METER).steps
    assert steps["measured_pv_kw"][:24].tolist() == pytest.approx(SUN_W_M2 * 0.00144)


@pytest.mark.parametrize("fine_days", [1, 3])
@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_logger_that_is_set_to_another_interval(tmp_path, fine_days, stamps):
    hourly, fine = sunny_log()[: -24 * fine_days], sunny_log()[-24 * fine_days :]
    quarters = pd.date_range(fine.index[0], periods=4 * len(fine), freq="15min", name="time")
    fine = fine.reindex(quarters, method="ffill").assign(delivered=lambda log: log["delivered"] / 4)
    if stamps == "end":
        hourly, fine = hourly.shift(freq="1h"), fine.shift(freq="15min")
    log = {"delivered": {"column": "delivered", "unit": "kWh"}}
    (frame := pd.concat([hourly, fine])).to_csv(tmp_path / "log.csv")
    result = assess(frame, log | {"file": tmp_path / "log.csv", "stamps": stamps})
    assert result.steps["measured_pv_kw"].tolist() == pytest.approx(sunny_log()["pv_dc"].tolist())
    assert result.total.energy_kwh["delivered"] == pytest.approx(4 * SUN_HOURS * 1.44)


def test_a_gap_of_over_a_year_keeps_the_dates():
    frame = pd.concat([sunny_log(), sunny_log().shift(400, "D")])
    assert assess(frame).total.date == "2023-06-01/2024-07-08"


def test_a_file_with_uneven_stamps_and_words(tmp_path):
    seconds = np.cumsum(np.random.default_rng(0).integers(50, 75, 3000))
    frame = pd.DataFrame(
        {"P (W)": 500.0}, pd.Timestamp("2023-01-01") + pd.to_timedelta(seconds, "s")
    )
    frame.astype(object).mask(np.arange(3000)[:, None] == 7, "ERR").to_csv(
        tmp_path / "log.csv", sep=";"
    )
    log = {"file": tmp_path / "log.csv", "delivered": "P (W)"}
    total = skerry.assess(skerry.load_project({"pv": ARRAY, "log": log})).total
    assert total.energy_kwh["delivered"] == pytest.approx(0.5 * seconds[-1] / 3600, rel=2e-3)


def test_monthly_files_and_daily_rows(tmp_path):
    days = pd.date_range("2023-01-01", "2023-02-28", name="Date")
    sun = 2 + np.arange(59) % 3
    frame = pd.DataFrame({"Sun kWh/m2": sun, "Yield kWh": sun * 1.5}, days)
    files = [tmp_path / "1.csv", tmp_path / "2.csv"]
    frame[:31].to_csv(files[0])
    frame[31:].to_csv(files[1])
    log = {"file": files, "poa": "Sun kWh/m2", "delivered": "Yield kWh"}
    result = skerry.assess(skerry.load_project({"pv": ARRAY, "log": log}))
    assert [month.performance_ratio for month in result.months] == pytest.approx([0.75, 0.75])
    assert result.months[1].reference_yield_h == pytest.approx(sun[31:].sum())


HYBRID = {
    "weather": {"file": SAND_POINT},
    "load": {"daily_profile_kw": [0.2] * 17 + [0.7] * 7},
    "pv": part("pv", rated_kw=0.4, tilt_deg=50, count=8),
    "wind": part("wind", rated_kw=1, hub_height_m=18, cut_in_m_s=3, rated_m_s=11, count=1),
    "battery": part("battery", capacity_kwh=2, self_discharge_per_day=0, count=5),
    "inverter": part("inverter", rated_kw=2, count=1),
}


def logged(sand_point, **changes):
    """The design, and its flows as a log with the weather that pvlib works out."""
    built = HYBRID | {kind: HYBRID.get(kind, {}) | keys for kind, keys in changes.items()}
    design = skerry.simulate(skerry.load_project(built)).design
    flows, middles = (
        design.flows.set_axis(sand_point.index),
        sand_point.index + pd.Timedelta("30min"),
    )
    sun = pvlib.solarposition.get_solarposition(middles, 55.317, -160.517).set_axis(flows.index)
    poa = pvlib.irradiance.get_total_irradiance(
        50, 180, sun["apparent_zenith"], sun["azimuth"], sand_point["dni"], sand_point["ghi"],
        sand_point["dhi"], pvlib.irradiance.get_extra_radiation(flows.index), albedo=0.2,
        model="reindl",
    )["poa_global"]  # fmt: skip
    names = {
        "generated_pv_kw": "pv_dc", "generated_wind_kw": "wind_power", "served_kw": "delivered",
        "load_kw": "demanded", "excess_kw": "excess", "soc": "soc",
        "generated_diesel_kw": "generator_power",
        "battery_charge_kw": "battery_charge", "battery_discharge_kw": "battery_discharge",
    }  # fmt: skip
    frame = flows.filter(names).rename(columns=names)
    return design, frame.join(sand_point[["temp_air", "wind_speed"]]).assign(poa=poa)


def assess_hybrid(frame, **tables):
    return assess(frame, {"wind_height_m": 10}, **HYBRID | tables)


@pytest.mark.parametrize("has_weather", [True, False])
def test_a_simulated_year_comes_back(sand_point, has_weather):
    design, frame = logged(sand_point)
    result = assess_hybrid(frame if has_weather else frame.drop(columns=["poa", "wind_speed"]))
    total, energy = result.total, design.energy_kwh
    assert design.lpsp > 0.01
    assert total.lpsp == pytest.approx(design.lpsp, rel=1e-9)
    wanted = energy.generated | {"delivered": energy.served, "unmet": energy.unmet}
    wanted |= {"excess": energy.excess, "battery_charge": energy.battery_charge}
    assert {name: total.energy_kwh[name] for name in wanted} == pytest.approx(wanted, rel=1e-9)
    assert total.source_shares == pytest.approx(design.source_shares)
    assert total.cost_per_kwh == pytest.approx(design.lcoe)
    assert (total.inverter_efficiency, total.battery_capacity_kwh) == pytest.approx((0.92, 10))
    assert total.battery_efficiency == pytest.approx(0.95**2, abs=1e-3)
    assert total.expected_lpsp == pytest.approx(design.lpsp, rel=0.02)
    assert result.against_design.soc.rmse < 0.005
    assert (result.findings, result.short_days) == ((), ())


@pytest.mark.parametrize("left_out", [[], ["excess"], ["excess", "soc"]])
def test_a_planted_loss_is_put_on_the_pv(sand_point, left_out):
    _, frame = logged(sand_point, pv={"losses": 1 - 0.9 * 0.8})
    frame = held_back(frame) if left_out else frame
    (finding,) = assess_hybrid(frame.drop(columns=left_out)).findings
    assert (finding.part, finding.deviation) == ("pv", pytest.approx(-0.2, abs=0.01))


@pytest.mark.parametrize(
    ("kind", "keys", "deviation"),
    [
        ("battery", {"capacity_kwh": 1.2}, -0.4),
        ("battery", {"charge_efficiency": 0.76}, -0.2),
        ("inverter", {"efficiency": 0.736}, -0.2),
        ("load", {"daily_kwh": 8.3 * 1.3}, 0.3),
    ],
)
def test_other_faults_are_put_on_their_parts(sand_point, kind, keys, deviation):
    (finding,) = assess_hybrid(logged(sand_point, **{kind: keys})[1]).findings
    assert (finding.part, finding.deviation) == (kind, pytest.approx(deviation, abs=0.01))


def test_the_real_cost_includes_fuel_and_wear(sand_point):
    diesel = part("diesel", rated_kw=1, count=1, fuel_l_per_kwh=0.3, fuel_price=2, om_per_hour=0.1)
    diesel |= {"idle_fuel_l_per_hour": 0.1, "life_hours": 2000, "min_load": 0.3}
    design, frame = logged(sand_point, generator=diesel)
    result = assess_hybrid(frame, generator=diesel)
    assert result.total.cost_per_kwh == pytest.approx(design.lcoe)
    assert result.total.inverter_efficiency == pytest.approx(0.92)


def test_a_coarse_counter_keeps_the_generators_hours():
    """It gives 2 kW for three hours a day, and its counter shows whole kWh."""
    minutes = pd.date_range("2023-01-01", periods=288 * 20, freq="5min")
    power_kw = pd.Series(2.0 * minutes.hour.isin([18, 19, 20]), minutes)
    frame = pd.DataFrame({"generator_power": (power_kw.cumsum() + 1) // 12, "delivered": power_kw})
    diesel = part("diesel", price=0, rated_kw=3, count=1, om_per_hour=1)
    diesel |= {"fuel_l_per_kwh": 0.3, "fuel_price": 0}
    log = {"generator_power": {"column": "generator_power", "unit": "kWh", "counter": True}}
    total = assess(frame, log, pv=[], generator=diesel).total
    assert total.cost_per_kwh == pytest.approx(3 / 6, rel=1e-3)


def held_back(frame):
    """A controller holds back what is not dumped."""
    taken = 1 - (frame["excess"] / (frame["pv_dc"] + frame["wind_power"])).fillna(0)
    return frame.assign(pv_dc=frame["pv_dc"] * taken, wind_power=frame["wind_power"] * taken)


def test_a_logged_battery_that_the_project_lacks_is_named(sand_point):
    result = assess_hybrid(held_back(logged(sand_point)[1]).drop(columns="excess"), battery=[])
    assert (result.findings, result.total.cost_per_kwh, result.total.expected_lpsp) == (
        (),
        None,
        None,
    )
    assert "Add [[battery]]" in result.warnings[0]


def test_daily_rows_blame_no_healthy_part(sand_point):
    frame = held_back(logged(sand_point)[1]).drop(columns="excess")
    frame["battery_power"] = frame.pop("battery_charge") - frame.pop("battery_discharge")
    result = assess_hybrid(frame.resample("D").mean())
    assert (result.findings, result.short_days, result.total.battery_efficiency) == ((), (), None)


def test_rows_of_zeros_are_gaps(sand_point):
    _, frame = logged(sand_point)
    frame.iloc[100::200] = 0
    result = assess_hybrid(frame)
    assert result.total.battery_capacity_kwh == pytest.approx(10)
    assert result.quality["delivered"].implausible_steps == 44


def test_a_log_by_day_alone_allows_for_the_nights_discharge():
    """Each day 9.36 kWh come in, 3.3 are delivered, and 5 are stored for the night."""
    frame = sunny_log(10).assign(
        delivered=np.tile(0.3 * (SUN_W_M2 > 0), 10),
        soc=np.tile(np.clip(np.arange(24) - 6, 0, 10) / 20 + 0.3, 10),
    )
    battery = {"name": "bank", "capacity_kwh": 10, "count": 1}
    total = assess(frame.between_time("06:00", "17:00"), battery=battery).total
    assert total.bos_efficiency == pytest.approx(8.3 / 9.36)


@pytest.mark.parametrize("left_out", [[], ["soc"], ["soc", "pv_dc"]])
def test_a_battery_with_the_wrong_sign_is_refused(sand_point, left_out):
    frame = logged(sand_point, **({"pv": {"count": 0}} if "pv_dc" in left_out else {}))[1]
    frame = frame.drop(columns=left_out)
    frame["battery_power"] = frame.pop("battery_discharge") - frame.pop("battery_charge")
    assert "log.battery_power.scale = -1" in refused(assess_hybrid, frame)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pv": {"name": "array", "rated_kw": 2}}, "needs the number that is installed"),
        ({"log": {"poa": {"column": "pao"}}}, 'Write "poa"'),
        ({"log": {"pv_dc": "pv_dc"}}, "Set log.pv_dc.unit"),
        ({"log": {"pv_dc": {"voltage": "poa"}}}, "go together"),
        ({"log": {"pv_dc": {"column": "pv_dc", "unit": "kW", "countr": True}}}, "Write counter"),
        ({"log": {"wind_speed": {"column": "poa", "file": "x"}}}, "unknown key"),
        ({"log": {"poa": {"column": "poa", "unit": "kW/m2"}}}, "Check its column and unit"),
        ({"log": {"pv_dc": {"column": "pv_dc", "unit": "kW", "scale": -1}}}, "wrong way round"),
    ],
)
def test_bad_input(changes, words):
    assert words in refused(assess, sunny_log(), **changes)


def test_a_project_for_a_log_cannot_be_sized_without_prices():
    project = skerry.load_project(project_of(sunny_log()))
    for study in (skerry.size, skerry.simulate, skerry.sensitivity):
        message = refused(study, project)
        assert "there is no load" in message
        assert 'price of pv "array": the key is missing' in message
    assert skerry.assess(project).total.cost_per_kwh is None


def test_the_example_finds_its_planted_faults(tmp_path):
    path = skerry.init(tmp_path / "site", "assess")
    assert "not a measurement" in (path.parent / "log.csv").read_text()[:200]
    run = CliRunner().invoke(app, ["assess", str(path), "--json", "--out", str(tmp_path)])
    found = json.loads(run.stdout)
    assert [(one["part"], round(one["deviation"], 2)) for one in found["findings"]] == [
        ("pv", -0.2)
    ]
    assert {day["date"][:9] for day in found["short_days"]} == {"2023-03-1"}
    assert found["quality"]["poa"]["night_offset"] == 4
    assert found["quality"]["soc"]["gaps"] == [{"start": "2023-07-01 00:00", "hours": 48}]
    assert len(pd.read_csv(tmp_path / "days.csv")) == 365
    assert skerry.inspect(path).facts["period"] == "2023-01-01/2023-12-31"


@pytest.mark.parametrize("is_placeholder", [False, True])
def test_a_cost_at_placeholder_prices_is_marked(is_placeholder):
    result = assess(sunny_log(), pv=part(**ARRAY, is_placeholder=is_placeholder))
    cost = next(one for one in headlines_of(result) if one.label == "Cost per kWh")
    assert result.to_dict()["has_placeholder_prices"] == cost.value.endswith("*") == is_placeholder
    assert any("placeholder prices" in text for text in result.warnings) == is_placeholder


def test_the_problems_of_a_log_come_with_those_of_the_parts_and_name_their_channels():
    unitless = {name: {"column": name} for name in ("pv_dc", "delivered")}
    with pytest.raises(skerry.InputError) as caught:
        assess(sunny_log(), unitless, pv=ARRAY | {"rated_kw": -2})
    places = [one.location for one in caught.value.problems]
    assert places == [("pv", 0, "rated_kw"), ("log", "pv_dc"), ("log", "delivered")]
