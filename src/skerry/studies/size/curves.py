"""The studies around an optimum, as data that is ready to be charted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from skerry.common.arrays import Ints
from skerry.dispatch.tracing import trace
from skerry.model.build import Model
from skerry.model.kinds import SOURCE_KINDS
from skerry.results.studies import Curves, EqualReliability, Point, PvPoint, TargetPoint
from skerry.search.boxes import Boxes
from skerry.search.goals import Answer, Goal
from skerry.search.space import Space
from skerry.search.target import Target
from skerry.studies.simulate.reliability import share
from skerry.studies.size.points import Briefs
from skerry.studies.size.preparing import Sizing
from skerry.studies.size.questions import Findings

_CURVE_TARGETS = (0.0, 0.01, 0.05)
_POINTS_A_CURVE = 13
_REACH = 3  # times the optimum's count


def curves_around(sizing: Sizing, findings: Findings, best: Answer) -> Curves:
    """Return the curves around the best design. With stages, their counts are the last stage's."""
    assert best.best is not None
    model, space, counts = sizing.model, sizing.space, best.best.counts
    pv, has_generator = _column(model, counts, "pv"), model.system.generator_kw(counts) > 0
    has_equal_reliability = not (has_generator or model.system.grid)
    by_lpsp = findings.by_lpsp | {model.target.max_lpsp: best}
    by_co2 = [best, *findings.by_fuel_cap.values()] if has_generator else []
    curves = Curves(
        equal_reliability=(),
        cost_against_lpsp=tuple(_against_lpsp(sizing.briefs, by_lpsp)),
        against_pv_size=(),
        cost_against_co2=tuple(_against_co2(sizing.briefs, by_co2)),
    )
    if pv is None:
        return curves
    if has_equal_reliability:
        curves = replace(curves, equal_reliability=tuple(_equal_reliability(sizing, counts, pv)))
    sizes = tuple(_against_pv_size(model, space, counts, pv))
    return replace(curves, against_pv_size=sizes, varied_pv=model.parts[pv].name)


def _column(model: Model, counts: Ints, kind: str) -> int | None:
    """Return the column of this kind that is being bought, or failing that, could be."""
    used_places = {(model.parts[n].kind, model.parts[n].group_name) for n in counts.nonzero()[0]}

    def rank(column: int) -> tuple[bool, bool, bool, bool, int]:
        """Return the reasons to vary this column, with the strongest first."""
        part, count = model.parts[column], int(counts[column])
        # A type cannot be added while one of its alternatives is in the design.
        can_be_added = count > 0 or (part.kind, part.group_name) not in used_places
        has_free_count = part.count_range is None or part.count_range.fixed is None
        bought = count - part.owned_units
        return can_be_added, bought > 0, has_free_count, not part.owned, bought

    columns = [n for n, part in enumerate(model.parts) if part.kind == kind]
    return max(columns, key=rank, default=None)


def _spread(space: Space, counts: Ints, column: int) -> list[int]:
    """Return counts from those that are owned to well past the design's, whatever the limits."""
    choice = space.choices[column]
    steps = max(_REACH * counts[column] // choice.step, 4)
    spaced = np.unique(np.round(np.linspace(0, steps, _POINTS_A_CURVE))) * choice.step
    return sorted(
        {*(spaced + choice.least_without_limits).astype(int).tolist(), int(counts[column])}
    )


def _equal_reliability(sizing: Sizing, counts: Ints, pv: int) -> Iterator[EqualReliability]:
    """Yield the fewest modules that meet each of a few targets, against another part's count."""
    model, space = sizing.model, sizing.space
    kinds = [name for name, kind in SOURCE_KINDS.items() if kind.may_be_unlimited]
    columns = (_column(model, counts, kind) for kind in ("battery", *kinds))
    others = [column for column in columns if column is not None and column != pv]
    levels = sorted({model.target.max_lpsp, *_CURVE_TARGETS})
    targets = [
        Target(max_lpsp, model.target.year_share, model.target.checks) for max_lpsp in levels
    ]
    choice, demand_kwh = space.choices[pv], model.system.load_kwh_by_year.sum()
    # As far as a few times the design's modules, or those that would give the demand.
    reach = 2 * _REACH * max(counts[pv], demand_kwh / max(model.system.unit_kwh[0][pv], 1e-9), 1)
    least = choice.least_without_limits
    most = replace(choice, least=least).up_to(reach + choice.step).most
    goals, owners = [], []
    for column in others:
        for target in targets:
            for count in _spread(space, counts, column):
                low, high = counts.copy(), counts.copy()
                low[[column, pv]], high[[column, pv]] = (count, least), (count, most)
                box = Boxes.between(low[np.newaxis], high[np.newaxis])
                goals.append(Goal(target, box))
                owners.append((column, target.max_lpsp))
    points = sizing.briefs.of(sizing.search.aside(sizing.spaces, goals, 1.0))
    for owner in dict.fromkeys(owners):
        if own := tuple(p for p, of in zip(points, owners, strict=True) if p and of == owner):
            yield EqualReliability(model.parts[owner[0]].name, model.parts[pv].name, owner[1], own)


def _against_lpsp(briefs: Briefs, answers: dict[float, Answer]) -> Iterator[TargetPoint]:
    levels = sorted(answers)
    points = briefs.of([answers[max_lpsp] for max_lpsp in levels])
    for max_lpsp, point in zip(levels, points, strict=True):
        if point is not None:
            yield TargetPoint(max_lpsp, point)


def _against_pv_size(model: Model, space: Space, counts: Ints, pv: int) -> Iterator[PvPoint]:
    load_kw = model.system.load_kw.sum()
    for count in _spread(space, counts, pv):
        steps = trace(model.system, np.where(np.arange(len(counts)) == pv, count, counts))
        fuelled_kw = steps.generator_kw.sum()
        renewable = share(
            max(load_kw - (steps.unmet_kw + steps.import_kw).sum() - fuelled_kw, 0), load_kw
        )
        excess = share(steps.excess_kw.sum(), steps.generated_kw.sum() + fuelled_kw)
        yield PvPoint(count, count * model.options[pv].size, renewable, excess)


def _against_co2(briefs: Briefs, answers: Sequence[Answer]) -> list[Point]:
    """Return the designs of which no other that was found is both cheaper and cleaner."""
    points = filter(None, briefs.of(answers))
    front: list[Point] = []
    for point in sorted(points, key=lambda one: (one.npc, one.fuel_co2_kg_per_year)):
        if not front or point.fuel_co2_kg_per_year < front[-1].fuel_co2_kg_per_year:
            front.append(point)
    return front
