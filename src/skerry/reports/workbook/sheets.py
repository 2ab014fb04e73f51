"""A result as a workbook: real numbers, with units in the headers."""

import io
import math
import re
from collections.abc import Iterator

import pandas as pd
import xlsxwriter

from skerry.reports.baseline_sections import BASELINE_NAMES
from skerry.reports.sections import kind_name, mix_name
from skerry.reports.terms import lcoe_name, year_text
from skerry.reports.workbook.live import Formula, live_sheets
from skerry.results.assessment import AssessmentResult
from skerry.results.design import Design
from skerry.results.studies import DesignStudy, SensitivityResult, SizeResult, Study, shown_design
from skerry.results.views import bill_items, hourly_flows

_MOST_ROWS = 2**20 - 1  # of a sheet, below its header
_AS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
_UNITS = {"_kwh_m2": "kWh/m²", "_kwh": "kWh", "_kw": "kW", "_km": "km", "_h": "h", "_m3": "m³"}
_SHARE = re.compile(r"(_loss|_ratio|_efficiency|_lpsp)$|^(source_shares|availability)_")


def workbook_bytes(result: Study) -> bytes:
    data = io.BytesIO()
    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(data, options | _AS_TEXT) as book:
        header = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        for name, table in _sheets(result):
            for n, first in enumerate(range(0, len(table), _MOST_ROWS)):
                sheet = book.add_worksheet(f"{name} {n + 1}" if n else name)
                sheet.freeze_panes(1, 0)
                sheet.set_column(0, len(table.columns) - 1, 17)
                for column, heading in enumerate(table.columns):
                    sheet.write_string(0, column, heading, header)
                rows = table.iloc[first : first + _MOST_ROWS].itertuples(index=False, name=None)
                for row, values in enumerate(rows, 1):
                    _write_row(sheet, row, values)
    return data.getvalue()


def _write_row(sheet: xlsxwriter.worksheet.Worksheet, row: int, values: tuple[object, ...]) -> None:
    for column, value in enumerate(values):
        if isinstance(value, float):
            if math.isfinite(value):
                sheet.write_number(row, column, value)
        elif isinstance(value, Formula):
            sheet.write_formula(row, column, f"={value.text}", None, value.value)
        elif isinstance(value, str):
            sheet.write_string(row, column, value)  # `write` would take {=1+1} for a formula
        else:
            sheet.write(row, column, value)


def _sheets(result: Study) -> Iterator[tuple[str, pd.DataFrame]]:
    design = shown_design(result)
    if isinstance(result, DesignStudy) and design is not None:
        yield from live_sheets(design, result.currency).items()
        if isinstance(result, SizeResult) and result.by_mix:
            proven = [one.mix not in result.search.unproven_mixes for one in result.by_mix]
            yield (
                "Alternatives",
                _alternatives(result.by_mix, result.currency).assign(Proven=proven),
            )
            yield "Types", _types(result)
        else:
            yield "Alternatives", _alternatives((design,), result.currency)
        yield "Baseline", _baseline(result)
        yield "Loads", _loads(design)
        yield "Water", _water(design)
        yield "Battery settings", _battery_settings(design)
        yield "Grid bill", _grid_bill(design, result.currency)
        verdicts = {True: "passed", False: "failed", None: "not made"}
        checks = [(one.name, verdicts[one.passed], one.text) for one in design.checks]
        yield "Checks", pd.DataFrame(checks, columns=["Check", "Verdict", "Detail"])
        stress = pd.DataFrame(map(vars, getattr(result, "stress", ())))
        yield "Stress", _with_units(stress, result)
        flows = _with_units(hourly_flows(design), result)
        yield "Hourly flows", flows.rename_axis("Hour's start (site's standard time)").reset_index()
    if isinstance(result, SensitivityResult):
        yield "Sensitivity", _with_units(result.table, result)
    if isinstance(result, AssessmentResult):
        yield "Months", _with_units(result.month_table, result).reset_index()
        yield "Days", _with_units(result.day_table, result).reset_index()
    notes = [("warning", text) for text in result.warnings]
    notes += [("assumption", text) for text in result.assumptions]
    yield "Notes", pd.DataFrame(notes, columns=["Kind", "Text"])


def _alternatives(designs: tuple[Design, ...], currency: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Mix": mix_name(design.mix),
            "Meets the target": design.meets_target,
            **{f"{name} (units)": count for name, count in design.counts.items()},
            f"CAPEX ({currency})": design.capital_cost,
            f"Total ({currency}, present value)": design.npc,
            f"Annualized ({currency} a year)": design.annualized_cost,
            f"{lcoe_name(design)} ({currency}/kWh)": design.lcoe,
            f"Real LCOE ({currency}/kWh)": design.lcoe_real,
            "Unmet demand (share of 1)": design.lpsp,
            "Capacity shortage (share of 1)": design.capacity_shortage,
            "Time short (h a year)": design.shortfall_hours_per_year,
        }
        for design in designs
    )


