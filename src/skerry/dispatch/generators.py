"""A design's generators, and their controller, as the kernel's one `Generator`."""

import math
from collections.abc import Callable

import numpy as np

from skerry.common.arrays import Flags, Floats
from skerry.dispatch.designs import Designs
from skerry.dispatch.fleets import fleet_of
from skerry.dispatch.kernel.records import NEVER, Charging, Generator, Mixture, Timers
from skerry.dispatch.stores import reserve_at_kw
from skerry.dispatch.units import GeneratorUnit


def generator_of(designs: Designs) -> Generator:
    """Return each design's generators as one.

    Its groups share one controller. That has the highest of their levels, the longest minimum run,
    the lowest starting load, and all their quiet and timed hours.
    """
    system, features, picks = designs.system, designs.system.features, designs.generators

    def highest(setting: Callable[[GeneratorUnit], float | None], if_none: float) -> Floats:
        return np.asarray(np.max([pick.of_type(setting, if_none) for pick in picks], axis=0))

    rated_kw = sum(pick.of_type(lambda unit: unit.rated_kw) * pick.most for pick in picks)
    generator = Generator(rated_kw)
    if features.has_quiet_hours or system.grid:
        generator = generator._replace(is_quiet=_quiet_steps(designs))
    if features.has_charging:
        charging = Charging(
            least_output_kw=highest(lambda unit: unit.min_load, 0.0) * rated_kw,
            setpoint_kw=reserve_at_kw(designs, highest(lambda unit: unit.charge_to_soc, NEVER)),
            takeover_kw=highest(_takeover_kw, NEVER),
        )
        generator = generator._replace(charging=charging)
    if features.has_timers:
        starting_kw = reserve_at_kw(designs, highest(lambda unit: unit.start_soc, NEVER))
        least_hours = highest(lambda unit: unit.min_run_hours, 0.0)
        timers = Timers(
            starting_kw=np.where(starting_kw > 0, starting_kw, NEVER),
            least_steps=np.ceil(least_hours / system.step_hours - 1e-9),
        )
        if features.has_forced_runs:
            loads_kw = [pick.of_type(lambda unit: unit.start_above_kw, math.inf) for pick in picks]
            timers = timers._replace(
                is_timed=_steps_of_any_group(designs, lambda unit: unit.timed_steps),
                starting_load_kw=np.min(loads_kw, axis=0),
            )
        generator = generator._replace(timers=timers)
    if features.has_fleets:
        generator = generator._replace(fleet=fleet_of(system, designs.high))
    if features.has_ac_sources:
        generator = generator._replace(forms_grid=forms_the_grid(designs).astype(float))
    return generator


def forms_the_grid(designs: Designs) -> Flags:
    """Tell whether all the designs of each row have sources on the AC side, and no battery."""
    system = designs.system
    has_ac_sources = designs.low[:, system.ac_sources].any(axis=1)
    return np.asarray(has_ac_sources & ~designs.high[:, system.battery_columns].any(axis=1))


def _takeover_kw(unit: GeneratorUnit) -> float:
    """Return the most that a generator offers the banks when it runs for the inverters' sake."""
    if unit.charge_to_soc is not None:
        return math.inf
    return 0.0 if unit.min_load else NEVER


def _quiet_steps(designs: Designs) -> Mixture:
    """Return a value that is above 0 in the quiet hours of any group, and while a grid is up."""
    quiet = _steps_of_any_group(designs, lambda unit: unit.quiet_steps)
    if (grid := designs.system.grid) is None:
        return quiet
    weights = np.vstack([np.ones(len(designs)), quiet.weights])
    return Mixture([grid.import_limit_kw, *quiet.series], weights)


def _steps_of_any_group(
    designs: Designs, steps_of: Callable[[GeneratorUnit], Floats | None]
) -> Mixture:
    """Return a value that is above 0 in the steps that any of a design's generators marks."""
    series, weights = [], []
    for pick in designs.generators:
        for number, unit in enumerate(pick.units, 1):
            if (steps := steps_of(unit)) is not None:
                series.append(steps)
                weights.append((pick.numbers == number).astype(float))
    return Mixture(series, np.reshape(weights, (len(series), len(designs))))
