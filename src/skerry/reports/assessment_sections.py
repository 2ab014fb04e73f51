"""What there is to say of an installed system."""

from collections.abc import Callable, Iterator
from functools import partial

from skerry.model.kinds import KINDS
from skerry.reports.as_found import as_found_sections
from skerry.reports.sections import Fact, Section, Summary, figure, kind_name, percent
from skerry.results.assessment import AssessmentResult, Period, indices_of

_MOST_ROWS = 31
_INDEX_NAMES = {
    "resource_kwh_m2": "Resource, kWh/m²",
    "reference_yield_h": "Reference yield, h",
    "array_yield_h": "Array yield, h",
    "final_yield_h": "Final yield, h",
    "capture_loss": "Capture loss",
    "bos_loss": "BOS loss",
    "performance_ratio": "Performance ratio",
    "corrected_performance_ratio": "The same, at 25 °C",
    "mean_efficiency": "Mean efficiency",
    "overall_efficiency": "Overall efficiency",
}
ENERGY_NAMES = {
    **{n: one.label[0].upper() + one.label[1:] for n, one in KINDS.items() if one.output_channel},
    "delivered": "Delivered", "battery_charge": "Into the battery",
    "battery_discharge": "Out of the battery", "demanded": "Demanded", "unmet": "Unmet",
    "excess": "Dumped", "grid": "From the grid, less exports",
}  # fmt: skip


def assessment_summary(result: AssessmentResult) -> Summary:
    sections = [
        Section("What is to blame", [(kind_name(one.part), one.text) for one in result.findings]),
        _indices(result),
        Section("Energy and service", list(_service(result)), topic="performance"),
        _against_design(result),
        *as_found_sections(result.as_found),
        _short_days(result),
        _periods(result),
        _quality(result),
    ]
    sections = [section for section in sections if section.rows]
    span = "From {} to {}".format(*result.total.date.split("/"))
    if result.findings:
        parts = " and the ".join(dict.fromkeys(kind_name(one.part) for one in result.findings))
        return Summary(
            f"{span}, the system departs from its design: see the {parts}.", "bad", sections
        )
    if all(one.performance_index is None for one in result.against_design.power.values()):
        verdict = f"{span}, the log does not show whether the sources do as designed."
        return Summary(verdict, "doubtful", sections)
    if any((one.performance_index or 0) > 1.25 for one in result.against_design.power.values()):
        verdict = f"{span}, a source gives far more than it should. Check the log."
        return Summary(verdict, "doubtful", sections)
    if days := len({day.date for day in result.short_days}):
        verdict = f"{span}, the sources do as designed, but for {days} day{'s' * (days > 1)}."
        return Summary(verdict, "doubtful", sections)
    verdict = f"{span}, no part that the log shows falls short of its design."
    return Summary(verdict, "good", sections)


def _indices(result: AssessmentResult) -> Section:
    total = result.total
    kinds = {kind: one for kind in result.rated_kw if (one := indices_of(total, kind))}
    rows = []
    for key, name in _INDEX_NAMES.items():
        values = [getattr(one, key, None) for one in kinds.values()]
        digits = 4 if key.endswith(("_h", "_m2")) else 3
        show = percent if key.endswith(("loss", "efficiency")) else partial(figure, digits=digits)
        if any(value is not None for value in values):
            rows.append([name, *("-" if value is None else show(value) for value in values)])
    heading = f"IEC 61724 indices over {figure(total.days)} days"
    return Section(
        heading, rows, ["Index", *(ENERGY_NAMES[kind] for kind in kinds)], topic="performance"
    )


