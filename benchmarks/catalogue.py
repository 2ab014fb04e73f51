"""A supplier's catalogue: how soon the design is good, and how much is proven in a minute."""

from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.support import ouessant
from benchmarks.support.measure import Finding
from benchmarks.support.search_trace import traced


class Case(NamedTuple):
    known_npc: float  # the best that is known
    near: float  # the share above that which has to be reached
    most_seconds: float
    most_gap: float


CASES = {
    "one-year": Case(167_193, 0.002, 5, 0.03),
    "shedding": Case(206_863, 0.005, 10, 0.15),
    "pump": Case(180_066, 0.005, 10, 0.15),
    "ac-coupled": Case(179_926, 0.005, 10, 0.15),
    "weak-grid": Case(159_655, 0.005, 10, 0.15),
    "ten-years": Case(185_008, 0.002, 30, 0.15),
    "ten-years-no-generator": Case(689_587, 0.002, 30, 0.15),
    "ten-years-one-type-each": Case(191_168, 0.002, 30, 0.15),
}
MOST_MB = 1000


def run() -> Iterator[Finding]:
    for name, case in CASES.items():
        trace = traced(ouessant.folder().with_name("catalogue") / f"{name}.toml")
        seconds = trace.seconds_to(case.known_npc * (1 + case.near))
        yield Finding(
            f"{name}: within {case.near:.1%} of {case.known_npc:,} after {seconds:.1f} s (target "
            f"{case.most_seconds}), of which {trace.reading_s:.1f} s to read; {trace.npc:,.0f} "
            f"with a gap of {trace.gap:.1%} (target {case.most_gap:.0%}); "
            f"{trace.seconds:.0f} s in all, {trace.peak_mb:.0f} MB",
            seconds <= case.most_seconds and trace.gap <= case.most_gap and trace.peak_mb < MOST_MB,
        )
