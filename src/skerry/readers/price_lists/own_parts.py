"""Sets a price list's parts beside those that the project already has."""

from collections.abc import Sequence

from pydantic import ValidationError

from skerry.common.errors import Notes, listed, quoted
from skerry.project.entry import Raw, entries
from skerry.project.parts.rivals import model_among, terms_from
from skerry.project.schema import PART_TABLES
from skerry.readers.price_lists.offers import Offer


def install_alike(offers: Sequence[Offer], project: Raw, file: str, notes: Notes) -> None:
    """Give each offer the job's terms, from the project's own part of its kind."""
    for kind in dict.fromkeys(offer.kind for offer in offers):
        model = model_among([_valid_keys(kind, part) for _, part in entries(project, kind)])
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
        if "count" not in part or "count" in _valid_keys(str(at[0]), part):  # or it is refused
            part["count"] = 0
            part.pop("additions", None)
            names.append(quoted(part.get("name")))
    if names:
        notes.assume(f"{file} takes the place of {listed(names)}, whose prices are placeholders.")


def _valid_keys(kind: str, part: Raw) -> Raw:
    """Return a part without its bad values, for which the list's rows would be blamed too."""
    try:
        PART_TABLES[kind].model_validate(part)
    except ValidationError as error:
        bad = {details["loc"][0] for details in error.errors() if details["loc"]}
        return {key: value for key, value in part.items() if key not in bad}
    return part
