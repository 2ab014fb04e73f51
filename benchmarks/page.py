"""The page in Chromium: from a keystroke to its answer on screen, and typing in a long table."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

import skerry
from benchmarks.support.measure import Finding

MOST_ANSWER_S, MOST_FIRST_DESIGN_S = 1.0, 2.0
MOST_KEY_S, MOST_SAVING_S = 0.1, 1.0
CHANGES, MANY_APPLIANCES, FEW_APPLIANCES = 7, 300, 6
KEY_PAUSE_MS = 120  # a quick typist's

# The browser's own clock, from the change to the first frame with a design for the new price, and
# to the first with the whole answer.
CHANGE_A_PRICE = """async (price) => {
  const frame = () => new Promise(requestAnimationFrame);
  const cell = document.querySelector('[data-key="battery.0.price"]');
  const old = document.querySelector(".answer .tiles"), start = performance.now();
  cell.value = price;
  cell.dispatchEvent(new Event("input"));
  while (old.isConnected || document.querySelector(".answer.stale")) await frame();
  const firstMs = performance.now() - start;
  while (document.querySelector(".status").textContent !== "Up to date.") await frame();
  return [firstMs / 1000, (performance.now() - start) / 1000];
}"""
# From each key's press to the frame that shows it, with any wait for a busy browser.
TIME_THE_KEYS = """() => {
  window.keySeconds = [];
  addEventListener("keydown", (event) => requestAnimationFrame(() => setTimeout(() => {
    keySeconds.push((performance.now() - event.timeStamp) / 1000);
  })));
}"""


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name, _served(Path(name)) as (page, address):
        projects = Path(name)
        for example, price in (("household", 700), ("clinic", 1300)):
            folder = skerry.init(projects / example, example).parent
            _open(page, f"{address}/?project={example}&step=Parts")
            times = [page.evaluate(CHANGE_A_PRICE, str(price + n)) for n in range(1, CHANGES + 1)]
            first_s, whole_s = (median(one) for one in zip(*times, strict=True))
            ratio = f"{whole_s / _sizing_s(folder):.1f} times `size` alone"
            if example == "household":
                text = f"answered in {whole_s:.2f} s (target {MOST_ANSWER_S:g}), {ratio}"
                yield Finding(f"A new price in {example}: {text}", whole_s <= MOST_ANSWER_S)
            else:
                text = f"a first design in {first_s:.2f} s (target {MOST_FIRST_DESIGN_S:g}), "
                text += f"and all in {whole_s:.2f} s, {ratio}"
                yield Finding(f"A new price in {example}: {text}", first_s <= MOST_FIRST_DESIGN_S)
        few_s, _ = _typing_s(page, address, projects, FEW_APPLIANCES)
        key_s, saving_s = _typing_s(page, address, projects, MANY_APPLIANCES)
        yield Finding(
            f"{MANY_APPLIANCES} appliances: nine keys in ten show within {1000 * key_s:.0f} ms "
            f"(target {1000 * MOST_KEY_S:.0f}; {1000 * few_s:.0f} ms with {FEW_APPLIANCES}), and "
            f"the last is saved after {saving_s:.2f} s (target {MOST_SAVING_S:g})",
            key_s <= MOST_KEY_S and saving_s <= MOST_SAVING_S,
        )


@contextmanager
def _served(projects: Path) -> Iterator[tuple[Page, str]]:
    command = [sys.executable, "-m", "skerry", "serve", "--port", "0", "--no-browser"]
    command += ["--projects", str(projects)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.findall(r"http://\S+", server.stderr.readline())[0]
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                yield browser.new_page(viewport={"width": 1440, "height": 900}), address
        finally:
            server.terminate()


def _open(page: Page, address: str) -> None:
    page.goto(address)
    page.get_by_text("Up to date.", exact=True).wait_for(timeout=300_000)


def _sizing_s(folder: Path) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        skerry.size(skerry.load_project(folder))
        times.append(time.perf_counter() - start)
    return min(times)


def _typing_s(page: Page, address: str, projects: Path, appliances: int) -> tuple[float, float]:
    """Return how long a key takes to show, and how long after the last the file has the text."""
    path = skerry.init(projects / f"list{appliances}", "household")
    watts = 1500 // appliances
    rows = "".join(
        f'{{ name = "lamp {n}", power_w = {watts}, hours = "{n % 20}-{n % 20 + 4}" }},\n'
        for n in range(appliances)
    )
    day = re.compile(r"daily_profile_kw = \[.*?\]", re.DOTALL)
    path.write_text(day.sub(f"appliances = [\n{rows}]", path.read_text("utf-8")), "utf-8")
    _open(page, f"{address}/?project={path.parent.name}&step=Load")
    page.locator(f'[data-key="load.0.appliances.{appliances // 2}.name"]').click()
    page.evaluate(TIME_THE_KEYS)
    words = " in the corridor of the north wing"
    page.keyboard.type(words, delay=KEY_PAUSE_MS)
    start = time.perf_counter()
    while words not in path.read_text("utf-8"):
        time.sleep(0.005)
    saving_s = time.perf_counter() - start + KEY_PAUSE_MS / 1000
    seconds = sorted(page.evaluate("keySeconds"))
    return seconds[int(0.9 * len(seconds))], saving_s
