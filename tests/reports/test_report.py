import hashlib
import io
import json
import re

import openpyxl
import pandas as pd
import plotly.graph_objects as go
import pytest

import skerry
from skerry.reports.files import write_results
from skerry.reports.page import answer_html, chapters_of, report_html
from skerry.reports.study_sections import summary_of
from skerry.reports.workbook import workbook_bytes
from tests.builders import changed, daily, day_and_night, edit, simulate, size

NAMES = {"module": "</script><b>", "turbine": "=1+1", "battery": "[bold]", "inverter": "{=2+2}"}


def charts_of(result):
    return {chart.title: chart.figure for one in chapters_of(result) for chart in one.charts}


def sheets_of(result):
    return pd.read_excel(io.BytesIO(workbook_bytes(result)), sheet_name=None, engine="openpyxl")


def opened(context, result, folder, width=1200):
    page = context.new_page()
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(write_results(result, folder)[-1].as_uri())
    page.wait_for_function("[...document.querySelectorAll('.chart')].every(c => c._fullLayout)")
    return page


@pytest.mark.parametrize("example", ["village", "lim", "assess"])
def test_it_works_offline_on_a_phone(context, tmp_path, example):
    project = skerry.load_project(skerry.init(tmp_path, example))
    result = (skerry.assess if example == "assess" else skerry.size)(project)
    page = opened(context, result, tmp_path, width=375)
    assert [url for url in context.addresses if not url.startswith(("data:", "blob:"))] == [
        page.url
    ]
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator(".verdict").bounding_box()["y"] < 800
    assert page.locator(".chart .main-svg").count() >= len(charts_of(result)) > 4
    text = page.inner_text("main")
    assert ("The target is at least" in text) == (example == "village")
    assert ("rests on synthetic weather" in text) == (example == "lim")
    for figure in charts_of(result).values():
        go.Figure(figure["data"], figure["layout"])  # which refuses a key that Plotly lacks


def test_names_stay_text(context, household):
    for old, new in NAMES.items():
        edit(household, f'"{old}"', json.dumps(new))
    edit(household, '"Household at Sand Point"', '"</title><i>"')
    edit(household, '"USD"', '"<u>"')
    project, out = skerry.load_project(household), household.parent
    page = opened(context, skerry.size(project), out)
    assert page.title() == page.inner_text("h1") == "</title><i>"
    assert page.locator("main b, main i, main u").count() == 0
    in_charts = "".join(page.locator(".chart text").all_text_contents())
    for name in [*NAMES.values(), "<u>"]:
        assert name in page.inner_text("main")
        assert name in in_charts

    book = openpyxl.load_workbook(out / "results.xlsx")
    assert [cell.value for cell in book["Bill of materials"]["A"][1:]] == list(NAMES.values())
    cells = [cell for sheet in book for row in sheet["1:99"] for cell in row]
    formulas = " ".join(cell.value for cell in cells if cell.data_type == "f")
    assert not any(name in formulas for name in [*NAMES.values(), "<u>"])
    page = opened(context, skerry.sensitivity(project, {"=1+1.price": [1000, 3000]}), out)
    assert "Cost against =1+1.price" in page.inner_text("main")
    assert set(pd.read_csv(out / "sensitivity.csv")["key"]) == {"'=1+1.price"}


def test_it_can_be_reproduced_from_what_it_says(household):
    html = report_html(skerry.size(skerry.load_project(household), curves=False))
    for path in household.parent.iterdir():
        assert hashlib.sha256(path.read_bytes()).hexdigest() in html
    assert str(household.parent) not in html
    assert re.search(r"albedo</td>\s*<td>0.2 <em>default", html)
    assert re.search(r"losses</td>\s*<td>0.1</td>", html)


