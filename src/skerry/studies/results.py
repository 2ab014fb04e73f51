"""Frozen results. docs/results.md explains each field."""

from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

RESULT_FORMAT = 1

InspectionKind = Literal["weather", "series", "table", "project"]

_NOT_IN_JSON = {"in_json": False}


@dataclass(frozen=True)
class PartCost:
    """All the units of one part. Costs are present values, and `salvage` is negative."""

    name: str
    kind: str
    count: int
    rated_kw: float | None
    capacity_kwh: float | None
    capital: float
    replacement: float
    upkeep: float
    salvage: float
    npc: float


@dataclass(frozen=True)
class Energy:
    """kWh a year."""

    load: float
    served: float
    unmet: float
    excess: float
    generated: dict[str, float]
    standby: float
    battery_charge: float
    battery_discharge: float
    inverter_loss: float


@dataclass(frozen=True)
class Year:
    year: int
    lpsp: float


@dataclass(frozen=True)
class Month:
    month: int
    lpsp: float
    shortfall_hours: float


@dataclass(frozen=True)
class Design:
    """A count of each part, with what it costs and how well it serves."""

    counts: dict[str, int]
    mix: tuple[str, ...]
    meets_target: bool
    lpsp: float
    npc: float
    annualized_cost: float
    capital_cost: float
    lcoe: float | None
    parts: tuple[PartCost, ...]
    energy_kwh: Energy
    shortfall_time_share: float
    shortfall_hours_per_year: float
    longest_outage_hours: float
    renewable_contribution: float
    excess_over_generation: float
    excess_over_load: float
    source_shares: dict[str, float]
    autonomy_days: float
    battery_cycles_per_year: float
    initial_soc: float | None
    years: tuple[Year, ...]
    months: tuple[Month, ...]
    flows: pd.DataFrame = field(repr=False, compare=False, metadata=_NOT_IN_JSON)
    cash_flows: pd.DataFrame = field(repr=False, compare=False, metadata=_NOT_IN_JSON)

    def to_dict(self) -> dict[str, Any]:
        return _fields(self)


@dataclass(frozen=True)
class CountRange:
    min: int
    max: int
    step: int


@dataclass(frozen=True)
class SearchSummary:
    designs: int
    simulated: int
    seconds: float = field(compare=False)
    ranges: dict[str, CountRange]
    infeasible_mixes: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, kw_only=True)
class _Study:
    name: str
    currency: str
    project_years: int
    max_lpsp: float
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    _input_files: tuple[Path, ...] = field(repr=False, compare=False, metadata=_NOT_IN_JSON)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return {"format": RESULT_FORMAT, **_fields(self)}


@dataclass(frozen=True, kw_only=True)
class SizeResult(_Study):
    """What `size` found. If no design meets the target, `best` is None and `closest` is not."""

    status: Literal["optimal", "infeasible"]
    objective: str
    best: Design | None
    closest: Design | None
    by_mix: tuple[Design, ...]
    advice: tuple[str, ...]
    search: SearchSummary


@dataclass(frozen=True, kw_only=True)
class SimulationResult(_Study):
    """What `simulate` found."""

    design: Design


@dataclass(frozen=True)
class Inspection:
    """How `inspect` understood a file. The keys of `facts` depend on `kind`."""

    kind: InspectionKind
    facts: dict[str, Any]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        document = _fields(self)
        return {"format": RESULT_FORMAT, "kind": self.kind, **document.pop("facts"), **document}


def input_files(result: _Study) -> tuple[Path, ...]:
    return result._input_files


def _fields(result: Any) -> dict[str, Any]:
    shown = (one.name for one in fields(result) if one.metadata.get("in_json", True))
    return {name: _plain(getattr(result, name)) for name in shown}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return _fields(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value
