"""The second step: the loads, or the classes of customers, and what each of them uses."""

from functools import partial
from typing import Any

from skerry.examples.library import APPLIANCES, CLASSES
from skerry.project.origin import Location
from skerry.project.tables.loads import PAYMENT_KEYS
from skerry.web.forms.finder import draw_finder
from skerry.web.forms.form import Form
from skerry.web.forms.sheet import Sheet
from skerry.web.forms.tables import draw_table
from skerry.web.forms.upload import draw_upload
from skerry.web.pieces import actions, show_note
from skerry.web.projects.ways import LOAD_WAYS, give_load_as

_LOADS = ("load",)
_COLUMNS = ("name", "customers", "growth_per_year")
_FEW_LOADS = 4  # which are all unfolded at first
# Each way in which a load can be typed: its button, and the value that it starts with.
_TYPED_WAYS: dict[str, tuple[str, Any]] = {
    "appliances": ("List appliances", [{}]),
    "daily_profile_kw": ("Type a day", [""] * 24),
    "deferrable": ("A pump and its tank", {}),
}


def draw_loads(form: Form) -> None:
    show_note(
        "Each row is a load, or a class of customers who have the same appliances. "
        "Every table here takes a paste from a spreadsheet."
    )
    columns = [*_COLUMNS, *(PAYMENT_KEYS if form.document.get(("finance",)) is not None else ())]
    is_few = len(form.document.entries(_LOADS)) <= _FEW_LOADS
    Sheet(form, _LOADS, columns, partial(_draw_load, form, columns), starts_unfolded=is_few)
    with actions():
        form.button(_LOADS, "Add a load", partial(form.add, _LOADS))
        draw_finder(form, _LOADS, "Customers from the library", [CLASSES])


def _draw_load(form: Form, columns: list[str], at: Location) -> None:
    def use(way: str, start: Any) -> None:
        form.focus = (*at, way)
        with form.changing((*at, way)):
            give_load_as(form.workspace, at, way, start)

    def use_file(names: list[str]) -> None:
        found = form.workspace.files.inspection(names[0])
        way = "appliance_file" if found is not None and "appliances" in found.facts else "series"
        give_load_as(form.workspace, at, way, {"file": names[0]})

    given = [way for way in LOAD_WAYS if form.document.get((*at, way)) is not None]
    draw_table(form, at, [], besides=[*columns, *(way for way in LOAD_WAYS if way not in given)])
    with actions().classes("quiet"):
        if "appliances" in given:
            draw_finder(form, (*at, "appliances"), "Appliances from the library", [APPLIANCES])
    with actions().classes("quiet"):
        show_note("Or instead:")
        for way, (label, start) in _TYPED_WAYS.items():
            if way not in given:
                form.button(at, label, partial(use, way, start), icon=None)
        draw_upload(form, at, "Upload a record or a list", use_file)
