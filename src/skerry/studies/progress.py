"""How long work says what it is doing."""

from collections.abc import Callable

from skerry.dispatch.run import load_kernel

Progress = Callable[[str], None]

COMPILING = "Compiling the simulation kernel. This takes a few seconds, and happens only once."


def silent(message: str) -> None:
    """The progress of a caller who wants none."""


def prepare_kernel(progress: Progress, *, with_totals: bool) -> None:
    load_kernel(before_compiling=lambda: progress(COMPILING), with_totals=with_totals)
