"""What there is to say of parts that compete for one place in a design."""

from collections.abc import Iterator, Mapping

from skerry.common.errors import Notes, listed, quoted
from skerry.model.kinds import KINDS
from skerry.project.parts.part import Part
from skerry.project.schema import Project, is_listed


def _rivals(project: Project) -> Iterator[list[Part]]:
    """Yield each set of two or more parts that are alternatives to one another."""
    for kind in KINDS:
        places: dict[object, list[Part]] = {}
        for part in getattr(project, kind):
            # Controllers compete only for the same sources.
            places.setdefault((part.group_name, getattr(part, "serves", ())), []).append(part)
        yield from (parts for parts in places.values() if len(parts) > 1)


def _names(parts: list[Part], most: int = 3) -> str:
    return listed([quoted(part.name) for part in parts], most=most)


def note_alternatives(project: Project, notes: Notes) -> None:
    """Say which parts are alternatives, and warn where they are not priced alike."""
    for parts in _rivals(project):
        name, kind = parts[0].kind, KINDS[parts[0].kind]
        if kind.role:
            # A least count suggests that the user expects that part to be there in any case.
            is_demanded = name != "inverter" and any(one.count and one.count.min for one in parts)
            note = notes.warn if is_demanded else notes.assume
            most = "two" if kind.most_types(project) > 1 else "one"
            hint = " To use them together, give each a group." * (name == "pv")
            note(
                f"{_names(parts, 20)} are alternatives: a design uses {most} of them at most.{hint}"
            )
            for part in (part for part in parts if part.owned and kind.most_types(project) == 1):
                together = " To keep it beside one, give it its own group." * part.takes_a_group()
                notes.assume(
                    f"Another {kind.label} would take the place of the owned {quoted(part.name)}, "
                    f"for which nothing would be paid back.{together}"
                )
        if any(is_listed(project, part) for part in parts):
            _note_unlike_costs(parts, notes)


def _note_unlike_costs(parts: list[Part], notes: Notes) -> None:
    """Warn where some alternatives pay for their installation, and nothing is said of others'."""
    installed = [part for part in parts if part.bos_fraction]
    bare = [part for part in parts if "bos_fraction" not in part.model_fields_set]
    if installed and bare:
        notes.warn(
            f"The installation cost is counted for {_names(installed)}, and not for "
            f"{_names(bare)}, which favours the latter. To compare like with like, give "
            f"bos_fraction to the [[price_list]] or the part that lacks it: "
            f"{quoted(installed[0].name)} has {installed[0].bos_fraction:g}."
        )
    kept_up = [part for part in parts if part.om_per_year or part.om_fraction]
    unkept = [part for part in parts if not part.model_fields_set & {"om_per_year", "om_fraction"}]
    if kept_up and unkept:
        notes.assume(
            f"Upkeep is counted for {_names(kept_up)}, and not for {_names(unkept)}. A "
            "[[price_list]] takes om_fraction."
        )


def warn_of_winning_placeholders(project: Project, counts: Mapping[str, int], notes: Notes) -> None:
    """Warn of each part that the search chose for a made-up price, against one that is quoted."""
    for parts in _rivals(project):
        losers = [part for part in parts if not part.is_placeholder and not counts[part.name]]
        for winner in (part for part in parts if part.is_placeholder and counts[part.name]):
            if losers:
                notes.warn(
                    f"{quoted(winner.name)} is chosen at a placeholder price, against the real "
                    f"price of {_names(losers)}. Get a quote for it, or remove it."
                )
