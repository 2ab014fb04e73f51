"""Small random cases with every feature, and all of their designs."""

import itertools
from dataclasses import replace

import numpy as np

from skerry.dispatch.units import GeneratorUnit
from skerry.finance.cash_flows import Finance
from skerry.finance.ledger import Account, Prices
from skerry.finance.lifespans import Lifespan, Wear
from skerry.search.bounds.requirements import Requirement
from skerry.search.boxes import Boxes
from skerry.search.evaluator import Evaluator
from skerry.search.goals import Goal
from skerry.search.life.ageing import Column
from skerry.search.life.systems import YearSystems
from skerry.search.life.years import Life
from skerry.search.roots import Roots
from skerry.search.space import Choice, Space, Stock
from skerry.search.target import Target
from tests.builders import (
    demand_of,
    random_controlled_system,
    with_few_kernels,
    with_members,
    with_real_controls,
    with_real_limits,
    with_real_operation,
    with_waiting_loads,
)

KINDS = ("pv", "wind", "battery", "inverter", "generator")
POOLED = 10_000  # from this seed on, with several stores and loads
ON_A_GRID = 20_000  # from this one on, with a grid, and a third of them with those too
OPERATED = 30_000  # from this one on, with a reserve, forced runs or hybrid settings
WAITING = 40_000  # from this one on, with shedding, a generator, and loads that wait by rules
OWNED = 50_000  # from this one on, like the first ones, but with units that are there already
UNPRICED = Column(Account(Prices(0, 0), Lifespan(20)))


def evaluators_of(system, columns=None, finance=None, growth=0.0, stage_starts=(0,)):
    """Return an evaluator for each stage of a life whose first year has this system."""
    columns = columns or [UNPRICED] * system.hydrogen_columns.stop
    finance = finance or Finance(20, 0)
    years = np.arange(finance.project_years)
    systems = YearSystems(
        years * (growth != 0),
        lambda year: system.with_load((1 + growth) ** year) if year else system,
        np.ones((len(years), len(columns))),
    )
    life, evaluators = Life(finance, columns, systems, 1.0, stage_starts), []
    for n, own in enumerate(life.stages):
        hardest = systems[own[-1]].aged(np.array([one.hardest_share(own) for one in columns]))
        evaluators.append(Evaluator(hardest, life, n, daily_load_kwh=(1, 5)))
    return evaluators


def answers_of(search, spaces, goals):
    return search.pursue(search.main_question(spaces, goals))


def cheapest_answer(search, spaces, target):
    """Ask for the cheapest plan of any mix."""
    return answers_of(search, spaces, [Goal(target, spaces[-1].mixes)])[0]


def random_columns(rng, system, ages):
    """Return prices and lives. Where the case ages, use may end a life within a year or two."""

    def source():
        account = Account(Prices(0, 0), Lifespan(rng.choice([3.5, 20])))
        return Column(account, output_loss_per_year=rng.choice([0, 0.01, 0.06]) * ages)

    def battery():
        lifespan = Lifespan(rng.choice([2.7, 10]), rng.choice([np.inf, 5, 40]))
        left = rng.choice([1, 0.8, 0.5]) if ages else 1
        return Column(Account(Prices(2, rng.choice([1, 2])), lifespan), end_of_life_capacity=left)

    def generator():
        prices = Prices(3, 3, om_per_hour=0.01, fuel_price=0.3)
        return Column(Account(prices, Lifespan(rng.choice([np.inf, 4]), 200)))

    return [
        *(source() for _ in range(len(system.sources))),
        *(battery() for _ in system.batteries),
        *(UNPRICED for _ in system.inverters),
        *(generator() for _ in system.generators),
        *(UNPRICED for _ in system.hydrogen),
    ]


def with_plain_following(system):
    """Return the one case that has a bound of its own on running hours."""
    return replace(
        system,
        demand=demand_of(system.load_kw, 0),
        inverters=tuple(replace(unit, curve=None) for unit in system.inverters),
        generators=tuple(GeneratorUnit(one.rated_kw, 0.6, None) for one in system.generators),
    )


def random_case(seed, follows_plainly=False):
    (evaluator,), space, rng = random_stages(seed, (0,), follows_plainly)
    return evaluator, space, rng


