"""The answer that follows the inputs, and the results to explore, in Chromium."""

import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

import skerry
from skerry.cli.commands import app
from tests.web.driving import (
    answer,
    box,
    downloaded,
    press,
    reshape,
    saved,
    shown_counts,
    step,
)


def on_the_command_line(command, folder):
    return json.loads(CliRunner().invoke(app, [command, str(folder), "--json"]).stdout)


def used(counts):
    return {name: count for name, count in counts.items() if count}


def test_a_change_is_sized_by_itself_as_the_command_line_sizes_it(open_page):
    page = open_page(step="Parts")
    answer(page, "Optimal")
    before = shown_counts(page)
    box(page, "battery", 0, "price").fill("x")
    expect(page.locator(".status")).to_contain_text("The figures below are out of date")
    expect(page.locator(".answer")).to_have_class(re.compile("stale"))
    for name in ("Proposal", "Report", "Workbook", "Pin"):
        expect(page.get_by_role("button", name=name)).to_be_disabled()

    box(page, "battery", 0, "price").fill("150")
    answer(page, "Optimal")
    best = on_the_command_line("size", page.folder)["best"]
    assert before != shown_counts(page) == used(best["counts"])
    answer(page, f"NPC {best['npc']:,.0f} over 25 years")
    expect(page.locator(".panel .diagram")).to_be_visible()


def test_the_cover_reaches_the_report_without_a_new_search(open_page):
    page = open_page(step="Target")
    figures = answer(page, "Optimal").locator(".tiles").element_handle()
    box(page, "proposal", "client").fill("The Okoro family")
    for document in ("Report", "Proposal"):
        assert "The Okoro family" in downloaded(page, document).read_text(encoding="utf-8")
    assert figures.evaluate("one => one.isConnected")  # a new result would have replaced it


def test_a_stopped_search_keeps_its_best_design_and_a_change_replaces_it(open_page):
    page = open_page("minigrid", "Target")
    expect(page.locator(".answer")).to_contain_text("Not yet proven")
    expect(page.get_by_role("button", name="Report")).to_be_disabled()
    box(page, "economics", "currency").fill("NGN")
    expect(page.locator(".answer:not(.stale)")).to_contain_text("NGN")
    press(page, "Stop")
    expect(page.locator(".status")).to_have_text("The search was stopped.")
    expect(page.locator(".answer")).to_contain_text("Not proven optimal")
    assert shown_counts(page)["diesel 20 kW"] == 1
    expect(page.get_by_role("button", name="Search again")).to_be_visible()


def test_an_adopted_design_is_laid_over_the_project_and_never_called_cheapest(open_page):
    page = open_page("cabin", "Results")
    before = saved(page)
    answer(page, "Optimal")
    step(page, "Alternatives")
    page.locator(".others .find", has_text="1 × lithium").get_by_role("button").click()
    answer(page, "Adopted by you")
    step(page, "Target")
    box(page, "proposal", "client").fill("A client")
    report = downloaded(page, "Report").read_text(encoding="utf-8")
    adopted = on_the_command_line("simulate", page.folder)["design"]
    extra = adopted["npc"] - on_the_command_line("size", page.folder)["best"]["npc"]
    text = answer(page, f"{extra:,.0f} USD* more").inner_text()
    assert not re.search("(?i)cheapest|optimal", text)
    assert "The cheapest?" not in report
    assert shown_counts(page) == used(adopted["counts"])
    assert {key: one for key, one in saved(page).items() if key in before} == before

    for _ in range(2):
        reshape(page, "Undo")
    answer(page, "Optimal")
    assert saved(page) == before


def test_other_counts_are_tried_adopted_and_dropped(open_page):
    page = open_page(step="Results")
    answer(page)
    counts = shown_counts(page)
    step(page, "Alternatives")
    counts["battery"] -= 1
    page.locator(".by-hand").get_by_label("battery").fill(str(counts["battery"]))
    expect(page.locator(".by-hand")).to_contain_text("700 less than above")
    press(page, "Adopt these counts")
    answer(page, "This design misses the target")
    workbook = downloaded(page, "Workbook").open("rb")
    bill = pd.read_excel(workbook, "Bill of materials", engine="openpyxl")
    assert dict(zip(bill["Part"], bill["Count (units)"], strict=True)) == counts

    step(page, "Parts")
    box(page, "battery", 0, "name").fill("")
    box(page, "battery", 0, "name").fill("rack")
    answer(page, "rack")
    assert shown_counts(page)["rack"] == counts["battery"]
    press(page, "Drop the adopted design")
    answer(page, "Optimal")


