"""What each study returns, frozen. docs/results.md explains each field."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from skerry.results.design import Design, Stress
from skerry.results.documents import NOT_IN_JSON, RESULT_FORMAT, as_document
from skerry.results.provenance import Provenance

InspectionKind = Literal["weather", "series", "table", "project"]
BaselineKind = Literal["as_it_stands", "grid_alone", "no_renewables"]
Status = Literal["optimal", "best_found", "infeasible", "undecided"]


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
    unproven_mixes: tuple[tuple[str, ...], ...] = ()
    infeasible_types: tuple[str, ...] = ()
    unproven_types: tuple[str, ...] = ()


@dataclass(frozen=True)
class Point:
    """A design, in brief."""

    counts: dict[str, int]
    npc: float
    annualized_cost: float
    capital_cost: float
    lcoe: float | None
    lpsp: float  # as the target judges it
    fuel_l_per_year: float
    fuel_co2_kg_per_year: float
    is_proven: bool
    lcoe_real: float | None = field(default=None, kw_only=True)
    added_by_stage: tuple[dict[str, int], ...] = field(default=(), kw_only=True)  # of a plan


@dataclass(frozen=True)
class TypePoint(Point):
    """The cheapest design found that has this part."""

    part: str
    kind: str


@dataclass(frozen=True)
class EqualReliability:
    """For each count of one part, the fewest modules that meet a target."""

    x: str
    y: str
    max_lpsp: float
    points: tuple[Point, ...]


@dataclass(frozen=True)
class TargetPoint:
    max_lpsp: float
    design: Point


@dataclass(frozen=True)
class PvPoint:
    count: int
    rated_kw: float
    renewable_contribution: float
    excess_over_generation: float


@dataclass(frozen=True)
class Curves:
    equal_reliability: tuple[EqualReliability, ...]
    cost_against_lpsp: tuple[TargetPoint, ...]
    against_pv_size: tuple[PvPoint, ...]
    cost_against_co2: tuple[Point, ...]
    varied_pv: str | None = None  # the part whose count `against_pv_size` varies


@dataclass(frozen=True)
class AutonomyRule:
    battery: str
    days: float
    count: int
    capacity_kwh: float


@dataclass(frozen=True)
class Baseline:
    """What the client would otherwise do, and what the best design gains against that."""

    kind: BaselineKind
    npc: float
    saving: float  # of net present cost. It is below 0 where the design costs more.
    payback_years: float | None
    irr: float | None  # of the extra investment
    irr_note: str | None  # why there is none
    extra_capital: float  # what the design costs more in year 0
    savings_by_year: tuple[float, ...]  # from year 0, each in the money of its year
    meets_target: bool
    lpsp: float  # as the target judges it
    is_proven: bool  # to be the cheapest of its kind
    design: Design


@dataclass(frozen=True)
class GeneratorOnly:
    """The cheapest generator that meets the target alone, whatever the limits on counts."""

    design: Design
    saving: float  # of net present cost
    payback_years: float | None
    is_proven: bool = True


@dataclass(frozen=True)
class AtOnce:
    """Beside a plan in stages, the cheapest design that is all built at the start."""

    design: Point
    saving: float  # of net present cost


@dataclass(frozen=True)
class MedianYearSizing:
    """What sizing for the median year would have given."""

    design: Design
    extra_npc: float
    years_missed: int
    is_proven: bool = True


@dataclass(frozen=True)
class LoadRow:
    """Of the load schedule: an appliance, or a load that has none. In the first year."""

    load: str
    appliance: str | None
    bus: str
    count: int | None
    power_w: float
    surge_w: float | None
    when: str
    duty_cycle: float | None
    kwh_per_day: float  # of all its customers
    customers: int | None = None
    ownership: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Study:
    name: str
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    _provenance: Provenance = field(repr=False, compare=False, metadata=NOT_IN_JSON)

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `--json` prints."""
        return {"format": RESULT_FORMAT, **as_document(self)}


