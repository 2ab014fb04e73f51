import sys

import numpy as np
import pandas as pd
import pytest
import utide
from numpy.testing import assert_allclose

import skerry
from skerry.physics import tide
from tests.builders import SAND_POINT, edit, part, refused, simulate

# Its kW are the current's m/s.
METER = part("t", rated_kw=3, power_curve={"speed_m_s": [0, 9], "power_kw": [0, 9]}, count=1)
SITE = {"latitude": 55.3, "longitude": -160.5, "timezone": "UTC"}
WAVES = [
    ("M2", 1.5, 40),
    ("S2", 0.5, 70),
    ("K2", 0.5 * 0.2723, 70),
    ("K1", 0.3, 200),
    ("P1", 0.3 * 0.3309, 200),
]


def run(current, tidal=METER, **tables):
    return simulate({"tide": current, "load": {"daily_profile_kw": 1}, "tidal": tidal} | tables)


def speeds(current, **tables):
    return run(current, **tables).design.flows["generated_t_kw"]


def seconds(index):
    return np.array([moment.timestamp() for moment in index])


def test_typed_constituents_have_utides_phases():
    moments = pd.date_range("2001-01-01", periods=8760, freq="h", tz="UTC")
    # UTide lacks these, or counts their phases by another convention than NOAA.
    names = [
        n
        for n in tide.CONSTITUENTS
        if n not in ("S6", "RHO", "M1", "LAM2", "2SM2", "2MK3", "S1", "SA")
    ]
    phases = np.linspace(20, 340, len(names))
    signal = tide.harmonic_m_s(
        seconds(moments), zip(names, np.ones(len(names)), phases, strict=True)
    )
    fit = utide.solve(
        moments.tz_localize(None).to_numpy(), signal, lat=50, constit=names, nodal=False,
        trend=False, conf_int="none", order_constit=names, verbose=False,
    )  # fmt: skip
    assert_allclose(fit.A, 1, atol=1e-3)
    assert_allclose(fit.g, phases, atol=0.2)


@pytest.mark.parametrize(
    ("name", "degrees_an_hour"),
    {
        "S6": 90, "RHO": 13.4715145, "M1": 14.4966939, "LAM2": 29.4556253, "2SM2": 31.0158958,
        "2MK3": 42.9271398, "S1": 15, "SA": 0.0410686,
    }.items(),
)  # fmt: skip
def test_the_others_have_noaas_speeds(name, degrees_an_hour):
    moments_s = np.array([1e9, 1e9 + 360 / degrees_an_hour * 3600 * 20])
    for phase_deg in (0, 90):
        first, later = tide.harmonic_m_s(moments_s, [(name, 1, phase_deg)])
        assert later == pytest.approx(first, abs=1e-3)


def test_springs_and_neaps():
    found = speeds({"spring_peak_m_s": 3, "neap_peak_m_s": 1.6})
    peaks = found.resample("750min").max()[:-1]
    assert (peaks.max(), peaks.min()) == pytest.approx((3, 1.6), abs=0.03)
    is_spring = (peaks > 2.3).to_numpy()
    assert np.count_nonzero(is_spring[1:] & ~is_spring[:-1]) == pytest.approx(365 / 14.765, abs=1)


def test_a_rotor_in_one_wave_and_in_a_river():
    rotor = part("t", rated_kw=99, power_coefficient=0.3, rotor_diameter_m=2, count=1)
    peak_kw = 0.5 * 1025 * np.pi * 0.3 * 2**3 / 1000
    wave = {"constituents": [{"name": "mine", "period_hours": 12, "amplitude_m_s": 2}]}
    assert speeds(wave, tidal=rotor).mean() == pytest.approx(peak_kw * 4 / (3 * np.pi), rel=1e-4)
    river = speeds({"steady_m_s": -2}, tidal=rotor | {"water_density_kg_m3": 1000})
    assert_allclose(river, peak_kw / 1.025)
    assert "37 names" in refused(run, {"constituents": [{"name": "m22", "amplitude_m_s": 1}]})


@pytest.mark.parametrize("row", ["{:%Y-%m-%d %H:%M}   {}   {}", "{:%Y-%m-%d %I:%M %p}, {}, {}"])
def test_slacks_and_peaks_in_clock_time_give_their_wave_back(tmp_path, row):
    events = pd.date_range("2026-01-01 08:40", periods=2824, freq="186min", tz="UTC")
    cycle = [("slack", "-"), ("flood", 2), ("slack", "-"), ("ebb", -2)]
    lines = [row.format(at, *cycle[n % 4]) for n, at in enumerate(events.tz_convert("US/Pacific"))]
    header = "# Latitude: 37.8\n# Longitude: -122.4\n# Units: knots\n# Time Zone: LST_LDT\n"
    (tmp_path / "noaa.txt").write_text(header + "\n".join(lines))
    found = speeds({"file": tmp_path / "noaa.txt"})
    turns = (seconds(found.index) + 450 - events[0].timestamp()) / (4 * 186 * 60)
    assert len(found) == 4 * 8760
    assert_allclose(found, np.abs(np.sin(2 * np.pi * turns)) * 2 * 1852 / 3600, atol=0.025)


@pytest.fixture
def survey(tmp_path):
    """Some days of a known tide, at uneven moments, in cm/s and degrees."""

    def write(days, has_direction=True):
        minutes = np.cumsum(np.random.default_rng(0).choice([6, 12, 18], days * 120))
        moments = pd.Timestamp("2001-05-01", tz="UTC") + pd.to_timedelta(minutes, "min")
        signed = tide.harmonic_m_s(seconds(moments), WAVES)
        table = pd.DataFrame({"Speed (cm/s)": 100 * np.abs(signed)}, moments)
        if has_direction:
            table["Direction"] = np.where(signed > 0, 30, 210)
        table.to_csv(tmp_path / "survey.csv")
        return {"file": tmp_path / "survey.csv"}

    return write


