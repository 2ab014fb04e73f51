"""A project packed for another process, which may be on a machine without its files."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import skerry
from skerry.common.errors import InputError, refusal
from skerry.common.text import read_bytes
from skerry.project.fields import Table
from skerry.project.file import draft_from_mapping
from skerry.project.given import given_keys
from skerry.project.origin import Origin
from skerry.project.schema import Project, origin_of
from skerry.project.tables.data import each_of
from skerry.results.provenance import checksum

_PATH_FIELDS = ("folder", "root")


@dataclass(frozen=True)
class Parcel:
    """A packed project. It holds no `Path`, which another kind of system could not unpickle."""

    keys: dict[str, Any]
    origin_fields: dict[str, Any]
    contents: dict[str, bytes | None] | None  # by the project's name for each file
    code: str

    @classmethod
    def of(cls, project: Project, *, with_files: bool) -> "Parcel":
        files = _named_files(project).items() if with_files else ()
        contents = {name: read_bytes(path) if _is_file(path) else None for name, path in files}
        own = vars(origin_of(project))
        plain = {key: own[key] and own[key].as_posix() for key in _PATH_FIELDS}
        return cls(
            given_keys(project), own | plain, contents if with_files else None, code_checksum()
        )

    @property
    def origin(self) -> Origin:
        own = self.origin_fields
        paths: dict[str, Any] = {key: own[key] and Path(own[key]) for key in _PATH_FIELDS}
        return Origin(**own | paths)

    @contextmanager
    def opened(self) -> Iterator[Project]:
        if self.code != code_checksum():
            fault = "a worker has another version of Skerry"
            raise refusal("--scheduler", "", fault, "Install the same one on every machine")
        if self.contents is None:
            yield draft_from_mapping(self.keys, self.origin).checked()
            return
        with tempfile.TemporaryDirectory() as folder:
            copies = {}
            for n, (name, content) in enumerate(self.contents.items()):
                copies[name] = Path(folder, str(n), self.origin.path(name).name)
                copies[name].parent.mkdir()
                if content is not None:
                    copies[name].write_bytes(content)
            own = {str(copy): str(self.origin.path(name)) for name, copy in copies.items()}
            origin = replace(self.origin, copies=copies)
            try:
                yield draft_from_mapping(self.keys, origin).checked()
            except InputError as error:
                problems = (replace(p, file=own.get(p.file, p.file)) for p in error.problems)
                raise InputError(*problems) from None


def fingerprint(project: Project, time_limit_s: float | None) -> str:
    """Return a digest of all that a result depends on: the keys, the files and Skerry's code."""
    files = [_file_checksum(path) for path in _named_files(project).values()]
    inputs = given_keys(project), files, time_limit_s, code_checksum()
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def _named_files(project: Project) -> dict[str, Path]:
    def names_in(value: object) -> Iterator[str]:
        if isinstance(value, tuple):
            yield from (name for item in value for name in names_in(item))
        elif isinstance(value, Table):
            for key, item in value:
                if key == "file" and isinstance(item, str | tuple):
                    yield from each_of(item)
                elif key != "log":
                    yield from names_in(item)

    return {name: origin_of(project).path(name) for name in names_in(project)}


def _is_file(path: Path) -> bool:
    return _file_checksum(path) is not None


def _file_checksum(path: Path) -> str | None:
    try:
        stat = path.stat()
        return _remembered_checksum(path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns)
    except (OSError, ValueError):
        return None


@lru_cache(maxsize=64)
def _remembered_checksum(path: Path, *_: int) -> str:
    return checksum(path)


@cache
def code_checksum() -> str:
    """Return a digest of Skerry's code, since its version would not tell two commits apart."""
    paths = sorted(Path(skerry.__file__).parent.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256("".join(path.read_text("utf-8") for path in paths).encode()).hexdigest()
