"""Each key of the schema has a field, which buttons lead to from an empty project."""

import pytest
from nicegui import Client
from nicegui.page import page

from skerry.project.fields import inner_tables
from skerry.project.schema import Project
from skerry.web.forms import tables
from skerry.web.forms.form import Form, View
from skerry.web.forms.shapes import shape_of
from skerry.web.projects.folders import ProjectFolders
from skerry.web.steps.order import FIELDS_OF
from skerry.web.workbench import Workbench

# A design is adopted among the results, and a load's files and a log are uploaded.
WITHOUT_A_FIELD = {("format",), ("adopted", "counts")}
UPLOADED = [("load", 1, "series"), ("load", 2, "appliance_file"), ("log",)]


def keys_of(table=Project, path=()):
    inner = [(key, one) for key, one in inner_tables(table) if shape_of(table, key).tables]
    own = {(*path, key) for key in table.model_fields if key not in dict(inner)}
    return own.union(*(keys_of(one, (*path, key)) for key, one in inner))


def kind(at):
    return tuple(step for step in at if isinstance(step, str))


@pytest.fixture
def project(tmp_path):
    workbench = Workbench(ProjectFolders(tmp_path), None)
    return workbench.open(workbench.folders.create(None))


def drawn(project, view):
    form = Form(project, view, lambda *_: None)
    for draw in FIELDS_OF.values():
        draw(form)
    return form


class Everything(set):
    def __contains__(self, _):
        return True


def reached(project):
    """Press each kind of button once, with all of More unfolded. Return the keys with fields."""
    with project.workspace.changing() as document:
        for _ in range(3):
            document.append_keys(("load",), {"appliances": [{}]})
        for at in UPLOADED:
            document.set(at, {"file": ""})
        document.append_keys(("price_list",), {"file": ""})
        document.append_keys(
            ("sensitivity",), {"key": "scale.load"}
        )  # as a pick from its list does
    view = View(more=Everything(), details={("load", 0, "appliances", 0): True})
    found, pressed, waiting = set(), set(), {}
    while True:
        with Client(page("/")) as client:
            form = drawn(project, view)
            found |= set(map(kind, form.fields))
            waiting |= {(kind(at), label): (form, act) for (at, label), act in form.buttons.items()}
            due = {}  # one button for each place, since two may replace each other's table
            for at, label in waiting:
                if (at, label) not in pressed and not label.startswith(("Type it", "One value")):
                    due.setdefault(at, label)
            for key in due.items():
                pressed.add(key)
                own_form, act = waiting[key]
                own_form.revision = project.workspace.revision
                act()
        client.delete()
        if not due:
            return found


def test_each_key_can_be_reached_and_one_without_a_field_is_noticed(project, monkeypatch):
    draw = tables._draw_key
    monkeypatch.setattr(
        tables, "_draw_key", lambda form, at, shape: at[-1] == "grant" or draw(form, at, shape)
    )
    assert sorted(keys_of() - reached(project) - WITHOUT_A_FIELD) == [("finance", "grant")]


def test_a_new_grid_starts_with_the_best_reserve(project):
    with Client(page("/")) as client:
        drawn(project, View()).buttons[("grid",), "Grid"]()
    client.delete()
    assert project.workspace.document.get(("grid", "reserve_soc")) == "best"
