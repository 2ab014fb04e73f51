"""What the user's limits on counts do to the answer."""

from dataclasses import replace

from skerry.errors import listed, quoted
from skerry.search.ceilings import count_ceilings
from skerry.search.exact import Found, Search
from skerry.search.space import Space
from skerry.studies.model import Model


def limit_warnings(model: Model, space: Space, search: Search, best: Found) -> list[str]:
    """Which limits the optimum sits on, and what the limits cost.

    With whole units, a limit can cost money though the optimum is not exactly on it.
    """
    counts = best.counts.tolist()
    warnings, ranged = [], []
    for n, (part, count) in enumerate(zip(model.parts, counts, strict=True)):
        limits = part.count
        if limits is None or limits.fixed is not None:
            continue
        if space.choices[n].unit_cost > 0 and (limits.min or limits.max is not None):
            ranged.append(n)
        needed_anyway = 1 if part.kind == "inverter" else 0
        sits = f"The optimum sits on a limit: {count:,} of {quoted(part.name)} is the"
        if count and limits.max is not None and count + limits.step > limits.max:
            warnings.append(f"{sits} most that its count.max allows.")
        elif count == limits.min and count > needed_anyway:
            warnings.append(f"{sits} fewest that its count.min allows.")
    if not ranged:
        return warnings

    lifted = _lifted(model, space, ranged)
    freer = search.cheapest(lifted, lifted.mixes, model.project.target.max_lpsp, best) or best
    saving = best.cost - freer.cost
    if saving > 1e-9 * best.cost:
        amount = f"{saving:,.0f} {model.project.economics.currency}"
        warnings.append(
            f"The limits cost {amount}. To save that, {_change(model, space, freer, ranged)}"
        )
    elif warnings and all(choice.unit_cost for choice in space.choices):
        warnings[-1] += " No design beyond the limits is cheaper."
    return warnings


def advice_if_infeasible(model: Model, space: Space, search: Search) -> list[str]:
    """Each limit whose lifting alone meets the target, or failing that, a set of them."""
    # A free part gets a token cost, so that the advice asks for no more of it than is needed.
    token_cost = 1e-6 * min((c.unit_cost for c in space.choices if c.unit_cost), default=1.0)
    priced = Space(tuple(replace(c, unit_cost=c.unit_cost or token_cost) for c in space.choices))
    limited = [n for n, part in enumerate(model.parts) if part.count is not None]
    for attempts in ([[n] for n in limited], [limited] if len(limited) > 1 else []):
        ways = []
        for columns in attempts:
            lifted = _lifted(model, priced, columns)
            if found := search.cheapest(lifted, lifted.mixes, model.project.target.max_lpsp):
                ways.append((found.cost, _change(model, space, found, columns)))
        if ways:
            return [f"To meet the target, {change}" for _, change in sorted(ways)]
    fix = "a stronger source" if model.project.battery else "a [[battery]] or another source"
    return [f"No count of these parts meets the target. Add {fix}, or raise target.max_lpsp."]


def _lifted(model: Model, space: Space, columns: list[int]) -> Space:
    ceilings, choices = count_ceilings(model.system), list(space.choices)
    for n in columns:
        choice = choices[n]
        freed = replace(choice, least=choice.least % choice.step, is_open=choice.kind != "inverter")
        choices[n] = freed.up_to(max(ceilings[n] + choice.step - 1, choice.most))
    return Space(tuple(choices))


def _change(model: Model, space: Space, found: Found, columns: list[int]) -> str:
    """How these parts' limits must change to allow a design, and that design."""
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
    return f"{listed(changes)}. The design is then {listed(bill)}."
