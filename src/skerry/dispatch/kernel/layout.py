"""The shape of a run: its records, with a place in memory for each value that is not a constant.

Python packs the values by this layout, and the kernel reads them by it. Each layout is compiled and
cached on its own, so a project pays only for the features that it has.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple, TypeVar, cast

from skerry.dispatch.kernel.records import Plant, Totals

_T = TypeVar("_T")
# The step that defines dispatch, or one of the two fast paths in `single_bank.py`.
Path = Literal["general", "quick", "unmet alone"]


@dataclass(frozen=True)
class Slot:
    """Stands in a layout for one value. The slots of each kind are numbered from 0."""

    kind: str  # "setting", "series", "mixture", "table" or "total"
    number: int
    usual_terms: int = 0  # of a mixture


class Layout(NamedTuple):
    plant: Plant
    totals: Totals
    lanes: int
    mixtures: int
    path: Path

    @property
    def state_names(self) -> list[str]:
        """All that a run carries from one step to the next."""
        names = self.plant.level_names + self.plant.switch_names
        if self.totals.longest_outage_hours:
            names.append("outage_steps")
        if self.totals.grid_cost and self.plant.grid and self.plant.grid.demand_charge:
            names.append("month_peak_kw")
        return names


def mapped(change: Callable[[Any], Any], records: _T) -> _T:
    """Return nested records and tuples with `change` applied to each value within them."""
    if not isinstance(records, tuple):
        return cast("_T", change(records))
    values = [mapped(change, one) for one in records]
    return cast("_T", tuple.__new__(type(records), values))


@cache
def fields_in_use(records: tuple[Any, ...]) -> frozenset[str]:
    """Return the fields of a layout's records that are not at their defaults, as "Store.full_kw".

    A fast path or a bound names the fields that it knows, and is not used where there are others.
    So a new feature of the step starts with neither.
    """
    names, defaults = set(), getattr(records, "_field_defaults", {})
    fields = getattr(records, "_fields", [None] * len(records))
    for field, value in zip(fields, records, strict=True):
        if field in defaults and value == defaults[field]:
            continue
        if field:
            names.add(f"{type(records).__name__}.{field}")
        if isinstance(value, tuple):
            names |= fields_in_use(value)
    return frozenset(names)
