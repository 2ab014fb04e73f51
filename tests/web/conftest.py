import tempfile
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

import skerry
from tests.web.driving import PATIENCE_MS, Server


@pytest.fixture(scope="module")
def server(weather_server, tmp_path_factory):
    """A `skerry serve`, which must end cleanly and log no error."""
    own = Server(tmp_path_factory.mktemp("projects"), weather_server.address)
    try:
        yield own
        assert "Traceback" not in (log := own.stop()), log
    finally:
        own.kill()


@pytest.fixture
def open_page(context, server):
    """Open a tab on a new copy of an example, on a folder, or on an empty project for None."""

    def opened(example="household", step="", *, width=1440, on=server):
        folder = example
        if not isinstance(example, Path):
            folder = Path(tempfile.mkdtemp(dir=on.projects))
            if example is None:
                (folder / "project.toml").write_text("format = 1\n")
            else:
                skerry.init(folder, example)
        page = context.new_page()
        page.folder = folder
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(f"{on.address}/?{urlencode({'project': folder.name, 'step': step})}")
        page.wait_for_function("window.did_handshake")
        expect(page.locator(".saved")).to_have_text("Saved")
        return page

    context.set_default_timeout(PATIENCE_MS)
    yield opened
    assert all(url.startswith(("http://127.0.0.1:", "blob:", "data:")) for url in context.addresses)
