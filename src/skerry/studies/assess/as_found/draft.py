"""The tables of the as-found project: the installed parts as owned, on the logged load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from skerry.common.arrays import Floats
from skerry.common.errors import listed, quoted
from skerry.model.ageing import share_left_today
from skerry.model.kinds import KINDS, SOURCE_KINDS
from skerry.model.pricing import account_of
from skerry.physics.pv import cell_temperature_c
from skerry.project.entry import Raw
from skerry.project.given import given_keys
from skerry.project.origin import Location
from skerry.project.parts.part import Part, Source
from skerry.project.parts.pv import Pv
from skerry.project.schema import PART_TABLES, SOURCE_TABLES, location_of, origin_of, parts_of
from skerry.readers.logs.channels import Log
from skerry.results.as_found import FoundValue, ProjectDraft, Value
from skerry.studies.assess.as_found.estimates import rounded, shown_values
from skerry.studies.assess.as_found.sources import Output
from skerry.studies.assess.blocks import Blocks
from skerry.studies.assess.expected import logged_air_c
from skerry.studies.assess.plant import Plant
from skerry.studies.assess.replay import has_dc_load

DATA_NAME = "as-found.csv"
_RESOURCE_TABLES = {table.resource_table for table in SOURCE_TABLES.values()}
_KEPT_LOAD_KEYS = (
    "name", "bus", "peak_kw", "surge_kw", "growth_per_year", "tariff_per_kwh", "connection_fee",
)  # fmt: skip
# The keys of PV that need more of the weather than the light on its own plane.
_SKY_KEYS = (
    "tilt_deg", "azimuth_deg", "horizon_deg", "reflection", "wind_cooling", "snow",
    "snow_cleared_after_days", "snow_slide_rate",
)  # fmt: skip
_FRAME_COLUMNS = ("ghi", "dni", "dhi", "temp_air", "wind_speed", "wind_direction")
_VERDICTS = {"sure": "Sure.", "rough": "Rough.", "not shown": "Not shown, so it stays."}
_OUTPUT_COMMENTS = {
    "model": "Its model's output in the log's weather, of which a full battery turns none away.",
    "log": "As it is logged. That lacks what a full battery turned away, so a larger battery or "
    "load would get more from it. For that, log poa, or give this project a [weather].",
    "another year": "Its model's output in the weather of another year.",
}


def put_values(table: Raw, values: Mapping[str, Value]) -> None:
    """Put values into a part's table. None takes a key out."""
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = list(value) if isinstance(value, tuple) else value
    if "efficiency" in values:
        table.pop("efficiency_curve", None)


