"""Lets a new alternative be installed like the part that it competes with.

A catalogue says what a product is and what it costs. It does not say how this job mounts it, or
what that adds to the price. Without those terms a new alternative would win unfairly.
"""

from collections.abc import Sequence

from skerry.project.entry import Raw
from skerry.project.parts.part import Part

_PLACE_KEYS = ("group", "count")


def model_among(rivals: Sequence[Raw]) -> Raw | None:
    """Return the part whose terms a new alternative takes: the first that is still to be bought."""
    to_buy = (one for one in rivals if not one.get("owned"))
    return next(to_buy, rivals[0] if rivals else None)


def terms_from(model: Raw, table: type[Part], own: Raw) -> Raw:
    """Return the keys of `model` that describe the job, except those that the new part has."""
    terms = {key: model[key] for key in table.job_keys if key in model and key not in own}
    if model.get("owned"):  # whose place, and whose count, are those of the units that are there
        terms = {key: value for key, value in terms.items() if key not in _PLACE_KEYS}
    if "additions" in model or model.get("count") == 0:
        terms.pop("count", None)
    if "chemistry" not in own:  # without which a battery's temperature has no known effect
        terms.pop("temperature_c", None)
    if "om_per_year" in own:
        terms.pop("om_fraction", None)
    elif "om_fraction" not in own and (share := _upkeep_share(model)):
        terms["om_fraction"] = share
    return terms


def _upkeep_share(model: Raw) -> float | None:
    """Return a part's yearly upkeep as a share of its price, which suits a unit of any size."""
    upkeep, price = model.get("om_per_year"), model.get("price")
    if isinstance(upkeep, int | float) and isinstance(price, int | float) and 0 < upkeep < price:
        return round(upkeep / price, 5)
    return None
