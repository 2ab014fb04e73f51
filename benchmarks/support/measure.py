"""Timing, and the form in which a benchmark reports."""

import statistics
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass

# A child's peak memory starts at its parent's, so a small process has to start the one measured.
_PEAK_OF_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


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


def process_cost(*arguments: str, environment: dict[str, str] | None = None) -> tuple[float, float]:
    """Return the seconds and the peak MB of Python with these arguments."""
    command = [sys.executable, "-c", _PEAK_OF_CHILD, sys.executable, *arguments]
    started = time.perf_counter()
    peak = int(subprocess.check_output(command, env=environment))
    return time.perf_counter() - started, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def usual_process_cost(*arguments: str) -> tuple[float, float]:
    """The median seconds and the peak MB of five runs, after one that may compile."""
    seconds, peaks_mb = zip(*[process_cost(*arguments) for _ in range(6)][1:], strict=True)
    return statistics.median(seconds), max(peaks_mb)


def time_and_memory(work: Callable[[], object]) -> tuple[float, float]:
    """The median seconds, and the peak MB that the work itself allocates."""
    work()
    seconds = statistics.median(seconds_for(work) for _ in range(3))
    tracemalloc.start()
    try:
        work()
        return seconds, tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def growth_finding(
    text: str, small: Callable[[], object], large: Callable[[], object], most_ratio: float
) -> Finding:
    (small_s, small_mb), (large_s, large_mb) = time_and_memory(small), time_and_memory(large)
    return Finding(
        f"{text}: {large_s:.3g} s against {small_s:.3g} s ({large_s / small_s:.1f} times), "
        f"{large_mb:.1f} MB against {small_mb:.1f} MB ({large_mb / small_mb:.1f} times; "
        f"target {most_ratio:g})",
        max(large_s / small_s, large_mb / small_mb) <= most_ratio,
    )
