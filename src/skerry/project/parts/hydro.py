"""A project's run-of-river turbines, and the stream that drives them."""

import re
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import Field, TypeAdapter, model_validator

from skerry.common.units import Unit
from skerry.project.entry import Entry
from skerry.project.fields import Fraction, Number, OfUnits, ReadBy, Table, twelve_months
from skerry.project.parts.part import Source
from skerry.project.tables.data import SeriesFile

FLOW = (
    Unit("m3/s", 1, "m3s1 m3sec cms cumec cumecs cubicmeterspersecond cubicmetrespersecond"),
    Unit("l/s", 1000, "ls1 lps lsec literspersecond litrespersecond"),
    Unit("ft3/s", 1 / 0.3048**3, "ft3s1 ft3sec cfs cusec cusecs cubicfeetpersecond"),
    Unit("l/min", 60_000, "lpm"),
    Unit("m3/h", 3600, "m3hr"),
    Unit("ML/d", 86.4, "mlday"),
    Unit("US gpm", 60_000 / 3.785411784, "gpm"),
)
Typed = float | tuple[float, ...]  # for the whole year, or for each month

_Flow = Annotated[Number, Field(ge=0, le=1e6, allow_inf_nan=False)]
_ONE: TypeAdapter[Typed] = TypeAdapter(_Flow)
_TWELVE: TypeAdapter[Typed] = TypeAdapter(tuple[_Flow, ...])


class FlowFile(SeriesFile):
    """A gauge's record, as the value of the stream's `flow_m3_s`. The file's name alone will do."""

    unit: Annotated[str, OfUnits(FLOW)] | None = None
    """Default: the file's, or m³/s with a warning."""
    scale: Number = Field(default=1, gt=0, le=1e9)
    """Multiplies each value, as by the intake's catchment area over the gauge's."""


def _typed(value: Any) -> Typed:
    if isinstance(value, list) and len(value) != 1:
        return _TWELVE.validate_python(twelve_months(value))
    return _ONE.validate_python(value[0] if isinstance(value, list) else value)


def _flow(value: Any) -> "Typed | FlowFile | pd.Series[float]":
    if isinstance(value, str) and re.fullmatch(r"[\d.,]+\s*(\w+/\w+|cfs)?", value.strip()):
        raise ValueError(f'"{value}" is text', "Write m³/s without quotes or unit: 12 l/s is 0.012")
    is_names = isinstance(value, list) and len(value) > 1 and {*map(type, value)} == {str}
    if is_names or isinstance(value, str | dict):
        return FlowFile.model_validate(value if isinstance(value, dict) else {"file": value})
    return value.copy() if isinstance(value, pd.Series) else _typed(value)


class Stream(Table):
    """The river at the intake, for `[[hydro]]`. See [micro-hydro](guides/hydro.md)."""

    flow_m3_s: Annotated[Typed | FlowFile | pd.Series, ReadBy(_flow)]
    """A number, 12 monthly means from January, or a [gauge's record](#flow_m3_s)."""
    residual_m3_s: Annotated[Typed, ReadBy(_typed)] = 0.0
    """What must stay in the river: a number, or 12 of them."""


class Hydro(Source):
    """A run-of-river turbine, with its intake and penstock. A design has one at most."""

    kind = "hydro"
    may_have_groups = False
    resource_table = "stream"

    head_m: Number | None = Field(default=None, gt=0, le=2000)
    """The net head: the drop from the intake, less friction in the penstock. Needed for a model."""
    efficiency: Fraction = Field(default=0.5, gt=0, le=1)
    """From water to wire, at every flow."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        super().check_keys(entry)
        if "output" not in entry and "head_m" not in entry:
            entry.refuse("head_m", "the key is missing", "Add head_m, the net head", True)

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        if (count := self.count_range) and count.min > 1:
            fault = f"its count is at least {count.min}, and a stream drives one turbine"
            raise ValueError(fault, "Give the whole plant's rating and price, and count = 1")
        return self
