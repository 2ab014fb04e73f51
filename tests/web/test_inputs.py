"""Inputs as people hold them, and the messages about those, in Chromium."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import skerry
from tests import weather_samples
from tests.builders import PVLIB_DATA, edit
from tests.web.driving import (
    answer,
    beside,
    box,
    choose,
    paste,
    press,
    redrawn,
    reshape,
    saved,
    shown_counts,
    step,
    upload,
    wait_until,
)

DAY = ("load", 0, "daily_profile_kw", 0)
RED = ".problem:visible, .q-field--error, [aria-invalid=true], .text-negative"


def read_as(page, heading, role):
    redrawn(page, lambda: choose(page, page.get_by_label(f"Read {heading} as"), role))


def test_an_empty_project_says_what_to_do_next_without_red_or_toml(open_page):
    page = open_page(None)
    expect(page.locator(".pointer")).to_have_text(
        [re.compile(s) for s in ("Site", "Load", "Parts")]
    )
    for name, text in (("Site", "no weather"), ("Load", "no load"), ("Parts", "no source")):
        page.locator(".pointer", has_text=name).click()
        expect(page.get_by_text(text)).to_have_count(1)
        assert not re.search(r"[\[\]{}]|[a-z]_[a-z]", page.locator(".message").all_inner_texts()[1])
        expect(page.locator(RED)).to_have_count(0)
    step(page, "Load")
    reshape(page, "Add a load")
    expect(box(page, "load", 0, "name")).to_be_focused()
    expect(page.get_by_text("Watts: Fill this in.")).to_be_visible()
    expect(page.locator(RED)).to_have_count(0)


def test_each_message_stands_once_beside_its_field_and_survives_a_reload(open_page):
    page = open_page(step="Parts")
    answer(page)
    expect(page.get_by_text("Snow is ignored")).to_have_count(0)
    reshape(page, "Details")
    box(page, "pv", 0, "price").fill("about 90")
    box(page, "pv", 0, "losses").fill("120")
    box(page, "battery", 0, "price").fill("$1,149.99")
    for _ in range(2):
        expect(beside(page, "pv", 0, "price")).to_contain_text('"about 90" is not a number')
        expect(page.get_by_text("is not a number")).to_have_count(1)
        expect(page.get_by_text("at least 0% and below 100%")).to_have_count(1)
        expect(page.locator(".pointer").first).to_contain_text("Parts: 2 things to put right")
        page.reload()
    assert saved(page)["battery"][0]["price"] == 1149.99


def test_a_pasted_day_keeps_its_blank_and_shows_each_value(open_page):
    page = open_page(step="Load")
    hours = [f"{n / 100:g}" for n in range(1, 25)]
    redrawn(
        page, lambda: paste(box(page, *DAY, 5), "\t".join([*hours[:3], "", *hours[4:]]) + "\r\n")
    )
    assert [box(page, *DAY, n).input_value() for n in (2, 3, 4, 5, 23)] == [
        "0.03", "", "0.05", "0.06", "0.24",
    ]  # fmt: skip
    expect(page.get_by_text("3:00: Fill this in.")).to_be_visible()
    box(page, *DAY, 3).fill("0,04")
    expect(page.locator(".total")).to_contain_text("3 kWh on a mean day, and 1,095 kWh a year")
    paste(box(page, *DAY, 22), "1\n2\n3\n")
    expect(page.get_by_text("3 values do not fit into 2 cells")).to_be_visible()


def test_appliances_are_pasted_and_typed_as_in_a_spreadsheet(open_page):
    page = open_page(step="Load")
    reshape(page, "List appliances")
    first = ("load", 0, "appliances", 0)
    expect(box(page, *first, "name")).to_be_focused()
    rows = "lamp\t10\t8\t18-23\nfridge\t120\t\tall day\t\t35%\n"
    redrawn(page, lambda: paste(box(page, *first, "name"), rows))
    expect(box(page, "load", 0, "appliances", 1, "duty_cycle")).to_have_value("35")
    expect(page.locator(".total")).to_contain_text("1.41 kWh")  # 10 × 8 × 5 and 120 × 24 × 0.35

    expect(box(page, *first, "name")).to_be_focused()
    for key in ("Enter", "Enter"):
        page.keyboard.press(key)
    page.keyboard.type("kettle")
    for text in ("1.200", "", "7-8"):
        page.keyboard.press("Tab")
        page.keyboard.type(text)
    expect(page.get_by_text("Type 1200 or 1.20, whichever you mean")).to_be_visible()
    expect(box(page, "load", 0, "appliances", 2, "hours")).to_be_focused()
    box(page, "load", 0, "appliances", 2, "power_w").fill("1200")
    expect(page.locator(".total")).to_contain_text("2.61 kWh")
    paste(box(page, *first, "duty_cycle"), "1\t2\n")
    expect(page.locator(".notice")).to_contain_text("Nothing was pasted")


def test_grid_prices_by_period_are_taught_as_typed_and_spread_by_hour(open_page):
    page = open_page("backup")
    price = box(page, "grid", "price_per_kwh")
    price.fill("7-23 = 0.3")
    message = beside(page, "grid", "price_per_kwh").get_by_text("Give each time once")
    taught = [re.search(r"\d+-\d+ = .*\d", price.get_attribute("title"))[0]]
    taught.append(re.search(r"as in (.*)\.", message.inner_text())[1])
    for text in taught:
        price.fill(text)
        wait_until(page, lambda: len(saved(page)["grid"]["price_per_kwh"]) == 2)
        assert set(skerry.load_project(page.folder).grid.price_per_kwh) == {0.1, 0.3}
        price.fill("7-23 = 0.3")
        wait_until(page, lambda: len(saved(page)["grid"]["price_per_kwh"]) == 1)
    price.fill("7-23 = 0.3; 23-7 = 0.1")
    reshape(page, "By hour")
    assert saved(page)["grid"]["price_per_kwh"] == [0.1] * 7 + [0.3] * 16 + [0.1]


def test_the_place_follows_pasted_coordinates_and_uploaded_weather(open_page, sand_point):
    page = open_page("clinic")
    redrawn(page, lambda: paste(box(page, "site", "latitude"), "-1.2921, 36.8219"))
    assert saved(page)["site"] == {"latitude": -1.2921, "longitude": 36.8219}
    expect(page.locator(".notice")).to_contain_text("The weather is still the old place's")
    reshape(page, "Undo")

    years = {
        f"{year}.csv": weather_samples.sam_csv(
            sand_point.set_axis(pd.date_range(str(year), periods=8760, freq="h", tz="-09:00"))
        ).encode()
        for year in (2018, 2017)
    }
    upload(page, "Upload weather files", years)
    expect(page.locator(".notice")).to_contain_text("The site follows the new place")
    assert (saved(page)["site"], saved(page)["weather"]) == ({}, {"file": ["2017.csv", "2018.csv"]})
    facts = skerry.inspect(page.folder).facts
    assert (facts["steps"], facts["timezone"]) == (2 * 8760, "UTC-09:00")


def test_a_meter_is_previewed_and_its_column_is_chosen(open_page):
    page = open_page(step="Load")
    upload(page, "Upload a record or a list", {"meter.csv": b"House,Barn\n" + b"100,250\n" * 8760})
    expect(page.get_by_text("Choose the one to use under “Read as”")).to_be_visible()
    expect(page.locator(".column-sample")).to_have_text(["House100", "Barn250"])
    read_as(page, "Barn", "The values")
    choose(page, box(page, "load", 0, "series", "unit"), "W")
    expect(page.locator(".total")).to_contain_text("6 kWh on a mean day")
    read_as(page, "House", "The values")
    expect(page.locator(".total")).to_contain_text("8.4 kWh on a mean day")


def test_a_table_of_weather_is_told_its_columns(open_page, sand_point):
    page = open_page("clinic")
    paste(box(page, "site", "latitude"), "55.317, -160.517")
    expect(box(page, "site", "longitude")).to_have_value("-160.517")
    table = sand_point[["ghi", "temp_air"]].set_axis(["Sonne", "Luft"], axis=1).rename_axis("Zeit")
    upload(page, "Upload weather files", {"station.csv": table.to_csv().encode()})
    expect(page.get_by_text("Choose its columns under “Read as”")).to_be_visible()
    read_as(page, "Sonne", "Sun on level ground")
    read_as(page, "Luft", "Air temperature")
    january_c = skerry.inspect(page.folder).facts["resource"]["sun"]["temp_c_by_month"][0]
    assert january_c == pytest.approx(sand_point["temp_air"].loc["2001-01"].mean(), abs=0.05)


def test_a_price_list_is_previewed_and_competes_on_equal_terms(open_page):
    page = open_page(step="Parts")
    text = (
        "Ware;Kosten;Nr\nTern Solarmodul 550 W;170;T-5\nTern LiFePO4 Batterie 48V 5 kWh;9OO;T-6\n"
    )
    upload(page, "Upload a price list", {"liste.csv": text.encode()})
    message = page.get_by_text("no column holds a name or a price")
    expect(message).to_contain_text("under “Read as”")
    assert message.bounding_box()["width"] > 700
    read_as(page, "Ware", "Name")
    read_as(page, "Kosten", "Price of one")
    box(page, "price_list", 0, "life_years").fill("12")
    expect(page.get_by_text('"9OO" is no price')).to_contain_text("line 3")
    edit(page.folder / "liste.csv", "9OO", "900")
    expect(page.get_by_role("row", name="Tern Solarmodul 550 W PV 0.55 kW 170.00")).to_be_visible()
    answer(page, "Tern Solarmodul")
    placeholder, module = skerry.load_project(page.folder).pv
    assert (placeholder.count.max, module.bos_fraction, module.tilt_deg) == (0, 1, 55)
    assert "battery" not in shown_counts(page)
    answer(page, 'with "module" and "battery" left out')


def test_the_library_stays_open_and_its_parts_take_the_jobs_terms(open_page):
    page = open_page("clinic", "Parts")
    reshape(page, "Parts from the library and the CEC lists")
    expect(page.get_by_label("Search")).to_be_focused()
    for words, found in (("lithium", "LFP|LiFePO"), ("battery 48V", "48 V|51.2 V")):
        page.get_by_label("Search").fill(words)
        expect(page.locator(".find").first).to_contain_text(re.compile(found))
    page.get_by_label("Search").fill("CS6K 300 Canadian")
    expect(page.locator(".find").first).to_contain_text("300 Wp")
    for number in (0, 1):
        redrawn(page, page.locator(".find button").nth(number).click)
    assert [one.bos_fraction for one in skerry.load_project(page.folder).pv] == [1, 1, 1]


def test_an_imported_project_is_mended_on_the_page(open_page, household, server):
    text = household.read_text().replace("price = 160", 'price = "160"\ncolour = "blue"')
    page = open_page(None)
    press(page, "Projects")
    text = text.replace('"module"', '"</script><b>"').replace("Household at", "Mended at")
    upload(page, "Import a zip or a project file", {"p.toml": text.encode()})
    expect(page.get_by_text('There is no file "sand-point.csv"')).to_be_visible()
    upload(page, "Upload weather files", {"miami.tm2": (PVLIB_DATA / "12839.tm2").read_bytes()})
    expect(page.get_by_text("Read from miami.tm2")).to_be_visible()
    step(page, "Parts")
    expect(beside(page, "pv", 0, "price")).to_contain_text("as text: type it again")
    box(page, "pv", 0, "price").fill("150")
    reshape(page, "Details")
    reshape(page, "Remove colour")
    answer(page, "</script><b>")
    kept = (server.projects / "Mended at Sand Point" / "project.toml").read_text()
    assert "# clockwise from north" in kept


def test_a_hydro_turbine_comes_with_its_stream_and_leaves_with_it(open_page):
    page = open_page(step="Parts")
    reshape(page, "Hydro turbine")
    step(page, "Site")
    days = "".join(f"{day:%d.%m.%Y};0,3;14\n" for day in pd.date_range("2023", periods=365))
    upload(page, "Upload a gauge's record", {"weir.csv": f"Date;Level;Weir\n{days}".encode()})
    expect(page.get_by_text("Read from weir.csv")).to_be_visible()
    read_as(page, "Weir", "The values")
    choose(page, page.get_by_label("Unit", exact=True), "l/s")
    answer(page, "hydro turbine")
    reshape(page, "Type it instead")
    step(page, "Parts")
    redrawn(page, page.locator('[data-key="hydro.0:remove"]').click)
    assert "stream" not in saved(page)


def test_a_log_is_assessed_from_the_first_screen_and_then_sized(open_page, tmp_path, server):
    log = skerry.init(tmp_path / "log", "assess").with_name("log.csv")
    page = open_page("household")
    press(page, "Assess a log")
    expect(page.get_by_text("There is no log to assess")).to_be_visible()
    upload(page, "Upload a log", {"log.csv": log.read_bytes()})
    expect(page.get_by_text("The channels were guessed")).to_be_visible()
    assert saved(page)["log"]["soc"] == {"column": "Charge"}
    # All that it lacks is told at once, each beside its own field.
    expect(page.locator(".pointer")).to_have_text([re.compile("Parts: "), re.compile("Log: ")])
    read_as(page, "Bus V", "Not used")
    assert saved(page)["log"]["pv_dc"] == {"current": "PV A"}
    read_as(page, "Bus V", "PV power: its volts")
    for channel in ("wind_power", "battery_power", "demanded"):
        choose(page, box(page, "log", channel, "unit"), "W")
    choose(page, box(page, "log", "delivered", "unit"), "kWh in each step")
    redrawn(page, page.locator('[data-key="log.delivered:more"]').click)
    choose(page, box(page, "log", "delivered", "counter"), "Yes")
    step(page, "Parts")
    for kind, count in (("pv", 10), ("wind", 1), ("battery", 6), ("inverter", 1)):
        box(page, kind, 0, "count").fill(str(count))
    answer(page, "of what was delivered, at placeholder prices")
    delivered = skerry.assess(skerry.load_project(log.parent)).total.energy_kwh["delivered"]
    answer(page, f"{delivered:,.0f} kWh")

    press(page, "Size from this")
    answer(page, "10 existing")
    (as_found,) = server.projects.glob("*as found")
    assert skerry.load_project(as_found).battery[0].owned == 6
