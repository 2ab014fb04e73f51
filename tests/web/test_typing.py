"""What typed and pasted text becomes, and how messages are worded."""

import re

import pytest

from skerry.common.errors import as_if_percent
from skerry.examples.library import found
from skerry.project.fields import inner_tables
from skerry.project.schema import Project
from skerry.studies.size.preview import preview
from skerry.web.answers.downloading import OFFERS
from skerry.web.answers.pins import differences
from skerry.web.forms import pasting, spelling
from skerry.web.forms.cells import spread_over_cells
from skerry.web.forms.fields import help_for
from skerry.web.forms.form import Form, View
from skerry.web.forms.messages import messages_of
from skerry.web.forms.shapes import shape_at, shape_of
from skerry.web.forms.wording import in_page_words
from skerry.web.projects.folders import ProjectFolders
from skerry.web.workbench import Workbench
from tests.builders import refused

WATTS, PRICE = ("load", "appliances", "power_w"), ("pv", "price")
TARIFF, COUNT = ("grid", "price_per_kwh"), ("pv", "count")
APPLIANCES = ("load", 0, "appliances")


@pytest.mark.parametrize(
    ("at", "text", "value"),
    [
        (WATTS, " 12 ", 12),
        (WATTS, "1,5", 1.5),
        (WATTS, "0,125", 0.125),
        (WATTS, "1 200", 1200),
        (WATTS, "", None),
        (WATTS, "nan", "nan"),
        *((at, text, text) for at in (WATTS, PRICE, TARIFF, COUNT) for text in ("1.200", "1,250")),
        (("pv", "rated_kw"), "1.200", "1.200"),
        (("battery", "capacity_kwh"), "2.048", 2.048),
        (("site", "latitude"), "55.300", 55.3),
        *((PRICE, text, 1149.99) for text in ("1,149.99", "1.149,99", "1'149.99", "$ 1149.99")),
        (PRICE, "1,149,990", 1149990),
        (PRICE, "1,14,99", "1,14,99"),
        (PRICE, "€1149.99", "€1149.99"),  # which is not the project's currency
        (("pv", "losses"), "0.7 %", 0.007),
        (("pv", "losses"), "1,5; 2; 3", [0.015, 0.02, 0.03]),
        (("pv", "tilt_deg"), "1.5,2,3", [1.5, 2, 3]),
        (("grid", "reserve_soc"), "best", "best"),
        (("grid", "reserve_soc"), "6-22 = 30; 22-6 = 100", {"6-22": 0.3, "22-6": 1}),
        (TARIFF, '{ "7-23" = 0.3, "23-7" = 0.1 }', {"7-23": 0.3, "23-7": 0.1}),
        (TARIFF, "6-7, 18-23 = 0,3, 23-6, 7-18 = 0,1", {"6-7, 18-23": 0.3, "23-6, 7-18": 0.1}),
        (("target", "holds_in"), "Whole period", "whole_period"),
        (COUNT, "4", 4),
        (COUNT, "2 to 12 step 2", {"min": 2, "max": 12, "step": 2}),
        (COUNT, "Up to 9", {"max": 9}),
        (COUNT, "at least 1", {"min": 1}),
        (("weather", "where"), "Meter = A | B", {"Meter": ["A", "B"]}),
        (("pv", "name"), "a\x1b[2Jb", "a [2Jb"),
    ],
)
def test_typed_text_gives_its_value_which_is_shown_as_it_can_be_typed(at, text, value):
    shape = shape_at(at)
    assert spelling.value_from(text, shape, "USD") == value
    assert spelling.value_from(spelling.as_typed(value, shape), shape, "USD") == value