def test_utide_extends_a_month_to_the_weathers_year(survey):
    tables = {"weather": {"file": SAND_POINT}, "pv": part("pv", rated_kw=1, count=1), "site": SITE}
    found = speeds(survey(32), **tables)
    truth = np.abs(tide.harmonic_m_s(seconds(found.index) + 450, WAVES))
    assert len(found) == 4 * 8760
    assert np.sqrt(np.mean((found - truth) ** 2)) < 0.06
    assert np.mean(found**3) == pytest.approx(np.mean(truth**3), rel=0.03)
    assert "a prediction needs 30" in refused(run, survey(20), **tables)
    assert "tell flood from ebb" in refused(run, survey(32, has_direction=False), **tables)


def test_a_short_record_alone_runs_as_it_is(survey):
    result = run(survey(3))
    found = result.design.flows["generated_t_kw"]
    assert_allclose(found, np.abs(tide.harmonic_m_s(seconds(found.index) + 450, WAVES)), atol=0.16)
    assert "Seasons are missing" in result.warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "m_s"),
    [
        ("time,Speed (cm/sec)", "150", 1.5),
        ("time,East (mm/s),North (mm/s)", "300,400", 0.5),
        ("time,Speed,Units", "2,knots", 2 * 1852 / 3600),
        ("# Units: knots\ntime,Speed", "2", 2 * 1852 / 3600),
    ],
)
def test_where_a_record_states_its_unit(tmp_path, header, row, m_s):
    rows = [f"{at},{row}" for at in pd.date_range("2023-01-01", periods=48, freq="h")]
    (tmp_path / "tide.csv").write_text("\n".join([header, *rows]))
    assert_allclose(speeds({"file": tmp_path / "tide.csv"}), m_s)


def test_the_winds_direction_is_not_the_currents(survey):
    keys = survey(32) | {"harmonic_fit": True}
    edit(keys["file"], "Direction", "Wind direction")
    assert "tell flood from ebb" in refused(run, keys, site=SITE)


def test_without_the_extra(survey, monkeypatch):
    monkeypatch.setitem(sys.modules, "utide", None)
    assert '".[tides]"' in refused(run, survey(32) | {"harmonic_fit": True}, site=SITE)


def test_real_files(shared):
    folder = shared / "data/tidal"
    measured, modelled, predicted = (
        skerry.inspect(folder / name).facts
        for name in (
            "noaa_s08010_measured.json",
            "sam_tidal_timeseries.csv",
            "noaa_predictions_sfb1202_2026.txt",
        )
    )
    for facts, expected in ((measured, [18890, 0.4778, 1.325]), (modelled, [8760, 1.24, 3.076])):
        found = [facts[key] for key in ("rows", "mean_current_m_s", "max_current_m_s")]
        assert found == pytest.approx(expected, abs=0.0005)
    knots = [predicted[key] * 3600 / 1852 for key in ("min_current_m_s", "max_current_m_s")]
    assert [predicted["rows"], *knots] == pytest.approx([2821, -3.5, 3.8])
    assert speeds({"file": folder / "sam_tidal_timeseries.csv"}).mean() == pytest.approx(
        1.24, abs=1e-4
    )
    fitted = speeds({"file": folder / "noaa_s08010_measured.json"})
    assert fitted.mean() == pytest.approx(0.4778, rel=0.1)
    for name, kw in (
        ("curve_rm1_tidal_turbine.yaml", 802.908),
        ("curve_tanana_river_turbine.csv", 1.44),
    ):
        turbine = part("t", rated_kw=kw, power_curve=folder / name, count=1)
        assert_allclose(speeds({"steady_m_s": 2}, tidal=turbine), kw)


def hourly_file(tmp_path, **columns):
    index = pd.date_range("2001-01-01", periods=8760, freq="h", tz="UTC")
    pd.DataFrame({k.replace("_", " "): v for k, v in columns.items()}, index).to_csv(
        tmp_path / "t.csv"
    )
    return {"file": tmp_path / "t.csv"}


def test_a_files_unit_is_known_or_questioned(tmp_path):
    assert_allclose(speeds(hourly_file(tmp_path, **{"Speed (ft/s)": 2.0})), 0.6096)
    assert '"m/min" is not a unit' in refused(run, hourly_file(tmp_path, **{"Speed (m/min)": 2.0}))
    assert "states no unit" in run(hourly_file(tmp_path, Velocity_Major=2.0)).warnings[0]
    assert "water's level" in refused(run, hourly_file(tmp_path, Water_Level=2.0))


def test_east_and_north_parts_add_up(tmp_path):
    parts = {"East velocity (m/s)": -0.3, "North velocity (m/s)": 0.4}
    assert_allclose(speeds(hourly_file(tmp_path, **parts)), 0.5)


def test_slacks_and_peaks_are_known_without_their_names(tmp_path):
    events = pd.date_range("2026-01-01 00:40", periods=2824, freq="186min", tz="UTC")
    pd.DataFrame({"Speed (m/s)": [0.01, 2, -0.02, -2] * 706}, events).to_csv(tmp_path / "t.csv")
    assert np.mean(speeds({"file": tmp_path / "t.csv"}) ** 3) == pytest.approx(
        2**3 * 4 / (3 * np.pi), rel=0.005
    )
