"""The kernel's speed and its first compile, beside those of the releases."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

import skerry
from benchmarks.support import ouessant
from benchmarks.support.kernel_turns import GENERAL_CASES, PLAIN_CASES
from benchmarks.support.measure import Finding
from benchmarks.support.releases import ROOT, compile_s, environments_beside

FIRST, SECOND, TURNS, COMPILE_TURNS = "350d0c0", "6a84cf6", 15, 3


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        both = environments_beside(FIRST, Path(name))
        yield from _speeds(FIRST, both, PLAIN_CASES, most_ratio=1.1)
        for example in ("household", "village"):
            path = skerry.init(Path(name, example), example)
            path.write_bytes(Path(name, f"src/skerry/examples/{example}.toml").read_bytes())
            turns = [[compile_s(path, one) for one in both] for _ in range(COMPILE_TURNS)]
            yield _finding(f"First compile for the {example}", FIRST, turns, most_ratio=1)
    with tempfile.TemporaryDirectory() as name:
        both = environments_beside(SECOND, Path(name))
        yield from _speeds(SECOND, both, GENERAL_CASES, most_ratio=1 / 3)


def _speeds(
    commit: str, environments: list[dict[str, str]], cases: Sequence[str], most_ratio: float
) -> Iterator[Finding]:
    script = [sys.executable, "-m", "benchmarks.support.kernel_turns"]
    start = partial(subprocess.Popen, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def turn(process: subprocess.Popen[str], case: str) -> list[float]:
        print(case, file=process.stdin, flush=True)
        return list(map(float, process.stdout.readline().split()))

    with ExitStack() as stack:
        command = [*script, ouessant.folder() / "series.csv"]
        both = [stack.enter_context(start(command, env=one, cwd=ROOT)) for one in environments]
        for case in cases:
            # In turns, so that a busy spell slows both alike. The first may compile.
            turns = np.array([[turn(one, case) for one in both] for _ in range(TURNS + 1)])[1:]
            np.testing.assert_allclose(*turns[0, :, 1], rtol=1e-9)
            yield _finding(f"Kernel, {case}", commit, turns[:, :, 0], most_ratio)


def _finding(text: str, commit: str, turns_s: object, most_ratio: float) -> Finding:
    now_s, then_s = np.median(turns_s, axis=0)
    return Finding(
        f"{text}: {now_s:.3g} s, {commit} {then_s:.3g} s: {now_s / then_s:.2f} times as long "
        f"(target {most_ratio:.3g})",
        now_s <= most_ratio * then_s,
    )
