"""A design's flows and payments, cut and summed as charts and sheets show them."""

import math

import numpy as np
import pandas as pd

from skerry.common.arrays import Ints
from skerry.results.design import Design, GridUse, PartCost, ledger_of
from skerry.results.money import YearFlow

# The ledger's kinds of cost, but with the grid's bill apart. A result's `fuel` includes that.
SHOWN_KINDS = ("capital", "expansion", "replacement", "upkeep", "fuel", "grid_bill", "salvage")
_WEEK_HOURS = 7 * 24
_MOST_YEAR_ROWS = 25  # as many as fit on one page


def days_of_data(design: Design) -> float:
    stamps = design.flows.index
    step = (stamps[1:] - stamps[:-1]).min() if len(stamps) > 1 else pd.Timedelta(hours=1)
    return float(len(stamps) * step / pd.Timedelta(days=1))


def is_short_of_a_year(design: Design) -> bool:
    return days_of_data(design) < 0.99 * 365


def hourly_flows(design: Design) -> pd.DataFrame:
    """Return each hour's mean power and its final charge, on the site's standard time."""
    flows = design.flows.tz_localize(None)
    stamps = pd.DatetimeIndex(flows.index)
    if len(stamps) < 2 or stamps[1] - stamps[0] >= pd.Timedelta(hours=1):
        return flows
    hours = flows.groupby(stamps.floor("h"))
    return hours.mean().assign(
        **hours[[key for key in flows if not str(key).endswith("_kw")]].last()
    )


def worst_week(hours: pd.DataFrame) -> pd.DataFrame:
    """Return the week with most unmet load, or if there is none, the lowest mean charge."""
    badness = hours["unmet_kw"] if hours["unmet_kw"].sum() > 1e-9 else -hours["soc"]
    if badness.nunique() == 1:
        badness = hours["load_kw"]
    length = min(_WEEK_HOURS, len(hours))
    sums = np.convolve(badness, np.ones(length), "valid")
    # Of equal weeks the middle one, which puts a lone outage at its centre.
    ties = np.flatnonzero(np.isclose(sums, sums.max(), rtol=1e-9, atol=0))
    ties = ties[ties < ties[0] + length]
    first = int(ties[len(ties) // 2])
    return hours.iloc[first : first + length]


def charge_by_day(design: Design, hours: pd.DataFrame) -> pd.DataFrame:
    """Return the state of charge in the worst year, by hour and day."""
    stamps = pd.DatetimeIndex(hours.index)
    start = stamps[0]
    if design.worst_year is not None:
        start += pd.DateOffset(years=design.worst_year.year - design.years[0].year)
    own = hours["soc"][(stamps >= start) & (stamps < start + pd.DateOffset(years=1))]
    stamps = pd.DatetimeIndex(own.index)
    return own.groupby([stamps.hour, stamps.normalize()]).last().unstack()


def years_of(payments: pd.DataFrame) -> Ints:
    """Return the year of each payment. One within a year counts at its end."""
    return np.asarray(np.ceil(payments["year"].to_numpy(float) - 1e-9).astype(np.int64))


def year_spans(design: Design) -> list[tuple[str, range]]:
    """Return the start and then the years, each with a label. A long project has several a row."""
    last = len(design.yearly) - 1
    length = math.ceil(last / _MOST_YEAR_ROWS)
    spans = [("Start", range(1))]
    for first in range(1, last + 1, length):
        years = range(first, min(first + length, last + 1))
        spans.append((f"{first}–{years[-1]}" if len(years) > 1 else str(first), years))
    return spans


def bill_items(use: GridUse) -> list[tuple[str, float, float]]:
    """Return the items that a year's bill has, and its total: with a design, and without it."""
    further_items = [
        ("Demand charge", use.demand_charge_per_year, use.alone_demand_charge_per_year),
        ("Fixed charge", use.fixed_charge_per_year, use.fixed_charge_per_year),
        ("Credit for exports", -use.export_credit_per_year, 0.0),
    ]
    return [
        ("Energy", use.energy_charge_per_year, use.alone_energy_charge_per_year),
        *(item for item in further_items if item[1] or item[2]),
        ("Total", use.bill_per_year, use.alone_bill_per_year),
    ]


def shown_cost(costs: PartCost | YearFlow, kind: str) -> float:
    """Return the cost of one of the `SHOWN_KINDS`, or of all together for "npc"."""
    return costs.fuel - costs.grid_bill if kind == "fuel" else float(getattr(costs, kind))


def shown_payments(design: Design) -> pd.DataFrame:
    """Return the ledger's payments, each with one of the `SHOWN_KINDS`."""
    payments = ledger_of(design).payments
    return payments.assign(kind=payments["kind"].mask(payments["is_grid_bill"], "grid_bill"))


def payments_by_year(design: Design) -> pd.DataFrame:
    """Return each year's payments in today's prices, with a column for each kind."""
    flows = shown_payments(design).query("amount != 0")
    table = flows.groupby([years_of(flows), "kind"])["amount"].sum().unstack(fill_value=0)
    table = table.reindex(range(len(design.yearly)), fill_value=0)
    return table[[kind for kind in SHOWN_KINDS if kind in table]]