@pytest.mark.parametrize(("text", "meant"), [("1.200", [1200, 1.2]), ("1,234", [1234, 1.234])])
def test_both_answers_to_a_number_in_doubt_are_taken(text, meant):
    answers = re.findall(r"\d[\d.]*", spelling.remedy_for(text))
    assert [spelling.value_from(one, shape_at(WATTS), "USD") for one in answers] == meant


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("-15.4, 28.3", (-15.4, 28.3)),
        ("-15.4,28.3", (-15.4, 28.3)),
        ("(15,4; -28,3)", (15.4, -28.3)),
        ("15.4°S 28.3°W", (-15.4, -28.3)),
        ("15.4\t28.3\n", (15.4, 28.3)),
        ("55,3", None),
        ("15° 24' S", None),
    ],
)
def test_coordinates_in_one_text(text, position):
    assert spelling.position_in(text) == position


def test_an_hour_without_one_price_is_blank_and_never_free():
    cells = spread_over_cells({"0-6:30": 0.1, "6:30-20": 0.3}, shape_at(TARIFF))
    assert cells == [0.1] * 6 + [""] + [0.3] * 13 + [""] * 4
    assert spread_over_cells(None, shape_at(TARIFF)) == [""] * 24


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("\t1\t\t3\r\n", ["", "1", "", "3"]),
        ("1\n\n3\n\n", ["1", "", "3", ""]),
        ("1.5, 2, 3", ["1.5", "2", "3"]),
        ("1,5;;3", ["1,5", "", "3"]),
        ("0:00\t1\n1:00\t2\n", None),
    ],
)
def test_a_blank_in_a_pasted_line_keeps_its_place(text, cells):
    assert pasting.line_of_cells(text) == cells


@pytest.fixture
def form(tmp_path):
    workbench = Workbench(ProjectFolders(tmp_path), None)
    return Form(workbench.open(workbench.folders.create("backup")), View(), lambda *_: None)


def pasted(form, at, keys, text, start=(0, 0)):
    with form.changing(at):
        pasting.paste(form, at, [shape_at((*at, key)) for key in keys], start, text)
    return form.document.get(at)


def test_appliances_under_their_own_headings_are_added_in_their_units(form):
    text = "Qty\tDevice\tPower (kW)\tFrom\tTo\n2\tkettle\t1.8\t7:00\t7:30\n\tTotal\t1.8\t\t\n"
    rows = pasted(form, APPLIANCES, ["name", "power_w"], text)
    assert rows[6:] == [{"name": "kettle", "power_w": 1800, "count": 2, "hours": "7:00-7:30"}]


def test_a_pasted_survey_becomes_a_load_for_each_class(form):
    text = "Class\tCustomers\tAppliance\tWatts\tHours\nhomes\t40\tlamp\t9\t18-23\n"
    text += "homes\t40\tradio\t5\t6-8\nshops\t3\tfridge\t100\tall day\n"
    loads = pasted(form, ("load",), ["name", "customers"], text)[1:]
    assert [(one["name"], one["customers"], len(one["appliances"])) for one in loads] == [
        ("homes", 40, 2),
        ("shops", 3, 1),
    ]
    assert len(form.workspace.draft().checked().load) == 3


def test_pasted_parts_take_the_jobs_terms_and_a_suppliers_become_a_price_list(form):
    keys = ["name", "rated_kw", "price"]
    rows = pasted(form, ("pv",), keys, "big\t0,6\t1,149.99\n", start=(1, 0))
    assert rows[1] == {"name": "big", "rated_kw": 0.6, "price": 1149.99, "bos_fraction": 1}
    assert len(pasted(form, ("pv",), keys, "Model\tPmax (W)\tPrice\nT-5\t550\t170\n")) == 2
    assert form.document.get(("price_list", 0, "kind")) == "pv"


def test_a_paste_that_does_not_fit_changes_nothing(form):
    before = form.workspace.text
    assert "3 columns" in refused(pasted, form, ("pv",), ["name", "price"], "a\t1\t2\nb\t1\t2\n")
    assert form.document.text == before


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Add a [[pv]] or a [[wind]]", "Add a PV module or a wind turbine"),
        ('Set strategy = "cycle_charging"', 'Set “Strategy” to "cycle charging"'),
        ("Set min_soc = 0.2", "Set “Lowest charge” to 20%"),
        ("give it count = { min = 1 }.", "give it “Count” set to at least 1."),
        ("surge_w is below power_w", "“Surge, W” is below “Watts”"),
        (as_if_percent("om_fraction", 0.5), "“O&M, of the price” is 50%. For 0.5%, type 0.5."),
        ('"power_w" in life_years.csv', '"power_w" in life_years.csv'),  # the user's own names
    ],
)
def test_messages_speak_of_the_pages_fields(text, words):
    assert in_page_words(text) == words


