"""What each source could give in the log's weather, and the losses of the PV."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from skerry.common.arrays import Flags, Floats, shares
from skerry.model.ageing import share_left_today
from skerry.project.parts.part import Source
from skerry.project.parts.pv import Pv
from skerry.readers.logs.channels import Log
from skerry.results.as_found import FoundValue, Value
from skerry.studies.assess.as_found.estimates import Estimate, found, not_shown, ratio_of
from skerry.studies.assess.as_found.readings import Readings
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.expected import Expected
from skerry.studies.assess.plant import OUTPUT_CHANNELS, Plant

_LEAST_YIELD_H = 3  # on which to judge the PV
_LIKELY_INDICES = (0.2, 1.3)
_FAULTY_DAY = 0.5  # of the usual day's index


class Output(NamedTuple):
    """What one unit of a source could give in each block."""

    unit_kw: Floats
    # "model" is for the log's own weather. "log" lacks what a full battery turned away.
    basis: Literal["model", "log", "another year"]


def source_outputs(
    plant: Plant, log: Log, blocks: Blocks, expected: Expected
) -> dict[str, Output] | None:
    """Return each source's output by its name, or None if nothing tells that of some source."""
    outputs = {}
    for source in plant.sources:
        model_kw, logged_kw = expected.units_kw.get(source.name), None
        if (channel := OUTPUT_CHANNELS[source.kind]) in log.channels:
            share = source.rated_kw / plant.rated_kw(source.kind)
            logged_kw = share * blocks.means(log.channels[channel])
        is_for_the_log = source.kind not in expected.from_other_dates
        if model_kw is not None and is_for_the_log and not _is_the_log(source, model_kw, logged_kw):
            outputs[source.name] = Output(model_kw, "model")
        elif logged_kw is not None:
            outputs[source.name] = Output(logged_kw, "log")
        elif model_kw is not None:
            outputs[source.name] = Output(model_kw, "another year")
        else:
            return None
    return outputs


def _is_the_log(source: Source, model_kw: Floats, logged_kw: Floats | None) -> bool:
    """Tell whether a source's `output` is just the logged channel again."""
    if source.output is None or logged_kw is None:
        return False
    return bool(np.nansum(np.abs(model_kw - logged_kw)) <= 1e-3 * np.nansum(np.abs(logged_kw)))


def pv_index(
    expected_kw: Floats,
    logged_kw: Floats,
    rated_kw: float,
    is_unhindered: Flags,
    readings: Readings,
) -> Estimate | None:
    """Return the PV's logged output over its modelled one, while nothing holds it back.

    Days of snow or of a fault are left out, as no share of loss describes those.
    """
    blocks = readings.for_fitting(expected_kw, logged_kw) & is_unhindered & (expected_kw > 0)
    if expected_kw[blocks].sum() * readings.step_hours < _LEAST_YIELD_H * rated_kw:
        return None
    logged, modelled = (
        np.bincount(readings.days, np.where(blocks, kw, 0)).astype(float)
        for kw in (logged_kw, expected_kw)
    )
    by_day = shares(logged, modelled)
    is_usual = by_day >= _FAULTY_DAY * np.median(by_day[modelled > 0])
    index = ratio_of(logged_kw, expected_kw, blocks & is_usual[readings.days])
    return index if _LIKELY_INDICES[0] <= index.value <= _LIKELY_INDICES[1] else None


def outputs_today(
    plant: Plant, outputs: dict[str, Output], index: Estimate | None
) -> dict[str, Output]:
    """Return the outputs with each model brought down to the PV's index, or else to its age."""
    today = {}
    for source in plant.sources:
        output, share = outputs[source.name], share_left_today(plant.project, source)
        if output.basis == "log":
            share = 1.0
        elif index is not None and source.kind == "pv":
            share = index.value
        today[source.name] = output._replace(unit_kw=share * output.unit_kw)
    return today


def loss_values(
    plant: Plant, outputs: dict[str, Output], index: Estimate | None
) -> Iterator[FoundValue]:
    """Yield the losses with which each module gives what the log shows, at its age."""
    for module, _ in plant.installed(plant.project.pv):
        if outputs[module.name].basis != "model":
            reason = "It takes the weather of the log's own days, such as poa."
            yield from not_shown([module], ["losses"], reason)
        elif index is None:
            reason = "It takes some hours of likely output while the battery has room."
            yield from not_shown([module], ["losses"], reason)
        elif module.output is None:
            yield _losses(module, index.times(1 / share_left_today(plant.project, module)))


def _losses(module: Pv, index: Estimate) -> FoundValue:
    """Return the losses that leave this share of what the stated ones leave."""
    losses = 1 - (1 - np.array(module.losses)) * index.value
    how = (
        f"While the battery has room, it gives {index.value:.1%} of what the stated losses leave, "
        f"give or take {index.margin_percent}. Units that are added have this too."
    )
    if (losses < 0).any():
        how += " That is more than its rating allows, so check the rating and the sensor."
    each = np.maximum(losses, 0).round(3).tolist()
    value: Value = tuple(each) if isinstance(each, list) else each
    return found(module, "losses", value, how, is_sure=index.is_sure and bool((losses >= 0).all()))
