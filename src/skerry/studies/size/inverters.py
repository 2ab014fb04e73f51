"""The inverters whose count follows from the peak load, unless the search tries fewer."""

from dataclasses import replace

from skerry.model.build import Model
from skerry.search.ceilings import is_sized_by_sources
from skerry.search.space import Space


def default_inverters(model: Model) -> list[int]:
    """Return the columns of the inverters whose count is the default, and not the search's."""
    system = model.system
    return [
        column
        for column, unit in enumerate(system.inverters, system.inverter_columns.start)
        if (part := model.options[column].part).kind == "inverter"
        and part.count_range is None
        and not is_sized_by_sources(system, unit)
    ]


def with_every_count(model: Model, space: Space, columns: list[int]) -> Space:
    """Return a space in which these columns may have any whole sets, up to their highest count."""
    choices = list(space.choices)
    for n in columns:
        choices[n] = replace(choices[n], step=model.options[n].multiple)
    return Space(tuple(choices))
