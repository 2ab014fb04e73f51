"""PV modules by name, from the California Energy Commission's list in pvlib."""

import csv
import difflib
from collections.abc import Iterator
from functools import cache

from skerry.errors import Notes, listed, quoted
from skerry.installed import pvlib_data
from skerry.project.keys import Fault, Raw, entries
from skerry.units import folded

# Each key's column, and how many of the column's unit make one of the key's.
_COLUMNS = {
    "rated_kw": ("STC", 1000),
    "noct_c": ("T_NOCT", 1),
    "temp_coefficient_per_c": ("gamma_r", 100),
}


def fill_in_modules(raw: Raw, notes: Notes) -> Iterator[Fault]:
    """Give each named module the list's values for the keys that it leaves out."""
    for at, pv in entries(raw, "pv"):
        name = pv.get("module")
        if not isinstance(name, str):
            continue
        matches = _matches(folded(name))
        if len(matches) != 1:
            near = [row["Name"] for row in matches] or _near_names(folded(name))
            remedy = f"Write {listed([quoted(n, 99) for n in near], 'or', most=5)}"
            yield Fault(
                (*at, "module"),
                f"{quoted(name)} is not the name of one module in the CEC list",
                remedy if near else "Remove module, and give rated_kw from the datasheet",
            )
            pv.setdefault("rated_kw", 1)  # so that it is not reported as missing too
            continue
        taken = {
            key: float(matches[0][column]) / per_unit
            for key, (column, per_unit) in _COLUMNS.items()
            if key not in pv and (key == "rated_kw" or "output" not in pv)
        }
        pv |= taken
        if taken:
            pairs = ", ".join(f"{key} = {value:.5g}" for key, value in taken.items())
            notes.assume(f"From the CEC list, {quoted(matches[0]['Name'], 99)} has {pairs}.")


def _matches(name: str) -> list[dict[str, str]]:
    """The module of this name, or else those with this model number."""
    if name in _modules():
        return [_modules()[name]]
    return [row for key, row in _modules().items() if len(name) > 4 and key.endswith(name)]


def _near_names(name: str) -> list[str]:
    holding = [key for key in _modules() if name and name in key]
    keys = holding[:5] or difflib.get_close_matches(name, _modules(), n=5, cutoff=0.55)
    return [_modules()[key]["Name"] for key in keys]


@cache
def _modules() -> dict[str, dict[str, str]]:
    path = max(pvlib_data().glob("sam-library-cec-modules-*.csv"))
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))[2:]  # below the units and SAM's own names
    return {folded(row["Name"]): row for row in rows}
