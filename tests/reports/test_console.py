import pytest

from skerry.reports.sections import percent


@pytest.mark.parametrize(
    ("share", "target", "shown"),
    [
        (0.0100004, 0.01, "1.00004%"),
        (0.0094, 0.01, "0.94%"),
        (0.01, 0.01, "1%"),
        (4e-11, 0, "4e-09%"),
    ],
)
def test_a_miss_never_looks_like_the_target(share, target, shown):
    assert percent(share, target) == shown
