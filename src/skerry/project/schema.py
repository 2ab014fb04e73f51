"""The project as a whole."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PrivateAttr, StrictBool

from skerry.project.data import SeriesFile
from skerry.project.fields import Fraction, Name, Table, Whole, one_of
from skerry.project.loads import Appliance, ApplianceFile, Load
from skerry.project.origin import Location, Origin
from skerry.project.parts import Battery, Count, Inverter, Part, PowerCurve, Pv, Source, Wind
from skerry.project.site import (
    DirectionChannel,
    IrradianceChannel,
    Site,
    TemperatureChannel,
    WeatherFile,
    WindChannel,
)

FORMAT = 1


class Target(Table):
    """How reliable the system must be."""

    max_lpsp: Fraction = Field(default=0.01, ge=0, lt=1)
    """The most unmet energy, as a share of the demand, in any year of the data."""


class Economics(Table):
    """How costs at different times add up."""

    currency: Name = "USD"
    """A label: nothing is converted."""
    project_years: Whole = Field(default=25, ge=1, le=200)
    """The years over which costs count."""
    discount_rate: Fraction = Field(default=0.08, gt=-0.5, lt=1)
    """Yearly. With an `escalation_rate` of 0, this is the real rate."""
    escalation_rate: Fraction = Field(default=0, gt=-0.5, lt=1)
    """The yearly rise of every price."""
    salvage: StrictBool = True
    """Whether the unused share of each part's last purchase comes back at the end."""
    objective: Annotated[Literal["npc", "capital"], one_of("npc", "capital")] = "npc"
    """What "cheapest" means: net present cost, or the cost up front."""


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
    site: Site = Site()
    weather: WeatherFile | None = None
    load: tuple[Load, ...] = ()
    target: Target = Target()
    economics: Economics = Economics()
    pv: tuple[Pv, ...] = ()
    wind: tuple[Wind, ...] = ()
    battery: tuple[Battery, ...] = ()
    inverter: tuple[Inverter, ...] = ()

    _origin: Origin = PrivateAttr(default_factory=Origin)


SOURCE_TABLES: dict[str, type[Source]] = {"pv": Pv, "wind": Wind}
PART_TABLES: dict[str, type[Part]] = {**SOURCE_TABLES, "battery": Battery, "inverter": Inverter}
REPEATED_TABLES: dict[str, type[Table]] = {"load": Load, **PART_TABLES}
TABLES: dict[str, type[Table]] = {
    "site": Site,
    "weather": WeatherFile,
    "target": Target,
    "economics": Economics,
    **REPEATED_TABLES,
    "count": Count,
    "series": SeriesFile,
    "output": SeriesFile,
    "power_curve": PowerCurve,
    "appliances": Appliance,
    "appliance_file": ApplianceFile,
    **dict.fromkeys(("ghi", "dni", "dhi"), IrradianceChannel),
    "temp_air": TemperatureChannel,
    "wind_speed": WindChannel,
    "wind_direction": DirectionChannel,
}


# Functions, not methods: whatever is on Project is public, and these are for Skerry's own use.
def origin_of(project: Project) -> Origin:
    return project._origin


def parts_of(project: Project) -> list[Part]:
    """The parts in the order of a design's columns."""
    return [part for kind in PART_TABLES for part in getattr(project, kind)]


def sources_of(project: Project) -> list[Source]:
    return [part for part in parts_of(project) if isinstance(part, Source)]


def location_of(project: Project, part: Part) -> Location:
    names = [other.name for other in getattr(project, part.kind)]
    return part.kind, names.index(part.name)
