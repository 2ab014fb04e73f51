"""A supplier's catalogue: how soon the design is good, and how much is proven in a minute."""

import json
import subprocess
import sys
from collections.abc import Iterator

from benchmarks.support import ouessant
from benchmarks.support.measure import Finding

# The best NPC that is known, the seconds to come near it, and the gap.
CASES = {
    "one-year": (170_309, 5, 0.03),
    "ten-years": (188_492, 30, 0.15),
    "ten-years-no-generator": (689_587, 30, 0.15),
    "ten-years-one-type-each": (194_980, 30, 0.15),
}
NEAR, MOST_MB = 1.002, 1000


def run() -> Iterator[Finding]:
    for name, (known_npc, most_seconds, most_gap) in CASES.items():
        path = ouessant.folder().with_name("catalogue") / f"{name}.toml"
        script = [sys.executable, "-m", "benchmarks.support.search_trace", path]
        traced = json.loads(subprocess.check_output(script))
        seconds = min((s for s, npc in traced["bests"] if npc <= known_npc * NEAR), default=None)
        near = "never" if seconds is None else f"after {seconds:.1f} s"
        yield Finding(
            f"{name}: within 0.2% of {known_npc:,} {near} (target {most_seconds}), of which "
            f"{traced['reading_s']:.1f} s to read; {traced['npc']:,.0f} with a gap of "
            f"{traced['gap']:.1%} (target {most_gap:.0%}); {traced['seconds']:.0f} s in all, "
            f"{traced['peak_mb']:.0f} MB",
            seconds is not None
            and seconds <= most_seconds
            and traced["gap"] <= most_gap
            and traced["peak_mb"] < MOST_MB,
        )
