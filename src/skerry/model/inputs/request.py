"""The data that a project names, and the files that it turns out to be in."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from skerry.project.origin import Location, Origin
from skerry.project.tables.data import SeriesSource
from skerry.project.tables.loads import Load
from skerry.project.tables.site import Site, WeatherFile
from skerry.project.tables.tide import Tide
from skerry.readers.columns import table_column
from skerry.readers.series import Column, Role


class Wanted(NamedTuple):
    """A column of a file, or a pandas Series."""

    source: SeriesSource
    role: Role
    rated_kw: float = 0.0  # of the unit whose output it is
    read: Callable[..., Column] = table_column


@dataclass(eq=False)
class Request:
    """A project with faults elsewhere can still make one, so that its data is checked too."""

    origin: Origin
    site: Site
    weather: WeatherFile | None
    needs_sun: bool = False
    hub_heights_m: list[float] = field(default_factory=list)  # of the turbines that need the wind
    series: dict[Location, Wanted] = field(default_factory=dict)
    typed_loads: dict[int, Load] = field(default_factory=dict)  # by their place in the project
    tide: Tide | None = None  # if a turbine needs it
    needs_wind_temperature: bool = False
    has_weekly_tariff: bool = False  # the grid's prices differ by the day of the week
    files: list[Path] = field(default_factory=list)

    @property
    def has_timed_profile(self) -> bool:
        return any(
            len(set(one.daily_profile_kw or (0, 1))) > 1 for one in self.typed_loads.values()
        )

    def path(self, at: Location, name: str) -> Path:
        """The file that the table `at` names, which is noted as an input."""
        path = self.origin.existing_file(at, name)
        if path not in self.files:
            self.files.append(path)
        return path
