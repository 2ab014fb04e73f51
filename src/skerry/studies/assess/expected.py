"""What each source should have given, in the weather that was logged."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from skerry.common.arrays import Floats
from skerry.common.errors import Notes, quoted
from skerry.model.defaults import defaults_of
from skerry.model.inputs.request import Request
from skerry.model.kinds import SOURCE_KINDS
from skerry.model.kinds.source import Logged
from skerry.project.parts.part import Source
from skerry.readers.logs.channels import Log
from skerry.readers.time.timeline import as_index
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.design_basis import Bases, DesignBasis
from skerry.studies.assess.plant import RESOURCE_CHANNELS, Plant

_USUAL_AIR_C = 20.0
_LOGGED_PV_KEYS = (
    "sky_model", "albedo", "snow", "reflection", "wind_cooling", "degradation_per_year",
)  # fmt: skip


@dataclass(eq=False)
class Expected:
    """By block, with NaN where the weather is not known."""

    units_kw: dict[str, Floats] = field(default_factory=dict)  # by name
    kinds_kw: dict[str, Floats] = field(default_factory=dict)
    flows_kw_m2: dict[str, Floats] = field(default_factory=dict)  # of the wind and the tide
    temperature_factor: Floats | None = None  # as in `LoggedOutput`
    from_other_dates: set[str] = field(default_factory=set)  # kinds


def expected_output(
    plant: Plant, log: Log, blocks: Blocks, bases: Bases, request: Request, notes: Notes
) -> Expected:
    @cache
    def means(channel: str) -> Floats:
        return blocks.means(log.channels.get(channel, np.full(log.timeline.steps, np.nan)))

    air_c = logged_air_c(log, blocks)
    months = as_index(blocks.timeline.clock_s(log.zone)).month.to_numpy(np.int64)
    logged, found = Logged(plant.project, request, means, air_c, months), Expected()
    series = {option.part.name: option.series for option in plant.counts}
    for source in plant.sources:
        if RESOURCE_CHANNELS[source.kind] in log.channels:
            _add_from_log(found, source, logged, series[source.name], notes)
        if source.name not in found.units_kw and (basis := bases[source.kind]):
            _add_from_design(found, source, basis, blocks, notes)
    for kind, channel in RESOURCE_CHANNELS.items():
        named = [(option.part.name, count) for option, count in plant.of_kind(kind)]
        if named and all(name in found.units_kw for name, _ in named):
            found.kinds_kw[kind] = np.sum([n * found.units_kw[name] for name, n in named], axis=0)
        elif named:
            wanting = f"a model or of {channel}" if channel else "a record of the log's dates"
            note = notes.assume if channel else notes.warn
            note(f"Nothing is expected of the {kind} parts, for want of {wanting}.")
    return found


def logged_air_c(log: Log, blocks: Blocks) -> Floats:
    """Return the air's temperature by block, with its gaps filled, or a usual one if unlogged."""
    air_c = blocks.means(log.channels.get("temp_air", np.full(log.timeline.steps, np.nan)))
    return np.nan_to_num(blocks.bridged(air_c), nan=_USUAL_AIR_C)


def _add_from_log(
    found: Expected, source: Source, logged: Logged, series: int, notes: Notes
) -> None:
    kind = SOURCE_KINDS[source.kind]
    unit_kw, flow_kw_m2, temperature_factor = kind.logged_output(source, logged, series, notes)
    if flow_kw_m2 is not None:
        found.flows_kw_m2.setdefault(source.kind, flow_kw_m2)
    if found.temperature_factor is None:
        found.temperature_factor = temperature_factor
    if unit_kw is not None and source.output is None:
        part_keys = [*Source.model_fields, *_LOGGED_PV_KEYS, *source.idle_keys()]
        notes.assumptions += defaults_of(quoted(source.name), source, part_keys)
        found.units_kw[source.name] = unit_kw + 0 * logged.means(kind.resource_channel)


def _add_from_design(
    found: Expected, source: Source, basis: DesignBasis, blocks: Blocks, notes: Notes
) -> None:
    if (unit_kw := basis.unit_kw(source.name, blocks.timeline)) is None:
        return
    found.units_kw[source.name], channel = unit_kw, RESOURCE_CHANNELS[source.kind]
    if basis.is_for(blocks.timeline):
        notes.assume(f"{quoted(source.name)} is held against the project's own data.")
    else:
        found.from_other_dates.add(source.kind)
        remedy = f"Log {channel}" if channel else f"Give [{source.resource_table}] a record"
        notes.warn(
            f"{quoted(source.name)} is held against the weather of another year, so a difference "
            f"may be the weather's. {remedy} to be sure."
        )
