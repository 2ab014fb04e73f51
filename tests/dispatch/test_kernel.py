import itertools

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skerry.dispatch.run import least_unmet_kwh, totals
from skerry.dispatch.tracing import trace
from skerry.dispatch.units import BatteryUnit, Climate, InverterUnit
from tests import reference
from tests.builders import as_table, random_system, system_of


def random_design(rng):
    return rng.integers([0, 0, 0, 0], [6, 4, rng.choice([3, 10, 200]), 4])


@pytest.mark.parametrize("seed", range(150))
def test_kernel_equals_the_plain_loop(seed):
    rng = np.random.default_rng(seed)
    system, counts = random_system(rng), random_design(rng)
    expected, found = reference.run(system, counts), trace(system, counts)
    for name in expected.keys() - {"fuel_l", "is_running"}:
        assert_allclose(getattr(found, name), expected[name], rtol=1e-7, atol=1e-7, err_msg=name)
    by_year = [part.sum() for part in np.split(expected["unmet_kw"], system.year_edges[1:-1])]
    totals_kwh = least_unmet_kwh(system, counts[np.newaxis], counts[np.newaxis])[0]
    assert_allclose(totals_kwh, np.array(by_year) * system.step_hours, atol=1e-7)


@pytest.mark.parametrize("seed", range(100))
def test_energy_balances_at_every_step(seed):
    rng = np.random.default_rng(1000 + seed)
    system, counts = random_system(rng), random_design(rng)
    flows, battery, hours = trace(system, counts), system.batteries[0], system.step_hours
    served_kw = system.load_kw - flows.unmet_kw

    given_kw = flows.generated_kw + flows.discharge_kw
    used_kw = served_kw + flows.inverter_loss_kw + flows.standby_kw
    assert_allclose(given_kw, used_kw + flows.charge_kw + flows.excess_kw, atol=1e-10)
    lost_share = 1 / system.inverters[0].efficiency - 1
    assert_allclose(flows.inverter_loss_kw, served_kw * lost_share, atol=1e-10)

    kept_kwh = np.r_[flows.start_kwh, flows.stored_kwh[:-1]]
    kept_kwh *= (1 - battery.self_discharge_per_day) ** (hours / 24)
    gained_kw = flows.charge_kw * battery.charge_efficiency
    lost_kw = flows.discharge_kw / battery.discharge_efficiency
    assert_allclose(flows.stored_kwh, kept_kwh + (gained_kw - lost_kw) * hours, atol=1e-9)

    capacity_kwh = battery.capacity_kwh * counts[2]
    assert flows.stored_kwh.max() <= capacity_kwh
    assert (flows.stored_kwh[flows.discharge_kw > 0] >= battery.min_soc * capacity_kwh).all()
    assert min(flows.charge_kw.min(), flows.excess_kw.min(), served_kw.min()) >= 0
    if battery.initial_soc is None:
        assert flows.stored_kwh[-1] == pytest.approx(flows.start_kwh, abs=1e-8)


@pytest.mark.parametrize("seed", range(100))
def test_no_design_in_a_box_beats_its_bound(seed):
    rng = np.random.default_rng(2000 + seed)
    system = random_system(rng)
    low = random_design(rng)
    high = low + rng.integers(0, [2, 3, 12, 2])
    inside = np.array(list(itertools.product(*map(range, low, high + 1))))
    bound_kwh = least_unmet_kwh(system, low[np.newaxis], high[np.newaxis])
    assert (bound_kwh <= least_unmet_kwh(system, inside, inside) + 1e-9).all()


def test_results_do_not_depend_on_threads_or_neighbours(monkeypatch):
    rng = np.random.default_rng(7)
    # Alone, a design has two sources; beside others, its block has four.
    system = random_system(rng, pv_types=2, wind_types=2)
    designs = rng.integers(0, [6, 6, 4, 4, 30, 4], (700, 6))
    designs[np.arange(700), rng.integers(0, 2, 700)] = 0
    designs[np.arange(700), rng.integers(2, 4, 700)] = 0
    alone = np.vstack([least_unmet_kwh(system, one, one) for one in designs[:, np.newaxis]])
    for threads in (1, 2, 5):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        assert_array_equal(least_unmet_kwh(system, designs, designs), alone)


