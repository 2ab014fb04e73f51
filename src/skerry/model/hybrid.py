"""The settings by which a project's batteries may be run beside its grid."""

import math
from collections.abc import Iterable
from itertools import product

from skerry.common.errors import Notes, listed, quoted
from skerry.common.periods import periods_of
from skerry.dispatch.units import KEPT_FULL, HybridSettings
from skerry.project.parts.battery import Battery
from skerry.project.schema import Project, origin_of
from skerry.project.tables.grid import BEST, Grid, listed_peak_limits_kw, listed_reserves

HYBRID_KEYS = ("reserve_soc", "charge_hours", "peak_limit_kw")


def grid_with_a_battery(project: Project) -> Grid | None:
    """Return the project's grid, if it is connected and there is a battery to run beside it."""
    is_connected = project.grid is not None and project.grid.max_import_kw is not None
    return project.grid if is_connected and project.battery else None


def keys_set_to_best(project: Project) -> list[str]:
    """Return the keys of the settings that the project leaves for the search to find."""
    grid = grid_with_a_battery(project)
    return [key for key in HYBRID_KEYS if grid and getattr(grid, key) == BEST]


def listed_settings(project: Project) -> list[HybridSettings]:
    """Return each combination of the settings that the project names. "best" has its default."""
    if (grid := grid_with_a_battery(project)) is None:
        return [KEPT_FULL]
    reserves = list(map(reserve_periods, listed_reserves(grid))) or [KEPT_FULL.reserve_socs]
    limits_kw = listed_peak_limits_kw(grid) or [math.inf]
    return [HybridSettings(*pair) for pair in product(reserves, limits_kw)]


def reserve_periods(socs_by_minute: Iterable[float]) -> tuple[tuple[int, float], ...]:
    """Return a day's levels in the form of `HybridSettings.reserve_socs`."""
    return tuple((first, soc) for first, _, soc in periods_of(socs_by_minute))


def floor_of(battery: Battery) -> float:
    """Return the lowest charge that a battery may be set to go down to."""
    return min(floor for floor, _, _ in battery.controls)


def check_hybrid_settings(project: Project, notes: Notes) -> None:
    """Note a problem with settings that have no battery to act on, or go below its floor."""
    if project.grid is None:
        return
    origin = origin_of(project)
    if not project.battery:
        for key in project.grid.model_fields_set.intersection(HYBRID_KEYS):
            if getattr(project.grid, key) not in (BEST, Grid.model_fields[key].default):
                notes.warn(f"There is no battery, so grid.{key} has no effect.")
        return
    lowest = min(map(min, listed_reserves(project.grid)), default=1.0)
    too_high = [battery for battery in project.battery if floor_of(battery) > lowest]
    if len(too_high) == len(project.battery):
        battery = min(too_high, key=floor_of)
        key = "disconnect_soc" if battery.disconnect_soc else "min_soc"
        fault = f"{lowest:g} is below the {key} of {quoted(battery.name)}, {floor_of(battery):g}"
        remedy = f"Raise it to {floor_of(battery):g} or more, or lower {key}"
        notes.problems.append(origin.problem(("grid", "reserve_soc"), fault, remedy))
    elif too_high:
        names = listed([quoted(battery.name) for battery in too_high], most=3)
        notes.warn(
            f"A reserve_soc of {lowest:g} is below the floor of {names}, which holds instead."
        )
