"""Timing, and the form in which a benchmark reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    text: str
    meets_target: bool


def seconds_for(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def ratio_finding(text: str, ratio: float, target: float) -> Finding:
    return Finding(f"{text}: {ratio:,.0f} times as fast (target {target:,})", ratio >= target)
