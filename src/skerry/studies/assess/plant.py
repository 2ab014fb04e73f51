"""The parts that are installed, and the channels that record them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

from skerry.common.errors import Notes, listed
from skerry.model.kinds import KINDS, SOURCE_KINDS
from skerry.model.options import Option, check_most_units, options_of
from skerry.project.parts.battery import Battery
from skerry.project.parts.part import Part, Source
from skerry.project.schema import Project, is_listed, location_of, origin_of, sources_of

OUTPUT_CHANNELS = {name: kind.output_channel for name, kind in KINDS.items() if kind.output_channel}
RESOURCE_CHANNELS = {name: kind.resource_channel for name, kind in SOURCE_KINDS.items()}
_P = TypeVar("_P", bound=Part)
_BATTERY_CHANNELS = ("soc", "battery_power", "battery_charge", "battery_discharge")


@dataclass(frozen=True, eq=False)
class Plant:
    project: Project
    counts: dict[Option, int]  # with 0 for an inverter whose count is to follow from the load

    def of_kind(self, kind: str) -> list[tuple[Option, int]]:
        return [pair for pair in self.counts.items() if pair[0].part.kind == kind]

    def rated_kw(self, kind: str) -> float:
        return sum(count * option.size for option, count in self.of_kind(kind))

    def area_m2(self, kind: str) -> float:
        """Of the modules, or swept by the rotors; 0 unless that of each is known."""
        areas = [count * SOURCE_KINDS[kind].area_m2(one.part) for one, count in self.of_kind(kind)]
        return sum(areas) if all(areas) else 0.0

    @property
    def unlisted_kinds(self) -> list[str]:
        """Those that the log records, and of which the project has no part."""
        logged = self.project.log.channels if self.project.log else {}
        channels = [*OUTPUT_CHANNELS.items(), *(("battery", name) for name in _BATTERY_CHANNELS)]
        kinds = dict.fromkeys(kind for kind, name in channels if name in logged)
        return [kind for kind in kinds if not self.of_kind(kind)]

    @property
    def has_store(self) -> bool:
        return bool(self.batteries) or "battery" in self.unlisted_kinds

    def installed(self, parts: Sequence[_P]) -> list[tuple[_P, int]]:
        counts = {option.part.name: count for option, count in self.counts.items()}
        return [(part, counts[part.name]) for part in parts if part.name in counts]

    @property
    def sources(self) -> list[Source]:
        return [source for source, _ in self.installed(sources_of(self.project))]

    @property
    def batteries(self) -> list[tuple[Battery, int]]:
        return self.installed(self.project.battery)

    @property
    def capacity_kwh(self) -> float:
        return sum(count * battery.nominal_kwh for battery, count in self.batteries)

    @property
    def battery_kw(self) -> float:
        return sum(count * one.nominal_kwh * one.max_c_rate for one, count in self.batteries)


def plant_of(project: Project, notes: Notes) -> Plant:
    """A count that is not fixed is a problem in `notes`."""
    counts: dict[Option, int] = {}
    for _, options in groupby(options_of(project, notes), lambda option: option.part.name):
        option = next(options)  # of a list of settings, the first
        part = option.part
        fixed = part.owned or (part.count.fixed if part.count else None)
        if fixed is None and is_listed(project, part):
            notes.assume("A price list's parts are taken not to be installed.")
        elif fixed or (part.kind == "inverter" and part.count is None):
            counts[option] = fixed or 0
        elif fixed is None:
            at = (*location_of(project, part), "count")
            fault = "an assessment needs the number that is installed"
            remedy = "Write count = N, with 0 for a part that was not bought"
            notes.problems.append(origin_of(project).problem(at, fault, remedy))
    check_most_units(project, {option.part.name: n for option, n in counts.items()}, notes)
    plant = Plant(project, counts)
    if tables := listed([f"[[{kind}]]" for kind in plant.unlisted_kinds]):
        notes.warn(
            f"The log records parts that the project lacks, so there is no simulation and no cost "
            f"per kWh. Add {tables}, with the count that is installed."
        )
    return plant
