"""A release's source, taken from the git history, to run beside today's."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import partial
from pathlib import Path

from benchmarks.support.measure import seconds_for

ROOT = Path(__file__).parent.parent.parent


def environments_beside(commit: str, folder: Path) -> list[dict[str, str]]:
    """Unpack a commit into a folder, and return environments for today's source and for that."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit, "src"], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return [os.environ | {"PYTHONPATH": str(one / "src")} for one in (ROOT, folder)]


def compile_s(project: Path, environment: dict[str, str]) -> float:
    """Return what the first `skerry size` of a project takes more than the second."""
    with tempfile.TemporaryDirectory() as cache:
        size = partial(
            subprocess.run,
            [sys.executable, "-m", "skerry", "size", project],
            env=environment | {"NUMBA_CACHE_DIR": cache},
            check=True,
            capture_output=True,
        )
        return seconds_for(size) - seconds_for(size)
