"""The Ouessant case, whose files are not in the repository."""

import os
import sys
from pathlib import Path

import pandas as pd

import skerry


def folder() -> Path:
    path = Path(os.environ.get("SKERRY_TEST_DATA", "")) / "cases" / "ouessant"
    if not path.is_dir():
        sys.exit("Set SKERRY_TEST_DATA to the folder that holds cases/ouessant.")
    return path


def project() -> skerry.Project:
    return skerry.load_project(folder() / "renewables.toml")


def series() -> pd.DataFrame:
    return pd.read_csv(folder() / "series.csv", dtype=float)
