"""A rule by which a generator is run, and what the log shows of each of its keys."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skerry.project.parts.generator import Generator
from skerry.results.as_found import FoundValue, Value
from skerry.studies.assess.as_found.estimates import found, not_shown, stated_value
from skerry.studies.assess.as_found.generator_runs import Runs

LEAST_BAND = 0.03  # between the charges at which it starts and stops
LEAST_RUNS = 3  # to be sure of anything
_SURE_WITHIN_SOC = 0.05
_LONGEST_SURE_STEP_MIN = 30  # in a longer step, the charge moves too far to show a level
_CLOSE_MISFIT = 0.5  # below which a rule also tells when the generator runs


class Rule(NamedTuple):
    """How a generator is run. The fields are keys of its table."""

    strategy: str
    max_load: float
    min_load: float
    start_soc: float | None
    charge_to_soc: float | None
    run_hours: str | None
    quiet_hours: str | None

    def as_values(self) -> dict[str, Value]:
        """Return the keys that take this rule into a project."""
        values: dict[str, Value] = self._asdict()
        values["min_load"] = min(self.min_load, self.max_load)
        if self.strategy == "load_following":
            values["charge_to_soc"] = None
        return values

    @property
    def hours(self) -> tuple[str | None, str | None]:
        """The hours in which the clock, and not the battery, says whether it runs."""
        return self.run_hours, self.quiet_hours

    @property
    def is_in_order(self) -> bool:
        if self.strategy == "load_following":
            return True
        return (self.start_soc or 0) + LEAST_BAND <= (self.charge_to_soc or 0)


def described(
    generator: Generator, rule: Rule, runs: Runs, rated_kw: float, misfit: float
) -> Iterator[FoundValue]:
    """Yield each key of the rule, with what the log shows of it."""
    values, starts = rule.as_values(), runs.start_socs(rule.run_hours)
    is_automatic = len(starts) > 0 and np.ptp(np.quantile(starts, [0.25, 0.75])) <= _SURE_WITHIN_SOC
    is_close = bool(is_automatic or misfit < _CLOSE_MISFIT)

    def shown(key: str, how: str, *, is_sure: bool = is_close) -> FoundValue:
        return found(generator, key, values[key], how, is_sure=is_sure and runs.count >= LEAST_RUNS)

    how = f"Of the two, this replays the log better. Runs to go by: {runs.count:,}."
    if not is_close:
        how += " It does not tell when each run starts, as where a person starts them."
    yield shown("strategy", how)

    power_kw = rule.max_load * rated_kw
    is_held = rule.strategy == "cycle_charging"
    if is_held and runs.steady_kw and abs(power_kw / runs.steady_kw - 1) < 0.02:
        yield shown("max_load", f"It mostly runs at {power_kw:.3g} kW.", is_sure=True)
    elif rule.max_load != generator.max_load:
        top_kw = np.quantile(runs.powers_kw, 0.99)
        how = f"Its mean while it runs is {power_kw:.3g} kW. At times it gives {top_kw:.3g} kW."
        yield shown("max_load", how, is_sure=False)
    elif generator.staged and runs.steady_kw:
        reason = f"They mostly give {runs.steady_kw:.3g} kW, but the log does not say how many run."
        yield from not_shown([generator], ["max_load"], reason)
    else:
        yield from not_shown([generator], ["max_load"], "It is not held at any upper limit.")
    if values["min_load"] == generator.min_load:
        yield from not_shown([generator], ["min_load"], "No other value replays the log better.")
    elif rule.min_load > rule.max_load:
        yield shown("min_load", "It cannot be above max_load.", is_sure=False)
    else:
        yield shown(
            "min_load", f"It is often held at {rule.min_load * rated_kw:.3g} kW, and no lower."
        )

    for key, verb, socs in (
        ("start_soc", "start", starts),
        ("charge_to_soc", "stop", runs.stop_socs(rule.run_hours)),
    ):
        if key == "charge_to_soc" and rule.strategy == "load_following":
            yield shown(key, "Load following has none.")
        elif len(socs):
            low, high = np.quantile(socs, [0.25, 0.75])
            how = f"Half of its runs {verb} at {low:.0%} to {high:.0%}. This level replays best."
            if high - low < 0.01:
                how = f"Its runs {verb} at about this charge."
            is_sure = high - low <= _SURE_WITHIN_SOC and runs.slot_minutes <= _LONGEST_SURE_STEP_MIN
            yield shown(key, how, is_sure=bool(is_sure))
        elif values[key] != stated_value(generator, key):
            yield shown(key, "It has to be above start_soc.", is_sure=False)
        else:
            yield from not_shown([generator], [key], f"No charge is logged at a {verb} of its own.")

    if rule.run_hours:
        yield shown("run_hours", "It runs then on nine days in ten, or more.", is_sure=True)
    else:
        hour, share = runs.busiest_hour, runs.busiest_share
        how = f"It runs most in the hour from {hour}:00, for {share:.0%} of the time."
        yield shown("run_hours", f"No timer is needed to replay it. {how}", is_sure=True)
    if rule.quiet_hours == stated_value(generator, "quiet_hours"):
        yield from not_shown([generator], ["quiet_hours"], "No other hours replay the log better.")
    elif rule.quiet_hours:
        yield shown(
            "quiet_hours", "It seldom runs then, and keeping it off replays the log better."
        )
    else:
        yield shown("quiet_hours", "The log does not keep to those that were stated.")
