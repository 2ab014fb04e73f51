"""The ways to say when a grid is off."""

from typing import Annotated, Any, Literal

from pydantic import Field

from skerry.common.periods import parse_hours
from skerry.project.fields import AnyCase, Number, ReadBy, Table, Whole
from skerry.project.tables.data import ColumnNames, SeriesFile


class RandomOutages(Table):
    """A value of `outages`: cuts that come at any time, and last for random times."""

    hours_per_day: Number = Field(gt=0, lt=24)
    """For how long the grid is off, on average."""
    mean_hours: Number = Field(gt=0, le=8760)
    """The mean length of one cut."""
    seed: Whole = Field(default=0, ge=0)
    """The same seed gives the same cuts."""


class OutageFile(SeriesFile):
    """A value of `outages`: a [record of cuts](data-files.md#records-of-cuts)."""

    column: ColumnNames | None = None
    """The heading or the position of the grid's state, or of each cut's duration. Not needed if
    only one column can be that."""
    unit: Annotated[Literal["s", "min", "h", "days"], AnyCase] | None = None
    """Of the cuts' durations. Not needed if the file states it."""
    one_means: Annotated[Literal["on", "off"], AnyCase] | None = None
    """Whether 1, true or yes says that the grid is on or off. Default: off, with a warning unless
    the heading says that it marks cuts."""


def _outages(value: Any) -> Any:
    if not isinstance(value, dict):
        return parse_hours(value)
    return (OutageFile if "file" in value else RandomOutages).model_validate(value)


Outages = Annotated[tuple[tuple[int, int], ...] | RandomOutages | OutageFile, ReadBy(_outages)]