def _service(result: AssessmentResult) -> Iterator[Fact]:
    total = result.total
    for key, name in ENERGY_NAMES.items():
        if (kwh := total.energy_kwh.get(key)) is not None:
            share = total.source_shares.get(key) if len(total.source_shares) > 1 else None
            yield name, f"{figure(kwh)} kWh" + ("" if share is None else f", {percent(share)}")
    for name, value in (
        ("BOS efficiency", total.bos_efficiency),
        ("Inverter efficiency", total.inverter_efficiency),
        ("Battery round trip", total.battery_efficiency),
    ):
        if value is not None:
            yield name, percent(value)
    if total.battery_capacity_kwh is not None:
        yield "Battery capacity", f"{figure(total.battery_capacity_kwh)} kWh"
    if total.lpsp is not None:
        simulated = (
            "" if total.expected_lpsp is None else f"; simulated {percent(total.expected_lpsp)}"
        )
        yield "Unmet demand (LPSP)", percent(total.lpsp) + simulated
    if total.cost_per_kwh is not None:
        cost = f"{figure(total.cost_per_kwh)} {result.currency} for each kWh delivered"
        if result.has_placeholder_prices:
            yield "Cost*", f"{cost}, at placeholder prices"
        else:
            yield "Real cost", cost


def _against_design(result: AssessmentResult) -> Section:
    against = result.against_design
    rows = []
    for name, one in against.power.items():
        energies = (f"{figure(kwh)} kWh" for kwh in (one.measured_kwh, one.expected_kwh))
        errors = (f"{figure(kw)} kW" for kw in (one.bias_kw, one.rmse_kw))
        index = "-" if one.performance_index is None else percent(one.performance_index)
        rows.append([ENERGY_NAMES[name], *energies, *errors, index])
    if (soc := against.soc) is not None:
        shares = map(percent, (soc.measured_mean, soc.expected_mean, soc.bias, soc.rmse))
        rows.append(["Mean charge", *shares, "-"])
    note = "The index is measured over expected output, while nothing holds the source back."
    headers = ["", "Measured", "Expected", "Bias", "RMSE", "Index"]
    return Section("Against the design", rows, headers, note=note, topic="design")


def _short_days(result: AssessmentResult) -> Section:
    days = result.short_days
    rows = [
        [d.date, ENERGY_NAMES[d.part], d.reason, figure(d.measured_kwh), figure(d.expected_kwh)]
        for d in days[:_MOST_ROWS]
    ]
    note = f"The JSON has {len(days) - _MOST_ROWS:,} more." * (len(days) > _MOST_ROWS)
    headers = ["Day", "Part", "What", "kWh", "Expected"]
    return Section("Days that fall far short", rows, headers, 3, note, "design")


def _periods(result: AssessmentResult) -> Section:
    word, periods = (
        ("day", result.days) if len(result.days) <= _MOST_ROWS else ("month", result.months)
    )
    getters: dict[str, Callable[[Period], float | None]] = {
        "Sun, h": lambda one: one.reference_yield_h,
        "Array, h": lambda one: one.array_yield_h,
        "Final, h": lambda one: one.final_yield_h,
        "PR": lambda one: one.performance_ratio,
        "Wind, kWh": lambda one: one.energy_kwh.get("wind"),
        "Delivered, kWh": lambda one: one.energy_kwh.get("delivered"),
        "LPSP, %": lambda one: None if one.lpsp is None else 100 * one.lpsp,
    }
    shown = {name: get for name, get in getters.items() if get(result.total) is not None}
    rows = [[one.date, *(figure(get(one)) for get in shown.values())] for one in periods]
    return Section(
        f"By {word}", rows if shown else [], [word.capitalize(), *shown], topic="performance"
    )


def _quality(result: AssessmentResult) -> Section:
    rows = []
    for name, one in result.quality.items():
        faults = figure(one.gap_hours), figure(one.stuck_hours), f"{one.implausible_steps:,}"
        rows.append([name, percent(one.availability), *faults, figure(one.night_offset)])
    headers = ["Channel", "Available", "Gaps, h", "Stuck, h", "Spikes", "At night"]
    return Section("Data quality", rows, headers, topic="quality")
