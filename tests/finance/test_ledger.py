"""The ledger, against sums by hand and against a unit that is followed day by day."""

import math

import numpy as np
import pytest

from skerry.finance.cash_flows import Finance, levelised_costs
from skerry.finance.ledger import Account, Prices, Usage, cost_of_a_unit, payments_of, present_cost
from skerry.finance.lifespans import Lifespan, renewals


def account(price, life_years, replacement_price=None, **prices):
    again = price if replacement_price is None else replacement_price
    return Account(Prices(price, again, **prices), Lifespan(life_years))


def cost(account, finance):
    return present_cost(account, Usage.of_one_unit(finance), finance)[0]


def years_of(kind, account, finance):
    payments = payments_of(account, Usage.of_one_unit(finance), finance)
    return [one.year for one in payments if one.kind == kind]


def test_every_kind_of_payment_with_rising_prices():
    part = account(1000, 7.5, bos_fraction=0.4, om_per_year=30)
    ratio = 1.03 / 1.08
    upkeep = 30 * ratio * (1 - ratio**20) / (1 - ratio)
    expected = 1400 + 1000 * (ratio**7.5 + ratio**15) + upkeep - 1000 * (2.5 / 7.5) * ratio**20
    assert cost(part, Finance(20, 0.08, 0.03)) == pytest.approx(expected, rel=1e-12)


def test_replacements_and_salvage_are_at_the_replacement_price():
    expected = 1000 + 600 * (1.1**-8 + 1.1**-16) - 600 * 0.5 * 1.1**-20
    assert cost(account(1000, 8, 600), Finance(20, 0.1)) == pytest.approx(expected, rel=1e-12)


def test_rates_of_zero():
    part = account(100, 10, om_per_year=2)
    assert cost(part, Finance(25, 0)) == pytest.approx(300 + 50 - 50)
    assert cost(part, Finance(25, 0, salvage=False)) == pytest.approx(350)
    assert Finance(25, 0).capital_recovery_factor == pytest.approx(1 / 25)


def test_capital_recovery_factor_takes_the_discount_rate_alone():
    expected = 0.08 * 1.08**25 / (1.08**25 - 1)
    assert Finance(25, 0.08, 0.04).capital_recovery_factor == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("years", "lives"), [(20, 2), (25, 3), (25, 11), (21, 30), (10, 1)])
def test_nothing_is_bought_or_salvaged_when_a_life_ends_with_the_project(years, lives):
    part, finance = account(100, years / lives), Finance(years, 0.05)
    assert len(years_of("replacement", part, finance)) == lives - 1
    assert years_of("salvage", part, finance) == []


def test_a_part_that_outlives_the_project_returns_its_unused_share_without_its_mounting():
    assert cost(account(100, 40, bos_fraction=1), Finance(10, 0)) == pytest.approx(125)


def test_the_costs_of_a_unit_in_each_stage_add_up_to_that_of_its_purchase():
    part, finance = account(100, 7, 80, om_per_year=3), Finance(20, 0.06)
    later = [cost_of_a_unit(part, finance, years) for years in (range(5, 12), range(12, 20))]
    upkeep = sum(3 * 1.06**-year for year in range(6, 21))
    expected = 100 * 1.06**-5 + 80 * (1.06**-12 + 1.06**-19) - 80 * 6 / 7 * 1.06**-20 + upkeep
    assert sum(later) == pytest.approx(expected, rel=1e-12)


def test_the_levelised_costs_are_the_prices_that_pay_for_the_project():
    finance, served_kwh = Finance(3, 0.1, 0.04), np.array([100.0, 150, 200])
    nominal, real = levelised_costs(500, served_kwh, finance)
    discount = 1.1 ** -np.arange(1, 4)
    assert nominal * served_kwh @ discount == pytest.approx(500)
    assert (real * 1.04 ** np.arange(1, 4) * served_kwh) @ discount == pytest.approx(500)
    assert levelised_costs(500, served_kwh * 0, finance) == (None, None)


def followed_in_small_steps(lifespan, use_by_year, steps=4000):
    """Return when a unit is replaced, and how used up it is in each mid-year and at the end."""
    age = used = 0.0
    replaced, midway = [], []
    for step in range(len(use_by_year) * steps):
        if (share := max(age / lifespan.years, used / lifespan.use)) >= 1:
            replaced.append(step / steps)
            age = used = share = 0.0
        if step % steps == steps // 2:
            midway.append(share)
        age, used = age + 1 / steps, used + use_by_year[step // steps] / steps
    return replaced, midway, max(age / lifespan.years, used / lifespan.use)


@pytest.mark.parametrize("seed", range(20))
def test_uneven_use_ends_each_life_when_years_or_cycles_run_out(seed):
    rng = np.random.default_rng(seed)
    lifespan = Lifespan(rng.choice([rng.uniform(1, 6), math.inf]), rng.uniform(200, 1500))
    use = rng.uniform(0, 400, 8) * (rng.random(8) < 0.8)
    replaced, midway, at_end = followed_in_small_steps(lifespan, use)

    part, finance = Account(Prices(1, 1), lifespan), Finance(8, 0.07, 0.02)
    usage = Usage(np.arange(9), np.ones((1, 8)), use[np.newaxis])
    payments = payments_of(part, usage, finance)
    years = [one.year for one in payments if one.kind == "replacement"]
    assert years == pytest.approx(replaced, abs=0.02)
    found = renewals(lifespan, usage.edges, use[np.newaxis])
    assert found.used_share_midway[0] == pytest.approx(midway, abs=0.01)
    assert found.used_share_at_end[0] == pytest.approx(at_end, abs=0.01)
    total = math.fsum(one.present_value for one in payments)
    assert present_cost(part, usage, finance)[0] == pytest.approx(total, rel=1e-12)
