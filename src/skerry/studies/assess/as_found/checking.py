"""Holds the replay of the as-found project against the log."""

import numpy as np

from skerry.common.arrays import Flags, Floats
from skerry.common.errors import Notes, listed
from skerry.results.as_found import AsFound, Pair, ReplayOfAPart
from skerry.studies.assess.as_found.generator_runs import running_shares
from skerry.studies.assess.as_found.readings import Readings
from skerry.studies.assess.replay import Replay

_MOST_ENERGY_ERROR, _MOST_HOURS_ERROR = 0.1, 0.25


def compared(replay: Replay | None, readings: Readings, part: Flags) -> ReplayOfAPart | None:
    """Return the log's figures beside the replay's, in one part of the log."""
    if replay is None or not (blocks := part & ~np.isnan(replay.load_kw)).any():
        return None
    hours = readings.step_hours

    def sums(logged: Floats, replayed: Floats) -> Pair | None:
        known = blocks & ~np.isnan(logged)
        if not (logged[known].any() or replayed[known].any()):
            return None
        return Pair(float(logged[known].sum()) * hours, float(replayed[known].sum()) * hours)

    mean_soc = soc_rmse = None
    if replay.soc is not None and (known := blocks & ~np.isnan(readings.soc)).any():
        mean_soc = Pair(float(readings.soc[known].mean()), float(replay.soc[known].mean()))
        soc_rmse = float(np.sqrt(np.mean((replay.soc - readings.soc)[known] ** 2)))
    return ReplayOfAPart(
        days=float(blocks.sum()) * hours / 24,
        generator_kwh=sums(readings.generator_kw, replay.generator_kw),
        generator_hours=sums(running_shares(readings.generator_kw), np.sign(replay.generator_kw)),
        delivered_kwh=sums(readings.delivered_kw, replay.delivered_kw),
        mean_soc=mean_soc,
        soc_rmse=soc_rmse,
    )


def warn_of_a_poor_replay(as_found: AsFound, notes: Notes) -> None:
    """Warn where the generator or the load, over the whole log, is far from what was logged."""
    parts, errors = [one for one in (as_found.fitted, as_found.checked) if one], []
    for words, most, pairs in (
        ("the generator's energy", _MOST_ENERGY_ERROR, [one.generator_kwh for one in parts]),
        ("the generator's hours", _MOST_HOURS_ERROR, [one.generator_hours for one in parts]),
        ("the delivered energy", _MOST_ENERGY_ERROR, [one.delivered_kwh for one in parts]),
    ):
        logged = sum(pair.logged for pair in pairs if pair)
        replayed = sum(pair.replayed for pair in pairs if pair)
        if abs(replayed - logged) > most * logged:
            errors.append(f"{replayed:,.0f} against {logged:,.0f} for {words}")
    if errors:
        notes.warn(
            f"The as-found project replays the log poorly: it gives {listed(errors)}. Look for a "
            "part that the project lacks, such as the inverter, and check the values that the log "
            "does not show, before you size from it."
        )
