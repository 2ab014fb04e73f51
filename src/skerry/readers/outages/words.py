"""The words with which people head and fill a record of cuts."""

import re

from skerry.common.units import folded

YES = frozenset(["true", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si"])
NO = frozenset(["false", "no", "n", "f", "falsch", "nein", "faux", "non", "falso"])

_CUT = re.compile(
    r"(grid|power|mains|is)?(off(line)?|out|outages?|cuts?|blackouts?|fail(s|ed|ures?)?|faults?"
    r"|down(time)?|(load)?shed(ding)?|interrupt(ed|ions?)|los[st]|unavailable|disconnected|absent"
    r"|(strom|netz)?ausfall|coupures?|d[ée]lestages?|cortes?|apag[oó]n(es)?)"
)
_SUPPLY = re.compile(
    r"(grid|power|mains|is)?(on(line)?|up|ok|avail(able|ability)?|present|connected|normal|live"
    r"|restored|back)"
)
_NAME_OF_THE_GRID = frozenset(["grid", "power", "mains", "supply", "electricity"])
_NEGATIONS = frozenset(["no", "not", "non", "without", "free"])


def words_of(text: str) -> list[str]:
    """Return the words of a heading or a cell in lower case, as from "gridOff" or "grid_off"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return [folded(word) for word in re.findall(r"[^\W_]+", parted)]


def says_off(text: str) -> bool | None:
    """Return whether a text says that the grid is off or on, or None if it says neither or both."""
    words = words_of(text)
    names_a_cut = any(map(_CUT.fullmatch, words))
    names_supply = any(map(_SUPPLY.fullmatch, words))
    is_negated = bool(_NEGATIONS.intersection(words))
    if names_a_cut != names_supply:
        return names_a_cut != is_negated
    if is_negated and not names_a_cut and _NAME_OF_THE_GRID.intersection(words):
        return True  # as in "no power"
    return None


def marks_cuts(heading: str) -> bool:
    """Return whether a heading plainly says that a 1 below it is a cut."""
    explains_zero = "0" in words_of(heading)  # as in "Status (0 = off)"
    return says_off(heading) is True and not explains_zero
