"""Several stores, and loads that are told apart."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skerry.dispatch.run import totals
from skerry.dispatch.tracing import trace
from skerry.dispatch.units import BatteryUnit
from tests.builders import random_system, system_of
from tests.search.cases import POOLED, every_design, random_case

FLOWS = ("unmet_kw", "generator_kw", "import_kw", "export_kw", "excess_kw", "stored_kwh")


def a_design(seed):
    evaluator, space, rng = random_case(seed)
    return evaluator.system, rng.choice(every_design(space))


@pytest.mark.parametrize("seed", range(POOLED, POOLED + 80))
def test_energy_balances_and_no_store_starts_with_free_energy(seed):
    system, counts = a_design(seed)
    flows = trace(system, counts)
    given_kw = flows.generated_kw + flows.generator_kw + flows.import_kw
    used_kw = flows.drawn_kw + flows.inverter_loss_kw + flows.standby_kw + flows.excess_kw
    used_kw += flows.banks_kw.sum(axis=1) + flows.hydrogen_kw + flows.export_kw
    assert_allclose(given_kw, used_kw, atol=1e-9)
    gained_kw = flows.reserves_kw[-1] - flows.reserves_kw[0]
    assert (gained_kw[system.features.bank_groups :] > -1e-9).all()
    tanks_kw = gained_kw[system.features.bank_groups + bool(system.hydrogen) :].sum()
    assert flows.drawn_kw.sum() + flows.unmet_kw.sum() == pytest.approx(
        system.load_kw.sum() + tanks_kw
    )
    own = totals(system, counts[None], counts[None]).unmet_kwh.sum()
    assert own == pytest.approx(flows.unmet_kw.sum() * system.step_hours, abs=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_two_lossless_banks_are_one_of_their_total_size(seed):
    rng = np.random.default_rng(seed)
    unit = BatteryUnit(rng.choice([0.5, 3, 40]), 1, 1, 0.2, 0, 1e4, [None, 0.6][seed % 2])
    one = replace(random_system(rng, inverter_types=0), batteries=(unit,))
    two = replace(
        one,
        batteries=(unit, replace(unit, group=1)),
        orders=((0, 1), (seed % 4 // 2, 1 - seed % 4 // 2)),
    )
    sources, banks = rng.integers(1, 5, (2, 2))
    whole, split = trace(one, np.r_[sources, banks.sum()]), trace(two, np.r_[sources, banks])
    for name in FLOWS:
        assert_allclose(getattr(split, name), getattr(whole, name), atol=1e-8, err_msg=name)


def test_banks_take_their_turns():
    """Two of 2 kWh, half full: 1.5 kWh go in, and then 2.5 come out."""
    unit = BatteryUnit(2, 1, 1, 0, 0, 10, 0.5)
    system = system_of(
        [0, 2.5],
        [[1.5, 0]],
        batteries=(unit, replace(unit, group=1)),
        orders=((1, 0), (0, 1)),
    )
    assert trace(system, np.array([1, 1, 1])).banks_kwh.tolist() == [[1.5, 2], [0, 1]]