def drifting(day_kw, leak=0.0):
    """Ten days of 1 kW, with `day_kw` of sun in the second half of each, and a 1,000 kWh bank."""
    output_kw = np.tile([0.0] * 12 + [day_kw] * 12, 10)
    bank = BatteryUnit(1000, 1, 1, 0.2, leak, 1, None)
    return trace(system_of(np.ones(240), [output_kw], batteries=(bank,)), np.array([1, 1]))


def test_a_large_bank_gives_no_free_energy():
    # Each day lacks 24 - 12 * 1.9 = 1.2 kWh. Two passes from full would show none of it.
    flows = drifting(1.9)
    assert flows.unmet_kw.sum() == pytest.approx(12)
    assert flows.start_kwh == pytest.approx(200 + 12 * 0.9)


def test_a_balanced_period_starts_at_the_highest_charge_that_returns():
    flows = drifting(2.0)
    assert flows.start_kwh == pytest.approx(1000)
    assert flows.unmet_kw.sum() == 0


def test_a_leaking_bank_settles_where_its_leak_equals_its_surplus():
    keep = 0.99 ** (1 / 24)
    net_kw = np.tile([-1.0] * 12 + [1.5] * 12, 10)
    steady_kwh = (net_kw * keep ** np.arange(239, -1, -1)).sum() / (1 - keep**240)
    assert 250 < steady_kwh < 950
    assert drifting(2.5, leak=0.01).start_kwh == pytest.approx(steady_kwh, rel=1e-9)


def test_charge_that_the_cold_locks_away_is_still_there_at_the_start():
    # Each pass draws 1 kWh until the locked 6 kWh are left, which then come back for ever.
    cold = Climate(usable_share=np.full(2, 0.4), may_charge=np.ones(2, bool))
    system = system_of(
        [0.5, 0.5], [[0, 0]], batteries=(BatteryUnit(10, 1, 1, 0, 0, 1, None, climate=cold),)
    )
    assert trace(system, np.array([1, 1])).start_kwh == pytest.approx(6)


def test_a_leak_below_the_floor_is_no_unmet_load():
    bank = BatteryUnit(10, 1, 1, 0.5, 0.5, 1, 0.5)
    system = system_of(np.ones(24), [np.ones(24)], batteries=(bank,))
    flows = trace(system, np.array([1, 1]))
    assert flows.stored_kwh[-1] == pytest.approx(2.5)
    assert flows.unmet_kw.sum() == 0


@pytest.mark.parametrize(("low", "high"), [([1, 2, 2], [1, 4, 2]), ([1, 4, 1], [1, 4, 2])])
def test_the_bound_allows_for_a_weaker_part_saving_its_charge_for_next_year(low, high):
    # 2 kWh are stored. The stronger design spends both on the first year's peak.
    system = system_of(
        [0, 0, 2, 1],
        [[1, 1, 0, 0]],
        year_edges=[0, 3, 4],
        batteries=(BatteryUnit(1, 1, 1, 0, 0, 0.5, 0.0),),
        inverters=(InverterUnit(1, 1),),
    )
    found_kwh = least_unmet_kwh(system, np.array([low, high, low]), np.array([low, high, high]))
    assert found_kwh.tolist() == [[1, 0], [0, 1], [0, 0]]


@pytest.mark.parametrize("seed", range(40))
def test_a_block_of_like_designs_gives_the_same_bits_as_a_mixed_one(seed):
    """Beside a design without sources and a huge one, a step can take no short cut."""
    rng = np.random.default_rng(seed)
    system = random_system(rng)
    design = rng.integers(1, [20, 9, 6, 3], (1, 4))
    mixed = np.vstack([design, design * [0, 0, 999, 1], design * [999, 999, 1, 1]])
    for run in (least_unmet_kwh, lambda *arguments: as_table(totals(*arguments))):
        assert_array_equal(run(system, design, design)[0], run(system, mixed, mixed)[0])
