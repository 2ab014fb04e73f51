"""The data files that come with pvlib."""

from importlib import util
from pathlib import Path


def pvlib_data() -> Path:
    # Found without importing pvlib, which takes a second.
    spec = util.find_spec("pvlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("pvlib, which Skerry depends on, is not installed")
    return Path(spec.origin).parent / "data"
