"""Serves the page on this machine alone."""

import signal
import socket
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from skerry.common.errors import refusal
from skerry.web.guard import Guard
from skerry.web.page import Page
from skerry.web.projects.folders import ProjectFolders, usual_root
from skerry.web.tab import Tab
from skerry.web.workbench import Workbench

_USUAL_PORT = 8080
# NiceGUI's heartbeat follows from this. A quick one hangs up on a tab that is busy with charts, and
# a click on its way is lost. Uvicorn's own pings need no script to answer them.
_PATIENCE_S = 10 * 86_400


def serve(
    port: int | None,
    opens_browser: bool,
    weather_server: str | None,
    projects: Path | None,
    say: Callable[[str], None],
) -> None:
    """Serve the page until Ctrl-C. `say` is told its address, and where its projects are."""
    with _listener(port) as listener:
        workbench = Workbench(ProjectFolders(projects or usual_root()), weather_server)
        workbench.open_first()  # so that a folder in which no project can be made is refused now
        port = listener.getsockname()[1]
        address = f"http://127.0.0.1:{port}"

        @ui.page("/", title="Skerry", reconnect_timeout=30, response_timeout=60)
        def page(project: str = "", task: str = "", step: str = "") -> None:
            Page(Tab(workbench, project, task, step))

        def started() -> None:
            say(f"Skerry is at {address} until Ctrl-C.")
            say(f"Its projects are in {workbench.folders.root}.")
            if opens_browser:
                webbrowser.open(address)

        app.on_startup(started)
        site = FastAPI(openapi_url=None)
        ui.run_with(
            site,
            favicon="⚡",
            language="en-US",
            show_welcome_message=False,
            reconnect_timeout=_PATIENCE_S,
        )
        config = uvicorn.Config(
            Guard(site, port), log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
        )
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # to end as after Ctrl-C
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listener(port: int | None) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", _USUAL_PORT if port is None else port))
    except (OSError, OverflowError) as error:
        if port is None:
            return _listener(0)
        fault = f"it cannot be used ({error})"
        raise refusal(f"--port {port}", "", fault, "Give another, or 0 for any free one") from None
