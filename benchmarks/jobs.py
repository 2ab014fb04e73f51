"""The five jobs as whole commands, beside the same commands of a release."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import skerry
from benchmarks.support.measure import Finding, process_cost
from benchmarks.support.releases import environments_beside

COMMIT, TURNS = "6a84cf6", 3
JOBS = ("backup", "cabin", "clinic", "minigrid", "telecom")
MOST_RATIO, MOST_MB = 2, 1000


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        both = environments_beside(COMMIT, Path(name))
        for job in JOBS:
            command = "-m", "skerry", "size", str(skerry.init(Path(name, job), job))
            # In turns, so that a busy spell slows both alike. The first may compile.
            turns = [
                [process_cost(*command, environment=one) for one in both] for _ in range(TURNS + 1)
            ]
            now, then = zip(*turns[1:], strict=True)
            now_s, then_s = (statistics.median(s for s, _ in own) for own in (now, then))
            peak_mb = max(mb for _, mb in now)
            yield Finding(
                f"{job}: {now_s:.1f} s, {COMMIT} {then_s:.1f} s: {now_s / then_s:.2f} times as "
                f"long (target {MOST_RATIO}); {peak_mb:.0f} MB",
                now_s <= MOST_RATIO * then_s and peak_mb <= MOST_MB,
            )