def _baseline(result: Study) -> pd.DataFrame:
    """Return each year's cost beside the baseline's, at the prices as they were given."""
    if not isinstance(result, SizeResult) or not (result.best and result.baseline):
        return pd.DataFrame()
    unit, baseline = f"{result.currency} of its year", result.baseline
    name = BASELINE_NAMES[baseline.kind].capitalize()
    return pd.DataFrame(
        {
            "Year": ours.year,
            f"This design ({unit})": ours.cost,
            f"{name} ({unit})": theirs.cost,
            f"Saving ({unit})": saving,
            "Unmet demand with this design (share of 1)": ours.lpsp,
            "Unmet demand with the baseline (share of 1)": theirs.lpsp,
        }
        for ours, theirs, saving in zip(
            result.best.yearly, baseline.design.yearly, baseline.savings_by_year, strict=True
        )
    )


def _loads(design: Design) -> pd.DataFrame:
    """Return a row for each load or class of customers, if there are several."""
    year = year_text(design)
    return pd.DataFrame(
        {
            "Load": name,
            "Customers": one.customers,
            f"Demand (kWh {year})": one.kwh_per_year,
            "Unmet demand (share of 1)": one.lpsp,
            "Part of the peak (share of 1)": one.peak_share,
        }
        for name, one in design.loads.items()
        if len(design.loads) > 1
    )


def _water(design: Design) -> pd.DataFrame:
    """Return a row for each month of each pump that is given in water."""
    return pd.DataFrame(
        {
            "Pump": name,
            "Month": month.month,
            "Wanted (m³ a day)": month.demand_m3_per_day,
            "Delivered (m³ a day)": month.delivered_m3_per_day,
            f"Dry days ({year_text(design)})": month.dry_days,
        }
        for name, one in design.loads.items()
        for month in (one.water.months if one.water else ())
    )


def _battery_settings(design: Design) -> pd.DataFrame:
    settings = design.grid_settings
    if settings is None:
        return pd.DataFrame()
    return pd.DataFrame(
        {
            "Period": one.hours,
            "Charge kept for cuts (share of 1)": one.reserve_soc,
            "The grid charges it": one.grid_charges,
            "Limit on import (kW)": settings.peak_limit_kw,
        }
        for one in settings.periods
    )


def _grid_bill(design: Design, currency: str) -> pd.DataFrame:
    unit = f"{currency} {year_text(design)}, today's prices"
    items = bill_items(design.grid) if design.grid else []
    return pd.DataFrame(
        items, columns=["Item", f"This design ({unit})", f"The grid alone ({unit})"]
    )


def _types(result: SizeResult) -> pd.DataFrame:
    keys = ("capital_cost", "npc", "annualized_cost", "lcoe", "lpsp", "fuel_l_per_year")
    rows = [
        {"part": one.part, "kind": kind_name(one.kind), "proven": one.is_proven}
        | {f"count_{name}": count for name, count in one.counts.items()}
        | {key: getattr(one, key) for key in keys}
        for one in result.by_type
    ]
    return _with_units(pd.DataFrame(rows), result)


def _with_units(table: pd.DataFrame, result: DesignStudy | AssessmentResult) -> pd.DataFrame:
    """Return the table with each key's unit moved from its name into brackets."""
    currency, lcoe = result.currency, lcoe_name(shown_design(result))
    by_key = {
        "soc": "State of charge (share of 1)",
        "npc": f"NPC ({currency}, present value)",
        "annualized_cost": f"Annualized ({currency} a year)",
        "capital_cost": f"CAPEX ({currency})",
        "lcoe_real": f"Real LCOE ({currency}/kWh)",
        "lpsp": "Unmet demand (share of 1)",
        "fuel_l_per_year": "Fuel (L a year)",
        "fuel_co2_kg_per_year": "CO₂ from fuel (kg a year)",
        **dict.fromkeys(("lcoe", "cost_per_kwh"), f"{lcoe} ({currency}/kWh)"),
    }

    def header(key: str) -> str:
        first, _, rest = key.partition("_")
        if key in by_key:
            return by_key[key]
        if first == "count":
            return f"{rest} (units)"
        if first == "generated":
            return f"From {rest.removesuffix('_kw')} (kW)"
        mark = next((mark for mark in _UNITS if f"{mark}_" in f"{key}_"), None)
        words = f"{key}_".replace(f"{mark}_", "_").replace("_", " ").strip().capitalize()
        unit = _UNITS[mark] if mark else "share of 1" * bool(_SHARE.search(key))
        return f"{words} ({unit})" if unit else words

    return table.rename(columns=header)
