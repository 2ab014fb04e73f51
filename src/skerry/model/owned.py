"""What there is to say of the parts that a project has already."""

from skerry.common.errors import Notes, listed, quoted
from skerry.model.kinds import KINDS
from skerry.model.pricing import account_of
from skerry.project.schema import Project, parts_of


def note_owned_parts(project: Project, notes: Notes) -> None:
    """Say what is assumed of the owned parts, and warn of values that would flatter them."""
    owned = [part for part in parts_of(project) if part.owned]
    for part in owned:
        name = quoted(part.name)
        KINDS[part.kind].note_unknown_use(part, notes)
        if not account_of(project, part).owned:
            notes.warn(f"The owned {name} has no life left, so it is bought anew at the start.")
        if not (part.price or part.replacement_price):
            notes.warn(
                f"The owned {name} has a price of 0, so it is replaced for nothing. Give the price "
                "of a new one: the units that are owned are not paid for."
            )
    unaged = [quoted(one.name) for one in owned if one.age_years is None and one.hours_run is None]
    if unaged:
        notes.warn(
            f"The owned units of {listed(unaged)} are taken to be new. Give their age_years."
        )
    if owned:
        salvage = " What is left of their life at the end counts as salvage."
        notes.assume(
            "Owned units cost nothing at the start, and are replaced by the same type when their "
            "life runs out." + (salvage if project.economics.salvage else "")
        )
