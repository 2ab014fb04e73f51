"""The kernel's speed and its first compile, beside those of the released commit."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

import skerry
from benchmarks.support import ouessant
from benchmarks.support.kernel_turns import CASES
from benchmarks.support.measure import Finding, seconds_for
from benchmarks.support.releases import ROOT, environments_beside

COMMIT, TURNS, COMPILE_TURNS = "350d0c0", 15, 3


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        both = environments_beside(COMMIT, Path(name))
        yield from _speeds(both)
        for example in ("household", "village"):
            path = skerry.init(Path(name, example), example)
            path.write_bytes(Path(name, f"src/skerry/examples/{example}.toml").read_bytes())
            turns = [[_compile_s(path, one) for one in both] for _ in range(COMPILE_TURNS)]
            yield _finding(f"First compile for the {example}", turns, most_ratio=1)


def _speeds(environments: list[dict[str, str]]) -> Iterator[Finding]:
    script = [sys.executable, "-m", "benchmarks.support.kernel_turns"]
    start = partial(subprocess.Popen, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def turn(process: subprocess.Popen[str], case: str) -> list[float]:
        print(case, file=process.stdin, flush=True)
        return list(map(float, process.stdout.readline().split()))

    with ExitStack() as stack:
        command = [*script, ouessant.folder() / "series.csv"]
        both = [stack.enter_context(start(command, env=one, cwd=ROOT)) for one in environments]
        for case in CASES:
            # In turns, so that a busy spell slows both alike. The first may compile.
            turns = np.array([[turn(one, case) for one in both] for _ in range(TURNS + 1)])[1:]
            np.testing.assert_allclose(*turns[0, :, 1], rtol=1e-12)
            yield _finding(f"Kernel, {case}", turns[:, :, 0], most_ratio=1.1)


def _compile_s(project: Path, environment: dict[str, str]) -> float:
    """What the first `skerry size` takes more than the second."""
    with tempfile.TemporaryDirectory() as cache:
        size = partial(
            subprocess.run,
            [sys.executable, "-m", "skerry", "size", project],
            env=environment | {"NUMBA_CACHE_DIR": cache},
            check=True,
            capture_output=True,
        )
        return seconds_for(size) - seconds_for(size)


def _finding(text: str, turns_s: object, most_ratio: float) -> Finding:
    now_s, then_s = np.median(turns_s, axis=0)
    return Finding(
        f"{text}: {now_s:.3g} s, {COMMIT} {then_s:.3g} s: {now_s / then_s:.2f} times as long "
        f"(target {most_ratio:g})",
        now_s <= most_ratio * then_s,
    )
