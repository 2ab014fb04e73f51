import numpy as np
import pytest

from skerry.physics.pv import pv_power_kw
from skerry.physics.sun import Light, Sun, plane_irradiance_w_m2
from tests.builders import SAND_POINT, part, simulate


def panel_project(weather, site=None, **keys):
    return {
        "site": site or {},
        "weather": {"file": weather},
        "load": {"daily_profile_kw": [1]},
        "pv": part("pv", rated_kw=1, losses=0, count=1, **keys),
    }


def yearly_kwh(weather, **keys):
    return simulate(panel_project(weather, **keys)).design.energy_kwh.generated["pv"]


@pytest.mark.parametrize(("azimuth_deg", "kwh"), [(90, 782), (180, 1029), (270, 790)])
def test_sand_point_yields(azimuth_deg, kwh):
    found = yearly_kwh(SAND_POINT, tilt_deg=40, azimuth_deg=azimuth_deg)
    assert found == pytest.approx(kwh, rel=0.005)


@pytest.mark.parametrize(("azimuth_deg", "kwh"), [(90, 1212), (180, 1631), (270, 1244)])
def test_pvgis_epw_yields(shared, azimuth_deg, kwh):
    weather = shared / "data/weather/pvgis_tmy_45n_8e.epw"
    assert yearly_kwh(weather, tilt_deg=40, azimuth_deg=azimuth_deg) == pytest.approx(
        kwh, rel=0.005
    )


def test_power_at_the_noct_conditions():
    # At 800 W/m² and 20 °C the cell is at its NOCT, 20 degrees above 25 °C.
    found = pv_power_kw(np.array([800.0, 0.0]), np.array([20.0, 20.0]), 0.4, 45, -0.004, 0.1)
    assert found == pytest.approx([0.4 * 0.8 * 0.92 * 0.9, 0])


def light(zenith_deg, ghi, dni, dhi, tilt_deg):
    sun = Sun(np.array([zenith_deg]), np.array([180.0]), np.array([1400.0]), [1], [0])
    parts = (np.array([value], float) for value in (ghi, dni, dhi))
    return plane_irradiance_w_m2(sun, Light(*parts), tilt_deg, 180, 0.2)[0]


def test_hdkr_for_a_plane_that_faces_the_sun():
    anisotropy, beam_ratio, sky_view, brightening = 700 / 1400, 2, 0.75, (350 / 450) ** 0.5 / 8
    sky = 100 * (anisotropy * beam_ratio + (1 - anisotropy) * sky_view * (1 + brightening))
    assert light(60, 450, 700, 100, 60) == pytest.approx(700 + sky + 450 * 0.2 * 0.25)


def test_no_beam_from_below_the_horizon():
    assert light(91, 10, 300, 10, 90) == pytest.approx(10 * 0.5 + 10 * 0.2 * 0.5)


def test_default_orientation_follows_the_hemisphere():
    north = simulate(panel_project(SAND_POINT))
    assert '"pv" is tilted 55.32°, by the latitude.' in north.assumptions
    assert '"pv" faces the equator: azimuth 180°.' in north.assumptions
    assert north.warnings == ()
    south = simulate(panel_project(SAND_POINT, {"latitude": -4}))
    assert '"pv" is tilted 10°, by the latitude.' in south.assumptions
    assert '"pv" faces the equator: azimuth 0°.' in south.assumptions


def test_a_longitude_of_the_wrong_sign_is_pointed_out():
    warnings = " ".join(simulate(panel_project(SAND_POINT, {"longitude": 160.517})).warnings)
    assert "km from the weather station" in warnings
    assert "falls at night" in warnings


def test_zero_for_south_is_pointed_out():
    assert "faces away" in simulate(panel_project(SAND_POINT, azimuth_deg=0)).warnings[0]
