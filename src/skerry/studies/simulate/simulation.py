"""Evaluates one design."""

import itertools
from collections.abc import Mapping
from numbers import Real

from skerry.common.errors import Notes, Problem, choose_from, listed, quoted, refusal
from skerry.model.build import build_model, require_design
from skerry.model.kinds import KINDS
from skerry.model.kinds.inverter import count_for_peak
from skerry.model.options import check_most_units
from skerry.model.outputs import Outputs
from skerry.model.pricing import stage_years
from skerry.project.fields import plain_name
from skerry.project.parts.part import Part
from skerry.project.schema import SOURCE_TABLES, Project, origin_of, parts_of
from skerry.results.studies import SimulationResult
from skerry.search.space import MOST_UNITS
from skerry.studies.idle_battery import saving_of_a_working_battery
from skerry.studies.progress import Progress, silent
from skerry.studies.simulate.cautions import warn_of
from skerry.studies.simulate.context import study_fields
from skerry.studies.simulate.losses import pv_kwh_after
from skerry.studies.simulate.setups import best_setup
from skerry.studies.simulate.stress import stress_table

_Additions = Mapping[str, tuple[int, ...]]  # by part: the units that each later stage adds


def simulate(
    project: Project, counts: Mapping[str, int] | None = None, *, progress: Progress | None = None
) -> SimulationResult:
    """Evaluate the design with these counts, by part name.

    A fixed count and a lone inverter need not be given, nor the alternatives to a part that is.
    An owned part that is not given stays as it is. Without counts, the design is the project's
    `[adopted]` one, if it has that.
    `progress` is as for `size`. Raises InputError with every problem found.
    """
    return simulated(project, {} if counts is None else counts, progress or silent)


def simulated(
    project: Project, counts: Mapping[str, int], report: Progress, outputs: Outputs | None = None
) -> SimulationResult:
    """Do the work of `simulate`. With `outputs`, the data is not read or noted again."""
    require_design(project)
    notes = Notes()
    additions: _Additions = {one.name: one.additions for one in parts_of(project) if one.additions}
    if project.adopted is not None and not counts:
        counts, additions = _adopted_units(project, notes)
    given, by_stage = _valid_counts(project, counts, notes), dict[str, list[int]]()
    for kind in (name for name, kind in KINDS.items() if kind.role):
        for group in dict.fromkeys(part.group_name for part in getattr(project, kind)):
            with notes.collecting():
                by_stage |= _settle_group(project, kind, group, given, additions, notes)
    check_most_units(project, given | {name: own[-1] for name, own in by_stage.items()}, notes)
    report("Reading the data")
    model = build_model(project, notes, outputs)
    for column, part in model.columns_of(project.inverter).items():
        if part.name not in by_stage:
            count = count_for_peak(part, model.system, model.options[column].in_a_set, notes)
            by_stage[part.name] = [count] * len(model.stages)
    if len(model.stages) > 1 and not additions:
        notes.warn("No part has additions, so all of this design is built at the start.")

    named = {one.name: given[one.name] for one in project.controller if one.name in given}
    model, plan, design = best_setup(model, by_stage, named, notes, report)
    for name, count in named.items():
        if (needed := design.counts[name]) != count:
            notes.warn(f"The sources need {needed:,} of {quoted(name)}, so that is its count.")
    warn_of(model, plan[-1], design, notes)
    if saving := saving_of_a_working_battery(model, plan, design, may_resize=False):
        notes.warn(saving)
    return SimulationResult(
        design=design,
        stress=stress_table(model, plan[-1]),
        pv_kwh_after=pv_kwh_after(model, plan[-1]),
        **study_fields(model, notes),
    )


def _adopted_units(project: Project, notes: Notes) -> tuple[dict[str, int], _Additions]:
    """Return the adopted design's first counts, and what its later stages add."""
    assert project.adopted is not None
    origin, at = origin_of(project), ("adopted", "counts")
    names, stages = [part.name for part in parts_of(project)], len(stage_years(project))
    controllers = {one.name for one in project.controller}
    # A part that it does not name is not bought. Controllers follow from the sources.
    unowned = (part.name for part in parts_of(project) if not part.owned)
    counts, additions = {name: 0 for name in unowned if name not in controllers}, {}
    for name, units in project.adopted.counts:
        if name not in names:
            fault = f"the adopted design has {quoted(name)}, and the project has no such part"
            notes.problems.append(origin.problem(at, fault, "Adopt another design"))
        elif len(units) not in (1, stages):
            fault = f"{quoted(name)} is adopted for {len(units)} stages, and there are {stages}"
            notes.problems.append(origin.problem(at, fault, "Adopt another design"))
        elif name in controllers:
            counts[name] = sum(units)
        else:
            counts[name] = units[0]
            if any(units[1:]):
                additions[name] = units[1:]
    notes.raise_problems()
    notes.assume("This design was adopted by choice, and is not the result of a search.")
    return counts, additions


