"""A design and its figures, frozen. docs/results.md explains each field."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from skerry.results.documents import NOT_IN_JSON, as_document
from skerry.results.money import Ledger, Returns, Stage, YearFlow

GRID = "grid"  # the name and the kind of its line among the parts
OTHER_COST = "cost"  # the kind of a line that is no part


@dataclass(frozen=True)
class PartCost:
    """All the units of one part. Costs are present values, and `salvage` is negative."""

    name: str
    kind: str
    count: int = 1
    rated_kw: float | None = None
    capacity_kwh: float | None = None
    capital: float = 0.0
    replacement: float = 0.0
    upkeep: float = 0.0
    salvage: float = 0.0
    npc: float = 0.0
    fuel: float = 0.0
    unit_price: float = 0.0
    life_years: float | None = None  # None for a generator that never runs
    series: int | None = None
    parallel: int | None = None
    settings: dict[str, float | str] = field(default_factory=dict)
    capacity_kg: float | None = None
    expansion: float = 0.0  # what later stages add
    is_placeholder: bool = False
    bus: str | None = None  # of a source
    grid_bill: float = 0.0  # the part of `fuel` that is paid to the grid
    description: str | None = None
    supplier_code: str | None = None
    per_phase: int | None = None  # inverters on each phase, if single-phase ones serve three
    owned: int = 0  # of `count`, the units that are there already
    owned_years_left: float | None = None  # until those are replaced; None if they last to the end
    coupling: str | None = None  # of PV

    @property
    def new(self) -> int:
        """How many of its units have to be bought."""
        return self.count - self.owned


@dataclass(frozen=True)
class Energy:
    """Energies in kWh a year. `load` and `served` include what was `diverted`."""

    load: float
    served: float
    unmet: float
    excess: float
    generated: dict[str, float]
    standby: float
    battery_charge: float
    battery_discharge: float
    inverter_loss: float
    electrolyser: float = 0.0  # of a hydrogen store, like the next
    fuel_cell: float = 0.0
    diverted: float = 0.0  # the surplus that went to loads which the target does not count

    @property
    def counted(self) -> float:
        """The demand that the target counts."""
        return self.load - self.diverted


@dataclass(frozen=True)
class GeneratorUse:
    name: str
    kwh_per_year: float
    fuel_l_per_year: float
    hours_per_year: float
    starts_per_year: float
    co2_kg_per_year: float
    hours_by_unit: tuple[float, ...] = ()  # if the first always leads
    mean_loading: float = 0.0  # of the units that run
    low_load_hours_per_year: float = 0.0  # below 30% of their rating
    starts_per_day: float = 0.0


@dataclass(frozen=True)
class GridUse:
    import_kwh_per_year: float
    export_kwh_per_year: float
    bill_per_year: float  # less what exports earn
    outage_hours_per_year: float
    alone_bill_per_year: float  # if the grid were all that there is
    alone_lpsp: float
    # The items of the bill. The credit for exports is taken off the three charges.
    energy_charge_per_year: float = 0.0
    demand_charge_per_year: float = 0.0
    fixed_charge_per_year: float = 0.0
    export_credit_per_year: float = 0.0
    peak_import_kw: float = 0.0
    alone_import_kwh_per_year: float = 0.0
    alone_energy_charge_per_year: float = 0.0
    alone_demand_charge_per_year: float = 0.0
    alone_peak_import_kw: float = 0.0


@dataclass(frozen=True)
class SettingsPeriod:
    hours: str  # as a project file has them
    reserve_soc: float
    grid_charges: bool  # the battery, up to that level


@dataclass(frozen=True)
class GridSettings:
    """What the inverters are to be set to, for the battery's use while the grid is up."""

    periods: tuple[SettingsPeriod, ...]
    peak_limit_kw: float | None


@dataclass(frozen=True)
class BankUse:
    charge_kwh_per_year: float
    discharge_kwh_per_year: float
    cycles_per_year: float


@dataclass(frozen=True)
class WaterMonth:
    month: int
    demand_m3_per_day: float
    delivered_m3_per_day: float
    dry_days: float


@dataclass(frozen=True)
class Water:
    """What a pump's tank gives. A dry day is one on which it ran out, and water was lacking."""

    demand_m3_per_year: float
    delivered_m3_per_year: float
    dry_days_per_year: float
    months: tuple[WaterMonth, ...]


