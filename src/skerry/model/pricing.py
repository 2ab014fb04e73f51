"""A project's prices, in the terms of the ledger."""

from itertools import pairwise

from skerry.finance.cash_flows import Finance
from skerry.finance.ledger import Account, Prices, cost_of_a_unit, cost_of_keeping
from skerry.finance.lifespans import Lifespan, Wear
from skerry.model.kinds import KINDS
from skerry.project.parts.part import Part
from skerry.project.schema import Project
from skerry.project.tables.money import OtherCost


def finance_of(project: Project) -> Finance:
    """Return the terms on which the project's payments add up."""
    terms = project.economics
    return Finance(
        terms.project_years,
        terms.discount_rate,
        terms.escalation_rate,
        terms.salvage,
        terms.fuel_escalation_rate,
        project.grid.escalation_rate if project.grid else None,
    )


def stage_years(project: Project) -> list[range]:
    """Return the years of each stage, from 0. A project that is built at once has one stage."""
    terms = project.economics
    edges = [0, *(terms.expand_in_years or ()), terms.project_years]
    return [range(first, end) for first, end in pairwise(edges)]


def account_of(project: Project, part: Part) -> Account:
    """Return the prices of one unit of a part, how long it lasts, and how many are owned.

    Owned units with no life left have to be bought anew at the start, so they do not count.
    """
    scale, kind = project.scale.prices, KINDS[part.kind]
    replacement_price = part.price if part.replacement_price is None else part.replacement_price
    prices = Prices(
        price=part.price * scale,
        replacement_price=replacement_price * scale,
        bos_fraction=part.bos_fraction,
        om_per_year=part.om_per_year,
        om_fraction=part.om_fraction,
        **kind.running_prices(part),
    )
    lifespan, wear = kind.lifespan(part), Wear(part.age_years or 0.0, kind.use_share(part))
    if not part.owned or wear.share_of(lifespan) >= 1:
        return Account(prices, lifespan)
    return Account(prices, lifespan, owned=part.owned, wear=wear)


def other_account(project: Project, cost: OtherCost) -> Account:
    """Return the prices of one of the project's other costs, and how long it lasts."""
    price = cost.price * project.scale.prices
    life_years = cost.life_years or project.economics.project_years
    return Account(Prices(price, price, om_per_year=cost.per_year), Lifespan(life_years))


def unit_cost(project: Project, part: Part, objective: str, years: range) -> float:
    """Return what one more unit adds to the objective in a stage, besides what it costs to run."""
    return _cost_in(project, account_of(project, part), objective, years)


def keeping_cost(project: Project, part: Part, objective: str) -> float:
    """Return what a part's owned units add to the objective, besides what they cost to run."""
    if objective == "capital" or not part.owned:
        return 0.0
    return cost_of_keeping(account_of(project, part), finance_of(project))


def fixed_cost(project: Project, objective: str) -> float:
    """Return what the other costs and the grid's fixed charge add to any design's objective."""
    years = range(project.economics.project_years)
    accounts = (other_account(project, cost) for cost in project.cost)
    cost = sum(_cost_in(project, account, objective, years) for account in accounts)
    if objective == "npc":
        cost += fixed_charge_per_year(project) * finance_of(project).yearly_bill_factor
    return cost


def fixed_charge_per_year(project: Project) -> float:
    """Return what the grid charges in a year, whatever is bought."""
    return 12 * (project.grid.fixed_charge_per_month or 0.0) if project.grid else 0.0


def _cost_in(project: Project, account: Account, objective: str, years: range) -> float:
    if objective == "capital":
        return 0.0 if years.start else account.prices.capital_cost
    return cost_of_a_unit(account, finance_of(project), years)
