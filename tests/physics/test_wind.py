import numpy as np
import pandas as pd
import pvlib
import pytest
from scipy import stats

from skerry.physics.wind import air_density_kg_m3, fit_weibull
from tests.builders import SAND_POINT, part, simulate

SPEEDS, POWERS = [2, 3, 4, 10, 11, 16], [-0.01, -0.01, 0.05, 0.95, 1, 0.9]
CURVE = {"power_curve": {"speed_m_s": SPEEDS, "power_kw": POWERS}}
ROTOR = {"power_coefficient": 0.4, "rotor_diameter_m": 2}


def blown(speeds, turbine, site=None, **columns):
    hours = pd.date_range("2023-01-01", periods=len(speeds), freq="h", tz="UTC")
    project = {
        "site": site or {},
        "weather": {"file": pd.DataFrame({"wind_speed": speeds} | columns, hours)},
        "load": {"daily_profile_kw": 1},
        "wind": part("mill", rated_kw=1, hub_height_m=10, count=1, **turbine),
        "battery": part("battery", capacity_kwh=999, initial_soc=1, count=1),
    }
    return simulate(project)


def power(speeds, turbine, **keys):
    flows = blown(speeds, turbine, **keys).design.flows
    return (flows["generated_mill_kw"] - flows["standby_kw"]).to_numpy()


def test_the_curve_passes_through_its_points_and_never_overshoots_them():
    assert power(SPEEDS, CURVE) == pytest.approx(POWERS)
    for n in range(len(SPEEDS) - 1):
        between = power(np.linspace(SPEEDS[n], SPEEDS[n + 1], 50), CURVE)
        assert between.min() >= min(POWERS[n : n + 2]) - 1e-12
        assert between.max() <= max(POWERS[n : n + 2]) + 1e-12


@pytest.mark.parametrize(
    ("turbine", "speeds", "powers"),
    [
        (CURVE, [0, 20, 24.99, 25, 40], [-0.01, 0.9, 0.9, 0, 0]),
        ({"power_curve": {"speed_m_s": [3, 10], "power_kw": [0.1, 1]}}, [2.9, 3], [0, 0.1]),
        (CURVE | {"interpolation": "linear", "cut_in_m_s": 5},
         [1, 4.5, 7, 13.5], [-0.01, 0, 0.5, 0.95]),
        # The quadratic meets the cube law halfway, and dips below zero just above cut-in.
        ({"cut_in_m_s": 3, "rated_m_s": 12}, [0, 3.1, 7.5, 12, 24, 25], [0, 0, 0.625**3, 1, 1, 0]),
        (ROTOR | {"cut_in_m_s": 3}, [2, 10, 20], [0, 0.5 * 1.225 * np.pi * 0.4, 1]),
        (ROTOR | {"air_density_kg_m3": 1.0}, [10, 26], [0.5 * np.pi * 0.4, 0]),
        (CURVE | {"air_density_kg_m3": 1.225 * 0.8**3}, [5, 12.5, 25], [0.05, 0.95, 0]),
    ],
)  # fmt: skip
def test_each_model_by_hand(turbine, speeds, powers):
    assert power(speeds, turbine) == pytest.approx(powers)


def test_air_density_is_the_standard_atmospheres():
    densities = [air_density_kg_m3(m, np.array(15 - 0.0065 * m)) for m in (0, 2000)]
    assert densities == pytest.approx([1.2250, 1.0065], abs=1e-4)
    turbine, site = ROTOR | {"air_density_kg_m3": "site"}, {"altitude_m": 1990}
    found = power([10, 10], turbine, site=site, temp_air=[2, 29.515])
    assert found == pytest.approx(0.5 * np.pi * 0.4 * np.array([1.0065, 1.0065 / 1.1]), rel=1e-4)
    assert "the air is thinner" in " ".join(blown([5, 6], ROTOR, site).warnings)


@pytest.mark.parametrize(
    ("weather", "turbine", "lift"),
    [({}, {}, 3 ** (1 / 7)), ({"wind_height_m": 50}, {"shear_exponent": 0.2}, 0.6**0.2)],
)
def test_wind_is_lifted_to_the_hub(weather, turbine, lift):
    straight = {"speed_m_s": [0, 25], "power_kw": [0, 25]}
    project = {
        "weather": {"file": SAND_POINT} | weather,
        "load": {"daily_profile_kw": [1]},
        "wind": part("mill", rated_kw=25, hub_height_m=30, power_curve=straight, **turbine),
    }
    at_hub = pvlib.iotools.read_tmy3(SAND_POINT)[0]["wind_speed"] * lift
    generated = simulate(project, mill=1).design.energy_kwh.generated["mill"]
    assert generated == pytest.approx(at_hub[at_hub < 25].sum())


def test_the_weibull_fit_is_scipys(sand_point):
    speeds = sand_point.wind_speed.to_numpy()
    shape, _, scale = stats.weibull_min.fit(speeds[speeds > 0], floc=0)
    assert fit_weibull(speeds) == pytest.approx((shape, scale), rel=1e-4)
    assert fit_weibull(np.full(9, 5.0)) is None


def test_power_density_rose_and_the_rotor_for_a_demand():
    speeds = stats.weibull_min(2, scale=6).ppf((np.arange(8760) + 0.5) / 8760)
    wind = blown(
        speeds, ROTOR, wind_direction=np.where(speeds > np.median(speeds), 355, 92)
    ).resource["wind"]
    density_w_m2 = 0.5 * 1.225 * 6**3 * 0.75 * np.pi**0.5
    densities = [wind["power_density_w_m2"], wind["weibull"]["power_density_w_m2"]]
    assert densities == pytest.approx([density_w_m2] * 2, rel=0.002)
    assert wind["weibull"]["shares"] == pytest.approx(wind["shares"], abs=0.001)
    assert [(s["from_deg"], s["time_share"]) for s in wind["rose"] if s["time_share"]] == [
        (0, 0.5),
        (90, 0.5),
    ]
    swept_m2 = np.pi / 4 * wind["rotors"][0]["diameter_for_demand_m"] ** 2
    assert swept_m2 * 0.4 * density_w_m2 == pytest.approx(1000, rel=0.002)
