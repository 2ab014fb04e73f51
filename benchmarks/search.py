"""The Ouessant search and the whole command, beside PyPSA's integer programme solved by HiGHS."""

import json
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

import skerry
from benchmarks.support import ouessant
from benchmarks.support.measure import Finding, ratio_finding, usual_process_cost

SEARCH_RATIO = 1000


def run() -> Iterator[Finding]:
    project = ouessant.project()
    results = [skerry.size(project, curves=False) for _ in range(15)]
    seconds = statistics.median(result.search.seconds for result in results)
    best = results[0].best

    script = [
        sys.executable,
        "-m",
        "benchmarks.support.pypsa_script",
        ouessant.folder() / "series.csv",
    ]
    started = time.perf_counter()
    peer = json.loads(subprocess.check_output(script).splitlines()[-1])
    peer_process_s = time.perf_counter() - started
    yield Finding(
        f"Optimum: {best.counts} at {best.annualized_cost:,.3f} a year, "
        f"PyPSA {peer['counts']} at {peer['cost']:,.3f}",
        best.counts == peer["counts"] and math.isclose(best.annualized_cost, peer["cost"]),
    )
    simulated = results[0].search.simulated
    text = f"Search: {seconds:.4f} s and {simulated:,} simulations, PyPSA {peer['seconds']:.1f} s"
    yield ratio_finding(text, peer["seconds"] / seconds, SEARCH_RATIO)

    path = str(ouessant.folder() / "renewables.toml")
    process_s, _ = usual_process_cost("-m", "skerry", "size", path)
    text = f"Whole process: {process_s:.2f} s ({_profile(path)}), PyPSA {peer_process_s:.1f} s"
    yield Finding(f"{text}: {peer_process_s / process_s:.0f} times as fast (no target)", True)


def _profile(path: str) -> str:
    script = [sys.executable, "-m", "benchmarks.support.stages", path]
    runs = [json.loads(subprocess.check_output(script)) for _ in range(5)]
    return "; ".join(
        f"{stage} {statistics.median(run[stage] for run in runs):.2f}" for stage in runs[0]
    )
