"""What a search has proven, and what it has left open."""

from collections.abc import Sequence

from skerry.common.errors import Notes, listed, quoted
from skerry.model.build import Model
from skerry.model.hybrid import grid_with_a_battery, keys_set_to_best
from skerry.project.schema import parts_of
from skerry.results.studies import CountRange, SearchSummary, Status, saving_text
from skerry.search.goals import Answer
from skerry.search.space import Space
from skerry.search.work import Tally
from skerry.studies.size.inverters import default_inverters
from skerry.studies.size.main_question import MainQuestion
from skerry.studies.size.questions import Findings


def verdict(answers: Sequence[Answer], cost_offset: float = 0.0) -> tuple[Status, float | None]:
    """Return the status, and the share of the best design's cost that another might yet save."""
    costs = [answer.best.cost for answer in answers if answer.best]
    open_cost = min(answer.open_cost for answer in answers)
    if not costs:
        return "infeasible" if all(answer.is_proven for answer in answers) else "undecided", None
    if open_cost >= min(costs):
        return "optimal", 0.0
    return "best_found", (min(costs) - open_cost) / max(abs(min(costs) - cost_offset), 1e-300)


def scope_of(model: Model, *, tries_fewer_inverters: bool) -> str:
    """Return what the search was not free to choose, as words that can follow "optimal"."""
    parts = parts_of(model.project)
    fixed = [quoted(one.name) for one in parts if one.count and one.count.fixed]
    left_out = [quoted(one.name) for one in parts if one.count and one.count.fixed == 0]
    words = [f"{listed(left_out, most=3)} left out"] if left_out else []
    if fixed:
        words.append(f"the count{'s' * (len(fixed) > 1)} of {listed(fixed, most=3)} fixed")
    if default_inverters(model):
        at_most = "no more than " if tries_fewer_inverters else ""
        words.append(f"{at_most}the default count of inverters")
    grid = grid_with_a_battery(model.project)
    if grid and "reserve_soc" not in grid.model_fields_set:
        words.append("a full battery as the reserve for cuts")
    return f"with {', and '.join(words)}" if words else ""


def note_fewer_inverters(question: MainQuestion, notes: Notes) -> None:
    """Say that fewer inverters than the default were tried, and warn if the design has fewer."""
    if question.tries_fewer:
        notes.assume(
            "Beside a generator, fewer inverters than the default count are tried too. Such a "
            "design is taken only if it is the cheapest of all."
        )
    if question.has_fewer:
        notes.warn(
            "The inverters alone do not carry the peak load, so the generator has to start for it "
            "and run beside them. Check that they can, or give the inverter a count."
        )


def note_unproven(
    model: Model,
    tally: Tally,
    status: Status,
    gap: float | None,
    summary: SearchSummary,
    notes: Notes,
    *,
    is_within_gap: bool,
) -> None:
    """Warn of what the first search left open, and say why it ended."""
    cause = "reached its limit on plans in stages"
    if is_within_gap and (gap or not tally.ran_out_of_time):
        cause = "came within search.gap"
    elif tally.was_interrupted:
        cause = "was interrupted"
    elif tally.ran_out_of_time:
        cause = "reached its time limit"
    elif keys := keys_set_to_best(model.project):
        cause = f"could not try every {listed(keys)}"
    if gap:
        notes.warn(f"The search {cause}. A design may exist that is {saving_text(gap)} cheaper.")
    elif status == "undecided":
        notes.warn(f"The search {cause}. It found no design, nor proved that there is none.")
    elif summary.unproven_mixes:
        names = listed([" + ".join(mix) or "the grid alone" for mix in summary.unproven_mixes])
        notes.warn(f"The optimum is proven, but the search {cause}, and did not settle {names}.")


def search_summary(
    model: Model, space: Space, findings: Findings, simulated: int, seconds: float
) -> SearchSummary:
    """Return how far the search went, and which mixes and types it has ruled out or left open."""
    answers, types = findings.by_mix, findings.by_type.items()
    costs = [answer.best.cost for answer in answers.values() if answer.best]
    covered = space.within(max(costs)) if costs else space
    mixes = [(mix, answer) for mix, answer in answers.items() if mix or answer.best]
    proven = {name: one for (_, name), one in types if one.is_proven}
    if model.has_untried_settings:
        proven = {}
    return SearchSummary(
        designs=covered.designs,
        simulated=simulated,
        seconds=seconds,
        ranges={
            part.name: CountRange(choice.least, choice.most, choice.step)
            for part, choice in zip(model.parts, covered.choices, strict=True)
        },
        infeasible_mixes=tuple(mix for mix, one in mixes if one.is_proven and not one.best),
        unproven_mixes=tuple(mix for mix, one in mixes if not one.is_proven),
        infeasible_types=tuple(name for name, one in proven.items() if not one.best),
        unproven_types=tuple(name for (_, name), _ in types if name not in proven),
    )
