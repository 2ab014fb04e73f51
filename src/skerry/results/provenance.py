"""What it takes to reproduce a result: the version, the files and every value in force."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from skerry.project.given import given_keys
from skerry.project.schema import TABLES, Project, location_of, origin_of, parts_of

# Most of these tables' defaults play no part, and an assumption names those that do.
_NOTED_IF_USED = ("weather", "scale", "search", "system")


@dataclass(frozen=True)
class InputFile:
    name: str  # from the project's folder
    path: Path
    sha256: str


@dataclass(frozen=True)
class Setting:
    subject: str
    key: str
    value: str
    is_default: bool


@dataclass(frozen=True)
class Provenance:
    files: tuple[InputFile, ...]
    settings: tuple[Setting, ...]


def provenance_of(project: Project, data_files: Iterable[Path]) -> Provenance:
    origin = origin_of(project)
    lists = dict.fromkeys(Path(file) for file, _ in origin.listed.values())
    files = [
        InputFile(_name_of(path, origin.folder), path, checksum(path))
        for path in dict.fromkeys([*data_files, *filter(Path.is_file, lists)])
    ]
    if origin.sha256:
        name = Path(origin.file).name
        files.insert(0, InputFile(name, origin.folder / name, origin.sha256))
    return Provenance(tuple(files), tuple(_settings(project)))


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _name_of(path: Path, folder: Path) -> str:
    """Return a file's name without the installer's own folders, which a client cannot use."""
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name


def _settings(project: Project) -> Iterator[Setting]:
    origin = origin_of(project)
    idle = {location_of(project, part): part.idle_keys() for part in parts_of(project)}
    for name in TABLES:
        value = getattr(project, name)
        for n, table in enumerate(value if isinstance(value, tuple) else filter(None, [value])):
            at, own = (name, n) if isinstance(value, tuple) else (name,), given_keys(table)
            for key, setting in table:
                is_default = key not in table.model_fields_set
                is_idle = is_default and (key in idle.get(at, ()) or name in _NOTED_IF_USED)
                is_empty = setting is None or (isinstance(setting, tuple) and not setting)
                if not (is_empty or key == "name" or is_idle or (*at, key) in origin.lacking):
                    shown = _spelt(own.get(key, setting))
                    shown = "as in the load schedule" if key == "appliances" else shown
                    yield Setting(origin.describe(at), key, shown, is_default)


def _spelt(value: object) -> str:
    if isinstance(value, pd.Series | pd.DataFrame):
        return f"{len(value):,} rows from Python"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key} = {_spelt(item)}' for key, item in value.items())}}}"
    if isinstance(value, list | tuple):
        return ", ".join(map(_spelt, value))
    if isinstance(value, str):
        return Path(value).name if Path(value).is_absolute() else value
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()
