"""The rule of docs/models.md as a plain loop, sharing no code with the kernel."""

import numpy as np


def run(system, counts):
    """Flows by step for a design: a count for each source, battery and inverter, in that order."""
    counts = [int(count) for count in counts]
    battery, units = _chosen(system.batteries, counts[system.battery_columns])
    if battery is None:
        return _one_pass(system, counts, 0.0)
    capacity = battery.capacity_kwh * units
    if battery.initial_soc is not None:
        return _one_pass(system, counts, battery.initial_soc * capacity)

    # The highest start that the period gives back, by bisection.
    low, high = 0.0, capacity
    for _ in range(48):
        middle = (low + high) / 2
        if _one_pass(system, counts, middle)["stored_kwh"][-1] >= middle - 1e-13 * capacity:
            low = middle
        else:
            high = middle
    return _one_pass(system, counts, low)


def _chosen(types, counts):
    return next(((one, n) for one, n in zip(types, counts, strict=True) if n), (None, 0))


def _one_pass(system, counts, start):
    hours = system.step_hours
    battery, units = _chosen(system.batteries, counts[system.battery_columns])
    inverter, inverters = _chosen(system.inverters, counts[system.inverter_columns])
    rating, efficiency = (0.0 if system.inverters else np.inf), 1.0
    if inverter:
        rating, efficiency = inverter.rated_kw * inverters, inverter.efficiency

    stored, rows = start, []
    for load, per_unit in zip(system.load_kw.tolist(), system.output_kw.tolist(), strict=True):
        powers = [n * kw for n, kw in zip(counts[system.source_columns], per_unit, strict=True)]
        carried = min(load, rating)
        demand = carried / efficiency - sum(kw for kw in powers if kw < 0)
        surplus = sum(kw for kw in powers if kw > 0) - demand
        charge = discharge = 0.0
        if battery:
            capacity = battery.capacity_kwh * units
            limit = battery.max_c_rate * capacity
            stored *= (1 - battery.self_discharge_per_day) ** (hours / 24)
            if surplus > 0:
                room = (capacity - stored) / battery.charge_efficiency / hours
                charge = min(surplus, limit, room)
                stored += charge * battery.charge_efficiency * hours
            elif stored > battery.min_soc * capacity:
                left = (stored - battery.min_soc * capacity) * battery.discharge_efficiency / hours
                discharge = min(-surplus, limit, left)
                stored -= discharge / battery.discharge_efficiency * hours
        unmet = load - carried
        if surplus < 0:
            unmet += carried * (-surplus - discharge) / demand
        rows.append((charge, discharge, max(surplus, 0) - charge, unmet, stored))
    names = ("charge_kw", "discharge_kw", "excess_kw", "unmet_kw", "stored_kwh")
    return dict(zip(names, np.array(rows).T, strict=True)) | {"start_kwh": start}
