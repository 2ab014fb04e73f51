"""The data files in a project's folder, and what each of them holds."""

import os
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from skerry.common.errors import InputError, Notes
from skerry.project.origin import Location, Origin
from skerry.project.tables.data import TableKeys
from skerry.project.tables.offer import PriceList
from skerry.readers.price_lists.reading import first_table
from skerry.readers.tables.opening import read_table
from skerry.readers.tables.table import Table
from skerry.results.studies import Inspection
from skerry.studies.inspect.inspection import inspect_data
from skerry.web.projects import uploads
from skerry.web.projects.document import leaves


class Stamp(NamedTuple):
    """Tells one state of a file from another."""

    path: Path
    modified_ns: int
    size: int


class DataFiles:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def find(self, name: str) -> Stamp | None:
        """Return the file that a project calls `name`, if it is there and within the folder."""
        try:
            path = Path(os.path.normpath(Origin(folder=self.folder).path(name)))
            if not path.is_relative_to(self.folder) or not path.is_file():
                return None
            status = path.stat()
        except (OSError, ValueError):
            return None
        return Stamp(path, status.st_mtime_ns, status.st_size)

    def named_in(self, values: Mapping[str, Any]) -> Iterator[tuple[Location, Stamp]]:
        """Yield each file that a project's values name, with the place that names it."""
        for at, value in leaves(values):
            if isinstance(value, str) and "appliances" not in at and (found := self.find(value)):
                yield at, found

    def take(self, name: str, data: bytes, *, is_inspected: bool = True) -> str:
        """Keep an upload, and return its name here. One that fails its inspection is not kept."""
        path = uploads.store(self.folder, name, data)
        try:
            if is_inspected and (stamp := self.find(path.name)):
                _inspected(stamp)
        except InputError:
            path.unlink()
            raise
        return path.name

    def discard(self, name: str) -> None:
        """Remove a file that `take` has just kept, and that turned out to be of no use."""
        (self.folder / name).unlink(missing_ok=True)

    def inspection(self, name: str) -> Inspection | None:
        """Return how a file is understood, or None if it is not there or cannot be read."""
        try:
            return _inspected(stamp) if (stamp := self.find(name)) else None
        except InputError:
            return None

    def table(self, name: str, keys: TableKeys) -> Table | None:
        """Return a file as a table, or None if it is not there or cannot be read as one."""
        try:
            return _table(stamp, keys) if (stamp := self.find(name)) else None
        except InputError:
            return None

    def price_table(self, name: str, spec: PriceList, currency: str) -> Table | None:
        """Return the first table of a price list, or None if it is not there or has none."""
        try:
            return first_table(stamp.path, spec, currency) if (stamp := self.find(name)) else None
        except InputError:
            return None

    def without_folder(self, text: str) -> str:
        return text.replace(f"{self.folder}{os.sep}", "")


@lru_cache(maxsize=64)
def _inspected(stamp: Stamp) -> Inspection:
    return inspect_data(stamp.path)


@lru_cache(maxsize=4)
def _table(stamp: Stamp, keys: TableKeys) -> Table:
    return read_table(stamp.path, keys, Notes())
