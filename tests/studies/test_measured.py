"""Beside HOMER Pro's exports, and beside a measured rig."""

import tomllib

import pytest

import skerry


def replayed(shared, name, **keys):
    """The design of one of `cases/measured`, with these further keys in its parts."""
    folder = shared / "cases/measured"
    text = (folder / f"{name}.toml").read_text().replace("../..", shared.as_posix())
    project = tomllib.loads(text)
    for table, more in keys.items():
        project[table][0] |= more
    return skerry.simulate(skerry.load_project(project)).design


@pytest.mark.parametrize(
    ("name", "expected"),
    [("load-following", [990, 1097, 399]), ("cycle-charging", [1656, 978, 538])],
)
def test_homers_generator(shared, name, expected):
    use = replayed(shared, f"homer-{name}").generator
    found = [use.kwh_per_year, use.hours_per_year, use.fuel_l_per_year]
    assert found == pytest.approx(expected, rel=0.05)


def test_homers_ac_coupled_array(shared):
    charger = {"charger_efficiency": 0.85, "charger_kw": 100}
    design = replayed(shared, "homer-ac-coupled", pv={"bus": "ac"}, inverter=charger)
    assert design.energy_kwh.excess == pytest.approx(5560, rel=0.025)
    assert design.lpsp == pytest.approx(0.04197, abs=0.0015)


def test_spanagel(shared):
    """The log shows each of these settings; docs/validation.md says where."""
    battery = {"capacity_kwh": 18, "max_charge_c_rate": 5.06 / 18, "taper_soc": 0.75}
    battery |= {"min_soc": 0.2, "max_c_rate": 1, "charge_efficiency": 0.85}
    keys = {"battery": battery, "inverter": {"idle_w": 60}, "generator": {"start_soc": 0.5}}
    made_kw = replayed(shared, "spanagel", **keys).flows["generated_gen_kw"]
    hours = (made_kw.index[1] - made_kw.index[0]).total_seconds() / 3600
    found = [made_kw.sum() * hours, (made_kw > 0).sum() * hours]
    assert found == pytest.approx([20.4, 4.20], rel=0.1)


def test_studers_generator_which_the_load_starts(shared):
    keys = {"max_load": 0.53, "start_above_kw": 1.2}
    use, years = replayed(shared, "studer", generator=keys).generator, 188 / 365
    assert [use.kwh_per_year * years, use.hours_per_year * years] == pytest.approx(
        [1228, 401], rel=0.15
    )
    assert use.starts_per_year * years == pytest.approx(700, rel=0.3)
