"""What a series of yearly flows earns, and what a loan takes. Each series starts at year 0."""

import numpy as np

from skerry.common.arrays import Floats


def net_present_value(rate: float, flows: Floats) -> float:
    return float(flows @ (1 + rate) ** -np.arange(len(flows), dtype=float))


def internal_rates(flows: Floats) -> list[float]:
    """Every rate above −100% at which the net present value is 0, in rising order."""
    growths = np.roots(np.where(np.abs(flows) > 1e-12 * np.abs(flows).max(), flows, 0.0))
    real = growths.real[(np.abs(growths.imag) <= 1e-7 * np.abs(growths)) & (growths.real > 0)]
    return sorted({round(float(growth) - 1, 12) for growth in real})


def sole_internal_rate(flows: Floats) -> tuple[float | None, str | None]:
    """Return the IRR, or why there is none to give."""
    rates = internal_rates(flows)
    if len(rates) == 1:
        return rates[0], None
    if not rates:
        return None, "There is no IRR: no rate brings the NPV to 0."
    return (
        None,
        f"There is more than one IRR: {len(rates)} rates bring the NPV to 0. Go by the NPV.",
    )


def payback_years(flows: Floats) -> float | None:
    """When the running total last rises past 0, with each year's flow spread over it."""
    totals = np.cumsum(flows)
    if totals[-1] < 0:
        return None
    if not (short := np.flatnonzero(totals < 0)).size:
        return 0.0
    return float(short[-1] - totals[short[-1]] / flows[short[-1] + 1])


def annuity(loan: float, rate: float, years: int) -> float:
    """The equal payment, at the end of each year, that clears the loan with its interest."""
    return loan / net_present_value(rate, np.r_[0.0, np.ones(years)])
