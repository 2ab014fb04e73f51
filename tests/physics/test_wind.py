import numpy as np
import pvlib
import pytest

from skerry.physics.wind import curve_power_kw
from tests.builders import SAND_POINT, part, simulate

SPEEDS, POWERS = [2, 3, 4, 10, 11, 16], [-0.01, -0.01, 0.05, 0.95, 1, 0.9]


def power(*speeds):
    return curve_power_kw(np.array(speeds, float), SPEEDS, POWERS, 25)


def test_the_curve_passes_through_its_points_and_never_overshoots_them():
    assert power(*SPEEDS) == pytest.approx(POWERS)
    for n in range(len(SPEEDS) - 1):
        between = power(*np.linspace(SPEEDS[n], SPEEDS[n + 1], 50))
        assert between.min() >= min(POWERS[n : n + 2]) - 1e-12
        assert between.max() <= max(POWERS[n : n + 2]) + 1e-12


def test_the_ends_of_the_curve():
    assert power(0, 20, 24.99, 25, 40) == pytest.approx([-0.01, 0.9, 0.9, 0, 0])
    assert curve_power_kw(np.array([2.9, 3.0]), [3, 10], [0.1, 1], 25) == pytest.approx([0, 0.1])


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
