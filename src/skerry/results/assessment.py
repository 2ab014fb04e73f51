"""What `assess` returns, frozen. docs/guides/assess.md explains each field."""

from dataclasses import dataclass, field

import pandas as pd

from skerry.results.as_found import AsFound
from skerry.results.documents import NOT_IN_JSON, as_document
from skerry.results.studies import Study


@dataclass(frozen=True, kw_only=True)
class Indices:
    """Of one kind of source. None stands for what the channels do not allow."""

    resource_kwh_m2: float | None
    reference_yield_h: float | None
    array_yield_h: float | None
    final_yield_h: float | None
    capture_loss_h: float | None
    capture_loss: float | None
    bos_loss_h: float | None
    bos_loss: float | None
    performance_ratio: float | None
    mean_efficiency: float | None
    overall_efficiency: float | None


@dataclass(frozen=True, kw_only=True)
class Period(Indices):
    """A day, a month or the whole log. Its own indices are the PV's."""

    date: str
    days: float
    corrected_performance_ratio: float | None
    wind: Indices | None
    tidal: Indices | None
    energy_kwh: dict[str, float | None]
    expected_kwh: dict[str, float | None]
    source_shares: dict[str, float | None]
    bos_efficiency: float | None
    inverter_efficiency: float | None
    battery_efficiency: float | None
    battery_capacity_kwh: float | None
    lpsp: float | None
    expected_lpsp: float | None
    cost_per_kwh: float | None
    availability: dict[str, float | None]


@dataclass(frozen=True)
class Spell:
    start: str
    hours: float


@dataclass(frozen=True)
class Quality:
    """Of one channel. The lists hold the longest spells."""

    availability: float
    gap_hours: float
    gaps: tuple[Spell, ...]
    stuck_hours: float
    stuck: tuple[Spell, ...]
    implausible_steps: int
    night_offset: float | None


@dataclass(frozen=True)
class PowerComparison:
    measured_kwh: float
    expected_kwh: float
    bias_kw: float
    rmse_kw: float
    performance_index: float | None  # for a source, while nothing holds it back


@dataclass(frozen=True)
class ChargeComparison:
    measured_mean: float
    expected_mean: float
    bias: float
    rmse: float


@dataclass(frozen=True)
class AgainstDesign:
    step_minutes: float
    power: dict[str, PowerComparison]
    soc: ChargeComparison | None


@dataclass(frozen=True)
class ShortDay:
    date: str
    part: str
    measured_kwh: float
    expected_kwh: float
    reason: str


@dataclass(frozen=True)
class Finding:
    part: str
    deviation: float  # from what was expected, as a share of it
    text: str


@dataclass(frozen=True, kw_only=True)
class AssessmentResult(Study):
    """What `assess` found. `steps` has the measured and expected values side by side."""

    currency: str
    step_seconds: int
    rated_kw: dict[str, float]
    total: Period
    findings: tuple[Finding, ...]
    short_days: tuple[ShortDay, ...]
    against_design: AgainstDesign
    quality: dict[str, Quality]
    months: tuple[Period, ...]
    days: tuple[Period, ...]
    steps: pd.DataFrame = field(repr=False, compare=False, metadata=NOT_IN_JSON)
    as_found: AsFound | None = None
    has_placeholder_prices: bool = False  # on which each `cost_per_kwh` then rests

    @property
    def day_table(self) -> pd.DataFrame:
        """A row for each day, as in days.csv."""
        return _table(self.days)

    @property
    def month_table(self) -> pd.DataFrame:
        """A row for each month, as in months.csv."""
        return _table(self.months)


def indices_of(period: Period, kind: str) -> Indices | None:
    return period if kind == "pv" else getattr(period, kind, None)


def _table(periods: tuple[Period, ...]) -> pd.DataFrame:
    table = pd.json_normalize([as_document(period) for period in periods], sep="_")
    return table.set_index("date").dropna(axis=1, how="all")