def _valid_counts(project: Project, counts: Mapping[str, int], notes: Notes) -> dict[str, int]:
    """Return the counts by their parts' plain names, and note a problem with any other."""
    names = [part.name for part in parts_of(project)]
    valid = {}
    for given_name, count in counts.items():
        name = plain_name(str(given_name))
        file, place = origin_of(project).file, f"count of {quoted(name)}"
        if name not in names:
            notes.problems.append(
                Problem(file, place, "there is no such part", choose_from(name, names))
            )
        elif _is_count(count):
            valid[name] = int(count)
        else:
            remedy = f"Give a whole number from 0 to {MOST_UNITS:,}"
            notes.problems.append(Problem(file, place, f"{count!r} is no count", remedy))
            valid[name] = 0  # so that it is not reported as missing too
    return valid


def _is_count(count: object) -> bool:
    if isinstance(count, bool) or not isinstance(count, Real):
        return False
    return not count < 0 and count <= MOST_UNITS and float(count).is_integer()


def _settle_group(
    project: Project,
    kind: str,
    group: str,
    given: dict[str, int],
    additions: _Additions,
    notes: Notes,
) -> dict[str, list[int]]:
    """Return the counts of one group's parts in each stage.

    A lone inverter without a count is left out, to be fitted to the load.
    """
    parts: list[Part] = [part for part in getattr(project, kind) if part.group_name == group]
    stages, by_stage = len(stage_years(project)), {}
    first_counts = _first_counts(project, parts, given, notes)
    for part in (part for part in parts if part.name in first_counts):
        count = first_counts[part.name]
        is_left_out = part.name not in given and count != _fixed_count(part)
        later = (0,) * (stages - 1)
        if not is_left_out:
            later = additions.get(part.name, later)
        by_stage[part.name] = list(itertools.accumulate([count, *later]))
    in_use = [quoted(name) for name, counts in by_stage.items() if counts[-1]]
    if len(in_use) > 1 and kind not in SOURCE_TABLES:
        fault = f"{listed(in_use)} are alternatives, and cannot be combined"
        remedy = "Give a count for only one of them"
        if any(counts[-1] > counts[0] for counts in by_stage.values()):
            remedy = "Give a count and additions for only one of them"
        if "group" in type(parts[0]).model_fields:
            remedy += ", or give each its own group"
        raise origin_of(project).refusal((kind,), fault, remedy)
    return by_stage


def _first_counts(
    project: Project, parts: list[Part], given: dict[str, int], notes: Notes
) -> dict[str, int]:
    """Return the counts of one group's parts in the first stage."""
    origin, kind = origin_of(project), parts[0].kind
    counts = {part.name: given.get(part.name, 0) for part in parts}
    in_use = [quoted(name) for name, count in counts.items() if count]
    left = [part for part in parts if part.name not in given and _fixed_count(part) != 0]
    for part in (part for part in parts if part.name in given):
        is_replaced = bool(in_use) and not given[part.name]
        if given[part.name] < part.owned_units and not is_replaced:
            fault = f"{given[part.name]:,} is fewer than the {part.owned_units:,} that are owned"
            remedy = "Include those in the count, or lower owned in the project"
            raise refusal(origin.file, f"count of {quoted(part.name)}", fault, remedy)
    if in_use or not left:
        for part in filter(_fixed_count, left):
            notes.warn(
                f"{quoted(part.name)} is left out despite its fixed count, as an alternative to "
                f"{listed(in_use)}."
            )
        return counts
    if len(left) == 1 and (fixed := _fixed_count(left[0])):
        return counts | {left[0].name: fixed}
    if owned := next((part for part in left if part.owned), None):
        return counts | {owned.name: _fixed_count(owned) or owned.owned_units}
    if len(left) == 1 and kind == "inverter" and left[0].count is None:
        del counts[left[0].name]
        return counts
    names = listed([quoted(part.name) for part in left], "or")
    flags = listed([f"--count {part.name}=N" for part in left], "or")
    fault = f"the design must say how many of {names} it uses"
    raise origin.refusal((kind,), fault, f"Give {flags}, with 0 for none")


def _fixed_count(part: Part) -> int | None:
    return part.count.fixed if part.count else None
