"""Fits how a generator is run. Its runs suggest some rules, and the best replay picks one."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from skerry.common.arrays import Floats
from skerry.project.parts.generator import Generator
from skerry.results.as_found import FoundValue
from skerry.studies.assess.as_found.estimates import (
    densest_half,
    not_shown,
    rounded,
    stated_value,
)
from skerry.studies.assess.as_found.generator_rule import LEAST_BAND, LEAST_RUNS, Rule, described
from skerry.studies.assess.as_found.generator_runs import Runs, running_shares, runs_of
from skerry.studies.assess.as_found.readings import Readings
from skerry.studies.assess.plant import Plant
from skerry.studies.assess.replay import Replay

_LEAST_LOADING, _LEAST_SHARE_OF_THE_LOAD = 0.1, 0.01
_LEAST_GAIN = 0.01  # in the misfit, for which a rule gives way to another
_LEAST_GAIN_OF_HOURS = 0.05
_TRIED_QUANTILES = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98)


# Replays the plant with its generators under a rule. It returns None if that is not valid.
Replayer = Callable[[Rule], Replay | None]


def generator_values(
    plant: Plant, readings: Readings, replay: Replayer | None
) -> Iterator[FoundValue]:
    """Yield the rule that replays the log best, for all the generators together."""
    generators = [part for part, _ in plant.installed(plant.project.generator)]
    floor_soc = min((battery.min_soc for battery, _ in plant.batteries), default=0.0)
    runs = runs_of(readings, floor_soc) if generators else None
    reason = _obstacle(plant, readings, runs, can_be_replayed=replay is not None)
    if reason or runs is None or replay is None:
        yield from not_shown(generators, Rule._fields, reason)
        return

    @cache
    def misfit(rule: Rule) -> float:
        replayed = replay(rule) if rule.is_in_order else None
        return _misfit(replayed, readings, runs) if replayed else np.inf

    def at_the_best_power(hours: Rule) -> Rule:
        return _best_of(list(_with_each_power(plant, hours, runs)), misfit)

    # Runs at the same time each day may be a timer's, or those that quiet hours have put off.
    schedules = list(_with_each_schedule(generators[0], runs))
    hours = _best_of(schedules, lambda one: misfit(at_the_best_power(one)), _LEAST_GAIN_OF_HOURS)
    # A wrong power can hide wrong levels, so the levels are tuned for each power in turn.
    by_power: dict[float, list[Rule]] = {}
    for one in _with_each_power(plant, hours, runs):
        by_power.setdefault(one.max_load, []).append(one)
    tuned = [_with_best_levels(_best_of(each, misfit), runs, misfit) for each in by_power.values()]
    rule = _best_of(tuned, misfit)
    if misfit(rule) == np.inf:
        yield from not_shown(generators, Rule._fields, "No rule that the log suggests can be run.")
        return
    for generator in generators:
        yield from described(generator, rule, runs, plant.rated_kw("generator"), misfit(rule))


def _obstacle(plant: Plant, readings: Readings, runs: Runs | None, *, can_be_replayed: bool) -> str:
    """Return why the log cannot show a rule, or nothing if it can."""
    if np.isnan(readings.generator_kw).all():
        return "Its power is not logged."
    if np.isnan(readings.generator_kw).mean() > 0.5:
        return "Its power is mostly missing. If its cells are empty while it is off, write 0 there."
    if not plant.batteries:
        return "Without a battery, it runs whenever the load needs it."
    if runs is None or not runs.count:
        return "It has no whole run in the part of the log that is fitted on."
    is_light = runs.mean_kw < _LEAST_LOADING * plant.rated_kw("generator")
    given_kw, load_kw = (
        np.nansum(power_kw[readings.is_fitted])
        for power_kw in (readings.generator_kw, readings.delivered_kw)
    )
    if is_light and given_kw < _LEAST_SHARE_OF_THE_LOAD * load_kw:
        return "It hardly carries any load when it runs, as in a test."
    if plant.project.grid and plant.project.grid.max_import_kw:
        return "It runs in the grid's cuts, which are not replayed."
    return "" if can_be_replayed else "The log cannot be replayed."


def _with_each_schedule(generator: Generator, runs: Runs) -> Iterator[Rule]:
    """Yield a rule for each timer and quiet hours that the runs suggest, at their usual levels.

    The simplest come first. The table's own quiet hours stay where the log cannot test them.
    """
    own = Rule(*(stated_value(generator, key) for key in Rule._fields))  # type: ignore[arg-type]
    for quiet in dict.fromkeys([own.quiet_hours, None, *runs.maybe_quiet]):
        for timer in dict.fromkeys([None, runs.timer]):
            start = _usual(runs.start_socs(timer, quiet)) or own.start_soc
            if start is None and quiet:
                # Every run starts as the quiet hours end, so none shows the start level. The level
                # is at least the highest charge at which a run starts.
                start = max(_tried(runs.start_socs(timer)), default=None)
            stop = _usual(runs.stop_socs(timer, quiet)) or own.charge_to_soc or 1.0
            stop = max(stop, min(round((start or 0) + 2 * LEAST_BAND, 3), 1.0))
            yield own._replace(
                start_soc=start, charge_to_soc=stop, run_hours=timer, quiet_hours=quiet
            )


def _with_each_power(plant: Plant, rule: Rule, runs: Runs) -> Iterator[Rule]:
    """Yield the rule with each strategy, at each power that the runs suggest.

    A steady power is the most that cycle charging gets, or the least that load following takes.
    """

    def share(power_kw: float | None) -> float | None:
        return power_kw and rounded(min(max(power_kw / plant.rated_kw("generator"), 0.01), 1.0))

    steady, least, mean = map(share, (runs.steady_kw, runs.least_kw, runs.mean_kw))
    # Staged units run as they are needed, so their sum says nothing of the limits of one.
    if any(one.staged and count > 1 for one, count in plant.installed(plant.project.generator)):
        steady = least = mean = None
    for max_load in dict.fromkeys(filter(None, (steady, rule.max_load, mean))):
        yield rule._replace(strategy="cycle_charging", max_load=max_load)
    for min_load in dict.fromkeys([rule.min_load, least or rule.min_load]):
        yield rule._replace(strategy="load_following", min_load=min_load)


def _usual(socs: Floats) -> float | None:
    """Return the most usual of these charges, or None if there are none."""
    return round(float(np.median(densest_half(socs))), 3) if len(socs) else None


def _with_best_levels(rule: Rule, runs: Runs, misfit: Callable[[Rule], float]) -> Rule:
    """Move the start and the stop together, and then each alone, within what the log has."""
    starts = _tried(runs.start_socs(*rule.hours)) or _tried(runs.start_socs(rule.run_hours))
    stops = _tried(runs.stop_socs(*rule.hours))
    if rule.strategy == "load_following":
        stops = []
    pairs = zip(starts, stops, strict=False)
    both = [rule._replace(start_soc=start, charge_to_soc=stop) for start, stop in pairs]
    rule = _best_of([rule, *both], misfit)
    rule = _best_of([rule, *(rule._replace(start_soc=soc) for soc in starts)], misfit)
    return _best_of([rule, *(rule._replace(charge_to_soc=soc) for soc in stops)], misfit)


def _tried(socs: Floats) -> list[float]:
    """Return levels to try, from the lowest of these charges to the highest, if they are enough."""
    if len(socs) < LEAST_RUNS:
        return []
    return [round(soc, 3) for soc in np.quantile(socs, _TRIED_QUANTILES).tolist()]


def _best_of(
    rules: Sequence[Rule], misfit: Callable[[Rule], float], least_gain: float = _LEAST_GAIN
) -> Rule:
    """Return the first rule whose misfit is near the least."""
    least = min(map(misfit, rules))
    return next(rule for rule in rules if misfit(rule) <= least + least_gain)


def _misfit(replay: Replay, readings: Readings, runs: Runs) -> float:
    """Return how far a replay is from the log, as the sum of four shares.

    They are the errors in the generator's energy, in its hours, in when it gives its power, and in
    the battery's charge. The energy counts double, since the fuel and the saving rest on it.
    """
    blocks = readings.for_fitting(readings.generator_kw, replay.generator_kw)
    logged_kw, replayed_kw = readings.generator_kw[blocks], replay.generator_kw[blocks]
    if not logged_kw.any():
        return np.inf
    energy = replayed_kw.sum() / logged_kw.sum() - 1
    logged_steps = runs.running_shares[blocks].sum()
    # A result counts a step in which the generator runs as a whole step, so the replay is counted
    # in the same way. That would favour too high a power, which ends runs sooner. So where the log
    # shows a steady power, the replay's runs are counted in parts of steps, as the log's are.
    replayed_steps = np.sign(replayed_kw).sum()
    if runs.steady_kw:
        replayed_steps = running_shares(replay.generator_kw)[blocks].sum()
    hours = replayed_steps / logged_steps - 1
    timing = np.abs(replayed_kw - logged_kw).sum() / (replayed_kw + logged_kw).sum()
    charge = 0.0
    if replay.soc is not None and (known := blocks & ~np.isnan(readings.soc)).any():
        charge = np.sqrt(np.mean((replay.soc - readings.soc)[known] ** 2))
    return float(2 * abs(energy) + abs(hours) + timing + charge)
