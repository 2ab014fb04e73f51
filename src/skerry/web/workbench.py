"""What the server holds: the projects' folders, and each project that a tab has opened.

All tabs on one project share one `OpenProject`. So each sees what another changes, and a project's
undo history and results outlast its tabs.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from skerry.common.errors import InputError, Problem
from skerry.project.file import AS_FOUND_NAME, PROJECT_FILE_NAME
from skerry.reports.as_found import as_found_files
from skerry.results.as_found import AsFound
from skerry.results.studies import DesignStudy
from skerry.web.answers.downloading import Downloaded, Offer, download
from skerry.web.answers.job import Job
from skerry.web.answers.live import LiveAnswers
from skerry.web.answers.pins import Pin
from skerry.web.projects.folders import ProjectFolders
from skerry.web.projects.ways import use_weather_files
from skerry.web.projects.workspace import Workspace

_FIRST_EXAMPLE = "household"
_DISK_PAUSE_S = 0.5  # between two looks for edits from outside
_NO_PLACE = Problem("", "", "there is no place yet", "Give its latitude and longitude, above")
_OWN_FAULT = Problem("The download", "", "Skerry failed", "Its terminal has the details")


class News(NamedTuple):
    """Tells of a change that no tab has made."""

    text: str
    revision: int  # of the project, after that change
    is_of_the_site: bool = False  # only the site and its weather have changed


_NO_NEWS = News("", -1)


@dataclass(eq=False)
class OpenProject:
    """All that the tabs on one project share: its document, answers, pin and download."""

    workspace: Workspace
    answers: LiveAnswers
    weather_server: str | None = None
    pin: Pin | None = None
    download: Job[Downloaded] | None = None
    download_problems: tuple[Problem, ...] = ()  # of the last one, until the next is started
    failed_downloads: int = 0
    news: News = _NO_NEWS
    is_deleted: bool = False
    _looked_at: float = field(default=0.0, repr=False)

    def take_outside_changes(self) -> None:
        """Take over what has happened beside the page: an edit of a file, or a download's end."""
        if self.download is not None and not self.download.is_running:
            self._take_download(self.download)
        if time.monotonic() - self._looked_at > _DISK_PAUSE_S:
            self._looked_at = time.monotonic()
            if self.workspace.follow_the_file():
                text = "The project file was changed outside the page, which now shows that."
                self.news = News(text, self.workspace.revision)
            self.answers.follow_the_data()

    def as_a_pin(self) -> Pin | None:
        """Return the current design with its inputs, or None while there is no such design."""
        shown, workspace = self.answers.shown("size"), self.workspace
        if not (shown.is_current and isinstance(shown.result, DesignStudy)):
            return None
        files = {one.path.name: one[1:] for _, one in workspace.files.named_in(workspace.values)}
        return Pin(shown.result, workspace.values, files)

    def start_download(self, latitude: Any, longitude: Any, offer: Offer) -> None:
        self.cancel_download()
        if all(type(degrees) in (int, float) for degrees in (latitude, longitude)):
            self.download = download(latitude, longitude, offer, self.weather_server)
            self.download_problems = ()
        else:
            self.download_problems = (_NO_PLACE,)

    def cancel_download(self) -> None:
        if self.download is not None:
            self.download.abandon()
            self.download = None

    def _take_download(self, job: Job[Downloaded]) -> None:
        self.download, workspace = None, self.workspace
        if job.result is None:
            self._tell_of_a_failure(job.problems or (_OWN_FAULT,))
            return
        try:
            name = workspace.files.take(*job.result)
            with workspace.changing(("weather",)):
                note = use_weather_files(workspace, [name])
        except InputError as error:
            self._tell_of_a_failure(error.problems)
        else:
            text = f"The download has ended, and {name} is now the weather. {note}".strip()
            self.news = News(text, workspace.revision, is_of_the_site=True)

    def _tell_of_a_failure(self, problems: tuple[Problem, ...]) -> None:
        self.download_problems = problems
        self.failed_downloads += 1


class Workbench:
    """Opens each project once for all tabs, and follows it when it is renamed or deleted."""

    def __init__(self, folders: ProjectFolders, weather_server: str | None) -> None:
        self.folders, self.weather_server = folders, weather_server
        self._open: dict[Path, OpenProject] = {}

    def open(self, folder: Path) -> OpenProject:
        """Return the project in a folder. Raises InputError if its file cannot be read."""
        if folder not in self._open:
            workspace = Workspace(folder)
            self._open[folder] = OpenProject(workspace, LiveAnswers(workspace), self.weather_server)
        self.folders.remember(folder)
        return self._open[folder]

    def open_first(self, wanted: str = "") -> tuple[OpenProject, list[Problem]]:
        """Open the folder with this name, or the last project, or else the example.

        The problems are those of any project that would have come first, but cannot be read.
        """
        by_name = {one.folder.name: one.folder for one in self.folders.projects()}
        names = dict.fromkeys([wanted, self.folders.last_opened(), *by_name])
        problems: list[Problem] = []
        for folder in (by_name[name] for name in names if name in by_name):
            try:
                return self.open(folder), problems
            except InputError as error:
                problems += error.problems
        return self.open(self.folders.create(_FIRST_EXAMPLE)), problems

    def stop_unwatched_searches(self) -> None:
        """Free the cores from the searches of projects that no tab shows any more."""
        for project in self._open.values():
            project.answers.stop_if_unwatched()

    def copy(self, folder: Path) -> Path:
        """Copy a project as it stands on the page, even if that could not be saved."""
        workspace = self._open[folder].workspace if folder in self._open else Workspace(folder)
        files = {PROJECT_FILE_NAME: workspace.text.encode()}
        return self.folders.copy(folder, f"{workspace.name}, a copy", files)

    def rename(self, folder: Path, name: str) -> None:
        """Give a project, and its folder, another name."""
        project = self._open.get(folder)
        workspace = project.workspace if project else Workspace(folder)
        moved = self.folders.rename(folder, name)
        workspace.move_to(moved)
        with workspace.changing(("name",)) as document:
            document.set(("name",), name)
        if project is not None:
            self._open[moved] = self._open.pop(folder)
            self.folders.remember(moved)

    def delete(self, folder: Path) -> None:
        self.folders.delete(folder)
        with suppress(KeyError):
            project = self._open.pop(folder)
            project.is_deleted = True
            project.answers.abandon()
            project.cancel_download()

    def start_from_a_log(self, workspace: Workspace, as_found: AsFound) -> Path:
        """Make a new project of the system as its log shows it, and return its folder."""
        files = as_found_files(as_found, workspace.folder)
        files[PROJECT_FILE_NAME] = files.pop(AS_FOUND_NAME)
        return self.folders.copy(workspace.folder, f"{workspace.name}, as found", files)
