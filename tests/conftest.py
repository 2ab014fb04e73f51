import logging
import os
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
import pvlib
import pytest
from hypothesis import HealthCheck, settings
from playwright import sync_api

import skerry
from tests.builders import SAND_POINT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and cases/, whose licences keep them out of the repository."""
    if not os.environ.get("SKERRY_TEST_DATA"):
        pytest.skip("SKERRY_TEST_DATA does not name the folder of real files")
    return Path(os.environ["SKERRY_TEST_DATA"])


@pytest.fixture(autouse=True)
def no_failed_side_question(caplog):
    """Fail a test in which `size` kept its answer only by catching an error."""
    caplog.set_level(logging.DEBUG, "skerry")
    yield
    records = caplog.get_records("call")
    assert [one.exc_info for one in records if one.exc_info and one.name == "skerry"] == []


@pytest.fixture
def household(tmp_path):
    return skerry.init(tmp_path / "household")


@pytest.fixture(scope="session")
def sand_point():
    """Read by pvlib, and stamped at the start of each hour."""
    frame = pvlib.iotools.read_tmy3(SAND_POINT)[0][["ghi", "dni", "dhi", "temp_air", "wind_speed"]]
    return frame.set_axis(pd.date_range("2001-01-01", periods=8760, freq="h", tz="-09:00"))


@pytest.fixture(scope="module")
def weather_server():
    """Answers with `replies` in turn: a status and a body, or a function of the handler."""
    state = SimpleNamespace(replies=[], requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            state.requests.append((address.path, dict(parse_qsl(address.query))))
            reply = state.replies.pop(0)
            if callable(reply):
                reply(self)
                return
            self.send_response(reply[0])
            self.send_header("Content-Length", str(len(reply[1])))
            self.end_headers()
            self.wfile.write(reply[1])

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    state.address = f"http://127.0.0.1:{server.server_port}"
    yield state
    server.shutdown()
    server.server_close()


@pytest.fixture(scope="session")
def browser():
    """The system's Chromium, or else Playwright's own."""
    with sync_api.sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
        if path is None and not Path(playwright.chromium.executable_path).exists():
            lacking = pytest.fail if os.environ.get("SKERRY_NEEDS_BROWSER") else pytest.skip
            lacking("no browser: install chromium, or run playwright install chromium")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def context(browser):
    """Fails the test on an error in the console, and keeps every address that is asked for."""
    context, errors = browser.new_context(), []
    context.addresses = []
    context.on("request", lambda request: context.addresses.append(request.url))
    context.on("console", lambda line: errors.append(line.text) if line.type == "error" else None)
    context.on("weberror", lambda error: errors.append(str(error.error)))
    yield context
    context.close()
    assert errors == []
