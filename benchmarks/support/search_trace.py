"""Sizes a project in a process of its own, and tells when each best cost was found."""

import json
import math
import re
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import skerry
from skerry.search.exact import Search


class Trace(NamedTuple):
    """Seconds count from the call of `size`, with the kernel compiled."""

    bests: list[tuple[float, float]]  # when each cost was reached
    reading_s: float
    seconds: float
    npc: float
    gap: float
    peak_mb: float

    def seconds_to(self, npc: float) -> float:
        """Return when the best design first cost no more than this."""
        return min((seconds for seconds, best in self.bests if best <= npc), default=math.inf)


def traced(path: Path, time_limit_s: float = 60) -> Trace:
    """Size a project once briefly, which compiles, and then in a new process with this limit."""
    script = [sys.executable, "-m", "benchmarks.support.search_trace", path]
    subprocess.check_output([*script, "3"])
    return Trace(*json.loads(subprocess.check_output([*script, str(time_limit_s)])))


def main(path: str, time_limit_s: float) -> None:
    import pvlib  # noqa: F401  (imports are no part of the search)

    project, bests, searched = skerry.load_project(path), [], []
    ask = Search.main_question

    def note_the_start(*arguments: object) -> object:
        searched.append(time.perf_counter() - started)
        return ask(*arguments)

    def note(text: str) -> None:
        if best := re.search(r"best ([\d,]+)", text):
            bests.append((time.perf_counter() - started, float(best[1].replace(",", ""))))

    Search.main_question, started = note_the_start, time.perf_counter()
    result = skerry.size(project, time_limit_s=time_limit_s, progress=note)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    seconds = time.perf_counter() - started
    print(json.dumps(Trace(bests, searched[0], seconds, result.best.npc, result.gap, peak_mb)))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