@dataclass(frozen=True)
class LoadService:
    """How one load, or one class of a survey, is served."""

    kwh_per_year: float
    unmet_kwh_per_year: float
    lpsp: float
    longest_outage_hours: float
    customers: int | None = None
    peak_share: float | None = None  # where many units come and go
    can_wait: bool = False
    is_optional: bool = False  # it takes only surplus, and the project's target does not count it
    water: Water | None = None


@dataclass(frozen=True)
class AverageYear:
    """A design's use in a year: the first, or the mean of all where those differ."""

    energy_kwh: Energy
    generator: GeneratorUse | None
    battery_cycles_per_year: float
    generators: tuple[GeneratorUse, ...] = ()
    grid: GridUse | None = None
    banks: dict[str, BankUse] = field(default_factory=dict)


@dataclass(frozen=True)
class Year:
    year: int
    lpsp: float
    shortfall_time_share: float
    longest_outage_hours: float
    capacity_shortage: float = 0.0


@dataclass(frozen=True)
class WorstYear:
    year: int
    lpsp: float
    outage_start: str | None
    outage_hours: float
    outage_unmet_kwh: float


@dataclass(frozen=True)
class Month:
    month: int
    lpsp: float
    shortfall_hours: float
    load_kwh: float
    unmet_kwh: float
    excess_kwh: float
    generated_kwh: dict[str, float]
    import_kwh: float = 0.0
    peak_import_kw: float = 0.0


@dataclass(frozen=True)
class Carbon:
    kg_per_year: float
    g_per_kwh_served: float | None
    g_per_kwh_generated: float | None
    grid_kg_per_year: float | None
    uncounted: tuple[str, ...]  # parts with no figure


@dataclass(frozen=True)
class Hydrogen:
    kg_per_year: float
    kwh_per_year: float


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool | None  # None where a key is lacking, which the detail names
    detail: str

    @property
    def text(self) -> str:
        """The detail, and for a check against the peak, which peak that is."""
        is_of_the_peak = self.name.endswith("_peak") or self.name == "battery_power"
        if is_of_the_peak and self.passed is not None:
            return f"{self.detail} That is the moment's peak."
        return self.detail


@dataclass(frozen=True)
class Stress:
    """A design in conditions that it was not sized for."""

    name: str
    detail: str
    lpsp: float  # in the worst year
    longest_outage_hours: float
    fuel_l_per_year: float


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
    flows: pd.DataFrame = field(repr=False, compare=False, metadata=NOT_IN_JSON)
    cash_flows: pd.DataFrame = field(repr=False, compare=False, metadata=NOT_IN_JSON)
    missed_targets: tuple[str, ...] = ()
    renewable_share: float = 1.0
    worst_year: WorstYear | None = None
    generator: GeneratorUse | None = None
    average_year: AverageYear | None = None
    break_even_km: float | None = None
    co2: Carbon | None = None
    hydrogen: Hydrogen | None = None
    target_figures: dict[str, float] = field(default_factory=dict)  # each in its own hardest year
    checks: tuple[Check, ...] = ()
    generators: tuple[GeneratorUse, ...] = ()  # each type, where `generator` is all together
    grid: GridUse | None = None
    banks: dict[str, BankUse] = field(default_factory=dict)
    loads: dict[str, LoadService] = field(default_factory=dict)
    yearly: tuple[YearFlow, ...] = ()
    finance: Returns | None = None
    stages: tuple[Stage, ...] = ()
    _ledger: Ledger | None = field(default=None, repr=False, compare=False, metadata=NOT_IN_JSON)
    lcoe_real: float | None = None
    first_year: AverageYear | None = None  # where the project's years differ
    capacity_shortage: float = 0.0  # which is the LPSP, where there is no operating reserve
    grid_settings: GridSettings | None = None
    taken_out: tuple[str, ...] = ()  # the owned parts that it does without

    @property
    def failed_checks(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.passed is False)

    def to_dict(self) -> dict[str, Any]:
        """Return the design as it stands in the JSON, without `flows` and `cash_flows`."""
        return as_document(self)


def ledger_of(design: Design) -> Ledger:
    """Return the prices and the payments that a design's costs are made of."""
    assert design._ledger is not None
    return design._ledger
