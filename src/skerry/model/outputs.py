"""Turns each source into one array: kW per unit at each step."""

from collections.abc import Hashable
from typing import cast

from skerry.common.arrays import Floats
from skerry.common.errors import Notes
from skerry.common.periods import DAY_NAMES
from skerry.model.inputs.reading import Inputs
from skerry.model.inputs.request import Request, Wanted
from skerry.model.kinds import SOURCE_KINDS
from skerry.model.options import Option
from skerry.model.plausibility import check_peak_output
from skerry.project.origin import Location
from skerry.project.parts.part import Source
from skerry.project.schema import SOURCE_TABLES, Project, location_of, origin_of, sources_of
from skerry.project.tables.outages import OutageFile


class Outputs:
    """Remembers them, so that a variant of the project repeats only the physics that it changes."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self._known: dict[Hashable, Floats] = {}

    def option_kw(
        self, project: Project, option: Option, notes: Notes, **changes: object
    ) -> Floats:
        """Of one unit of a source, when new, and before any charge controller."""
        source = cast("Source", option.part.model_copy(update=changes))
        # Only a string that is held at the bus's voltage gives what its length lets it.
        series = option.series if getattr(source, "coupling", "") == "direct" else 1
        scale = getattr(project.scale, SOURCE_KINDS[source.kind].scale_key)
        keys = ["name", "rated_kw", *source.model_keys(), *source.kept_with_output]
        key = (scale, project.system.bus_voltage_v, series, *(getattr(source, k) for k in keys))
        if key not in self._known:
            output_kw = self._worked_out(project, source, series, notes)
            check_peak_output(project, source, output_kw, notes)
            self._known[key] = output_kw
        return self._known[key]

    def _worked_out(self, project: Project, source: Source, series: int, notes: Notes) -> Floats:
        kind, at = SOURCE_KINDS[source.kind], (*location_of(project, source), "output")
        if source.output is None:
            return kind.output_kw(source, project, self.inputs, series, notes)
        scale: float = getattr(project.scale, kind.scale_key)
        if scale != 1 and not kind.is_solar:
            fault = f"scale.{kind.scale_key} is for the {kind.resource}, and this is a power"
            raise origin_of(project).refusal(at, fault, "Use output.scale instead")
        return self.inputs.series[at] * scale


def request_of(project: Project) -> Request:
    """The data that its loads and sources need."""
    request = Request(origin_of(project), project.site, project.weather)
    for index, load in enumerate(project.load):
        if load.series is not None:
            request.series["load", index, "series"] = Wanted(load.series, "load")
        else:
            request.typed_loads[index] = load
    for source in sources_of(project):
        if source.output is None:
            SOURCE_KINDS[source.kind].request_data(source, project, request)
        else:
            at = (*location_of(project, source), "output")
            request.series[at] = Wanted(source.output, "output", source.rated_kw)
    rates = project.grid.rates if project.grid else ()
    request.has_weekly_tariff = any(len(rate.days or DAY_NAMES) < len(DAY_NAMES) for rate in rates)
    if project.grid and isinstance(outages := project.grid.outages, OutageFile):
        request.series["grid", "outages"] = Wanted(outages, "outages")
    if project.weather and any(battery.temperature_c == "outdoors" for battery in project.battery):
        request.needs_sun |= not request.hub_heights_m
        request.needs_wind_temperature |= not request.needs_sun
    return request


def changes_data(at: Location) -> bool:
    """Whether another value of this key would have other data read."""
    tables = {"site", *(table.resource_table for table in SOURCE_TABLES.values())}
    keys = {key for kind in SOURCE_KINDS.values() for key in kind.data_keys}
    return at[0] in tables or bool(
        set(at) & {"series", "output", "appliance_file", "outages", "rates", *keys}
    )
