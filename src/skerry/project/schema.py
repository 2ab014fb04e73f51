"""The project as a whole."""

from collections.abc import Collection
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PrivateAttr

from skerry.project.fields import Name, Table, inner_tables
from skerry.project.origin import Location, Origin
from skerry.project.parts.battery import Battery
from skerry.project.parts.converter import Controller, Inverter, Rectifier
from skerry.project.parts.generator import Generator
from skerry.project.parts.hydro import Hydro, Stream
from skerry.project.parts.hydrogen import ElectrolyserStack, FuelCell, HydrogenTank
from skerry.project.parts.part import Part, Source
from skerry.project.parts.pv import Pv
from skerry.project.parts.turbine import Tidal, Wind
from skerry.project.tables import terms
from skerry.project.tables.grid import Grid
from skerry.project.tables.loads import Load
from skerry.project.tables.log import LogFile
from skerry.project.tables.money import Economics, Financing, OtherCost
from skerry.project.tables.offer import PriceList, Proposal
from skerry.project.tables.site import Site, WeatherFile
from skerry.project.tables.target import Target
from skerry.project.tables.tide import Tide

FORMAT = 1


def _readable_format(value: Any) -> Any:
    if type(value) is int and value > FORMAT:
        raise ValueError(f"this Skerry reads format {FORMAT}, not {value}", "Upgrade Skerry")
    return value


class Project(Table):
    """A site, a load, a target and priced parts. `skerry.load_project` makes one."""

    format: Annotated[Literal[1], BeforeValidator(_readable_format)] = 1
    """The version of the file format."""
    name: Name | None = None
    """The heading of the results."""
    proposal: Proposal = Proposal()
    site: Site = Site()
    weather: WeatherFile | None = None
    tide: Tide | None = None
    stream: Stream | None = None
    log: LogFile | None = None
    load: tuple[Load, ...] = ()
    target: Target = Target()
    economics: Economics = Economics()
    cost: tuple[OtherCost, ...] = ()
    finance: Financing | None = None
    system: terms.Electrical = terms.Electrical()
    grid: Grid | None = None
    electrolyser: terms.Electrolyser | None = None
    scale: terms.Scale = terms.Scale()
    search: terms.SearchLimits = terms.SearchLimits()
    sensitivity: tuple[terms.Variation, ...] = ()
    price_list: tuple[PriceList, ...] = ()
    # In the order of a design's columns. Each is declared in model/kinds.
    pv: tuple[Pv, ...] = ()
    wind: tuple[Wind, ...] = ()
    tidal: tuple[Tidal, ...] = ()
    hydro: tuple[Hydro, ...] = ()
    battery: tuple[Battery, ...] = ()
    inverter: tuple[Inverter, ...] = ()
    rectifier: tuple[Rectifier, ...] = ()
    generator: tuple[Generator, ...] = ()
    electrolyser_stack: tuple[ElectrolyserStack, ...] = ()
    hydrogen_tank: tuple[HydrogenTank, ...] = ()
    fuel_cell: tuple[FuelCell, ...] = ()
    controller: tuple[Controller, ...] = ()

    _origin: Origin = PrivateAttr(default_factory=Origin)


TABLES = dict(inner_tables(Project))
REPEATED_TABLES = [name for name in TABLES if Project.model_fields[name].default == ()]
PART_TABLES = {name: table for name, table in TABLES.items() if issubclass(table, Part)}
SOURCE_TABLES = {name: table for name, table in TABLES.items() if issubclass(table, Source)}


def table_at(
    location: Location, top: type[Table] = Project, keys: Collection[str] = ()
) -> type[Table] | None:
    """The table whose keys are allowed there, if any. Of several, that with most of `keys`."""
    tables = [top]
    for key in (step for step in location if isinstance(step, str)):
        tables = [one for table in tables for name, one in inner_tables(table) if name == key]
    return max(tables, key=lambda one: len(one.model_fields.keys() & keys), default=None)


# Functions, not methods: whatever is on Project is public, and these are for Skerry's own use.
def origin_of(project: Project) -> Origin:
    return project._origin


def parts_of(project: Project) -> list[Part]:
    """In the order of a design's columns, and then the controllers."""
    return [part for kind in PART_TABLES for part in getattr(project, kind)]


def sources_of(project: Project) -> list[Source]:
    return [source for kind in SOURCE_TABLES for source in getattr(project, kind)]


def location_of(project: Project, part: Part) -> Location:
    names = [other.name for other in getattr(project, part.kind)]
    return part.kind, names.index(part.name)
