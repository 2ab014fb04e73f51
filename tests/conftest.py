import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import skerry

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
