"""What is known of the designs in some boxes. For a single design, it is that design's figures."""

from dataclasses import dataclass

import numpy as np

from skerry.common.arrays import Flags, Floats, Ints
from skerry.dispatch.designs import Designs
from skerry.dispatch.kernel.records import Totals
from skerry.dispatch.plants import setup_of
from skerry.dispatch.run import UNMET_ALONE, run
from skerry.dispatch.system import System


@dataclass(frozen=True, eq=False)
class Bounds:
    """The least value of each figure, by box, over the whole of the weather."""

    unmet_kwh_by_year: Floats
    unmet_kwh: Floats  # which may be known to be more than the years' sum
    shortage_kwh_by_year: Floats  # of capacity; 0 where only the unmet energy bounds it
    short_hours_by_year: Floats
    outage_hours_by_year: Floats
    unmet_kwh_by_load: Floats  # and by year
    generator_kwh: Floats
    running_hours: Floats
    unit_hours: Floats  # running hours times the number of generators
    kwh_by_group: Floats  # of a fleet, and known for a single design alone
    unit_hours_by_group: Floats
    throughput_kwh: Floats  # by bank: in and out, if the generator gives its least
    throughput_per_kwh: Floats  # that each further kWh from the generator may save
    excess_share: Floats  # of the energy generated
    import_kwh: Floats
    grid_cost: Floats
    avoidable_cost: Floats  # on top of `grid_cost`, if the generator gives its least
    avoidable_cost_per_kwh: Floats  # that each further kWh from the generator may save

    @classmethod
    def zeros(cls, boxes: int, system: System) -> "Bounds":
        """Return bounds that say nothing yet."""
        years, features = len(system.year_hours), system.features
        return cls(
            unmet_kwh_by_year=np.zeros((boxes, years)),
            unmet_kwh=np.zeros(boxes),
            shortage_kwh_by_year=np.zeros((boxes, years)),
            short_hours_by_year=np.zeros((boxes, years)),
            outage_hours_by_year=np.zeros((boxes, years)),
            unmet_kwh_by_load=np.zeros((boxes, len(system.named_loads), years)),
            generator_kwh=np.zeros(boxes),
            running_hours=np.zeros(boxes),
            unit_hours=np.zeros(boxes),
            kwh_by_group=np.zeros((boxes, features.generator_groups)),
            unit_hours_by_group=np.zeros((boxes, features.generator_groups)),
            throughput_kwh=np.zeros((boxes, features.bank_groups)),
            throughput_per_kwh=np.zeros(boxes),
            excess_share=np.zeros(boxes),
            import_kwh=np.zeros(boxes),
            grid_cost=np.zeros(boxes),
            avoidable_cost=np.zeros(boxes),
            avoidable_cost_per_kwh=np.zeros(boxes),
        )

    def of(self, rows: Flags | Ints | slice) -> "Bounds":
        """Return the bounds of these boxes alone."""
        return type(self)(**{name: values[rows] for name, values in vars(self).items()})

    def put(self, rows: Flags | Ints, other: "Bounds") -> None:
        """Replace the bounds of these boxes."""
        for name, values in vars(self).items():
            values[rows] = getattr(other, name)

    def raise_to(self, **figures: Floats) -> None:
        """Take these figures wherever they are higher than those known so far."""
        for name, values in figures.items():
            np.maximum(getattr(self, name), values, out=getattr(self, name))

    def take_shortfalls(self, found: Totals) -> None:
        """Take the shortfalls of a run that is at no step worse off than any design in its box."""
        self.raise_to(unmet_kwh_by_year=found.unmet_kwh, unmet_kwh=found.unmet_kwh.sum(axis=1))
        if found.shortage_kwh is not None:
            self.raise_to(shortage_kwh_by_year=found.shortage_kwh)
        if found.short_hours is not None:
            self.raise_to(
                short_hours_by_year=found.short_hours,
                outage_hours_by_year=found.longest_outage_hours,
            )
        if named := [one.unmet_kwh for one in found.loads if one.unmet_kwh is not None]:
            self.raise_to(unmet_kwh_by_load=np.stack(named, axis=1))


def own_figures(designs: Designs, wanted: Totals) -> Bounds:
    """Run single designs, and return their own figures, as far as these totals give them."""
    system = designs.system
    found, figures = run(system, setup_of(designs), wanted), Bounds.zeros(len(designs), system)
    figures.take_shortfalls(found)
    if wanted == UNMET_ALONE:
        return figures
    for group in range(system.features.bank_groups):
        figures.throughput_kwh[:, group] = found.stores[group].throughput_kwh.sum(axis=1)
    if found.generator_kwh is not None:
        figures.generator_kwh[:] = found.generator_kwh.sum(axis=1)
        figures.running_hours[:] = found.running_hours.sum(axis=1)
        units = designs.high[:, system.generator_columns].sum(axis=1)
        figures.unit_hours[:] = figures.running_hours * units
    for group, own in enumerate(found.groups):
        figures.kwh_by_group[:, group] = own.generator_kwh.sum(axis=1)
        figures.unit_hours_by_group[:, group] = own.unit_hours.sum(axis=1)
    if system.grid:
        figures.import_kwh[:] = found.import_kwh.sum(axis=1)
        figures.grid_cost[:] = found.grid_cost.sum(axis=1)
    if found.excess_kwh is not None:
        # Where nothing is generated, an excess is only what rounding leaves of the grid's power.
        generated_kwh = designs.source_kwh() + figures.generator_kwh
        excess_kwh = found.excess_kwh.sum(axis=1)
        np.divide(excess_kwh, generated_kwh, out=figures.excess_share, where=generated_kwh > 0)
    return figures