def random_stages(seed, stage_starts, follows_plainly=False):
    """Return an evaluator for each stage, and the counts that they share. Two in five age."""
    has_owned, seed = seed >= OWNED, seed % OWNED
    rng = np.random.default_rng(seed)
    types = [1, rng.integers(0, 4), rng.choice([0, 1, 1, 1, 2]), rng.integers(0, 2)]
    if is_pooled := POOLED <= seed < ON_A_GRID or (seed >= ON_A_GRID and seed % 3 == 0):
        types[1:3] = rng.integers(2), rng.choice([0, 1, 2, 2])
    types.append(rng.choice([0, 1, 1, 2]))
    if seed >= WAITING:
        is_pooled, types[1:3], types[4] = False, (rng.integers(2), 1), 1
    system = random_controlled_system(rng, *types[1:])
    system = with_real_limits(system, rng) if seed % 2 else system
    needs_grid = ON_A_GRID <= seed < OPERATED or (seed >= OPERATED and seed % 5 < 3)
    if seed % 4 == 3 or seed >= ON_A_GRID:
        system = with_real_controls(system, rng, needs_grid=needs_grid)
    system = with_plain_following(system) if follows_plainly else system
    system = with_members(system, rng) if is_pooled else system
    system = with_waiting_loads(system, rng) if seed >= WAITING else system
    system = with_real_operation(system, rng) if seed >= OPERATED else system
    choices, most_types = [], int(rng.integers(1, 3))
    for kind, number, most_steps in zip(
        KINDS, types, (8, 2, 3 if is_pooled else 7, 2, 3), strict=True
    ):
        for n in range(number):
            least, step = int(rng.choice([0, 0, 0, 1])), int(rng.choice([1, 1, 2]))
            most = least + step * int(rng.integers(1, most_steps + 1))
            choice = Choice(kind, kind not in KINDS[2:4], rng.uniform(1, 10), least, most, step)
            if kind == "pv" and rng.random() < 0.3:
                choice = replace(choice, extras_per_unit=0.3, extra_cost=rng.uniform(1, 9))
            if kind == "wind":
                choice = replace(choice, most_types=most_types)
                choice = replace(choice, group="ab"[rng.integers(2)]) if seed % 3 == 0 else choice
            if kind == "generator":
                choice = replace(choice, group=str(system.generators[n].group))
            if kind == "battery":
                choice = replace(choice, group=str(system.batteries[n].group))
            choices.append(choice)
    choices += [
        Choice(f"h{n}", False, rng.uniform(0.2, 2), 1, 2) for n in range(len(system.hydrogen))
    ]
    generators = (
        replace(
            one, fuel_l_per_kwh=rng.uniform(0.1, 0.4), idle_fuel_l_per_hour=rng.choice([0, 0.1])
        )
        for one in system.generators
    )
    system = with_few_kernels(replace(system, generators=tuple(generators)))
    ages = rng.random() < (0.4 if len(stage_starts) == 1 else 0.8)
    finance = Finance(
        6 if ages else 20,
        rng.choice([0, 0.07]),
        salvage=rng.random() < 0.7,
        fuel_escalation_rate=[None, None, 0.1, -0.1][rng.integers(4)],
    )
    if seed >= OPERATED:
        finance = replace(finance, tariff_escalation_rate=[None, 0.3, -0.2][rng.integers(3)])
    columns, growth = random_columns(rng, system, ages), rng.choice([0, 0.08]) * ages
    if has_owned:
        choices, columns = with_owned_units(rng, choices, columns)
    evaluators = evaluators_of(system, columns, finance, growth, stage_starts)
    if seed % 5 < 2:
        checks = [random_requirement(rng, len(choices)) for _ in range(2)]
        evaluators = [replace(one, requirements=checks) for one in evaluators]
    return evaluators, Space(tuple(choices)), rng


