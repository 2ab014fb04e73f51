import tomllib

import pytest

import skerry
from skerry.model.kinds import KINDS
from skerry.project.parts.hydrogen import HYDROGEN_TABLES
from skerry.web.adopting import adopt, plan_of
from skerry.web.document import Document
from skerry.web.forms import spelling
from skerry.web.workspace import Workspace


@pytest.mark.parametrize(
    "text",
    [
        '[[pv]]\nname = "module"\nprice = 1\n\n[pv.count]\nmin = 2\n\n[[load]]\nname = "a"\n',
        '[PV]\nname = "module"\nPrice = 1\ncount.min = 2\n\n[load]\nname = "a"\n',
        'pv = { name = "module", price = 1, count = { min = 2 } }\nload = [{ name = "a" }]\n',
    ],
)
def test_edits_reach_a_table_however_it_is_written(tmp_path, text):
    workspace = Workspace(tmp_path, tmp_path / "project.toml", Document(text))
    workspace.document.set(("pv", 0, "price"), 5)
    workspace.document.set(("pv", 0, "count", "max"), 9)
    workspace.document.set(("site", "latitude"), 1.5)
    workspace.document.set(("name",), "Mine")
    for at in (("pv",), ("load", 0, "appliances"), ("load", 0, "appliances"), ("tidal",)):
        workspace.add(at)
    saved = Document(workspace.document.text)
    assert [saved.get(("pv", n, "name")) for n in (0, 1)] == ["module", "module 2"]
    assert [saved.get(("pv", n, "price")) for n in (0, 1)] == [5, 160]
    assert saved.get(("pv", 0, "count")) == {"min": 2, "max": 9}
    assert len(saved.entries(("load", 0, "appliances"))) == 2
    assert {"site", "name", "tide"} <= tomllib.loads(saved.text).keys()
    for _ in range(2):
        saved.set(("pv", 0), None)
    assert Document(saved.text).get(("pv",)) is None


def test_a_placeholder_is_one_until_it_is_changed(tmp_path):
    document = Workspace.example(tmp_path).document
    document.set(("pv", 0, "price"), 99)
    saved = Document(document.text)
    assert [saved.is_placeholder(("pv", 0, key)) for key in ("price", "rated_kw")] == [False, True]


@pytest.mark.parametrize(
    ("text", "value"),
    [(" 12 ", 12), ("0,125", 0.125), ("1,5", 1.5), ("1,200", "1,200"), ("", None), ("nan", "nan")],
)
def test_typed_numbers(text, value):
    assert spelling.number_from(text) == value


def test_percentages_and_lists():
    assert spelling.number_from("0.7 %", in_percent=True) == 0.007
    assert spelling.as_typed(0.07, in_percent=True) == "7"
    levels, typed = {"6-22": 0.3, "22-6": 1}, "6-22 = 30; 22-6 = 100"
    assert spelling.value_from(typed, "numbers", in_percent=True) == levels
    assert spelling.as_typed(levels, in_percent=True) == typed
    assert spelling.value_from("best", "numbers", in_percent=True) == "best"
    for text in ("1.5, 2, 3", "1.5,2,3", "1,5\t2\t3", "1,5; 2; 3", "[1.5 2\n3]"):
        assert spelling.numbers_from(text) == [1.5, 2, 3]
    assert spelling.numbers_from("4,5") == [4.5]


def test_a_price_that_could_be_thousands_is_left_for_the_user_to_settle():
    assert list(map(spelling.money_from, ("1.200", "1.20", "0.125"))) == ["1.200", 1.2, 0.125]
    assert spelling.remedy_for("1.200").startswith("Write 1200 without a separator, or 1.20")


def test_the_placeholder_tide_goes_with_the_last_tidal_turbine(tmp_path):
    workspace = Workspace.example(tmp_path)
    for _ in range(2):
        workspace.add(("tidal",))
    for has_tide in (True, False):
        workspace.remove(("tidal", 0))
        assert ("tide" in tomllib.loads(workspace.document.text)) == has_tide


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.placeholders])
def test_a_new_part_of_each_kind_is_valid_and_marked(kind, tmp_path):
    workspace = Workspace.example(tmp_path)
    if kind == "rectifier":
        workspace.remove(("inverter", 0))
        workspace.document.set(("load", 0, "bus"), "dc")
    for one in HYDROGEN_TABLES if kind in HYDROGEN_TABLES else [kind]:
        workspace.add((one,))
    assert workspace.checked(workspace.document.text).problems == ()
    assert workspace.document.is_placeholder((*workspace.document.entries((kind,))[-1], "price"))


def test_an_adopted_plan_is_saved_with_its_additions_and_its_listed_parts(tmp_path):
    workspace = Workspace.example(tmp_path)
    listing = b"Kind,Name,kWh,Price,Life\nbattery,rack,5,600,10\nbattery,dear,5,6000,10\n"
    name, _ = workspace.take_file("list.csv", listing, is_data=False)
    document = workspace.document
    document.set((*workspace.add(("price_list",)), "file"), name)
    document.set(("load", 0, "growth_per_year"), 0.05)
    document.set(("economics", "expand_in_years"), 12)
    project = workspace.checked(document.text).project
    best = skerry.size(project).best
    assert best.stages[1].added["rack"]
    adopt(document, project, plan_of(best))
    saved = workspace.checked(document.text).project
    for design in (skerry.simulate(saved).design, skerry.size(saved).best):
        assert [one.added for one in design.stages] == [one.added for one in best.stages]
        assert design.npc == pytest.approx(best.npc)
