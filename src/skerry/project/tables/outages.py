"""The ways to say when a grid is off."""

from typing import Annotated, Any

from pydantic import Field

from skerry.common.periods import parse_hours
from skerry.project.fields import Number, ReadBy, Table, Whole
from skerry.project.tables.data import SeriesFile


class RandomOutages(Table):
    """A value of `outages`: cuts that come at any time, and last for random times."""

    hours_per_day: Number = Field(gt=0, lt=24)
    """For how long the grid is off, on average."""
    mean_hours: Number = Field(gt=0, le=8760)
    """The mean length of one cut."""
    seed: Whole = Field(default=0, ge=0)
    """The same seed gives the same cuts."""


def _outages(value: Any) -> Any:
    if not isinstance(value, dict):
        return parse_hours(value)
    return (SeriesFile if "file" in value else RandomOutages).model_validate(value)


Outages = Annotated[tuple[tuple[int, int], ...] | RandomOutages | SeriesFile, ReadBy(_outages)]
