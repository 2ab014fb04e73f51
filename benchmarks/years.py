"""Ten years of half-hourly weather beside one: reading, physics and search."""

import statistics
import tempfile
import tomllib
import tracemalloc
from collections.abc import Iterator
from functools import partial

import skerry
from benchmarks import ouessant
from benchmarks.measure import Finding, seconds_for

MOST_RATIO = 12


def run() -> Iterator[Finding]:
    files = sorted((ouessant.folder().parents[1] / "data/weather").glob("nsrdb_california_*.csv"))
    with tempfile.TemporaryDirectory() as folder:
        house = tomllib.loads(skerry.init(folder).read_text(encoding="utf-8"))
    del house["site"], house["wind"]
    runs = [
        partial(skerry.size, skerry.load_project(house | {"weather": {"file": some}}))
        for some in (files[:1], files)
    ]
    runs[0]()  # so that neither pays for imports
    turns = [[seconds_for(run) for run in runs] for _ in range(3)]
    one_s, ten_s = map(statistics.median, zip(*turns, strict=True))
    one_mb, ten_mb = map(_peak_mb, runs)
    yield Finding(
        f"Ten years against one: {ten_s:.1f} s against {one_s:.2f} s ({ten_s / one_s:.1f} times), "
        f"{ten_mb:.0f} MB against {one_mb:.0f} MB ({ten_mb / one_mb:.1f} times)",
        max(ten_s / one_s, ten_mb / one_mb) <= MOST_RATIO,
    )


def _peak_mb(run: partial[skerry.SizeResult]) -> float:
    """Of what the run itself allocates, which a whole process's peak would hide."""
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()
