"""The project that a log supports, frozen. docs/guides/as-found.md explains each field."""

from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from skerry.project.origin import Location
from skerry.results.documents import NOT_IN_JSON

Certainty = Literal["sure", "rough", "not shown"]
Value = float | str | tuple[float, ...] | None


@dataclass(frozen=True)
class FoundValue:
    """One key of one part, as the log shows it. One that it does not show stays as it was."""

    part: str
    key: str
    value: Value  # None where the key is left out
    stated: Value  # in the project that was assessed, or by default
    certainty: Certainty
    how: str  # a sentence on how it was found, or on why it was not


@dataclass(frozen=True)
class Pair:
    logged: float
    replayed: float


@dataclass(frozen=True)
class ReplayOfAPart:
    """How well the as-found project replays some days of the log: those fitted or checked on."""

    days: float
    generator_kwh: Pair | None
    generator_hours: Pair | None
    delivered_kwh: Pair | None
    mean_soc: Pair | None
    soc_rmse: float | None


@dataclass(frozen=True, eq=False)
class ProjectDraft:
    """What it takes to write the as-found project into any folder."""

    tables: dict[str, Any]  # as a project file has them. A file that stays where it is is a Path.
    comments: dict[Location, str]  # by the place of a table or a key
    data: dict[str, pd.DataFrame]  # the files that go beside it, by name


@dataclass(frozen=True)
class AsFound:
    """The values that a log supports, and how well they replay it."""

    values: tuple[FoundValue, ...]
    split: str  # which part of the log is kept for the check, in words
    fitted: ReplayOfAPart | None  # the part that the values come from
    checked: ReplayOfAPart | None  # the part that had no say in them
    _draft: ProjectDraft = field(repr=False, compare=False, metadata=NOT_IN_JSON)


def draft_of(as_found: AsFound) -> ProjectDraft:
    return as_found._draft
