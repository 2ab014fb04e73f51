"""Edits of a project's file, and its life on the disk."""

import os
import tomllib

import pytest

import skerry
from skerry.model.kinds import KINDS
from skerry.project.parts.hydrogen import HYDROGEN_TABLES
from skerry.studies.size.preview import preview
from skerry.web.projects import entries
from skerry.web.projects.adopting import adopt, plan_of
from skerry.web.projects.document import Document
from skerry.web.projects.workspace import Workspace
from tests.builders import edit

PRICE = ("pv", 0, "price")


@pytest.fixture
def workspace(household):
    return Workspace(household.parent)


def set_price(workspace, price, **how):
    with workspace.changing(PRICE, **how) as document:
        document.set(PRICE, price)


def price_on_disk(workspace):
    return tomllib.loads(workspace.path.read_text())["pv"][0]["price"]


@pytest.mark.parametrize(
    "text",
    [
        '[[pv]]\nname = "module"\nprice = 1\n\n[pv.count]\nmin = 2\n\n[[load]]\nname = "a"\n',
        '[PV]\nname = "module"\nPrice = 1\ncount.min = 2\n\n[load]\nname = "a"\n',
        'pv = { name = "module", price = 1, count = { min = 2 } }\nload = [{ name = "a" }]\n',
    ],
)
def test_edits_reach_a_table_however_it_is_written(text):
    document = Document(text)
    document.set(PRICE, 5)
    document.set(("pv", 0, "count", "max"), 9)
    document.set(("site", "latitude"), 1.5)
    document.set(("name",), "Mine")
    for at in (("pv",), ("load", 0, "appliances"), ("load", 0, "appliances"), ("tidal",)):
        entries.add_entry(document, at)
    saved = Document(document.text)
    assert [saved.get(("pv", n, "name")) for n in (0, 1)] == ["module", "module 2"]
    assert [saved.get(("pv", n, "price")) for n in (0, 1)] == [5, 160]
    assert saved.get(("pv", 0, "count")) == {"min": 2, "max": 9}
    assert len(saved.entries(("load", 0, "appliances"))) == 2
    assert {"site", "name", "tide"} <= tomllib.loads(saved.text).keys()
    for _ in range(2):
        saved.set(("pv", 0), None)
    assert Document(saved.text).get(("pv",)) is None


def test_a_placeholder_is_one_until_it_is_changed(workspace):
    set_price(workspace, 99)
    saved = Workspace(workspace.folder).document
    assert [saved.is_placeholder((kind, 0, "price")) for kind in ("pv", "wind")] == [False, True]


def test_a_mark_on_all_prices_goes_with_the_last_one_that_is_typed():
    document = Document(
        "[[generator]]\nprice = 1  # as found\nfuel_price = 2\nis_placeholder = true\n"
    )
    price, fuel = (("generator", 0, key) for key in ("price", "fuel_price"))
    assert [document.is_placeholder(at) for at in (price, fuel)] == [True, True]
    document.set(price, 900)
    assert [Document(document.text).is_placeholder(at) for at in (price, fuel)] == [False, True]
    document.set(fuel, 1.5)
    assert "placeholder" not in document.text


def test_the_keystrokes_of_a_value_are_undone_together_and_each_version_is_saved(workspace):
    original = workspace.path.read_bytes()
    for price in (1, 17, 171):
        set_price(workspace, price, is_typing=True)
        assert price_on_disk(workspace) == price
    assert workspace.undo() == PRICE
    assert (workspace.path.read_bytes(), workspace.history.can_undo) == (original, False)
    workspace.redo()
    assert price_on_disk(workspace) == 171


def test_an_edit_from_outside_is_not_overwritten_by_a_change_at_the_same_moment(workspace):
    edit(workspace.path, "price = 160", "price = 165")
    set_price(workspace, 171)
    assert (price_on_disk(workspace), workspace.is_saved) == (165, False)
    assert workspace.take_the_file()
    assert (workspace.document.get(PRICE), workspace.is_saved) == (165, True)
    workspace.undo()
    assert price_on_disk(workspace) == 171


def test_a_read_only_file_is_left_alone_and_saved_later(workspace, monkeypatch):
    with monkeypatch.context() as patch:  # since tests may run as root, who may write anything
        patch.setattr(os, "access", lambda *_: False)
        set_price(workspace, 171)
        assert (workspace.save_error, workspace.is_saved) == (
            "The project file is read-only",
            False,
        )
        assert price_on_disk(workspace) == 160
    workspace.follow_the_file()
    assert (price_on_disk(workspace), workspace.is_saved) == (171, True)


def test_the_placeholder_tide_goes_with_the_last_tidal_turbine(workspace):
    document = workspace.document
    for _ in range(2):
        entries.add_entry(document, ("tidal",))
    for has_tide in (True, False):
        entries.remove(document, ("tidal", 0))
        assert ("tide" in tomllib.loads(document.text)) == has_tide


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.placeholders])
def test_a_new_part_of_each_kind_is_valid_and_marked(kind, workspace):
    with workspace.changing() as document:
        if kind == "rectifier":
            entries.remove(document, ("inverter", 0))
            document.set(("load", 0, "bus"), "dc")
        for one in HYDROGEN_TABLES if kind in HYDROGEN_TABLES else [kind]:
            entries.add_entry(document, (one,))
    assert preview(workspace.draft()).problems == ()
    assert document.is_placeholder((*document.entries((kind,))[-1], "price"))


def test_an_adopted_plan_is_saved_with_its_additions_and_keeps_the_price_list(workspace):
    listing = b"Kind,Name,kWh,Price,Life\nbattery,rack,5,600,10\nbattery,dear,5,6000,10\n"
    with workspace.changing() as document:
        entries.add_price_list(document, workspace.files.take("list.csv", listing))
        entries.remove(document, ("wind", 0))
        document.set(("load", 0, "growth_per_year"), 0.05)
        document.set(("economics", "expand_in_years"), 12)
    best = skerry.size(skerry.load_project(workspace.folder), curves=False).best
    assert best.stages[1].added["rack"]
    with workspace.changing() as document:
        adopt(document, plan_of(best))
    saved = skerry.load_project(workspace.folder)
    assert [one.name for one in saved.battery] == ["battery", "rack", "dear"]
    design = skerry.simulate(saved).design
    assert [one.added for one in design.stages] == [one.added for one in best.stages]
    assert design.npc == pytest.approx(best.npc)
