"""What the user's limits on counts do to the answer."""

from collections.abc import Iterator
from dataclasses import replace

from skerry.arrays import Ints
from skerry.errors import listed, quoted
from skerry.search.ceilings import count_ceilings
from skerry.search.exact import Search
from skerry.search.space import Space
from skerry.studies.model import Model


def limits_reached(model: Model, counts: Ints) -> Iterator[str]:
    for part, count in zip(model.parts, counts.tolist(), strict=True):
        limits = part.count
        if limits is None or limits.fixed is not None or count == 0:
            continue
        sits = f"The optimum sits on a limit: {count:,} of {quoted(part.name)} is the"
        if limits.max is not None and count + limits.step > limits.max:
            yield f"{sits} most allowed. Raise its count.max, and a cheaper design may appear."
        elif count == limits.min:
            yield f"{sits} fewest allowed. Lower its count.min, and a cheaper design may appear."


def advice_if_infeasible(model: Model, space: Space, search: Search) -> list[str]:
    """Each limit whose lifting alone meets the target, or failing that, a set of them."""
    limited = [n for n, part in enumerate(model.parts) if part.count is not None]
    advice = [change for n in limited if (change := _change(model, space, search, [n]))]
    if not advice and len(limited) > 1 and (change := _change(model, space, search, limited)):
        advice = [change]
    if advice:
        return advice
    fix = "a stronger source" if model.project.battery else "a [[battery]] or another source"
    return [f"No count of these parts meets the target. Add {fix}, or raise target.max_lpsp."]


def _change(model: Model, space: Space, search: Search, columns: list[int]) -> str | None:
    """How these parts' limits must change for the cheapest design that meets the target."""
    ceilings = count_ceilings(model.system)
    # A free part gets a token cost, so that the advice asks for no more of it than is needed.
    token_cost = 1e-6 * min((c.unit_cost for c in space.choices if c.unit_cost), default=1.0)
    choices = [replace(c, unit_cost=c.unit_cost or token_cost) for c in space.choices]
    for n in columns:
        freed = replace(choices[n], least=choices[n].least % choices[n].step)
        choices[n] = freed.up_to(max(ceilings[n] + freed.step - 1, freed.most))
    lifted = Space(tuple(choices))
    found = search.cheapest(lifted, lifted.mixes, model.project.target.max_lpsp)
    if found is None:
        return None

    counts = found.counts.tolist()
    changes = []
    for n in columns:
        part, choice = model.parts[n], space.choices[n]
        is_fixed = part.count is not None and part.count.fixed is not None
        rivals = [m for m, c in enumerate(space.choices) if c.kind == choice.kind and m != n]
        if counts[n] > choice.most:
            key = "count" if is_fixed else "count.max"
            changes.append(f"raise {key} of {quoted(part.name)} to {counts[n]:,}")
        elif counts[n] < choice.least and not any(counts[m] for m in rivals):
            key = "count" if is_fixed else "count.min"
            changes.append(f"lower {key} of {quoted(part.name)} to {counts[n]:,}")
    bill = [f"{n:,} × {part.name}" for part, n in zip(model.parts, counts, strict=True) if n]
    return f"To meet the target, {listed(changes)}. The design is then {listed(bill)}."
