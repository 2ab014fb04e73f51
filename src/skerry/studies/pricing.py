"""A project's prices, in the terms of `economics` and of the search."""

import math

from skerry.economics import Finance, Pricing, present_cost
from skerry.project.parts import Part
from skerry.project.plant import Battery, Generator
from skerry.project.schema import Project
from skerry.search.running import Engine, Wear


def finance_of(project: Project) -> Finance:
    terms = project.economics
    return Finance(terms.project_years, terms.discount_rate, terms.escalation_rate, terms.salvage)


def pricing_of(project: Project, part: Part) -> Pricing:
    """If it is never used."""
    price = part.price * project.scale.prices
    return Pricing(
        price, part.life_years, part.bos_fraction, part.om_per_year + part.om_fraction * price
    )


def unit_cost(project: Project, part: Part, objective: str) -> float:
    """What one more unit adds to the objective, besides what it costs to run."""
    pricing = pricing_of(project, part)
    return (
        pricing.capital_cost
        if objective == "capital"
        else present_cost(pricing, finance_of(project))
    )


def wear_of(project: Project, part: Battery | Generator, capacity_share: float = 1.0) -> Wear:
    """A battery's life counts cycles of its nominal capacity, of which `capacity_share` is left."""
    life_use = part.life_cycles if isinstance(part, Battery) else part.life_hours
    price = pricing_of(project, part).price
    return Wear(price, part.life_years, (life_use or math.inf) / capacity_share)


def engine_of(project: Project, part: Generator) -> Engine:
    return Engine(
        wear_of(project, part),
        part.fuel_l_per_kwh,
        part.idle_fuel_l_per_hour,
        part.fuel_price,
        part.om_per_hour,
    )
