"""An open project. Each change to it is saved at once, and can be undone.

The project file may also be edited from outside. Such an edit is taken over if the page has nothing
unsaved. Otherwise the two versions clash, and nothing is written until the user picks one.
"""

import errno
import os
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tomlkit.exceptions import TOMLKitError

from skerry.common.errors import InputError, Notes, refusal
from skerry.common.saving import write_whole
from skerry.common.text import decode, read_bytes
from skerry.project.file import PROJECT_FILE_NAME, Draft, draft_from_bytes
from skerry.project.origin import Location
from skerry.project.tables.money import Economics
from skerry.web.projects import uploads
from skerry.web.projects.data_files import DataFiles
from skerry.web.projects.document import Document
from skerry.web.projects.history import History, Version

_USUAL_CURRENCY = Economics().currency


def editable_text(path: Path, data: bytes) -> str:
    """Return the text of a project file. Raises InputError if it is not TOML."""
    draft_from_bytes(path, data)
    text = decode(path, data, Notes()).replace("\N{NO-BREAK SPACE}", " ")
    try:
        Document(text)
    except TOMLKitError as error:
        raise refusal(path, "", f"it cannot be edited ({error})", "Use the command line") from None
    return text


class Workspace:
    """A project's document, with its history and the state of its file on the disk."""

    def __init__(self, folder: Path) -> None:
        """Open the project in this folder. Raises InputError if its file cannot be read."""
        self.files = DataFiles(folder)
        self._on_disk = read_bytes(self.path)  # as it was last read or written here
        self.history = History(Version(editable_text(self.path, self._on_disk)))
        self._saved_text = self.text
        self.revision = 0  # goes up with each change
        self.save_error = ""  # why the last change could not be written
        self.clashing: bytes | None = None  # the file, if it was changed from outside as well
        self.values: dict[str, Any]  # the document's, as plain Python, which is quicker to read
        self._show_current()

    @property
    def folder(self) -> Path:
        return self.files.folder

    @property
    def path(self) -> Path:
        return self.folder / PROJECT_FILE_NAME

    @property
    def text(self) -> str:
        return self.history.current.text

    @property
    def name(self) -> str:
        return str(self.document.get(("name",)) or self.folder.name)

    @property
    def currency(self) -> str:
        return str(self.document.get(("economics", "currency")) or _USUAL_CURRENCY)

    @property
    def is_saved(self) -> bool:
        return self.text == self._saved_text and self.clashing is None and not self.save_error

    def draft(self) -> Draft:
        """Return the project as it stands here, ready to be checked. It reads only its folder."""
        data = self._on_disk if self.text == self._saved_text else self.text.encode()
        return draft_from_bytes(self.path, data, self.folder)

    @contextmanager
    def changing(self, at: Location = (), *, is_typing: bool = False) -> Iterator[Document]:
        """Take all that the `with` does to the document, and to `set_aside`, as one change."""
        try:
            yield self.document
            text = self.document.text
            self.values = tomllib.loads(text)  # so that no file is saved that cannot be opened
        except BaseException:
            self._parse_current()
            raise
        if text != self.text:
            self.history.add(Version(text, dict(self.set_aside), at), is_typing=is_typing)
            self.revision += 1
            self.save()

    def undo(self) -> Location:
        """Take back the last change, and return its place."""
        at = self.history.undo()
        self._show_current()
        self.save()
        return at

    def redo(self) -> Location:
        """Make the change again that was last taken back, and return its place."""
        at = self.history.redo()
        self._show_current()
        self.save()
        return at

    def move_to(self, folder: Path) -> None:
        """Follow the project's folder to its new name."""
        self.files = DataFiles(folder)
        self.revision += 1

    def save(self) -> None:
        """Write the project file, unless that would overwrite an edit from outside."""
        self.save_error = ""
        try:
            self.clashing = self._edit_from_outside()
            if self.clashing is None:
                self._write()
        except OSError as error:
            self.save_error = error.strerror or str(error)

    def follow_the_file(self) -> bool:
        """Take over an edit from outside, or try a failed save again. Tell whether it took one."""
        try:
            outside = self._edit_from_outside()
        except OSError:
            return False  # an editor may hold the file for a moment, and the next save will tell
        if outside is not None and self.text == self._saved_text:
            self.clashing = outside
            return self.take_the_file()
        if not self.is_saved or not self.path.exists():
            self.save()
        return False

    def take_the_file(self) -> bool:
        """Settle a clash in favour of the file, if that can be read. Undo has the other one."""
        if self.clashing is None or self.fault_of_the_file():
            return False
        self._on_disk, self.clashing, self.save_error = self.clashing, None, ""
        self._saved_text = editable_text(self.path, self._on_disk)
        self.history.add(Version(self._saved_text))
        self._show_current()
        return True

    def keep_the_page(self) -> Path:
        """Settle a clash in favour of the page. Return the copy that keeps the file's version."""
        assert self.clashing is not None
        copy = uploads.store(self.folder, "project, as changed outside.txt", self.clashing)
        self._on_disk, self._saved_text = self.clashing, ""
        self.save()
        return copy

    def fault_of_the_file(self) -> str:
        """Return why the clashing file cannot be taken, or nothing if it can."""
        try:
            editable_text(Path(PROJECT_FILE_NAME), self.clashing or b"")
        except InputError as error:
            return str(error)
        return ""

    def _edit_from_outside(self) -> bytes | None:
        """Return the project file, if it is no longer as it was last read or written here."""
        try:
            data = self.path.read_bytes()
        except FileNotFoundError:
            return None
        return None if data == self._on_disk else data

    def _write(self) -> None:
        # Replacing a file needs only the right to write in its folder, so ask about the file too.
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise PermissionError(errno.EACCES, "The project file is read-only")
        data = self.text.encode()
        write_whole(self.path, data)
        self._on_disk, self._saved_text = data, self.text

    def _show_current(self) -> None:
        """Turn to the history's current version, which counts as a change of the project."""
        self._parse_current()
        self.revision += 1

    def _parse_current(self) -> None:
        """Read the document again from the history's current version, dropping any edits to it."""
        self.document = Document(self.text)
        self.values = tomllib.loads(self.text)
        self.set_aside = dict(self.history.current.set_aside)
