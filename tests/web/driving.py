"""The page's server, and what a user does on the page."""

import os
import re
import signal
import subprocess
import sys
import time
import tomllib

from playwright.sync_api import expect

PATIENCE_MS = 120_000  # since a first search may have to compile its kernel
expect.set_options(timeout=PATIENCE_MS)

_PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  box.focus();
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""
# Each visible text that is wider than its box, or that reaches past the window's edge.
_CUT_OFF = """() => [...document.querySelectorAll(".report *")].filter((one) => {
  const isField = one.matches("input, textarea");
  const hasText = [...one.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
  const box = one.getBoundingClientRect();
  if (!(isField || hasText) || !box.width || !one.checkVisibility()) return false;
  const chart = one.closest(".js-plotly-plot")?.getBoundingClientRect();
  if (chart) return box.left < chart.left - 1 || box.right > chart.right + 1;
  if (one.closest("svg, .q-icon, .row-buttons, .q-select__focus-target")) return false;
  const isTooWide = one.clientWidth > 0 && one.scrollWidth > one.clientWidth + 1;
  const isTooHigh = isField && one.scrollHeight > one.clientHeight + 2;
  return isTooWide || isTooHigh || (box.right > innerWidth + 1 && !one.closest(".scrolls"));
}).map((one) => one.value || one.textContent.trim())"""


class Server:
    def __init__(self, projects, weather_address, port=0):
        self.projects, self._weather_address = projects, weather_address
        self.start(port)

    def start(self, port):
        options = ["--port", str(port), "--no-browser", "--projects", str(self.projects)]
        options += ["--weather-server", self._weather_address]
        environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST")}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "skerry", "serve", *options],
            stderr=subprocess.PIPE,
            text=True,
            env=environment | {"no_proxy": "127.0.0.1"},
        )
        self.address = re.search(r"http://\S+", self.process.stderr.readline())[0]

    def stop(self):
        """End it as Ctrl-C does, and return what it has logged."""
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=60)[1]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stderr.close()


def step(page, name):
    """Go to a step, or to a tab of the results, and wait until it has been drawn."""
    page.get_by_role("tab", name=name, exact=True).click()
    if page.locator(".steps").get_by_role("tab", name=name, exact=True).count():
        expect(page).to_have_url(re.compile(f"step={name}"))


def press(page, name, number=0):
    page.get_by_role("button", name=name, exact=True).nth(number).click()


def redrawn(page, act):
    """Do something after which the step's fields are drawn again, and wait for those."""
    old = page.locator(".step > *").first.element_handle()
    act()
    page.wait_for_function("(old) => !old.isConnected", arg=old)


def reshape(page, name, number=0):
    redrawn(page, lambda: press(page, name, number))


def box(page, *at):
    return page.locator(f'[data-key="{".".join(map(str, at))}"]')


def beside(page, *at):
    """Return a field with its label and its message, or the whole row of a table's cell."""
    return box(page, *at).locator("xpath=(ancestor::tbody | ancestor::*[@class='field'])[last()]")


def paste(locator, text):
    locator.evaluate(_PASTE, text)


def choose(page, locator, option):
    locator.click()
    page.get_by_role("option", name=option, exact=True).click()
    expect(page.get_by_role("option")).to_have_count(0)


def upload(page, button, files):
    with page.expect_file_chooser() as chooser:
        press(page, button)
    chooser.value.set_files(
        [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
    )


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path()


def answer(page, text=""):
    """Wait until the panel has a current answer with this text, and return that."""
    current = page.locator(".panel:has(.status:text-is('Up to date.')) .answer")
    expect(current).to_contain_text(text)
    return current


def shown_counts(page):
    rows = [row.split("\t") for row in page.locator(".to-buy tbody tr").all_inner_texts()]
    return {name: int(units.replace(",", "")) for name, units, _ in rows}


def saved(page):
    return tomllib.loads((page.folder / "project.toml").read_text(encoding="utf-8"))


def wait_until(page, is_so):
    """Wait for something beside the page, such as a file's content."""
    deadline = time.monotonic() + 60
    while not is_so():
        assert time.monotonic() < deadline
        page.wait_for_timeout(50)


def cut_off(page):
    return page.evaluate(_CUT_OFF)