def test_no_fields_help_speaks_toml():
    def helps(table, at):
        for key in table.model_fields:
            shape = shape_of(table, key)
            is_picked = key in ("key", "columns")  # from a list, and in the preview
            if (shape.spelling or shape.options) and not is_picked:
                yield help_for((*at, key), shape)
        for key, inner in inner_tables(table):
            yield from helps(inner, (*at, key)) if key != "adopted" else ()

    assert {one for one in helps(Project, ()) if re.search(r"[`{}\[\]]|[a-z]_[a-z]", one)} == set()


def test_a_number_in_a_search_of_the_library_is_a_rating():
    modules = found("400", tables=["pv"])
    assert modules
    assert [one.rated_kw or one.keys["rated_kw"] for one in modules] == pytest.approx(
        [0.4] * len(modules), rel=0.01
    )


def test_the_usual_download_is_ten_years():
    assert next(iter(OFFERS.values())) == ("nasa", None)  # for which the source gives ten


def test_a_removed_row_is_one_difference_and_shifts_no_other():
    a, b = {"name": "a", "price": 1}, {"name": "b", "price": 2}
    after = {"name": "Other", "pv": [b | {"price": 3}], "target": {"max_lpsp": 0}}
    assert [tuple(one) for one in differences({"pv": [a, b]}, after)] == [
        (("pv", 0), ("a",), a, None),
        (("pv", 0, "price"), ("b",), 2, 3),
        (("target", "max_lpsp"), (), None, 0),
    ]


def test_a_sheet_with_a_bad_cell_is_pasted_as_it_is_unless_it_needs_converting(form):
    text = "Appliance\tQty\tWatts\tHours\npump\t1\t1,100\t10-12\n"
    rows = pasted(form, APPLIANCES, ["name"], text)
    assert rows[6:] == [{"name": "pump", "count": 1, "power_w": "1,100", "hours": "10-12"}]
    in_kw = "Appliance\tPower (kW)\tHours\npump\t1.1\tmornings\n"
    assert "mornings" in refused(pasted, form, APPLIANCES, ["name"], in_kw)


def test_a_name_that_passes_through_an_adopted_one_takes_no_part_in_the_design(form):
    counts = {"K-18": 10, "LFP battery": 2}
    form.edit(("adopted", "counts"), counts)
    for name in ("K-18", "K-18 old"):
        form.edit(("pv", 0, "name"), name)
    for name in (None, "K-18", "K-18 rack"):
        form.edit(("battery", 0, "name"), name)
    assert form.document.get(("adopted", "counts")) == {"K-18": 10, "K-18 rack": 2}


def test_a_mistake_in_a_part_is_not_blamed_on_the_list_that_is_installed_like_it(form):
    pasted(form, ("pv",), ["name"], "Model\tPmax (W)\tPrice\tLife\nT-5\t550\t170\t25\n")
    form = Form(form.project, View(), None)
    form.edit(("pv", 0, "count"), {"min": 12, "max": 2})
    form.edit(("pv", 0, "tilt_deg"), 120)
    messages = messages_of(preview(form.workspace.draft()).problems, form.workspace, "size")
    assert [one.at[:3] for one in messages] == [("pv", 0, "count"), ("pv", 0, "tilt_deg")]


def test_an_empty_project_to_assess_asks_for_a_log_and_no_load(form):
    for name in ("load", "weather", "pv", "grid"):
        form.edit((name,), None)
    messages = messages_of(preview(form.workspace.draft()).problems, form.workspace, "assess")
    assert [(one.at, one.is_to_do) for one in messages] == [(("log",), True), (("pv",), True)]
