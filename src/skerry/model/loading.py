"""Opens a project."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import ValidationError

from skerry.common.errors import InputError, Notes, Problem, choose_from, quoted
from skerry.model.inputs.reading import read_inputs
from skerry.model.inputs.request import Request, Wanted
from skerry.model.kinds import SOURCE_KINDS
from skerry.project.entry import Fault, entries
from skerry.project.fields import Table
from skerry.project.file import Draft, draft_from_file, draft_from_mapping
from skerry.project.given import FOLDER_KEY, without_marked_defaults
from skerry.project.origin import Origin
from skerry.project.schema import SOURCE_TABLES, Project
from skerry.project.tables.data import SeriesFile
from skerry.project.tables.log import LogFile
from skerry.project.tables.site import Site, WeatherFile
from skerry.readers.logs.channels import read_log
from skerry.readers.price_lists.reading import with_price_lists

_SERIES_KEYS = {"load": "series"} | dict.fromkeys(SOURCE_TABLES, "output")
_TYPED_LOAD_KEYS = (
    "daily_profile_kw", "weekend_profile_kw", "weekend_days", "appliances", "appliance_file",
    "deferrable",
)  # fmt: skip
_T = TypeVar("_T", bound=Table)


def load_project(
    source: str | PathLike[str] | Mapping[str, Any],
    *,
    series: "Mapping[str, pd.Series[Any]] | None" = None,
) -> Project:
    """Read and check a project file, a mapping with the same keys, or a `model_dump()`.

    `series` gives pandas series of kW by the name of a load or a source. Each takes the place of
    that load's profile or file, or of that source's model or file, as the output of one unit.

    Raises InputError with every problem found.
    """
    if isinstance(source, Mapping):
        document = without_marked_defaults(source)
        folder = Path(document.pop(FOLDER_KEY, "")).absolute()
        draft = draft_from_mapping(document, Origin(folder=folder))
    else:
        draft = draft_from_file(Path(source))
    for name, values in (series or {}).items():
        _substitute(draft, name, values)
    return checked_with_data(draft)


def checked_with_data(draft: Draft) -> Project:
    """Return the draft's project. If it is faulty, report the problems of its data as well."""
    draft = with_price_lists(draft)
    try:
        return draft.checked()
    except InputError as error:
        raise InputError(*error.problems, *_data_problems(draft)) from None


def _substitute(draft: Draft, name: str, values: "pd.Series[Any]") -> None:
    every = [(str(at[0]), entry) for at, entry in entries(draft.raw, *_SERIES_KEYS)]
    named = [(kind, entry) for kind, entry in every if isinstance(entry.get("name"), str)]
    matches = [(kind, entry) for kind, entry in named if entry["name"] == name]
    if len(matches) != 1:
        fault = f"{len(matches)} loads or sources are called {quoted(name)}"
        names = [entry["name"] for _, entry in named]
        remedy = choose_from(name, names) if names and not matches else "Give each its own name"
        draft.key_faults.append(Fault((), fault, remedy))
        return
    kind, entry = matches[0]
    for key in _TYPED_LOAD_KEYS if kind == "load" else SOURCE_TABLES[kind].model_keys():
        entry.pop(key, None)
    entry[_SERIES_KEYS[kind]] = values


def _data_problems(draft: Draft) -> list[Problem]:
    """Read the data that a faulty project still names well, to report its problems too."""
    site = _if_valid(Site, draft.raw.get("site")) or Site()
    request = Request(draft.origin, site, _if_valid(WeatherFile, draft.raw.get("weather")))
    for kind, key in _SERIES_KEYS.items():
        for at, entry in entries(draft.raw, kind):
            given = entry.get(key)
            spec = given if isinstance(given, pd.Series) else _if_valid(SeriesFile, given)
            if spec is not None:
                request.series[*at, key] = Wanted(spec, "load" if kind == "load" else "output")
            elif given is None and kind != "load":
                usual = SOURCE_TABLES[kind].model_construct()
                SOURCE_KINDS[kind].request_data(usual, Project.model_construct(), request)
    notes = Notes()
    with suppress(InputError):  # `notes` keeps the problems
        read_inputs(request, notes)
    if (log := _if_valid(LogFile, draft.raw.get("log"))) is not None:
        with notes.collecting():
            read_log(log, partial(request.path, ("log",)), None, Notes())
    return list(dict.fromkeys(notes.problems))


def _if_valid(table: type[_T], raw: object) -> _T | None:
    try:
        return table.model_validate(raw)
    except ValidationError:
        return None
