"""Which part is to blame, and on which days."""

from collections.abc import Iterator

from skerry.common.errors import listed, quoted
from skerry.model.kinds import SOURCE_KINDS
from skerry.model.kinds.controller import efficiency_of
from skerry.readers.logs.channels import Log
from skerry.results.as_found import AsFound
from skerry.results.assessment import Finding, Period, ShortDay
from skerry.studies.assess.as_found.estimates import shown_values
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.capacity import discharges_of, soc_at_the_ends
from skerry.studies.assess.entries import battery_flows_kw
from skerry.studies.assess.ledger import Sums
from skerry.studies.assess.plant import Plant

_LEAST_LOSS = 0.1  # models and sensors together are no closer than this
_LEAST_LOSS_IN_ANOTHER_YEAR = 0.25
_LEAST_EFFICIENCY_LOSS = 0.05
_LEAST_CAPACITY_LOSS = 0.15
_FAR_SHORT = 0.5
_LEAST_YIELD_H = 0.25  # less than this says nothing of a source


def source_findings(plant: Plant, sums: Sums, from_other_dates: set[str]) -> Iterator[Finding]:
    """Yield each kind of source that gives much less than it should."""
    for kind, declared in SOURCE_KINDS.items():
        index = sums.ratio(f"{kind} unhindered")
        least = _LEAST_LOSS_IN_ANOTHER_YEAR if kind in from_other_dates else _LEAST_LOSS
        if index is not None and index < 1 - least and _is_telling(plant, sums, kind):
            text = f"{_names(plant, kind)} gives {1 - index:.0%} less than it should in this"
            text += f" {declared.resource}. Look for {declared.loss_causes}."
            yield Finding(kind, index - 1, text)


def inverter_findings(plant: Plant, total: Period, as_found: AsFound | None) -> Iterator[Finding]:
    """Yield the inverter's efficiency and its idle draw, where they lose much more than stated.

    They are judged apart if the log shows them so, and otherwise as one mean efficiency.
    """
    for inverter, count in plant.installed(plant.project.inverter)[:1]:
        name, stated = _names(plant, "inverter"), min(efficiency_of(inverter).values)
        found = shown_values(as_found.values if as_found else (), inverter)
        shown = {key: value for key, value in found.items() if isinstance(value, float)}
        efficiency = shown["efficiency"] if "idle_w" in shown else total.inverter_efficiency
        unlogged = "a dump load or a DC load may be missing from the log"
        if efficiency is not None and efficiency < stated - _LEAST_EFFICIENCY_LOSS:
            text = f"{name} is {efficiency:.0%} efficient, not {stated:.0%}."
            cause = "be worn" if "idle_w" in shown else "be lightly loaded"
            yield Finding(
                "inverter", efficiency / stated - 1, f"{text} It may {cause}, or {unlogged}."
            )
        delivered_kwh = total.energy_kwh.get("delivered")
        has_a_dc_load = any(load.bus == "dc" for load in plant.project.load)
        if "idle_w" in shown and delivered_kwh and not has_a_dc_load:
            extra_kw = max(count, 1) * (shown["idle_w"] - inverter.idle_w) / 1000
            share = extra_kw * 24 * total.days / delivered_kwh
            if share > _LEAST_EFFICIENCY_LOSS:
                text = f"{name} draws {shown['idle_w']:,.0f} W at no load."
                effect = (
                    f"The project has {inverter.idle_w:g} W, and the rest adds {share:.0%} to the "
                    f"load. If it is not the inverter's own, {unlogged}."
                )
                yield Finding("inverter", -share, f"{text} {effect}")


def load_findings(sums: Sums) -> Iterator[Finding]:
    """Yield the load, if it is well above the one that the system was designed for."""
    growth = (sums.ratio("load against the design") or 1) - 1
    if growth > _LEAST_LOSS:
        text = f"The load is {growth:.0%} above the one it was designed for."
        yield Finding("load", growth, text)


def short_days_of(
    plant: Plant, date: str, sums: Sums, from_other_dates: set[str]
) -> Iterator[ShortDay]:
    for kind in (kind for kind in SOURCE_KINDS if kind not in from_other_dates):
        index = sums.ratio(f"{kind} unhindered")
        if index is not None and index < _FAR_SHORT and _is_telling(plant, sums, kind):
            reason = "no output" if index < 0.02 else f"only {index:.0%} of the expected output"
            measured_kwh, expected_kwh, _ = sums.entries[f"{kind} compared"]
            reason = f"{SOURCE_KINDS[kind].resource}, but {reason}"
            yield ShortDay(date, kind, measured_kwh, expected_kwh, reason)
    served = sums.ratio("delivered compared")
    if served is not None and served < _FAR_SHORT and not from_other_dates:
        measured_kwh, expected_kwh, _ = sums.entries["delivered compared"]
        reason = f"only {served:.0%} of what the design would have served"
        yield ShortDay(date, "delivered", measured_kwh, expected_kwh, reason)


def battery_findings(plant: Plant, log: Log, blocks: Blocks, total: Period) -> Iterator[Finding]:
    """Yield the battery's capacity and its round trip, where they are much lower than stated.

    A gauge drifts, and allows for the current and the cold. So the capacity is blamed only where
    several deep discharges agree.
    """
    for battery, _ in plant.batteries[:1]:
        names, flows_kw = _names(plant, "battery"), battery_flows_kw(log)
        stated = battery.charge_efficiency * battery.discharge_efficiency
        found, discharges = total.battery_efficiency, None
        if flows_kw and "soc" in log.channels:
            battery_kw = blocks.means(flows_kw["battery_charge"] - flows_kw["battery_discharge"])
            soc = soc_at_the_ends(battery_kw, blocks.means(log.channels["soc"]))
            discharges = discharges_of(battery_kw, soc, blocks.timeline.step_hours)
        if discharges and discharges.show_it_well:
            held_kwh = discharges.kwh / battery.discharge_efficiency
            if held_kwh < (1 - _LEAST_CAPACITY_LOSS) * plant.capacity_kwh:
                text = f"{names} holds about {held_kwh:.3g} kWh, not {plant.capacity_kwh:.3g}."
                cause = "It may be worn or cold, or have a dead string."
                yield Finding("battery", held_kwh / plant.capacity_kwh - 1, f"{text} {cause}")
        if found is not None and found < stated - _LEAST_LOSS:
            text = f"{names} gives back {found:.0%} of its charge, not {stated:.0%}."
            cause = "It may be worn, or spend long on float charge."
            yield Finding("battery", found / stated - 1, f"{text} {cause}")


def _is_telling(plant: Plant, sums: Sums, kind: str) -> bool:
    return (sums.value(f"{kind} unhindered", 1) or 0) > _LEAST_YIELD_H * plant.rated_kw(kind)


def _names(plant: Plant, kind: str) -> str:
    return listed([quoted(option.part.name) for option, _ in plant.of_kind(kind)], "with")