def with_owned_units(rng, choices, columns):
    """Give the first type in most places owned units, which may cost or earn, and be worn."""
    choices, columns, places = list(choices), list(columns), set()
    for n, choice in enumerate(choices):
        if choice.place in places or rng.random() < 0.25:
            continue
        places.add(choice.place)
        least, account = choice.least or choice.step, columns[n].account
        stock = Stock(str(n), int(rng.integers(1, least + 1)), rng.uniform(-5, 5))
        choices[n] = replace(choice, least=least, stock=stock)
        if choice.extras_per_unit:
            choices[n] = replace(choices[n], extra_stock=Stock("extra", 1, rng.uniform(-2, 2)))
        age_years = rng.uniform(0, min(account.lifespan.years, 30))
        wear = Wear(age_years, rng.random() * account.lifespan.wears)
        columns[n] = replace(columns[n], account=replace(account, owned=stock.units, wear=wear))
    return choices, columns


def random_requirement(rng, columns):
    a, b, c, d = rng.integers(columns, size=4).tolist()
    needs, unless = {b: rng.choice([0, 0.4])}, [d] * (rng.random() < 0.4)
    return Requirement("check", rng.uniform(0, 2), {a: 1.0}, needs, [[c]], unless)


def passes(requirements, counts):
    """In plain terms, and for one design."""

    def total(per_unit):
        return sum(counts[n] * each for n, each in per_unit.items())

    return all(
        total(one.gives) >= one.need + total(one.needs)
        for one in requirements
        if counts[one.if_each[0][0]] and not any(counts[n] for n in one.unless)
    )


def root_boxes(space):
    """Return a box for each choice of types."""
    return Roots(space, [Goal(Target(0), space.mixes)]).next_boxes(10**6)


def every_design(space):
    designs = np.zeros((1, len(space.choices)), np.int64)
    for place in dict.fromkeys((c.kind, c.group) for c in space.choices):
        members = {n: c for n, c in enumerate(space.choices) if (c.kind, c.group) == place}
        counts = ({0, *range(c.least, c.most + 1, c.step)} for c in members.values())
        fewest = min(choice.least for choice in members.values()) > 0
        most = space.choices[min(members)].most_types
        rows = [
            row for row in itertools.product(*counts) if fewest <= np.count_nonzero(row) <= most
        ]
        for n, choice in enumerate(members.values()):
            if choice.stock:  # it is kept, or where two types cannot be combined, replaced
                rows = [row for row in rows if row[n] or (most == 1 and any(row))]
        designs = np.repeat(designs, len(rows), axis=0)
        designs[:, list(members)] = np.tile(rows, (len(designs) // len(rows), 1))
    return designs


def random_target(rng, figures):
    """Limits that some designs meet and others do not."""

    def some(values, low, high):
        return float(np.quantile(values, rng.uniform(low, high), method="lower"))

    further = {
        "max_shortfall_time_share": some(figures.overall["shortfall_time_share"], 0.05, 0.6),
        "max_outage_hours": some(figures.overall["longest_outage_hours"], 0.05, 0.6),
        "max_excess": some(figures.overall["excess_over_generation"], 0.2, 0.8),
        "min_renewable_share": some(figures.overall["renewable_share"], 0.3, 0.8),
        "max_fuel_l_per_year": some(figures.overall["generator.fuel_l_per_year"], 0.2, 0.8),
        "min_autonomy_days": some(figures.overall["autonomy_days"], 0.2, 0.7),
    }
    further |= {key: some(own, 0, 0.6) for key, own in figures.overall.items() if " of " in key}
    if (figures.overall["capacity_shortage"] > figures.overall["lpsp"] + 1e-9).any():
        further["max_capacity_shortage"] = some(figures.overall["capacity_shortage"], 0.05, 0.6)
    return Target(
        rng.choice([0, 0.05, some(figures.overall["lpsp"], 0, 0.6)]),
        [1.0, 1.0, None, 0.6][rng.integers(4)],
        list(figures.failed_checks),
        **{name: limit for name, limit in further.items() if rng.random() < 0.2},
    )


def figures_of(evaluator, designs):
    return evaluator.figures(Boxes.between(designs, designs), [Target(1.0, max_excess=1)])


def by_name(figures):
    by_year = {f"{name} by year": values for name, values in figures.by_year.items()}
    failed = {name: flags * 1.0 for name, flags in figures.failed_checks.items()}
    return figures.overall | by_year | failed | {"running_cost": figures.running_cost}
