"""The client's proposal, and the diagram that it shares with the report."""

import re

import pytest

import skerry
from skerry.project.schema import TABLES
from skerry.reports.diagram import diagram_of
from skerry.reports.files import write_results
from skerry.reports.page import proposal_html, report_html
from tests.builders import changed, daily, day_and_night, part, simulate, size

KEYS = {key for table in TABLES.values() for key in table.model_fields if "_" in key}
SUN = daily([0] * 6 + [1] * 12 + [0] * 6)


def text_of(html):
    return " ".join(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", html).split())


@pytest.mark.parametrize("example", ["clinic", "retrofit", "backup", "irrigation"])
def test_it_prints_on_six_pages_in_a_clients_words(context, tmp_path, example):
    result = skerry.size(skerry.load_project(skerry.init(tmp_path, example)), curves=False)
    write_results(result, tmp_path)
    page = context.new_page()
    page.goto((tmp_path / "proposal.html").as_uri())
    page.wait_for_function("document.querySelector('.chart')._fullLayout")
    for paper in ("A4", "Letter"):
        assert 4 <= len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 6
    text = page.inner_text("main")
    assert not KEYS & set(re.findall(r"\w+", text))
    assert not re.search(r"simulation|generator alone|skerry [a-z]", text)
    for words in ("placeholders", "made up", "What to buy", "in year 1", "Signature"):
        assert words in text
    assert f"{round(result.best.capital_cost):,} USD" in text
    if example != "irrigation":
        assert f"{round(result.baseline.saving):,} USD" in text
        assert "Payback" in text
    assert ("which misses the target" in text) == (example == "backup")
    assert ("Canadian Solar Inc. CS6K-275M" in text) == (example == "clinic")


def test_only_what_is_new_is_to_be_bought():
    project = changed(day_and_night(), "pv", owned=2, age_years=4, life_years=20)
    result = size(changed(project, "battery", owned=8, age_years=7, description="Acme B1"))
    text = text_of(proposal_html(result))
    to_buy, there = re.search(r"What to buy(.*)What is there already(.*?)Year by", text).groups()
    assert "battery, Acme B1 1 kWh each 4 100 400 0 400" in to_buy
    assert "pv" not in to_buy
    assert "not within the project 2 2 kWp" in there
    assert "after 3.0 years 8 8 kWh" in there
    assert "It leaves 16.7% of the demand unmet" in text
    assert "battery 4 100 400 0 400 Total" in text_of(report_html(result))


def test_a_failed_check_and_a_missed_target_are_shown():
    project = day_and_night(inverter=part("inverter", rated_kw=0.4, max_parallel=1))
    text = text_of(proposal_html(simulate(project, pv=2, battery=12, inverter=2)))
    assert "It cannot be built as it is: it fails the check of inverter parallel." in text
    assert "It misses the target of at most 0% of the demand unmet" in text
    assert not KEYS & set(re.findall(r"\w+", text))


def test_a_long_project_has_several_years_to_a_row():
    diesel = part("diesel", rated_kw=1, fuel_l_per_kwh=0.25, fuel_price=2, life_years=100)
    project = changed(day_and_night(generator=diesel), "economics", project_years=60)
    assert "58–60" in text_of(proposal_html(size(project)))


def test_an_earlier_proposal_does_not_outlive_its_design(tmp_path):
    write_results(size(day_and_night()), tmp_path)
    assert (tmp_path / "proposal.html").exists()
    write_results(size(changed(day_and_night(), "battery", count=1)), tmp_path)
    assert not (tmp_path / "proposal.html").exists()


def fed_by_the_array(project):
    """Return the first line of the box that the PV's one wire ends on, or else "bus"."""
    result = size(project)
    diagram = diagram_of(result, result.best)
    array = next(box for box in diagram.boxes if box.lines[0].startswith("PV"))
    below = (box for box in diagram.boxes if box.x == array.x)
    ends = {f"M{array.x + 88} {array.bottom}V{box.y}": box.lines[0] for box in below}
    to_the_bus = f"M{array.x + 176} {array.middle}H220"
    (end,) = (ends.get(w.path, "bus") for w in diagram.wires if w.path in (*ends, to_the_bus))
    return end


def test_strings_go_into_their_controller_or_hybrid_inverter():
    module = part("pv", rated_kw=1, output=SUN, v_mp_v=100, i_mp_a=10, v_oc_v=120, i_sc_a=11)
    plain = day_and_night(pv=module, site={"coldest_c": 0})
    assert fed_by_the_array(plain) == "Charge controller"
    with_one = plain | {"controller": part("mppt", rated_kw=4)}
    assert fed_by_the_array(with_one) == "Controller, 4 kW"
    hybrid = plain | {"inverter": part("hybrid", rated_kw=2, max_pv_kw=5, max_input_v=500)}
    assert fed_by_the_array(hybrid) == "Inverter, 2 kW"


def test_the_diagram_tells_old_from_new():
    project = changed(day_and_night(), "pv", owned=2, age_years=4)
    result = size(changed(project, "battery", owned=8, age_years=7))
    boxes = {box.lines[0].partition(",")[0]: box for box in diagram_of(result, result.best).boxes}
    assert (boxes["PV"].look, boxes["PV"].lines[-1]) == ("owned", "existing")
    assert (boxes["Battery"].look, boxes["Battery"].lines[-1]) == ("new", "8 existing, 4 new")