def test_an_infeasible_target_gets_advice_in_the_pages_words(open_page):
    page = open_page(step="Parts")
    for kind in ("pv", "wind", "battery"):
        box(page, kind, 0, "count").fill("up to 1")
    answer(page, "No design meets the target of 1% unmet demand")
    step(page, "Results")
    expect(page.locator(".results")).to_contain_text("raise “Count”")


def test_the_flows_zoom_from_the_year_to_a_day(open_page):
    page = open_page(step="Results")
    answer(page)
    step(page, "Energy")
    expect(page.get_by_text("1 Jan to 31 Dec: the mean power of each day")).to_be_visible()
    load = "(one) => one.data?.find((trace) => trace.name === 'Load').y"
    chart = page.locator(".flows").element_handle()
    page.wait_for_function(f"(one) => ({load})(one)?.length === 365", arg=chart)
    area = page.locator(".flows .nsewdrag").first.bounding_box()
    page.mouse.move(area["x"] + area["width"] * 0.5, area["y"] + 50)
    page.mouse.down()
    page.mouse.move(area["x"] + area["width"] * 0.55, area["y"] + 50, steps=5)
    page.mouse.up()
    expect(
        page.get_by_text(re.compile(r"Jul to \d+ Jul: the mean power of each hour"))
    ).to_be_visible()
    press(page, "Day")
    page.wait_for_function(f"(one) => ({load})(one).length === 24", arg=chart)
    # The load follows the summer's clock, and the chart has standard time.
    day = saved(page)["load"][0]["daily_profile_kw"]
    assert chart.evaluate(load) == pytest.approx(day[1:] + day[:1])


def test_a_pinned_result_stands_beside_the_next_with_the_inputs_that_differ(open_page):
    page = open_page(step="Parts")
    answer(page)
    old = skerry.size(skerry.load_project(page.folder), curves=False).best
    press(page, "Pin")
    expect(page.locator(".notice")).to_contain_text("Pinned")
    box(page, "battery", 0, "price").fill("500")
    step(page, "Results")
    new = skerry.size(skerry.load_project(page.folder), curves=False).best
    npc = page.get_by_role("row", name="NPC")
    expect(npc).to_contain_text(f"{old.npc:,.0f} USD")
    expect(npc).to_contain_text(f"{new.npc:,.0f} USD")
    inputs = page.locator("section", has_text="The inputs that differ").locator("tbody tr")
    assert inputs.all_inner_texts() == ["battery: Price of one\t700\t500"]


def test_sensitivity_picks_its_inputs_from_a_list(open_page):
    page = open_page(step="Sensitivity")
    page.get_by_label("Pick an input to vary").fill("discount")
    page.get_by_role("option", name="Economics: Discount rate").click()
    expect(box(page, "sensitivity", 0, "values")).to_be_focused()
    page.keyboard.type("4, 12")
    press(page, "Vary them")
    expect(page.get_by_text("Economics: Discount rate, in %, with costs in USD")).to_be_visible()
    assert saved(page)["sensitivity"] == [
        {"key": "economics.discount_rate", "values": [0.04, 0.12]}
    ]
    project = skerry.load_project(page.folder).with_values({"discount_rate": 0.12})
    npc = skerry.size(project, curves=False).best.npc
    expect(page.get_by_role("row", name=re.compile("^12 "))).to_contain_text(f"{npc:,.0f}")


def test_a_click_outlasts_a_stall(context, open_page):
    held, is_stalled = [], False

    def relay(socket):
        send = socket.connect_to_server().send
        socket.on_message(lambda text: held.append((send, text)) if is_stalled else send(text))

    context.route_web_socket(re.compile("socket.io"), relay)
    page = open_page(None)
    is_stalled = True
    page.get_by_role("tab", name="Parts").click()
    page.wait_for_timeout(6500)  # NiceGUI's heartbeat would hang up after 6 s
    is_stalled = False
    for send, text in held:
        send(text)
    expect(page.get_by_role("button", name="PV module")).to_be_visible()