@dataclass(frozen=True, kw_only=True)
class DesignStudy(Study):
    currency: str
    project_years: int
    max_lpsp: float
    target: dict[str, Any] = field(default_factory=dict)
    is_weather_synthetic: bool = False
    resource: dict[str, Any] = field(default_factory=dict)
    cover: dict[str, str] = field(default_factory=dict)
    bus_voltage_v: float | None = None
    load_schedule: tuple[LoadRow, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SizeResult(DesignStudy):
    """What `size` found. If no design meets the target, `best` is None and `closest` is not."""

    status: Status
    objective: str
    best: Design | None
    closest: Design | None
    by_mix: tuple[Design, ...]
    advice: tuple[str, ...]
    search: SearchSummary
    gap: float | None = None
    autonomy_rule: tuple[AutonomyRule, ...] = ()
    generator_only: GeneratorOnly | None = None
    median_year: MedianYearSizing | None = None
    curves: Curves | None = None
    by_type: tuple[TypePoint, ...] = ()
    stress: tuple[Stress, ...] = ()
    pv_kwh_after: dict[str, float] = field(default_factory=dict)
    built_at_once: AtOnce | None = None
    scope: str = ""  # what the search was not free to choose, in words
    baseline: Baseline | None = None


@dataclass(frozen=True, kw_only=True)
class SimulationResult(DesignStudy):
    """What `simulate` found."""

    design: Design
    stress: tuple[Stress, ...] = ()
    pv_kwh_after: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class VariedPoint:
    value: float
    factor: float | None
    status: Status | Literal["invalid", "error"]
    design: Point | None
    break_even_km: float | None
    design_changes: bool  # from the point before
    finance: dict[str, float | None] | None = None

    @property
    def is_sized(self) -> bool:
        return self.status not in ("invalid", "error")


@dataclass(frozen=True)
class Varied:
    key: str
    base_value: float | None
    points: tuple[VariedPoint, ...]


@dataclass(frozen=True, kw_only=True)
class SensitivityResult(DesignStudy):
    """What `sensitivity` found. `base` is the design for the project as it is."""

    status: Status
    base: Design | None
    varied: tuple[Varied, ...]
    scope: str = ""  # as in a `SizeResult`

    @property
    def table(self) -> pd.DataFrame:
        """The points as a table, with a row for each."""
        rows = []
        for varied, point in ((one, point) for one in self.varied for point in one.points):
            row = {"key": varied.key, **as_document(point)}
            design = row.pop("design") or {"counts": {}}
            counts = {f"count_{name}": count for name, count in design.pop("counts").items()}
            for stage, added in enumerate(design.pop("added_by_stage", ()), 1):
                design |= {f"stage_{stage}_adds_{name}": units for name, units in added.items()}
            returns = row.pop("finance") or {}
            rows.append(row | counts | design | returns)
        return pd.DataFrame(rows)


@dataclass(frozen=True)
class Inspection:
    """How `inspect` understood a file. The keys of `facts` depend on `kind`."""

    kind: InspectionKind
    facts: dict[str, Any]
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `--json` prints."""
        document = as_document(self)
        return {"format": RESULT_FORMAT, "kind": self.kind, **document.pop("facts"), **document}


def provenance(result: Study) -> Provenance:
    return result._provenance


def shown_design(result: Study) -> Design | None:
    if isinstance(result, SizeResult):
        return result.best or result.closest
    if isinstance(result, SensitivityResult):
        return result.base
    return result.design if isinstance(result, SimulationResult) else None


def purchases_by_stage(design: Design | Point) -> tuple[dict[str, int], ...]:
    """Return the units that each stage buys. A design that is built at once has one stage."""
    if isinstance(design, Point):
        return design.added_by_stage or (design.counts,)
    return tuple(stage.added for stage in design.stages) or (design.counts,)


def saving_text(gap: float) -> str:
    """Return how much less another design may cost. A gap of the whole cost says nothing of it."""
    return f"up to {gap_text(gap)}" if gap < 1 else "an unknown amount"


def gap_text(gap: float) -> str:
    """Rounded up, since it is a bound."""
    digits = 1 if gap >= 0.01 else 2
    return f"{math.ceil(gap * 10 ** (digits + 2)) / 10**digits:g}%"
