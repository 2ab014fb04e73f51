"""The third step: the parts and their prices, with a table for each kind."""

from functools import partial

from skerry.model.kinds import KINDS
from skerry.project.fields import MONEY_KEYS
from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES, SOURCE_TABLES, Project, origin_of
from skerry.reports.page import piece
from skerry.reports.sections import Section, figure, kind_name
from skerry.studies.inspect.inspection import price_list_facts
from skerry.web.forms.finder import draw_finder
from skerry.web.forms.form import Form
from skerry.web.forms.preview import draw_preview
from skerry.web.forms.roles import PriceListRoles
from skerry.web.forms.sheet import Sheet
from skerry.web.forms.tables import draw_section, draw_sheet, draw_table, offer_section, title_of
from skerry.web.forms.upload import draw_upload
from skerry.web.pieces import Region, Same, actions, show_heading, show_html, show_note
from skerry.web.projects.entries import add_price_list

SECTIONS = ("system", "price_list", "cost", *KINDS)

_LISTS = ("price_list",)
_LIST_KEYS = ("kind", "life_years", "installed_alike", "replaces_placeholders", "bos_fraction")
_MOST_OFFERS_SHOWN = 30


def draw_parts(form: Form) -> None:
    def use_list(names: list[str]) -> None:
        form.focus = add_price_list(form.document, names[0])

    show_note(
        "Two rows of a table are alternatives, unless they are in different groups. Skerry finds "
        "each count that is left empty. Yellow marks a placeholder: put in your own figure."
    )
    form.messages_here(("pv",))  # where a project with no source is told so
    for name in filter(lambda name: form.document.entries((name,)), KINDS):
        show_heading(title_of(name))
        columns = _columns_of(form, name)
        Sheet(form, (name,), columns, partial(_draw_details, form, name, columns))
    if form.document.entries(("cost",)):
        show_heading("Other costs")
        draw_sheet(form, ("cost",), ("name", "price", "per_year", "life_years"))
    for at in form.document.entries(_LISTS):
        _draw_price_list(form, at)
    if form.document.entries(_LISTS):
        _draw_offers(form)
    show_heading("Add")
    with actions():
        for name in (*KINDS, "cost"):
            offer_section(form, name)
    with actions():
        draw_upload(form, _LISTS, "Upload a price list", use_list, is_inspected=False)
        draw_finder(form, ("parts",), "Parts from the library and the CEC lists", PART_TABLES)
    draw_section(form, "system", ["bus_voltage_v"])


def _columns_of(form: Form, name: str) -> list[str]:
    """Return the keys in which a kind's alternatives usually differ."""
    kind, table = KINDS[name], PART_TABLES[name]
    rows = [form.keys_at(at) for at in form.document.entries((name,))]
    # A battery may be given in ampere-hours, say.
    sizes = [key for key, others in kind.stand_ins.items() if kind.size_key in others]
    sizes = [key for key in sizes if any(key in row for row in rows)]
    if not sizes or any(kind.size_key in row for row in rows):
        sizes.insert(0, kind.size_key)
    prices = [key for key in MONEY_KEYS if key in table.model_fields]
    prices = [key for key in prices if table.model_fields[key].is_required()]
    return [
        "name",
        *sizes,
        *prices,
        "bos_fraction",
        "life_years",
        *(["count"] if kind.role else []),
    ]


def _draw_details(form: Form, name: str, columns: list[str], at: Location) -> None:
    def use_curve(names: list[str]) -> None:
        for key in ("rated_m_s", "cut_in_m_s", "power_coefficient"):
            form.set((*at, key), None)
        form.set((*at, "power_curve"), {"file": names[0]})

    kind, given = KINDS[name], set(form.keys_at(at))
    stand_ins = {"om_fraction": ("om_per_year",), **kind.stand_ins}
    if name in SOURCE_TABLES:
        stand_ins["output"] = tuple(SOURCE_TABLES[name].model_keys())
    hidden = {*stand_ins, *(key for one in given for key in stand_ins.get(one, ()))}
    usual = [key for key in (*kind.labels, "om_per_year") if key not in hidden]
    draw_table(form, at, usual, besides=columns)
    if "power_curve" in PART_TABLES[name].model_fields and "output" not in given:
        with actions().classes("quiet"):
            draw_upload(form, at, "Upload a power curve", use_curve)


def _draw_price_list(form: Form, at: Location) -> None:
    name = form.value((*at, "file"))
    with form.card(f"Price list: {name}" if name else "Price list", at, "Remove this price list"):
        has_preview = draw_preview(form, at, PriceListRoles(form, at))
        rare = ["columns", "unused_columns"]
        if form.workspace.files.find(str(name)):
            rare.append("file")
        draw_table(form, at, _LIST_KEYS, rare=rare, has_own_message_line=has_preview)


def _draw_offers(form: Form) -> None:
    """Draw the parts that the price lists were read as, once the project has been checked."""
    region = Region()

    def follow() -> None:
        project = form.project.answers.preview.project
        region.show(Same(project), partial(_show_offers, project))

    form.when_checked.append(follow)


def _show_offers(project: Project | None) -> None:
    if project is None or not origin_of(project).listed:
        return
    offers = price_list_facts(project)["offers"]
    rows = []
    for one in offers[:_MOST_OFFERS_SHOWN]:
        size = f"{figure(one['rated_kw'])} kW"
        if one["rated_kw"] is None:
            size = f"{figure(one['capacity_kwh'])} kWh"
        rows.append([one["name"], kind_name(one["kind"]), size, f"{one['price']:,.2f}"])
    note = f"And {len(offers) - len(rows):,} more." if len(offers) > len(rows) else ""
    headers = ["Part", "Kind", "Size", f"Price, {project.economics.currency}"]
    show_html(piece("table", Section("Read from the price lists", rows, headers, 2, note)))
