"""A release's source, taken from the git history, to run beside today's."""

import io
import os
import subprocess
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent.parent


def environments_beside(commit: str, folder: Path) -> list[dict[str, str]]:
    """Unpack a commit into a folder, and return environments for today's source and for that."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit, "src"], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return [os.environ | {"PYTHONPATH": str(one / "src")} for one in (ROOT, folder)]
