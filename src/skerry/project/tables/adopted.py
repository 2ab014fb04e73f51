"""The table of a project file that names the design which the user has chosen."""

from typing import Annotated, Any

from skerry.project.fields import ReadBy, Table, plain_name

_MOST_UNITS = 10**9


def _units_by_part(value: Any) -> tuple[tuple[str, tuple[int, ...]], ...]:
    """Return each part's name with its first count, and then what each later stage adds."""
    remedy = "Write { module = 12, battery = 4 }, with whole numbers from 0 up"
    if not isinstance(value, dict):
        raise ValueError("it is no table of parts and their counts", remedy)
    pairs = []
    for name, given in value.items():
        units = tuple(given) if isinstance(given, list | tuple) else (given,)
        are_counts = all(type(one) is int and one >= 0 for one in units)
        if not units or not are_counts or sum(units) > _MOST_UNITS:
            raise ValueError(f"{given!r} is no count", remedy)
        pairs.append((plain_name(str(name)), units))
    return tuple(pairs)


class Adopted(Table):
    """A design that is chosen in place of the cheapest. `simulate` reports on it when it is given
    no counts. It plays no part in `size`, so every range and price list stays as it is."""

    counts: Annotated[tuple[tuple[str, tuple[int, ...]], ...], ReadBy(_units_by_part)]
    """The units of each part that it has, such as `{ module = 12, battery = 4 }`. In a plan,
    `[4, 2]` is the first stage's count and what the second adds."""