def test_charts_and_sheets_hold_the_designs_figures():
    sunless = daily([0] * 6 + [1] * 12 + [0] * 6)
    sunless[200 * 24 : 201 * 24] = 0
    project = changed(day_and_night(), "pv", output=sunless.repeat(4).reset_index(drop=True))
    result = simulate(changed(project, "battery", life_years=4), pv=2, battery=12)
    charts, sheets = charts_of(result), sheets_of(result)
    week = {trace["name"]: trace for trace in charts["The worst week, hour by hour"]["data"]}
    assert sum(week["Unmet"]["y"]) == 24
    assert week["Unmet"]["x"][0] < "2001-07-20" < week["Unmet"]["x"][-1]
    payments = {
        t["name"]: dict(zip(t["x"], t["y"], strict=True))
        for t in charts["Payments by year"]["data"]
    }
    assert payments["Replacements"] == dict.fromkeys(range(11), 0) | {4: 1200, 8: 1200}
    assert [row[9] for row in charts["The battery's state of charge"]["data"][0]["z"]][17] == 100
    assert not {"Unmet demand in each year of weather", "The mixes side by side"} & charts.keys()

    assert len(sheets["Hourly flows"]) == 8760
    assert sheets["Hourly flows"]["Unmet (kW)"].sum() == pytest.approx(24)
    assert sheets["Bill of materials"]["NPC (USD, present value)"].tolist() == [200, 3000]
    assert sheets["Cash flows"]["Present value (USD)"].sum() == 3200


def test_the_first_screen_names_the_whole_target_and_weak_data():
    target = {"max_lpsp": 0.05, "max_outage_hours": 4, "min_autonomy_days": 3}
    whole = answer_html(size(day_and_night(target=target)))
    assert "at most 5% of the demand unmet, no outage over 4 h and a battery for 3 days" in whole
    assert "rests on" not in whole
    short = changed(day_and_night(), "pv", output=daily([1] * 24, days=33))
    short["pv"]["output"].index = pd.date_range("2023-05-01", periods=33 * 24, freq="h", tz="UTC")
    assert "only 33 days of data, scaled to a year" in answer_html(size(short))
    missed = answer_html(simulate(day_and_night(target=target), pv=2, battery=12))
    assert "<strong>Missed</strong><small>a battery for 3 days" in missed


def test_without_a_design():
    result = size(changed(day_and_night(), "battery", count=0))
    assert "No design meets" in report_html(result)
    assert sheets_of(result)["Alternatives"]["Meets the target"].tolist() == [False]


def test_ten_years_stay_under_ten_megabytes():
    index = pd.date_range("2011-01-01", "2020-12-31 23:00", freq="h", tz="UTC")
    output = pd.Series(
        ((index.hour >= 6) & (index.hour < 18)) * (1 + index.day_of_year / 999), index
    )
    result = size(changed(day_and_night(), "pv", output=output))
    assert "Unmet demand in each year of weather" in charts_of(result)
    assert len(report_html(result).encode()) < 10e6


def test_the_proposal_has_its_cover_and_tables_that_add_up(household):
    cover = '[proposal]\nclient = "A <b>"\nauthor = "B"\ndate = 2026-03-01\nrevision = 2\n\n[site]'
    edit(household, "[site]", cover)
    result = skerry.simulate(
        skerry.load_project(household), {"module": 7, "turbine": 1, "battery": 4}
    )
    html, tables = (
        report_html(result),
        {one.heading: one.rows for one in summary_of(result).sections},
    )
    assert all(f"<dd>{text}</dd>" in html for text in ("A &lt;b&gt;", "B", "2026-03-01", "2"))
    assert tables["Bill of materials, in USD"][-1][3:] == ["8,320", "3,220", "11,540"]
    losses = tables["Losses from source to load, in each year"]
    assert losses[-1][-1] == losses[-2][-1]
    assert next(row[2] for row in losses if row[0].startswith("Dirt")) == "-10.0%"
    assert tables["Load schedule"][-1][-1] == "8.1"


def test_out_leaves_no_table_of_an_earlier_study(tmp_path):
    project = skerry.load_project(day_and_night())
    (tmp_path / "days.csv").write_text("mine")
    write_results(skerry.sensitivity(project, {"pv.price": [90]}), tmp_path)
    write_results(skerry.size(project), tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["days.csv", "flows.csv"]
