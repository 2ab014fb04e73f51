"""Enters a log's flows in the ledger, each with those that it will be divided by."""

import math

import numpy as np
from scipy.ndimage import maximum_filter1d

from skerry.common.arrays import Flags, Floats, runs
from skerry.common.errors import Notes, listed
from skerry.model.kinds import SOURCE_KINDS
from skerry.project.tables.log import POWER_CHANNELS
from skerry.readers.logs.channels import Log
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.expected import Expected
from skerry.studies.assess.ledger import Ledger
from skerry.studies.assess.plant import OUTPUT_CHANNELS, RESOURCE_CHANNELS, Plant
from skerry.studies.assess.quality import is_available


def enter_channels(ledger: Ledger, log: Log, is_due: Flags) -> None:
    ledger.enter("time", np.ones(len(is_due)))
    ledger.enter("due", np.where(is_due, 1.0, np.nan))
    for name, values in (log.channels | battery_flows_kw(log)).items():
        ledger.enter(name, values if name in (*POWER_CHANNELS, "poa") else 0 * values)
    for name, values in log.channels.items():
        is_valid = is_available(values, is_due, is_counted=name in log.counters)
        ledger.enter(f"{name} available", np.where(is_valid, 1.0, np.nan))
    ledger.enter("served", log.channels.get("delivered"), log.channels.get("demanded"))
    if "generator_power" in log.channels:
        ledger.enter(
            "running",
            is_generating(log.channels["generator_power"]) + 0 * log.channels["generator_power"],
        )
    is_resumed = np.zeros(len(is_due))
    pauses = runs(~log.has_row)
    is_resumed[pauses[np.diff(pauses)[:, 0] * log.timeline.step_hours >= 1, 1]] = 1
    ledger.enter("resumed", is_resumed / log.timeline.step_hours)


def is_generating(power_kw: Floats) -> Flags:
    """Tell in which steps a generator's power is above the noise of its meter."""
    return np.asarray(power_kw > 0.02 * np.nanmax(power_kw, initial=0))


def battery_flows_kw(log: Log) -> dict[str, Floats]:
    if "battery_power" not in log.channels:
        apart = ("battery_charge", "battery_discharge")
        return {name: kw for name, kw in log.channels.items() if name in apart}
    power_kw = log.channels["battery_power"]
    return {
        "battery_charge": np.maximum(power_kw, 0),
        "battery_discharge": np.maximum(-power_kw, 0),
    }


def supplying_kinds(plant: Plant, log: Log) -> list[str]:
    return [k for k, name in OUTPUT_CHANNELS.items() if plant.of_kind(k) or name in log.channels]


def enter_sources(
    ledger: Ledger, plant: Plant, log: Log, blocks: Blocks, expected: Expected
) -> None:
    channels = log.channels
    # With one source and nothing known of a store, all that is delivered is that source's.
    is_lone = len(kinds := supplying_kinds(plant, log)) == 1 and "grid_power" not in channels
    knows_store = bool(plant.batteries) and ("soc" in channels or bool(battery_flows_kw(log)))
    for kind in (kind for kind in RESOURCE_CHANNELS if kind in kinds):
        output_kw = channels.get(OUTPUT_CHANNELS[kind])
        resource = channels.get(RESOURCE_CHANNELS[kind])
        is_direct = is_lone and (output_kw is None or not knows_store)
        final_kw = channels.get("delivered") if is_direct else None
        ledger.enter(f"{kind} final", final_kw)
        if resource is None:
            continue
        by_step = {"resource": resource / 1000}
        if SOURCE_KINDS[kind].is_solar:
            by_step["reference"] = plant.rated_kw(kind) * by_step["resource"]
            if expected.temperature_factor is not None:
                by_step["corrected"] = (
                    by_step["reference"] * expected.temperature_factor[blocks.of_step]
                )
        else:
            by_block = {"resource": expected.flows_kw_m2, "reference": expected.kinds_kw}
            known = {name: of[kind] for name, of in by_block.items() if kind in of}
            by_step = {name: one[blocks.of_step] + 0 * resource for name, one in known.items()}
        for name, values in by_step.items():
            ledger.enter(f"{kind} {name}", values)
            ledger.enter(f"{kind} output over {name}", output_kw, values)
            ledger.enter(f"{kind} final over {name}", final_kw, values)


def enter_balance(ledger: Ledger, plant: Plant, log: Log, notes: Notes) -> None:
    channels, flows_kw = log.channels, battery_flows_kw(log)
    charge_kw, discharge_kw = flows_kw.get("battery_charge"), flows_kw.get("battery_discharge")
    if "battery_power" in channels and log.timeline.step_hours > 1:
        charge_kw = discharge_kw = None  # most of each has cancelled the other
    storing_kw = None
    if "soc" in channels and plant.batteries:
        soc = channels["soc"]
        storing_kw = np.diff(soc, prepend=soc[0]) * plant.capacity_kwh / log.timeline.step_hours
        ledger.enter("battery with soc", discharge_kw, charge_kw, storing_kw)
        if discharge_kw is not None and charge_kw is not None:
            is_draining = (discharge_kw > 0) & (charge_kw == 0)
            is_draining[0] = False
            ledger.enter("draining", np.where(is_draining, discharge_kw, np.nan), -storing_kw)
    elif charge_kw is not None and discharge_kw is not None and plant.batteries:
        battery = plant.batteries[0][0]
        gained_kw = charge_kw * battery.charge_efficiency
        storing_kw = gained_kw - discharge_kw / battery.discharge_efficiency
    ledger.enter("battery", discharge_kw, charge_kw)

    names = {kind: OUTPUT_CHANNELS[kind] for kind in supplying_kinds(plant, log)}
    if "grid_power" in channels or (plant.project.grid and plant.project.grid.max_import_kw):
        names["grid"] = "grid_power"
    if unlogged := [name for name in names.values() if name not in channels]:
        if len(names) > 1:
            notes.warn(f"Without {listed(unlogged)}, there are no shares, final yields or ratios.")
        return
    grid_kw = channels.get("grid_power", np.zeros(log.timeline.steps))
    export_kw = np.maximum(-grid_kw, 0)
    input_kw = np.sum([channels[name] for name in names.values()], axis=0) + export_kw
    for kind, name in names.items():
        ledger.enter(f"{kind} share", channels[name], input_kw)
    if "delivered" not in channels:
        return
    delivered_kw = channels["delivered"] + export_kw
    storing_kw = 0 * input_kw if storing_kw is None else storing_kw
    ledger.enter("balance", delivered_kw, input_kw, storing_kw)
    if flows_kw or not plant.has_store:
        drawn_kw = input_kw - channels.get("excess", 0) + flows_kw.get("battery_discharge", 0)
        drawn_kw -= flows_kw.get("battery_charge", 0)
        is_bypassed = is_generating(channels.get("generator_power", 0 * grid_kw))
        if "generator_power" in log.counters:  # which shows a start and a stop late
            reach = 2 * math.ceil(1 / log.timeline.step_hours) + 1
            is_bypassed = maximum_filter1d(is_bypassed, reach)
        is_bypassed |= (grid_kw > 0) | any(source.bus == "ac" for source in plant.sources)
        ledger.enter("inverter", delivered_kw, np.where(is_bypassed, np.nan, drawn_kw))
