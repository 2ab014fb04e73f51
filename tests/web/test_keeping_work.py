"""Nothing that is typed on the page is lost, in Chromium."""

import re
import resource
import sys
import threading
import zipfile

import pytest
from playwright.sync_api import expect

import skerry
from tests import weather_samples
from tests.builders import PVLIB_DATA, edit
from tests.web.driving import (
    Server,
    box,
    choose,
    downloaded,
    press,
    redrawn,
    reshape,
    saved,
    step,
    upload,
    wait_until,
)

SUN = ("weather", "monthly_ghi_kwh_m2_day", 0)


@pytest.fixture
def own_server(weather_server, tmp_path):
    own = Server(tmp_path / "projects", weather_server.address)
    yield own
    own.kill()


def test_every_value_outlasts_a_server_that_is_killed(browser, own_server):
    page = browser.new_page()  # whose console will tell of the lost connection
    page.goto(own_server.address)
    expect(page.get_by_label("Project name")).to_have_value("Household at Sand Point")
    page.wait_for_function("window.did_handshake")
    page.folder = own_server.projects / "Household at Sand Point"
    step(page, "Parts")
    typed = {("pv", 0, "price"): "171", ("battery", 0, "count"): "2-9", ("wind", 1, "name"): "half"}
    typed[("inverter", 0, "price")] = "about 900"  # which is no valid price
    for at, text in typed.items():
        box(page, *at).fill(text)
    wait_until(page, lambda: saved(page)["inverter"][0]["price"] == "about 900")
    own_server.kill()

    expect(page.get_by_text("Skerry is not running")).to_be_visible()
    expect(page.locator(".workbench")).to_have_attribute("inert", "")
    own_server.start(own_server.address.rpartition(":")[2])
    expect(page.locator(".status")).to_have_text("Waiting for your input.")
    expect(page.locator(".workbench[inert]")).to_have_count(0)
    for at, text in typed.items():
        expect(box(page, *at)).to_have_value(text)
    page.goto(own_server.address)  # which opens on the last project
    step(page, "Parts")
    expect(box(page, "pv", 0, "price")).to_have_value("171")
    page.close()


@pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's file size")
def test_a_full_disk_is_told_and_loses_nothing(open_page, own_server):
    page = open_page(step="Parts", on=own_server)
    before = (page.folder / "project.toml").read_bytes()
    limits = resource.prlimit(own_server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(own_server.process.pid, resource.RLIMIT_FSIZE, (100, limits[1]))
    box(page, "pv", 0, "price").fill("171")
    expect(page.locator(".saved")).to_have_text("Not saved")
    expect(page.locator(".banner")).to_contain_text("Your work is not saved")
    assert (page.folder / "project.toml").read_bytes() == before
    press(page, "Projects")
    exported = zipfile.ZipFile(downloaded(page, "Export the open one"))
    assert b"price = 171" in exported.read("project.toml")

    resource.prlimit(own_server.process.pid, resource.RLIMIT_FSIZE, limits)
    expect(page.locator(".saved")).to_have_text("Saved")
    assert saved(page)["pv"][0]["price"] == 171
    assert sorted(path.name for path in page.folder.iterdir()) == ["project.toml", "sand-point.csv"]


def test_projects_are_started_copied_renamed_deleted_and_brought_back(open_page, server):
    page = open_page("irrigation")
    page.get_by_label("Project name").fill("Farm")
    press(page, "Projects")
    press(page, "Empty project")
    expect(page.get_by_label("Project name")).to_have_value("New project")
    assert saved(page)["name"] == "Farm"

    press(page, "Projects")
    upload(page, "Import a zip or a project file", {"broken.toml": b"name = cabin"})
    expect(page.get_by_text("Put text in double quotes")).to_contain_text("broken.toml, line 1")
    press(page, "Copy: Farm")
    expect(page.get_by_text("broken.toml")).to_have_count(0)
    press(page, "Rename: Farm, a copy")
    page.get_by_label("New name").fill("../North field")
    page.keyboard.press("Enter")
    press(page, "Delete: ../North field")
    expect(page.get_by_role("button", name="Bring back: ../North field")).to_be_visible()
    assert not list(server.projects.glob("*North field"))
    press(page, "Bring back: ../North field")
    press(page, "../North field")
    expect(page.get_by_label("Project name")).to_have_value("../North field")
    (folder,) = server.projects.glob("*North field")
    assert skerry.load_project(folder).load == skerry.load_project(page.folder).load


def test_two_tabs_and_an_editor_overwrite_nothing(open_page):
    page = open_page(step="Parts")
    other = open_page(page.folder, "Parts")
    box(page, "pv", 0, "price").fill("171")
    expect(box(other, "pv", 0, "price")).to_have_value("171")
    expect(other.locator(".notice")).to_contain_text("changed in another tab")
    box(other, "battery", 0, "price").fill("650")
    expect(box(page, "battery", 0, "price")).to_have_value("650")

    edit(page.folder / "project.toml", "price = 900", "price = 950")
    expect(box(page, "inverter", 0, "price")).to_have_value("950")
    expect(page.locator(".notice")).to_contain_text("changed outside the page")
    assert [saved(page)[kind][0]["price"] for kind in ("pv", "battery")] == [171, 650]

    edit(page.folder / "project.toml", "price = 950", "price = [")
    expect(page.locator(".banner")).to_contain_text("The file cannot be read")
    box(page, "pv", 0, "price").fill("172")
    press(page, "Keep the page's version")
    expect(page.locator(".saved")).to_have_text("Saved")
    assert saved(page)["pv"][0]["price"] == 172
    assert "price = [" in (page.folder / "project, as changed outside.txt").read_text()


def test_a_double_click_removes_one_appliance_and_undo_brings_it_back(open_page):
    page = open_page("backup", "Load")
    names = page.get_by_label("Appliance", exact=True)
    expect(names).to_have_count(7)  # with the blank row
    page.locator('[data-key="load.0.appliances.2:remove"]').hover()
    for clicks in (1, 2):  # the second once the next row has moved under the pointer
        page.mouse.down(click_count=clicks)
        page.mouse.up(click_count=clicks)
        expect(names).to_have_count(6)
    box(page, "load", 0, "name").fill("home")
    wait_until(page, lambda: saved(page)["load"][0]["name"] == "home")
    assert len(saved(page)["load"][0]["appliances"]) == 5

    redrawn(page, lambda: page.keyboard.press("Control+z"))
    step(page, "Site")
    press(page, "Undo")  # which goes to the step that it changes
    expect(names.nth(2)).to_have_value("television")
    press(page, "Redo")
    expect(names.nth(2)).to_have_value("office")


def test_monthly_means_come_back_after_each_way_of_losing_them(
    open_page, weather_server, sand_point
):
    page = open_page("irrigation")
    means = saved(page)["weather"]["monthly_ghi_kwh_m2_day"]
    reshape(page, "One value for all")
    assert saved(page)["weather"]["monthly_ghi_kwh_m2_day"] == pytest.approx(sum(means) / 12, 1e-3)
    reshape(page, "Undo")
    upload(page, "Upload weather files", {"notes.pdf": b"%PDF-1.7"})
    expect(page.get_by_text(re.compile("notes.pdf: .* Nothing was changed"))).to_be_visible()
    assert saved(page)["weather"]["monthly_ghi_kwh_m2_day"] == means

    upload(page, "Upload weather files", {"miami.tm2": (PVLIB_DATA / "12839.tm2").read_bytes()})
    expect(page.get_by_text("Read from miami.tm2")).to_be_visible()
    reshape(page, "Undo")
    assert saved(page)["weather"]["monthly_ghi_kwh_m2_day"] == means

    weather_server.replies = [(200, weather_samples.pvgis_csv(sand_point).encode())]
    choose(page, page.get_by_label("Source"), "PVGIS, one typical year")
    press(page, "Download for this place")
    expect(page.get_by_text("Read from pvgis_")).to_be_visible()
    reshape(page, "Type monthly means")
    expect(box(page, *SUN, 11)).to_have_value(f"{means[11]:g}")


def test_a_load_that_is_switched_back_has_its_own_appliances(open_page):
    page = open_page("clinic", "Load")
    wards = saved(page)["load"][1]["appliances"]
    for _ in range(2):
        reshape(page, "Type a day")
    redrawn(page, page.locator('[data-key="load.0:remove"]').click)
    reshape(page, "List appliances")
    assert saved(page)["load"][0]["appliances"] == wards


def test_a_download_can_be_cancelled_and_its_failure_is_told(open_page, weather_server):
    held, release = [], threading.Event()

    def hang(handler):
        held.append(handler)
        release.wait(60)
        handler.send_error(400)

    weather_server.replies, weather_server.requests = [hang, hang], []
    page = open_page("irrigation")
    press(page, "Download for this place")
    expect(page.get_by_text("Asking NASA POWER")).to_be_visible()
    press(page, "Cancel the download")
    press(page, "Download for this place")
    wait_until(page, lambda: len(held) == 2)
    step(page, "Load")
    reshape(page, "Add a load")
    release.set()
    expect(page.locator(".notice")).to_contain_text("could not be downloaded")
    step(page, "Site")
    expect(page.get_by_role("alert").filter(has_text="NASA POWER")).to_be_visible()
    assert "file" not in saved(page)["weather"]
    assert "--" not in page.locator(".step").inner_text()


def test_a_download_that_ends_does_not_disturb_the_typing_on_another_step(
    open_page, weather_server, sand_point
):
    release, body = threading.Event(), weather_samples.pvgis_csv(sand_point).encode()

    def answer_late(handler):
        release.wait(60)
        handler.send_response(200)
        handler.end_headers()
        handler.wfile.write(body)

    weather_server.replies = [answer_late]
    page = open_page("irrigation")
    choose(page, page.get_by_label("Source"), "PVGIS, one typical year")
    press(page, "Download for this place")
    step(page, "Target")
    client = box(page, "proposal", "client").element_handle()
    release.set()
    expect(page.locator(".notice")).to_contain_text("The download has ended")
    client.fill("A farm")  # which fails if the fields have been replaced
    wait_until(page, lambda: "proposal" in saved(page))
    assert saved(page)["weather"]["file"].startswith("pvgis_")
