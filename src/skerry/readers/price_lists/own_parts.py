"""Sets a price list's parts beside those that the project already has."""

from collections.abc import Sequence

from skerry.common.errors import Notes, listed, quoted
from skerry.project.entry import Raw, entries
from skerry.project.fields import without_bad_values
from skerry.project.parts.rivals import model_among, terms_from
from skerry.project.schema import PART_TABLES
from skerry.readers.price_lists.offers import Offer


def install_alike(offers: Sequence[Offer], project: Raw, file: str, notes: Notes) -> None:
    """Give each offer the job's terms, from the project's own part of its kind."""
    for kind in dict.fromkeys(offer.kind for offer in offers):
        # An offer must not take over a bad value, or the list's row would be blamed for it.
        own = [without_bad_values(PART_TABLES[kind], part) for _, part in entries(project, kind)]
        model = model_among(own)
        if model is None:
            continue
        taken: Raw = {}
        for offer in (offer for offer in offers if offer.kind == kind):
            terms = terms_from(model, PART_TABLES[kind], offer.keys)
            offer.keys |= terms
            taken |= terms
        if taken:
            name = quoted(model.get("name"))
            notes.assume(f"{file}: the alternatives to {name} take its {listed(list(taken))}.")


def retire_placeholders(offers: Sequence[Offer], project: Raw, file: str, notes: Notes) -> None:
    """Hold at 0 each part of the project that has a made-up price, and a rival in the list."""
    places = {(offer.kind, offer.keys.get("group")) for offer in offers}
    names = []
    # A controller has no count, so it stays. A warning tells if its placeholder price wins.
    for at, part in entries(project, *(kind for kind in PART_TABLES if kind != "controller")):
        has_a_rival = (at[0], part.get("group")) in places
        if not has_a_rival or part.get("is_placeholder") is not True or part.get("owned"):
            continue
        # A bad count stays as it is, so that the project's check still reports it.
        if "count" not in part or "count" in without_bad_values(PART_TABLES[str(at[0])], part):
            part["count"] = 0
            part.pop("additions", None)
            names.append(quoted(part.get("name")))
    if names:
        notes.assume(f"{file} takes the place of {listed(names)}, whose prices are placeholders.")
