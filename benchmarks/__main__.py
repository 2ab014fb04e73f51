"""python -m benchmarks [NAME ...]. Exits with 1 if a target is missed."""

import compileall
import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

import skerry

NAMES = (
    "demo",
    "kernel",
    "released",
    "jobs",
    "search",
    "generator",
    "catalogue",
    "long_list",
    "growth",
    "hydrogen",
    "tariff",
    "reading",
    "synthetic",
    "pvwatts",
    "log",
    "as_found",
    "batch",
    "page",
)


def main() -> int:
    names = sys.argv[1:] or NAMES
    if not set(names) <= set(NAMES):
        sys.exit(f"The benchmarks are: {', '.join(NAMES)}.")
    packages = ", ".join(
        f"{name} {version(name)}"
        for name in ("numba", "helionyx", "microgrids", "pypsa", "highspy")
    )
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}")
    # pip does this for the peers, and not for an editable install.
    compileall.compile_dir(skerry.__path__[0], quiet=1)
    missed = False
    for name in names:
        for finding in import_module(f"benchmarks.{name}").run():
            print("met   " if finding.meets_target else "MISSED", finding.text, flush=True)
            missed |= not finding.meets_target
    return int(missed)


sys.exit(main())
