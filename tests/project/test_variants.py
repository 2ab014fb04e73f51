"""A project is the same however it is made, and a change to it is never lost."""

import json
import pickle
from contextlib import chdir

import pytest

import skerry
from skerry.project.given import given_keys
from tests.builders import LOSSLESS, changed, day_and_night, edit, part, refused
from tests.released.snapshots import EXAMPLES, JOBS

LITHIUM = part("battery", capacity_kwh=1, chemistry="lfp")


def values(table):
    """Return all that the model reads of a project: its values, and which of them were given."""
    if isinstance(table, tuple):
        return list(map(values, table))
    if not hasattr(table, "model_fields_set"):
        return table
    given = () if isinstance(table, skerry.Project) else table.model_fields_set
    return {key: (values(value), key in given) for key, value in table}


def copies_of(project):
    yield skerry.load_project(project.model_dump())
    yield skerry.load_project(json.loads(project.model_dump_json()))
    yield skerry.load_project(project.model_dump(exclude_unset=True))
    yield skerry.Project(**project.model_dump(exclude_none=True))
    yield skerry.Project.model_validate(project.model_dump())
    yield skerry.Project(**dict(project))
    yield project.with_values({})
    yield project.model_copy(update={"battery": project.battery})
    yield pickle.loads(pickle.dumps(project))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", [*EXAMPLES, *JOBS, "assess"])
def test_every_copy_of_an_example_has_its_values(name, tmp_path):
    project = skerry.load_project(skerry.init(tmp_path, name))
    for copy in copies_of(project):
        assert values(copy) == values(project)


@pytest.mark.filterwarnings("error::UserWarning")
def test_values_that_are_kept_in_another_form_are_written_back():
    lamp = {"power_w": 9, "hours": "22-6, 7:15-8", "days": "Fri-Mon", "months": "Jun"}
    meter = {"file": "a.csv", "column": [1, "B"], "where": {"Meter": "A", "Rate": ["Day", 2]}}
    engine = {"fuel_l_per_kwh": 0.3, "fuel_price": 1, "quiet_hours": "9pm-12am"}
    project = skerry.load_project(
        {
            "load": [
                {"appliances": [lamp]},
                {"series": meter},
                {"daily_profile_kw": 1, "weekend_profile_kw": 2, "weekend_days": "Fri"},
            ],
            "economics": {"expand_in_years": 5},
            "grid": {
                "max_import_kw": 5,
                "price_per_kwh": {"7:30-23": 0.3, "23-7:30": 0.1},
                "outages": "18-02",
            },
            "generator": part("diesel", rated_kw=2, count=1, additions=1, **engine),
            "battery": LITHIUM | {"end_of_life_capacity": 1, "temperature_factor": 1},
        }
    )
    for copy in copies_of(project):
        assert values(copy) == values(project)


def test_a_dump_has_the_defaults_and_finds_its_files_from_anywhere(tmp_path):
    project = skerry.load_project(skerry.init(tmp_path / "site"))
    dump = project.model_dump()
    assert dump["economics"]["escalation_rate"] == 0
    dump["economics"]["escalation_rate"] = 0.02
    edit(tmp_path / "site" / "project.toml", "[economics]", "[economics]\nescalation_rate = 0.02")
    with chdir(tmp_path):
        again, edited = (skerry.size(skerry.load_project(x), curves=False) for x in (dump, "site"))
    assert again.best == edited.best


def test_a_project_from_keywords_gets_the_defaults_of_its_chemistry():
    project = skerry.Project(**day_and_night(battery=LITHIUM))
    assert (project.battery[0].end_of_life_capacity, project.battery[0].life_cycles) == (0.8, 7300)
    loaded = skerry.load_project(day_and_night(battery=LITHIUM))
    assert skerry.size(project).best == skerry.size(loaded).best


def test_another_chemistry_brings_its_own_defaults_and_leaves_what_was_given():
    project = skerry.load_project(day_and_night(battery=LITHIUM | {"min_soc": 0.2}))
    dump = project.model_dump()
    dump["battery"][0]["chemistry"] = "lead_acid"
    lead = project.battery[0].model_copy(update={"chemistry": "lead_acid"})
    for other in (
        project.with_values({"battery.chemistry": "lead_acid"}),
        project.model_copy(update={"battery": (lead,)}),
        skerry.load_project(dump),
    ):
        assert (other.battery[0].life_cycles, other.battery[0].min_soc) == (430, 0.2)


def test_sensitivity_varies_the_project_as_it_was_changed():
    """It takes 2 modules at 100, and 12 batteries."""
    project = skerry.load_project(day_and_night())
    dear = project.battery[0].model_copy(update={"price": 500})
    for other in (
        project.model_copy(update={"battery": (dear,)}),
        project.with_values({"battery.price": 500}),
    ):
        result = skerry.sensitivity(other, {"pv.price": [300]})
        assert result.base.npc == pytest.approx(200 + 6000)
        assert result.varied[0].points[0].design.npc == pytest.approx(600 + 6000)
    assert project.battery[0].price == 100


def test_with_values_adds_tables_and_takes_keys_out():
    project = skerry.load_project(changed(day_and_night(), "battery", count=4))
    other = project.with_values({"battery.count.max": 9, "scale.load": 2, "max_lpsp": None})
    assert given_keys(other.battery[0])["count"] == {"min": 4, "max": 9}
    assert (other.scale.load, other.target.max_lpsp) == (2, 0.01)


def test_a_bad_change_is_refused_as_in_a_file():
    project = skerry.load_project(day_and_night())
    negative = project.battery[0].model_copy(update={"price": -5})
    misspelt = project.battery[0].model_copy(update={"prize": 5})
    twice = part("battery", capacity_kwh=1, capacity_ah=100, voltage_v=12, **LOSSLESS)
    for message, call in (
        ("-5 is negative", lambda: project.with_values({"battery.price": -5})),
        ("battery.price", lambda: project.with_values({"battery.prize": 5})),
        ("needs voltage_v", lambda: project.with_values({"battery.capacity_ah": 100})),
        ("-5 is negative", lambda: project.model_copy(update={"battery": (negative,)})),
        ("unknown key", lambda: project.model_copy(update={"battery": (misspelt,)})),
        ("both given", lambda: skerry.Project(**day_and_night(battery=twice))),
        ("both given", lambda: skerry.Project.model_validate(day_and_night(battery=twice))),
    ):
        assert message in refused(call)
