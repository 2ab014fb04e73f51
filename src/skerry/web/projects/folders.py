"""The folder that holds the page's projects, each of which is an ordinary folder within it."""

import io
import os
import shutil
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import platformdirs

from skerry.common.errors import InputError, refusal
from skerry.common.saving import write_whole
from skerry.examples.starter import init
from skerry.project.file import PROJECT_FILE_NAME
from skerry.project.origin import Location
from skerry.web.projects import uploads
from skerry.web.projects.data_files import DataFiles
from skerry.web.projects.document import Document, leaves
from skerry.web.projects.workspace import Workspace, editable_text

# No project's folder starts with a dot, so these names are never taken.
_DELETED, _LAST_OPENED = ".deleted", ".last-opened"
_EMPTY_PROJECT = 'format = 1\nname = "New project"\n'


class Listed(NamedTuple):
    folder: Path
    name: str  # the project's own
    modified: datetime


def usual_root() -> Path:
    """Return the folder for projects in the user's documents."""
    return platformdirs.user_documents_path() / "Skerry"


class ProjectFolders:
    """Lists, makes, copies, renames and deletes the projects in one folder.

    Where the disk refuses, a method raises InputError and has changed nothing.
    """

    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()
        with self._writing():
            self.root.mkdir(parents=True, exist_ok=True)

    def projects(self) -> list[Listed]:
        """Return the projects, with the one that was changed last at the top."""
        return _listed_in(self.root)

    def deleted(self) -> list[Listed]:
        return _listed_in(self.root / _DELETED)

    def last_opened(self) -> str:
        """Return the name of the folder that was last opened, or nothing."""
        try:
            return (self.root / _LAST_OPENED).read_text(encoding="utf-8")
        except (OSError, ValueError):
            return ""

    def remember(self, folder: Path) -> None:
        with suppress(OSError):  # a project can still be looked at in a read-only folder
            write_whole(self.root / _LAST_OPENED, folder.name.encode())

    def create(self, example: str | None) -> Path:
        """Make a project from one of the examples, or an empty one, and return its folder."""
        with self._scratch() as scratch:
            if example is None:
                (scratch / PROJECT_FILE_NAME).write_text(_EMPTY_PROJECT, encoding="utf-8")
            else:
                init(scratch, example)
            return self._move_in(scratch)

    def copy(self, folder: Path, name: str, files: Mapping[str, bytes] | None = None) -> Path:
        """Copy a project under another name. `files` replace, or join, those of the copy."""
        with self._scratch() as scratch:
            hidden = shutil.ignore_patterns(".*")
            # Without the files' modes, so that a copy of a read-only project can be changed.
            shutil.copytree(
                folder, scratch, ignore=hidden, copy_function=shutil.copyfile, dirs_exist_ok=True
            )
            scratch.chmod(self.root.stat().st_mode)
            for file_name, content in (files or {}).items():
                (scratch / file_name).write_bytes(content)
            with Workspace(scratch).changing() as document:
                document.set(("name",), name)
            return self._move_in(scratch)

    def take_upload(self, name: str, data: bytes) -> Path:
        """Make a project from a zip or a lone project file, and return its folder."""
        with self._scratch() as scratch:
            path = uploads.unpack_project(scratch, name, data)
            try:
                text = editable_text(path, path.read_bytes())
            except InputError as error:
                own = path.name if data.startswith(b"PK") else name
                raise InputError(*(replace(one, file=own) for one in error.problems)) from None
            return self._move_in(_with_project_at_the_top(scratch, path, text))

    def rename(self, folder: Path, name: str) -> Path:
        """Give a project's folder a name that suits the project's own, and return its new path."""
        if uploads.plain_file_name(name, "Project") == folder.name:
            return folder
        return self._move(folder, self.root, name)

    def delete(self, folder: Path) -> Path:
        """Move a project among the deleted ones, and return where it is now."""
        return self._move(folder, self.root / _DELETED, folder.name)

    def bring_back(self, folder: Path) -> Path:
        return self._move(folder, self.root, folder.name)

    def _move_in(self, folder: Path) -> Path:
        return self._move(folder, self.root, _name_of(folder) or "Project")

    def _move(self, folder: Path, parent: Path, name: str) -> Path:
        """Move a folder into `parent`, under a name like this one that nothing there has."""
        with self._writing():
            parent.mkdir(exist_ok=True)
            taken = {path.name.casefold() for path in parent.iterdir() if path != folder}
            plain = free = uploads.plain_file_name(name, "Project")
            number = 1
            while free.casefold() in taken:
                number += 1
                free = f"{plain} {number}"
            return folder.rename(parent / free)

    @contextmanager
    def _scratch(self) -> Iterator[Path]:
        """Yield a hidden folder in which to make a project, so that no half of one is listed."""
        with self._writing(), tempfile.TemporaryDirectory(prefix=".new-", dir=self.root) as parent:
            (scratch := Path(parent) / "project").mkdir()
            yield scratch

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            fault = f"it cannot be written to ({error.strerror or 'a file could not be copied'})"
            remedy = "Make room or allow writing there, or start Skerry with other --projects"
            raise refusal(self.root, "", fault, remedy) from None


def zipped(workspace: Workspace) -> bytes:
    """Return a zip of the project as it stands on the page, with the files that it names."""
    data, folder = io.BytesIO(), workspace.folder
    named = {stamp.path for _, stamp in workspace.files.named_in(workspace.values)}
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(PROJECT_FILE_NAME, workspace.text)
        for path in sorted(named - {workspace.path}):
            archive.write(path, path.relative_to(folder))
    return data.getvalue()


def _listed_in(parent: Path) -> list[Listed]:
    found = []
    for path in parent.glob(f"[!.]*/{PROJECT_FILE_NAME}"):
        with suppress(OSError):
            modified = datetime.fromtimestamp(path.stat().st_mtime)
            found.append(Listed(path.parent, _name_of(path.parent) or path.parent.name, modified))
    return sorted(found, key=lambda one: one.modified, reverse=True)


def _name_of(folder: Path) -> str:
    """Return the name in a folder's project file, or nothing if it has none or is unreadable."""
    try:
        values = tomllib.loads((folder / PROJECT_FILE_NAME).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        return ""
    return str(values.get("name", ""))


def _with_project_at_the_top(unpacked: Path, path: Path, text: str) -> Path:
    """Return the folder that holds all of an unpacked zip, with project.toml directly in it."""
    top = Path(os.path.commonpath([one.parent for one in unpacked.rglob("*") if one.is_file()]))
    if path.parent != top:
        # Its paths start at its own folder, so they have to be written again from the top.
        document, files = Document(text), DataFiles(top)
        start = path.parent.relative_to(top).as_posix()
        for at, name in _texts(document):
            if found := files.find(f"{start}/{name}"):
                document.set_text(at, found.path.relative_to(top).as_posix())
        path.write_text(document.text, encoding="utf-8", newline="")
    path.replace(top / PROJECT_FILE_NAME)
    return top


def _texts(document: Document) -> list[tuple[Location, str]]:
    return [(at, value) for at, value in leaves(document.get(())) if isinstance(value, str)]
