"""How long work says what it is doing."""

from collections.abc import Callable

from skerry.dispatch.system import System
from skerry.dispatch.tracing import load_kernel
from skerry.results.studies import gap_text
from skerry.search.exact import Standing

Progress = Callable[[str], None]

COMPILING = "Compiling the simulation kernel. This is done once for each kind of system."


def silent(message: str) -> None:
    """Take the progress of a caller who wants none."""


def prepare_kernel(system: System, progress: Progress) -> None:
    """Load the kernel, and say so if it has to be compiled."""
    load_kernel(system, lambda: progress(COMPILING))


def searching(now: Standing, currency: str, design: str) -> str:
    """Return the line that says how a search stands. `design` has the best design in words."""
    task = "Comparing other designs" if now.is_aside else "Searching"
    text = f"{task}: {now.simulated:,} simulations"
    if now.best_cost is None:
        return text
    proof = f"gap {gap_text(min(now.gap, 1))}" if now.gap else "proven"
    return f"{text}; best {now.best_cost:,.0f} {currency}, {proof}: {design}"
