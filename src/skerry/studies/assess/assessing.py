"""Assesses an installed system."""

from datetime import tzinfo
from functools import partial
from itertools import groupby

import numpy as np

from skerry.common.errors import Notes, listed
from skerry.common.zones import parse_zone
from skerry.model.build import require_project
from skerry.model.outputs import request_of
from skerry.project.schema import Project, origin_of
from skerry.readers.logs.channels import Log, read_log
from skerry.readers.time.timeline import DAY_S, as_index
from skerry.results.assessment import AssessmentResult, Period
from skerry.results.provenance import provenance_of
from skerry.studies.assess import comparison, entries
from skerry.studies.assess.as_found.fitting import as_found_of
from skerry.studies.assess.blocks import blocks_of
from skerry.studies.assess.cost import cost_per_hour, has_placeholder_prices
from skerry.studies.assess.design_basis import Bases, DesignBasis, bases_of
from skerry.studies.assess.doubts import warn_of_doubts
from skerry.studies.assess.expected import expected_output
from skerry.studies.assess.findings import (
    battery_findings,
    inverter_findings,
    load_findings,
    short_days_of,
    source_findings,
)
from skerry.studies.assess.indices import period_of
from skerry.studies.assess.ledger import Ledger
from skerry.studies.assess.plant import OUTPUT_CHANNELS, plant_of
from skerry.studies.assess.quality import cleaned
from skerry.studies.assess.replay import replayed, unhindered
from skerry.studies.extras import without_losing_the_rest
from skerry.studies.progress import Progress, silent


def assess(project: Project, *, progress: Progress | None = None) -> AssessmentResult:
    """Rate the system of the project's `[log]` by IEC 61724, and hold it against its design.

    `progress` is as for `size`. Raises InputError with every problem found.
    """
    require_project(project)
    report, origin, request = progress or silent, origin_of(project), request_of(project)
    notes = Notes([], list(origin.all_notes.warnings), list(origin.all_notes.assumptions))
    if project.log is None:
        raise origin.refusal((), "there is no log to assess", "Add a [log] table with a file")
    plant = plant_of(project, notes)
    bases: Bases = {}
    report("Reading the log")
    with notes.collecting():
        bases = bases_of(plant, notes)
    with notes.collecting():
        zone = _site_zone(project, next(filter(None, bases.values()), None))
        log = read_log(project.log, partial(request.path, ("log",)), zone, notes)
    notes.raise_problems()
    log, quality, is_due = cleaned(log, plant, notes)

    report("Working out the indices")
    blocks = blocks_of(log.timeline)
    expected = expected_output(plant, log, blocks, bases, request, notes)
    design_load_kw = bases["load"].load_kw(blocks.timeline) if bases["load"] else None
    replay = replayed(plant, log, blocks, expected, design_load_kw, report, notes)
    ledger, dates = _ledger_of(log)
    entries.enter_channels(ledger, log, is_due)
    entries.enter_sources(ledger, plant, log, blocks, expected)
    entries.enter_balance(ledger, plant, log, notes)
    load_kw = log.channels.get("demanded", log.channels.get("delivered"))
    if design_load_kw is not None:
        ledger.enter("load against the design", load_kw, design_load_kw[blocks.of_step])
    if replay is not None:
        flows_kw = (replay.delivered_kw[blocks.of_step], replay.load_kw[blocks.of_step])
        ledger.enter("served in the simulation", *flows_kw)
    pairs = comparison.pairs_of(plant, log, expected, replay, notes)
    is_unhindered = unhindered(plant, log, blocks, expected, replay, notes)
    against_design = comparison.compared(ledger, pairs, blocks, is_unhindered)

    sums = ledger.over(slice(None))
    peak_kw = 0.0 if load_kw is None else float(np.nanmax(blocks.means(load_kw), initial=0))
    cost = cost_per_hour(plant, sums, peak_kw, notes)
    has_placeholders = cost is not None and has_placeholder_prices(plant)
    if has_placeholders:
        notes.warn("The cost per kWh rests on placeholder prices, which are no quotation.")

    def period(date: str, first: int, last: int) -> Period:
        own = ledger.over(slice(first, last + 1))
        return period_of(date, own, plant, log, list(against_design.power), cost)

    total = period(f"{dates[0]}/{dates[-1]}", 0, len(dates) - 1)
    days = tuple(period(date, n, n) for n, date in enumerate(dates))
    months = groupby(range(len(dates)), lambda n: dates[n][:7])
    by_month = [(month, list(ns)) for month, ns in months]
    daily = ((date, ledger.over(slice(n, n + 1))) for n, date in enumerate(dates))
    other_dates = expected.from_other_dates
    short_days = tuple(day for one in daily for day in short_days_of(plant, *one, other_dates))
    warn_of_doubts(plant, sums, total, days, notes)
    if short_days:
        shown = [f"{day.date} ({day.reason})" for day in short_days]
        notes.warn(f"The system fell far short on {listed(shown, most=3)}.")
    report("Fitting the parts to the log")
    as_found = None
    with without_losing_the_rest("the as-found project", notes):
        as_found = as_found_of(plant, log, blocks, expected, is_unhindered, notes)

    files = [path for one in bases.values() if one for path in one.model.inputs.request.files]
    return AssessmentResult(
        name=project.name or origin.file,
        currency=project.economics.currency,
        step_seconds=log.timeline.step_s,
        rated_kw={kind: plant.rated_kw(kind) for kind in OUTPUT_CHANNELS if plant.of_kind(kind)},
        total=total,
        findings=(
            *source_findings(plant, sums, expected.from_other_dates),
            *battery_findings(plant, log, blocks, total),
            *inverter_findings(plant, total, as_found),
            *load_findings(sums),
        ),
        short_days=short_days,
        against_design=against_design,
        quality=quality,
        months=tuple(period(month, ns[0], ns[-1]) for month, ns in by_month),
        days=days,
        steps=comparison.side_by_side(pairs, log, blocks),
        as_found=as_found,
        has_placeholder_prices=has_placeholders,
        warnings=tuple(notes.warnings),
        assumptions=tuple(notes.assumptions),
        _provenance=provenance_of(project, [*request.files, *files]),
    )


def _site_zone(project: Project, basis: DesignBasis | None) -> tzinfo | None:
    if project.site.timezone is not None:
        return parse_zone(project.site.timezone)
    inputs = basis.model.inputs if basis else None
    return inputs.zone if inputs and (inputs.place or inputs.series) else None


def _ledger_of(log: Log) -> tuple[Ledger, list[str]]:
    """Return the log's energy accounts, and the date of each of their days."""
    middles_s = log.timeline.clock_s(log.zone) + log.timeline.step_s // 2
    days, day_of_step = np.unique(middles_s // DAY_S, return_inverse=True)
    dates = as_index(days * DAY_S).strftime("%Y-%m-%d").tolist()
    return Ledger(day_of_step, log.timeline.step_hours), dates
