"""What a search has proven, and what it has left open."""

from collections.abc import Sequence

from skerry.common.errors import Notes, listed
from skerry.results.studies import CountRange, SearchSummary, Status, gap_text
from skerry.search.goals import Answer
from skerry.search.work import Tally
from skerry.studies.size.preparing import Sizing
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


def note_unproven(
    tally: Tally, status: Status, gap: float | None, summary: SearchSummary, notes: Notes
) -> None:
    """Warn of what the first search left open, and say why it ended."""
    cause = "reached its limit on plans in stages"
    if tally.was_interrupted:
        cause = "was interrupted"
    elif tally.ran_out_of_time:
        cause = "reached its time limit"
    if gap:
        notes.warn(f"The search {cause}. A design may exist that is up to {gap_text(gap)} cheaper.")
    elif status == "undecided":
        notes.warn(f"The search {cause} before it found a design, or proved that there is none.")
    elif summary.unproven_mixes:
        names = listed([" + ".join(mix) or "the grid alone" for mix in summary.unproven_mixes])
        notes.warn(f"The optimum is proven, but the search {cause} before it settled {names}.")


def search_summary(
    sizing: Sizing, findings: Findings, simulated: int, seconds: float
) -> SearchSummary:
    """Return how far the search went, and which mixes and types it has ruled out or left open."""
    answers, types = findings.by_mix, findings.by_type.items()
    costs = [answer.best.cost for answer in answers.values() if answer.best]
    covered = sizing.space.within(max(costs)) if costs else sizing.space
    mixes = [(mix, answer) for mix, answer in answers.items() if mix or answer.best]
    return SearchSummary(
        designs=covered.designs,
        simulated=simulated,
        seconds=seconds,
        ranges={
            part.name: CountRange(choice.least, choice.most, choice.step)
            for part, choice in zip(sizing.model.parts, covered.choices, strict=True)
        },
        infeasible_mixes=tuple(mix for mix, one in mixes if one.is_proven and not one.best),
        unproven_mixes=tuple(mix for mix, one in mixes if not one.is_proven),
        infeasible_types=tuple(name for (_, name), one in types if one.is_proven and not one.best),
        unproven_types=tuple(name for (_, name), one in types if not one.is_proven),
    )
