import os
from pathlib import Path

import pandas as pd
import pvlib
import pytest
from hypothesis import HealthCheck, settings

import skerry
from tests.builders import SAND_POINT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and cases/, whose licences keep them out of the repository."""
    if not os.environ.get("SKERRY_TEST_DATA"):
        pytest.skip("SKERRY_TEST_DATA does not name the folder of real files")
    return Path(os.environ["SKERRY_TEST_DATA"])


@pytest.fixture
def household(tmp_path):
    return skerry.init(tmp_path / "household")


@pytest.fixture(scope="session")
def sand_point():
    """Read by pvlib, and stamped at the start of each hour."""
    frame = pvlib.iotools.read_tmy3(SAND_POINT)[0][["ghi", "dni", "dhi", "temp_air", "wind_speed"]]
    return frame.set_axis(pd.date_range("2001-01-01", periods=8760, freq="h", tz="-09:00"))
