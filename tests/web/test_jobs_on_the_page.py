"""Whole jobs in Chromium: built from an empty project, by keyboard alone, and on a phone."""

import re
import tomllib

import pytest
from playwright.sync_api import expect

import skerry
from skerry.project.messages import field_at, is_fraction
from tests.web.driving import (
    answer,
    box,
    cut_off,
    paste,
    redrawn,
    reshape,
    saved,
    shown_counts,
    step,
)

STEP_OF = {"site": "Site", "weather": "Site", "load": "Load"}
STEP_OF |= dict.fromkeys(("target", "economics"), "Target")
RESULT_TABS = ("Summary", "Money", "Energy", "Reliability", "Alternatives", "Checks")


def button_at(page, at, name):
    return page.locator(f'[data-key="{".".join(map(str, at))}:{name}"]')


def enter(page, at, value):
    """Enter a value as a user would: under Details or More if need be, and a share in percent."""
    for opener in (button_at(page, at[:-1], name) for name in ("details", "more")):
        is_shown = box(page, *at).count() or box(page, *at, 0, 0).count()
        if not is_shown and opener.count() and opener.get_attribute("aria-expanded") == "false":
            redrawn(page, opener.click)
    if isinstance(value, list):
        redrawn(page, lambda: paste(box(page, *at, 0, 0), "\t".join(map(str, value))))
    elif box(page, *at).evaluate("one => !!one.closest('.q-select')"):
        box(page, *at).click()
        page.get_by_role("option", name=value.replace("_", " ")).last.click()
        expect(page.get_by_role("option")).to_have_count(0)
    elif at[-1] == "count" and isinstance(value, dict):
        box(page, *at).fill(f"up to {value['max']}")
    else:
        box(page, *at).fill(f"{value * 100:g}" if is_fraction(field_at(at)) else str(value))


def enter_row(page, at, keys):
    for key, value in keys.items():
        if key in ("appliances", "deferrable") and not button_at(page, at, "more").count():
            redrawn(page, button_at(page, at, "details").click)
        if key == "appliances":
            for number, row in enumerate(value):
                enter_row(page, (*at, key, number), row)
        elif key == "deferrable":
            redrawn(page, button_at(page, at, "A pump and its tank").click)
            enter_row(page, (*at, key), value)
        else:
            enter(page, (*at, key), value)


def test_the_clinic_is_built_from_an_empty_project(open_page, tmp_path):
    wanted = tomllib.loads(skerry.init(tmp_path / "example", "clinic").read_text(encoding="utf-8"))
    page = open_page(None)
    page.get_by_label("Project name").fill(wanted["name"])
    reshape(page, "Type monthly means")
    # The weather goes last, so that no search runs before the end.
    for name, given in sorted(list(wanted.items())[2:], key=lambda pair: pair[0] == "weather"):
        step(page, STEP_OF.get(name, "Parts"))
        if isinstance(given, dict):
            enter_row(page, (name,), given)
            continue
        if name != "load":
            reshape(page, {"pv": "PV module"}.get(name, name.title()))
            for key in saved(page)[name][0].keys() - given[0].keys():
                box(page, name, 0, key).fill("")
        for number, keys in enumerate(given):
            enter_row(page, (name, number), keys)
    answer(page, "Optimal")
    example = skerry.size(skerry.load_project(tmp_path / "example"), curves=False).best
    answer(page, f"NPC {example.npc:,.0f}")
    assert shown_counts(page) == {name: n for name, n in example.counts.items() if n}
    assert saved(page) == wanted


def tab_to(page, locator):
    """Press Tab until this has the focus."""
    for _ in range(300):
        if locator.evaluate("one => one === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"The keyboard does not reach {locator}.")


def go_by_keyboard(page, name):
    """Of a row of tabs, Tab reaches one, and the arrows reach the others."""
    wanted = page.get_by_role("tab", name=name, exact=True)
    row = page.get_by_role("tablist").filter(has=wanted)
    while not row.evaluate("one => one.contains(document.activeElement)"):
        page.keyboard.press("Shift+Tab")
    while not wanted.evaluate("one => one === document.activeElement"):
        page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(wanted).to_have_attribute("aria-selected", "true")


@pytest.mark.parametrize("width", [1440, 390])
def test_a_job_is_done_by_keyboard_alone_with_no_text_cut_off(open_page, width):
    page = open_page("household", width=width)
    answer(page)
    for name in ("Site", "Load", "Target", "Sensitivity", "Parts"):
        go_by_keyboard(page, name)
        expect(page).to_have_url(re.compile(f"step={name}"))
        assert cut_off(page) == []
    tab_to(page, box(page, "battery", 0, "price"))
    page.keyboard.type("1 234,50")
    tab_to(page, button_at(page, ("battery", 0), "details"))
    redrawn(page, lambda: page.keyboard.press("Enter"))
    expect(button_at(page, ("battery", 0), "details")).to_be_focused()
    assert cut_off(page) == []
    assert saved(page)["battery"][0]["price"] == 1234.5
    best = skerry.size(skerry.load_project(page.folder), curves=False).best
    answer(page, f"NPC {best.npc:,.0f}")

    go_by_keyboard(page, "Results")
    for name in RESULT_TABS:
        go_by_keyboard(page, name)
        page.wait_for_timeout(300)
        assert cut_off(page) == []
    if width < 1000:
        expect(page.locator(".answer")).to_be_hidden()
        expect(page.locator(".bar")).to_contain_text(f"CAPEX: {best.capital_cost:,.0f}")
        tab_to(page, page.locator(".bar"))
        page.keyboard.press("Enter")
    expect(page.locator(".answer")).to_be_in_viewport()
    assert cut_off(page) == []
    tab_to(page, page.get_by_role("button", name="Proposal"))
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert f"{best.capital_cost:,.0f}" in download.value.path().read_text(encoding="utf-8")

    page.add_style_tag(content=".status { flex: 0 0 20px; overflow: hidden; white-space: nowrap }")
    assert cut_off(page) == ["Up to date."]  # so the check can fail
