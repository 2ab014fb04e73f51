"""The demo as a whole process, beside a process that only imports its libraries."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import skerry
from benchmarks.measure import Finding, seconds_for

MOST_MB = 500

# A child's peak memory starts at its parent's, so a small process has to start the one measured.
_PEAK_OF_CHILD = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder:
        seconds, peak_mb = _measure(
            "-m", "skerry", "size", str(skerry.init(folder)), "--out", folder
        )
    bare_seconds, bare_mb = _measure("-c", "import numba, pvlib")
    yield Finding(
        f"Demo: {seconds:.1f} s and {peak_mb:.0f} MB (target {MOST_MB} MB), "
        f"{seconds / bare_seconds:.1f} times the time and {peak_mb / bare_mb:.1f} times the "
        "memory of importing pvlib and Numba",
        peak_mb < MOST_MB,
    )


def _measure(*arguments: str) -> tuple[float, float]:
    """Seconds and peak MB. The first run is left out, as it may compile."""
    command = [sys.executable, "-c", _PEAK_OF_CHILD, sys.executable, *arguments]
    subprocess.check_output(command)
    peaks: list[bytes] = []
    seconds = [
        seconds_for(lambda: peaks.append(subprocess.check_output(command))) for _ in range(5)
    ]
    return statistics.median(seconds), max(map(int, peaks)) * (
        1 if sys.platform == "darwin" else 1024
    ) / 1e6