@dataclass(eq=False)
class Drafter:
    """Turns the tables of the assessed project into those of the as-found one."""

    plant: Plant
    log: Log
    blocks: Blocks
    outputs: dict[str, Output]  # by source, with the PV's as the log shows it
    counts: dict[str, int]  # of each installed part, with the controllers
    _comments: dict[Location, str] = field(default_factory=dict)
    _columns: dict[str, Floats] = field(default_factory=dict)  # of the data file
    _data: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def keeps_its_weather(self) -> bool:
        """Whether the project's own weather serves all of its sources.

        Otherwise the log's days take its place, since the two could not share one timeline.
        """
        project, lacking = self.plant.project, origin_of(self.plant.project).lacking
        sources = self.plant.sources
        is_served = not any(location_of(project, source) in lacking for source in sources)
        return is_served and any(source.output is None for source in sources)

    def draft(self, values: Sequence[FoundValue], load_kw: Floats | None) -> ProjectDraft:
        """Return the project with these values, on this load by block, or else on its own."""
        project = self.plant.project
        tables = given_keys(project)
        tables["name"] = f"{project.name or 'The system'}, as found"
        for name in ("sensitivity", "adopted"):  # which may name loads or parts that are gone
            tables.pop(name, None)
        if not self.keeps_its_weather:
            for name in _RESOURCE_TABLES:
                tables.pop(name, None)
            for declared in SOURCE_KINDS.values():  # a logged resource is not to be scaled
                tables.get("scale", {}).pop(declared.scale_key, None)
        if project.log and project.log.timezone:
            tables.setdefault("site", {}).setdefault("timezone", project.log.timezone)
        if load_kw is not None:
            self._put_load(tables, load_kw)
        for kind in PART_TABLES:
            pairs = zip(getattr(project, kind), tables.pop(kind, ()), strict=True)
            installed = [(part, table) for part, table in pairs if part.name in self.counts]
            for number, (part, table) in enumerate(installed):
                own = [one for one in values if one.part == part.name]
                self._put_part(tables, (kind, number), part, table, own)
            tables[kind] = [table for _, table in installed]
        if absent := [quoted(one.name) for one in parts_of(project) if one.name not in self.counts]:
            self._comments[()] = f"Left out, as they are not installed: {listed(absent, most=8)}."
        if self._columns:
            index = self.blocks.timeline.index.tz_convert(self.log.zone).rename("time")
            self._data[DATA_NAME] = pd.DataFrame(self._columns, index).round(6)
        if isinstance(tables.get("log", {}).get("file"), pd.DataFrame):
            del tables["log"]
        tables = {
            name: self._placed(value) for name, value in tables.items() if value not in ({}, [])
        }
        return ProjectDraft(tables, self._comments, self._data)

    def _series(self, column: str, power_kw: Floats) -> Raw:
        """Add a column to the data file, and return the value that names it."""
        self._columns[column] = self.blocks.bridged(power_kw)
        return {"file": DATA_NAME, "column": column, "unit": "kW", "stamps": "start"}

    def _put_load(self, tables: Raw, load_kw: Floats) -> None:
        """Put the logged load in the place of the project's own."""
        given = tables.get("load", [])
        load: Raw = {"name": "logged load"}
        if len(given) == 1 and "customers" not in given[0]:
            load |= {key: given[0][key] for key in _KEPT_LOAD_KEYS if key in given[0]}
        if has_dc_load(self.plant.project):
            load["bus"] = "dc"
        tables["load"] = [load | {"series": self._series("load_kw", np.maximum(load_kw, 0))}]
        tables.get("scale", {}).pop("load", None)
        words = ["What the load asked for, as it is logged."]
        if "demanded" not in self.log.channels:
            words = ["What was delivered, which lacks any demand that went unmet."]
        if len(given) > 1 or any("deferrable" in one for one in given):
            words.append("It takes the place of the project's loads, and has none of their rules.")
        if filled := float(np.isnan(load_kw).mean()):
            words.append(f"{filled:.1%} of it is filled in from the days around its gaps.")
        if self.keeps_its_weather:
            words.append("It is repeated where the weather is longer.")
        self._comments["load", 0, "series"] = " ".join(words)

    def _put_part(
        self, tables: Raw, at: Location, part: Part, table: Raw, values: Sequence[FoundValue]
    ) -> None:
        """Change an installed part's table, so that it is owned and has the values of the log."""
        # A design has to last, so it cannot count on the charge that the log happened to start at.
        for key in ("count", "additions", "initial_soc"):
            table.pop(key, None)
        table["owned"] = self.counts[part.name]
        self._comments[*at, "owned"] = self._owned_comment(part)
        self._put_placeholders(at, part, table)
        source = next((one for one in self.plant.sources if one.name == part.name), None)
        if source is not None and not self.keeps_its_weather:
            self._put_resource(tables, at, source, table)
        put_values(table, shown_values(values, part))
        for one in values:
            if one.key == "losses" and "output" in table:  # a series has no such key
                continue
            self._comments[*at, one.key] = f"{_VERDICTS[one.certainty]} {one.how}"

    def _owned_comment(self, part: Part) -> str:
        """Return what to say beside `owned`, with where to give an age that is lacking."""
        comment = "Installed. Without a count, the search may add more."
        if part.kind == "controller":
            comment = "As many as its sources need."
        if part.age_years is not None:
            return comment
        if KINDS[part.kind].column(part, account_of(self.plant.project, part)).fades:
            return (
                f"{comment} Give its age_years in the assessed project, and assess again. Added "
                "here, its wear so far would count twice."
            )
        return f"{comment} The log cannot show its age: add age_years."

    def _put_placeholders(self, at: Location, part: Part, table: Raw) -> None:
        """Make up the prices and lives that a design needs, and an assessment can do without."""
        kind, project = KINDS[part.kind], self.plant.project
        own, lacking = location_of(project, part), origin_of(project).lacking
        keys = [str(place[2]) for place in lacking if place[:2] == own and len(place) > 2]
        if part.kind == "generator" and own in lacking:
            keys.append("life_hours")
        for key in keys:
            value: Any = kind.placeholders[key]
            if key == "price":
                value = rounded(
                    value * kind.size(part) / float(kind.placeholders[kind.size_key]), 2
                )
            table[key], self._comments[*at, key] = value, "placeholder"

    def _put_resource(self, tables: Raw, at: Location, source: Source, table: Raw) -> None:
        """Give a source the logged light, or else a series of its output."""
        output = self.outputs[source.name]
        module = next((one for one in self.plant.project.pv if one.name == source.name), None)
        if module is not None and module.output is None and output.basis == "model":
            for key in _SKY_KEYS:
                table.pop(key, None)
            tables.setdefault("weather", self._logged_weather(module))
            return
        for key in source.model_keys():
            table.pop(key, None)
        as_new_kw = output.unit_kw / share_left_today(self.plant.project, source)
        table["output"] = self._series(f"{source.kind}_{int(at[1]) + 1}_kw", as_new_kw)
        table.setdefault("rated_kw", source.rated_kw)
        self._comments[*at, "output"] = _OUTPUT_COMMENTS[output.basis]

    def _logged_weather(self, module: Pv) -> Raw:
        """Add the logged light and air to the data file, and return the table that names them."""
        poa_w_m2 = self.blocks.bridged(self.blocks.means(self.log.channels["poa"]))
        air_c, comment = logged_air_c(self.log, self.blocks), "The light and the air, as logged."
        if "temp_module" in self.log.channels:
            module_c = self.blocks.means(self.log.channels["temp_module"])
            warming_c = cell_temperature_c(poa_w_m2, 0 * air_c, module.noct_c)
            air_c = np.where(np.isnan(module_c), air_c, module_c - warming_c).clip(-60, 60)
            comment = "The light as logged, and the air that gives the modules' logged temperature."
        self._columns |= {"poa_w_m2": poa_w_m2, "air_c": air_c}
        self._comments[("weather",)] = comment
        return {
            "file": DATA_NAME,
            "stamps": "start",
            "poa": {"column": "poa_w_m2", "unit": "W/m2"},
            "temp_air": {"column": "air_c", "unit": "C"},
        }

    def _placed(self, value: Any, key: str = "") -> Any:
        """Return a value with each file's name as its whole path, and its pandas data as a file."""
        if isinstance(value, dict):
            placed = {name: self._placed(one, name) for name, one in value.items()}
            if isinstance(frame := value.get("file"), pd.DataFrame):  # which only weather can be
                placed |= {name: name for name in _FRAME_COLUMNS if name in frame}
            return placed
        if isinstance(value, list):
            return [self._placed(one, key) for one in value]
        if isinstance(value, pd.Series | pd.DataFrame):
            name = f"as-found-{len(self._data) + 1}.csv"
            is_frame = isinstance(value, pd.DataFrame)
            self._data[name] = pd.DataFrame(value if is_frame else {"kw": value})
            return name if is_frame else {"file": name, "column": "kw", "unit": "kW"}
        if key == "file" and value not in self._data:
            return origin_of(self.plant.project).path(value).absolute()
        return value
