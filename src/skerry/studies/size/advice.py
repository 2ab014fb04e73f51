"""What the user's limits do to the answer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skerry.common.errors import Notes, listed, quoted
from skerry.model.build import Model
from skerry.model.electrics.rules import findings_of
from skerry.model.kinds import KINDS
from skerry.project.tables.target import LIMITS, limit_of
from skerry.search.ceilings import count_ceilings, gains_from_more
from skerry.search.goals import Found, Goal, cheapest_of
from skerry.search.space import Space
from skerry.studies.simulate.bill import counts_in_words
from skerry.studies.size.inverters import default_inverters
from skerry.studies.size.preparing import Sizing

_DEAR_CAP = 0.25  # of the cost without it


def note_limits(sizing: Sizing, best: Found, notes: Notes, *, is_optimal: bool) -> list[str]:
    """Warn of the limits that the design sits on, and return what a design beyond them would save.

    The default count of inverters is such a limit too. With whole units, a limit can cost money
    though the design is not exactly on it.
    """
    model, space = sizing.model, sizing.space

    def freed(columns: list[int], subject: str) -> tuple[str, bool]:
        """Say what lifting these saves, and tell whether it is proven to save nothing."""
        lifted = lifted_spaces(model, sizing.spaces, columns)
        (answer,) = sizing.search.aside(lifted, [Goal(model.target, lifted[-1].mixes, best)])
        freer = answer.best or best
        saving = best.cost - freer.cost
        is_proven = answer.is_proven and not model.has_untried_settings
        if saving <= 1e-9 * best.cost or not (change := _change(sizing, freer, columns)):
            is_priced = all(choice.unit_cost for choice in space.choices)
            return "", is_proven and is_priced and saving <= 1e-9 * best.cost
        doubt = "about " if not is_optimal else "" if is_proven else "at least "
        amount = f"{doubt}{saving:,.0f} {model.project.economics.currency}"
        return f"{subject} {amount}. To save that, {change}", False

    defaults, advice = _inverters_that_may_gain(model), []
    if defaults:
        saving, is_best = freed(defaults, "Another count of inverters than the default would save")
        if saving:
            advice.append(saving)
            defaults = []
        else:
            none = (
                "would save nothing" if is_best else "may save something, though none was found to"
            )
            notes.assume(f"More inverters than carry the peak load {none}.")
    warnings, ranged = _limits_met(model, space, best, "optimum" if is_optimal else "design")
    saving, is_best = freed(ranged + defaults, "The limits cost") if ranged else ("", False)
    if warnings and is_best and defaults == _inverters_that_may_gain(model):
        warnings[-1] += f" No design beyond the limits is cheaper{_in_steps(model)}."
    notes.warnings += warnings
    _note_dear_caps(sizing, best, notes)
    return [*advice, saving] if saving else advice


def advice_if_infeasible(sizing: Sizing) -> tuple[list[str], Found | None]:
    """Name each limit whose lifting alone meets the target, or failing that, a set of them.

    Also return the cheapest design that misses only limits other than those on LPSP and counts.
    """
    model, priced = sizing.model, [_with_token_costs(space) for space in sizing.spaces]
    defaults = _inverters_that_may_gain(model)
    names = dict.fromkeys(p.name for n, p in enumerate(model.parts) if p.count or n in defaults)
    limited = [[n for n, part in enumerate(model.parts) if part.name == name] for name in names]
    met = _eased(sizing, sizing.spaces)
    advice, near = [_easing(model, *pair) for pair in met], cheapest_of([one for _, one in met])
    together = [[n for columns in limited for n in columns]] if len(limited) > 1 else []
    is_proven = True  # of the last attempt, which lifts all the limits
    for attempts in (limited, together):
        ways = []
        for n, columns in enumerate(attempts):
            if sizing.search.is_stopped:
                is_proven = False
                break
            lifted, share = lifted_spaces(model, priced, columns), 1 / (len(attempts) - n + 1)
            (answer,) = sizing.search.aside(lifted, [Goal(model.target, lifted[-1].mixes)], share)
            is_proven = answer.is_proven
            if answer.best:
                ways.append((answer.best.cost, _change(sizing, answer.best, columns)))
        if ways:
            return [f"To meet the target, {change}" for _, change in sorted(ways)] + advice, near
    if not advice and limited:
        columns = [n for each in limited for n in each]
        for keys, both in _eased(sizing, lifted_spaces(model, priced, columns)):
            change = _change(sizing, both, columns).partition(". The design")[0]
            advice.append(f"No one change will do. First, {change}. {_easing(model, keys, both)}")
    fix = "a stronger source" if model.project.battery else "a [[battery]] or another source"
    none = (
        f"No count of these parts meets the target{_in_steps(model)}. Add {fix}, or raise "
        "target.max_lpsp."
    )
    unsettled = (
        "The search beyond the limits on counts ended without a design, but there may be one. "
        "Widen the counts, or raise search.time_limit_s."
    )
    is_proven &= not model.has_untried_settings
    return advice or [none if is_proven else unsettled], near


def lifted_spaces(model: Model, spaces: Sequence[Space], columns: list[int]) -> list[Space]:
    """Return each stage's space without the project's limits on the counts in these columns."""
    lifted = []
    for stage, space in zip(model.stages, spaces, strict=True):
        ceilings, choices = count_ceilings(stage.system), list(space.choices)
        for n in columns:
            choice = choices[n]
            is_open = KINDS[choice.kind].may_be_unlimited and choice.unit_cost > 0
            step = choice.step if model.parts[n].count else model.options[n].multiple
            freed = replace(choice, step=step, is_open=is_open)
            freed = replace(freed, least=freed.least_without_limits)
            choices[n] = freed.up_to(max(ceilings[n] + step - 1, choice.most))
        lifted.append(Space(tuple(choices)))
    return lifted


def _with_token_costs(space: Space) -> Space:
    """Give each free part a token cost, so that the advice asks for no more than is needed."""
    token_cost = 1e-6 * min((c.unit_cost for c in space.choices if c.unit_cost), default=1.0)
    return Space(tuple(replace(c, unit_cost=c.unit_cost or token_cost) for c in space.choices))


def _inverters_that_may_gain(model: Model) -> list[int]:
    """Return the columns of the inverters that have no count, where more could do better."""
    system = model.system
    units = dict(enumerate(system.inverters, system.inverter_columns.start))
    defaults = default_inverters(model)
    return [n for n in defaults if units[n].rated_kw and gains_from_more(system, units[n])]


def _in_steps(model: Model) -> str:
    has_steps = any(part.count and part.count.step > 1 for part in model.parts)
    return ", in the steps that count.step allows" * has_steps


def _limits_met(model: Model, space: Space, best: Found, name: str) -> tuple[list[str], list[int]]:
    """Return a warning for each limit that is met, and the columns whose ranges have a limit."""
    warnings, ranged = [], []
    for n, (part, choice) in enumerate(zip(model.parts, space.choices, strict=True)):
        limits, count = part.count, int(best.counts[n])
        if limits is None or limits.fixed is not None:
            continue
        if choice.unit_cost > 0 and (limits.min or limits.max is not None):
            ranged.append(n)
        needed_anyway = model.options[n].in_a_set if part.kind == "inverter" else 0
        needed_anyway = max(needed_anyway, part.owned_units)
        sits = f"The {name} sits on a limit: {count:,} of {quoted(part.name)} is the"
        own = (one.most for one in space.choices if one.part == choice.part)
        if count and limits.max is not None and count == max(own) < choice.most_units:
            warnings.append(f"{sits} most that its count.max allows.")
        elif count == choice.least and count > needed_anyway:
            warnings.append(f"{sits} fewest that its count.min allows.")
    return warnings, ranged


def _note_dear_caps(sizing: Sizing, best: Found, notes: Notes) -> None:
    """Warn of a cap on excess that costs much: a vast bank can meet one by its leak alone."""
    model = sizing.model
    for key in (key for key in model.target.further if limit_of(key).is_hurt_by_size):
        eased = model.target.changed(**{key: None})
        (answer,) = sizing.search.aside(sizing.spaces, [Goal(eased, sizing.mixes, best)])
        freer = answer.best or best
        if best.cost > freer.cost * (1 + _DEAR_CAP):
            notes.warn(
                f"target.{key} adds {best.cost - freer.cost:,.0f} "
                f"{model.project.economics.currency} to the cost. Without it, the design is "
                f"{counts_in_words(model, freer.counts)}."
            )


def _eased(sizing: Sizing, spaces: Sequence[Space]) -> list[tuple[list[str], Found]]:
    """Return each further limit or check whose lifting gives a design, or else all of them."""
    model = sizing.model
    keys = [*model.target.further, *model.target.checks]
    for groups in ([[key] for key in keys], [keys] * (len(keys) > 1)):
        eased = [model.target.changed(**dict.fromkeys(group)) for group in groups]
        answers = sizing.search.aside(spaces, [Goal(one, spaces[-1].mixes) for one in eased], 0.3)
        if met := [(key, one.best) for key, one in zip(groups, answers, strict=True) if one.best]:
            return met
    return []


def _easing(model: Model, keys: list[str], found: Found) -> str:
    """Advise easing these limits and checks. `found` is the design without them."""
    limits = ["target." * (key in LIMITS) + key for key in keys if key in model.target.further]
    stages = zip(model.stages, found.plan, strict=True)
    findings = (one for stage, counts in stages for one in findings_of(stage.rules, counts))
    failed = list({one.check: one for one in findings if one.passed is False}.values())
    words = [f"Ease {listed(limits)}."] * bool(limits)
    words += [f"The check {one.check} stands in the way: {one.detail}" for one in failed]
    subject = "them" if len(limits) + len(failed) > 1 else "it"
    design = counts_in_words(model, found.counts)
    return f"{' '.join(words)} Without {subject}, the design is {design}."


def _change(sizing: Sizing, found: Found, columns: list[int]) -> str:
    """Say how these parts' limits must change to allow a design, and name that design."""
    model, space, changes = sizing.model, sizing.space, []
    for n in columns:
        part, choice, name = model.parts[n], space.choices[n], quoted(model.parts[n].name)
        counts = found.plan[:, n].tolist()
        is_fixed = part.count is not None and part.count.fixed is not None
        used = (space.choices[m] for m in np.flatnonzero(found.counts))
        gives_way = not counts[-1] and any(one.place == choice.place for one in used)
        if part.additions:
            if counts != [one.choices[n].most for one in sizing.spaces] and not gives_way:
                additions = np.diff(counts).tolist()
                changes.append(f"give {name} a count of {counts[0]:,} and additions of {additions}")
        elif part.count_range is None and counts[-1] not in (0, choice.most):
            changes.append(f"give {name} a count of {counts[-1]:,}")
        elif counts[-1] > choice.most:
            changes.append(
                f"raise {'count' if is_fixed else 'count.max'} of {name} to {counts[-1]:,}"
            )
        elif part.count and counts[0] < choice.least and not gives_way:
            changes.append(
                f"lower {'count' if is_fixed else 'count.min'} of {name} to {counts[0]:,}"
            )
    changes = list(dict.fromkeys(changes))
    return (
        f"{listed(changes)}. The design is then {counts_in_words(model, found.counts)}."
        if changes
        else ""
    )
