"""Each key of the schema has a field, which buttons lead to from an empty page."""

from nicegui import Client
from nicegui.page import page

from skerry.project.fields import inner_tables
from skerry.project.schema import Project
from skerry.web.forms import tables
from skerry.web.forms.form import Form
from skerry.web.forms.removals import Removals
from skerry.web.page import STEPS
from skerry.web.workspace import Workspace


def keys_of(table=Project, path=()):
    inner = inner_tables(table)
    own = {(*path, key) for key in table.model_fields if key not in dict(inner)}
    return own.union(*(keys_of(one, (*path, key)) for key, one in inner))


def reached(folder):
    workspace, found, pressed, waiting = Workspace.started(folder, None), set(), set(), {}

    def kind(at):
        return tuple(step for step in at if isinstance(step, str))

    while True:
        with Client(page("/")) as client:
            form = Form(workspace, lambda: None, lambda: None, Removals(print))
            for draw in STEPS.values():
                draw(form)
            found |= set(map(kind, form.labels))
            for (at, label), act in form.openers.items():
                waiting.setdefault((kind(at), label), (at, act))
            # Once for each place, and one that replaces another's table only when all else is done.
            due = {key: one for key, one in waiting.items() if key not in pressed}
            if not due:
                return found
            places = {}
            for key, (at, act) in due.items():
                is_busy = any(
                    other[0][: len(key[0])] == key[0] and other != key and other[1] == "More"
                    for other in due
                )
                if (key[1] == "More" or not is_busy) and places.setdefault(
                    (at, key[1] == "More"), key
                ) == key:
                    pressed.add(key)
                    act()
        client.delete()


def test_each_key_can_be_reached(tmp_path):
    assert keys_of() - reached(tmp_path) == {("format",)}


def test_a_key_without_a_field_is_noticed(tmp_path, monkeypatch):
    draw = tables._draw_key
    monkeypatch.setattr(
        tables, "_draw_key", lambda form, at, *rest: at[-1] == "months" or draw(form, at, *rest)
    )
    assert keys_of() - reached(tmp_path) == {
        ("format",),
        ("load", "appliances", "months"),
        ("grid", "rates", "months"),
    }


def test_a_new_grid_starts_with_the_best_reserve(tmp_path):
    workspace = Workspace.started(tmp_path, None)
    with Client(page("/")) as client:
        form = Form(workspace, lambda: None, lambda: None, Removals(print))
        for draw in STEPS.values():
            draw(form)
        form.openers[("grid",), "Grid"]()
    client.delete()
    assert workspace.document.get(("grid", "reserve_soc")) == "best"
