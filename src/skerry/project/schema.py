"""The project as a whole."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, Self, cast

from pydantic import BeforeValidator, PrivateAttr, SerializerFunctionWrapHandler, model_serializer

import skerry
from skerry.project.fields import Name, Table, inner_tables
from skerry.project.given import FOLDER_KEY, mark_defaults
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
from skerry.project.tables.adopted import Adopted
from skerry.project.tables.grid import Grid
from skerry.project.tables.loads import Load
from skerry.project.tables.log import LogFile
from skerry.project.tables.money import Economics, Financing, OtherCost
from skerry.project.tables.offer import PriceList, Proposal
from skerry.project.tables.site import Site, WeatherFile
from skerry.project.tables.target import OperatingReserve, Target
from skerry.project.tables.tide import Tide

FORMAT = 1


def _readable_format(value: Any) -> Any:
    if type(value) is int and value > FORMAT:
        raise ValueError(f"this Skerry reads format {FORMAT}, not {value}", "Upgrade Skerry")
    return value


class Tables(Table):
    """A project's tables. Each is valid alone, and the rules between them are yet to be checked."""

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
    operating_reserve: OperatingReserve | None = None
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
    adopted: Adopted | None = None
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


class Project(Tables):
    """A site, a load, a target and priced parts, checked and frozen.

    `skerry.load_project` makes one from a file. However else one is made or copied, it gets the
    same defaults and the same checks, and raises InputError where the file would.
    """

    _origin: Origin = PrivateAttr(default_factory=Origin)

    def __init__(self, /, **tables: Any) -> None:
        # Through the public function, because a project may name a price list that has to be read.
        self.__setstate__(skerry.load_project(tables).__getstate__())

    @classmethod
    def model_validate(cls, obj: Any, **_: Any) -> "Project":
        """Return the project of a mapping, as `Project(**mapping)` does."""
        return obj if isinstance(obj, Project) else skerry.load_project(dict(obj))

    def with_values(self, values: Mapping[str, Any]) -> "Project":
        """Return a copy with other values, such as `{"battery.price": 500}`.

        The keys are those of `sensitivity`, and None takes a key out.
        """
        from skerry.project import variants  # which needs this module

        return variants.with_named_values(self, values)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy in which whole tables are replaced by those of `update`."""
        from skerry.project import variants

        copy = super().model_copy(deep=deep)
        return cast("Self", variants.with_tables(copy, update)) if update else copy

    @model_serializer(mode="wrap")
    def _dump_that_can_be_loaded(self, usual_dump: SerializerFunctionWrapHandler) -> Any:
        dump = usual_dump(self)
        mark_defaults(dump, self)
        return dump | {FOLDER_KEY: str(self._origin.folder)}


TABLES = dict(inner_tables(Project))
REPEATED_TABLES = [name for name in TABLES if Project.model_fields[name].default == ()]
PART_TABLES = {name: table for name, table in TABLES.items() if issubclass(table, Part)}
SOURCE_TABLES = {name: table for name, table in TABLES.items() if issubclass(table, Source)}


def table_at(
    location: Location, top: type[Table] = Project, keys: Collection[str] = ()
) -> type[Table] | None:
    """Return the table whose keys are allowed there. Of several, it has most of `keys`."""
    tables = [top]
    for key in (step for step in location if isinstance(step, str)):
        tables = [one for table in tables for name, one in inner_tables(table) if name == key]
    return max(tables, key=lambda one: len(one.model_fields.keys() & keys), default=None)


# Functions, not methods: whatever is on Project is public, and these are for Skerry's own use.
def origin_of(project: Project) -> Origin:
    return project._origin


def unchecked_copy(project: Project, **tables: Any) -> Project:
    """Return a copy with these tables, for the model's own use. No rule is checked again."""
    return Tables.model_copy(project, update=tables)


def parts_of(project: Project) -> list[Part]:
    """Return all parts, in the order of a design's columns, and then the controllers."""
    return [part for kind in PART_TABLES for part in getattr(project, kind)]


def sources_of(project: Project) -> list[Source]:
    return [source for kind in SOURCE_TABLES for source in getattr(project, kind)]


def is_listed(project: Project, part: Part) -> bool:
    """Tell whether a part comes from a price list."""
    return bool(project._origin.listed) and location_of(project, part) in project._origin.listed


def location_of(project: Project, part: Part) -> Location:
    names = [other.name for other in getattr(project, part.kind)]
    return part.kind, names.index(part.name)
