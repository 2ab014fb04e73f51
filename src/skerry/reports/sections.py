"""A result's words and tables, in a form that the terminal and the page both show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from skerry.common.errors import listed
from skerry.model.kinds import KINDS
from skerry.results.design import OTHER_COST

Topic = Literal[
    "answer", "checks", "choices", "load", "cost", "years", "reliability", "energy", "trade",
    "sensitivity", "resource", "performance", "design", "as_found", "quality", "appendix",
]  # fmt: skip
Tone = Literal["good", "doubtful", "bad"]
Fact = tuple[str, str]

COST_NAMES = {
    "capital": "CAPEX",
    "expansion": "Later CAPEX",
    "replacement": "Replacements",
    "upkeep": "O&M",
    "fuel": "Fuel",
    "grid_bill": "Grid bill",
    "salvage": "Salvage",
    "npc": "NPC",
}


@dataclass(frozen=True)
class Section:
    """Without headers, each row is a label and a text."""

    heading: str
    rows: Sequence[Sequence[str]]
    headers: Sequence[str] = ()
    text_columns: int = 1  # those after them hold figures
    note: str = ""
    topic: Topic = "answer"


@dataclass(frozen=True)
class Summary:
    verdict: str
    tone: Tone
    sections: list[Section]


def kind_name(kind: str) -> str:
    return KINDS[kind].label if kind in KINDS else {OTHER_COST: "other cost"}.get(kind, kind)


def mix_name(mix: Sequence[str]) -> str:
    names = listed([kind_name(kind) for kind in mix]) or "no source of its own"
    if tuple(mix) == ("generator",):  # which may have a battery
        return "no renewables"
    return f"{names} only" if len(mix) == 1 else names


def counts_text(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} × {name}" for name, count in counts.items() if count) or "nothing"


def money(amount: float) -> str:
    return f"{round(amount):,}"


def price_per_kwh(value: float | None) -> str:
    """With its zeros, as prices are written."""
    return f"{value:#.3g}" if value and 0.001 < value < 99 else figure(value)


def figure(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits. Traces of rounding show as 0."""
    if value is None:
        return "-"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}"
    return f"{value:.{digits}g}" if abs(value) >= 1e-10 else "0"


def percent(share: float, beside: float | None = None) -> str:
    """With as many digits as it takes to tell it from the share `beside` it."""
    for digits in range(3, 10):
        if beside is None or figure(100 * share, digits) != figure(100 * beside, digits):
            break
    return f"{figure(100 * share, digits)}%"
