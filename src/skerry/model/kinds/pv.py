"""PV modules."""

import math
from dataclasses import fields

import numpy as np

from skerry.common.arrays import Floats, Ints
from skerry.common.errors import Notes, quoted
from skerry.finance.ledger import Account
from skerry.model.inputs.reading import Inputs
from skerry.model.inputs.request import Request
from skerry.model.kinds.kind import Settings
from skerry.model.kinds.pv_light import by_step, light_on, under_snow_kw
from skerry.model.kinds.source import Facts, Logged, LoggedOutput, SourceKind
from skerry.physics import pv
from skerry.project.parts.pv import Pv
from skerry.project.schema import Project, location_of, origin_of
from skerry.readers.weather.readings import Weather
from skerry.search.life.ageing import Column

_MAST_M, _USUAL_EFFICIENCY = 10.0, 0.19


class PvKind(SourceKind[Pv]):
    label, title, colour = "PV", "PV module", "#e69f00"
    scale_key, resource, is_solar = "sun", "sun", True
    output_channel, resource_channel = "pv_dc", "poa"
    loss_causes = "dirt, snow, shade, a dead string or a faulty controller"
    sensor_causes = "a poa sensor that is dirty, shaded, under snow or not in the modules' plane"
    placeholders = {
        "name": "module", "rated_kw": 0.4, "price": 160, "bos_fraction": 1.0, "om_per_year": 3,
        "life_years": 25,
    }  # fmt: skip
    labels = {"tilt_deg": "Tilt, °", "azimuth_deg": "Facing, ° from north", "losses": "Losses"}

    def settings(self, part: Pv, project: Project) -> list[Settings]:
        tilts = part.tilt_deg
        return (
            [{"tilt_deg": one} for one in dict.fromkeys(tilts)]
            if isinstance(tilts, tuple)
            else [{}]
        )

    def as_set(self, part: Pv, settings: Settings) -> Pv:
        return part.model_copy(update=settings) if settings else part

    def in_series(self, part: Pv, project: Project, notes: Notes) -> int | None:
        bus_v, name = project.system.bus_voltage_v, quoted(part.name)
        if part.modules_in_series or not bus_v or part.bus == "ac":
            return part.modules_in_series
        if part.v_mp_v is None:
            return None
        series = math.ceil(bus_v / part.v_mp_v - 1e-9)
        notes.assume(f"{name} comes in strings of {series}, the fewest that reach {bus_v:g} V.")
        return series

    def column(self, part: Pv, account: Account) -> Column:
        return Column(account, output_loss_per_year=part.degradation_per_year)

    def area_m2(self, source: Pv) -> float:
        return source.area_m2 or 0.0

    def request_data(self, source: Pv, project: Project, request: Request) -> None:
        request.needs_sun = True

    def output_kw(
        self, source: Pv, project: Project, inputs: Inputs, series: int, notes: Notes
    ) -> Floats:
        assert inputs.sun is not None
        light = light_on(source, project, inputs, notes)
        cell_c = _cell_c(source, project, inputs.sun, light.plane_w_m2, notes)
        months = inputs.months_of(inputs.sun)
        power_kw = _module_kw(source, project, series, light.cells_w_m2, cell_c, months)
        power_kw = under_snow_kw(source, project, inputs, light, power_kw, notes)
        return inputs.on_timeline(inputs.sun, power_kw, notes)

    def resource_facts(self, project: Project, inputs: Inputs, demand_kwh: float) -> Facts:
        if (own := inputs.sun) is None or not (light := {"ghi", "poa"} & own.readings.keys()):
            return {}
        return {
            "plane": min(light),
            "daily_kwh_m2_by_month": inputs.by_month(own, own.values(min(light)) * 24 / 1000),
            "temp_c_by_month": inputs.by_month(own, own.values("temp_air")),
        }

    def logged_output(self, source: Pv, logged: Logged, series: int, notes: Notes) -> LoggedOutput:
        plane_w_m2, measured_c = np.nan_to_num(logged.means("poa")), logged.means("temp_module")
        cell_c = pv.cell_temperature_c(plane_w_m2, logged.air_c, source.noct_c)
        cell_c, factor = np.where(np.isnan(measured_c), cell_c, measured_c), None
        if (is_unknown := np.isnan(logged.means("temp_air")) & np.isnan(measured_c)).all():
            notes.assume(
                f"No temperature is logged, so the air is taken as {logged.air_c[0]:g} °C."
            )
        else:
            factor = np.where(is_unknown, np.nan, 1 + source.temp_coefficient_per_c * (cell_c - 25))
        unit_kw = _module_kw(source, logged.project, series, plane_w_m2, cell_c, logged.months)
        return LoggedOutput(unit_kw, temperature_factor=factor)


def kw_after_each_loss(
    source: Pv, project: Project, inputs: Inputs, series: int
) -> dict[str, Floats]:
    """Return one module's power after each loss, from the light on its plane up to the snow."""
    weather, notes = inputs.sun, Notes()
    assert weather is not None
    light, months = light_on(source, project, inputs, notes), inputs.months_of(weather)
    cell_c = _cell_c(source, project, weather, light.plane_w_m2, notes)
    clean = source.model_copy(update={"losses": 0.0, "mismatch_factor": 1, "tracker_efficiency": 1})
    steps_kw = {
        "sunlight": source.rated_kw * light.plane_w_m2 / 1000,
        "reflection": source.rated_kw * light.cells_w_m2 / 1000,
        "heat": _module_kw(clean, project, series, light.cells_w_m2, cell_c, months),
        "dirt": _module_kw(source, project, series, light.cells_w_m2, cell_c, months),
    }
    return {key: inputs.on_timeline(weather, kw, notes) for key, kw in steps_kw.items()}


def _cell_c(
    module: Pv, project: Project, weather: Weather, plane_w_m2: Floats, notes: Notes
) -> Floats:
    air_c, file = weather.values("temp_air"), weather.places.name
    if not module.wind_cooling:
        return pv.cell_temperature_c(plane_w_m2, air_c, module.noct_c)
    if not weather.winds:
        at = (*location_of(project, module), "wind_cooling")
        raise origin_of(project).refusal(at, f"{file} has no wind", "Remove it")
    height_m = weather.wind_height_near(_MAST_M)
    wind_m_s = weather.wind_m_s(height_m) * min(_MAST_M / height_m, 1) ** (1 / 7)
    efficiency = module.rated_kw / module.area_m2 if module.area_m2 else _USUAL_EFFICIENCY
    notes.assume(
        f"{quoted(module.name)} is cooled by the wind at {min(height_m, _MAST_M):g} m, in which a "
        f"gap counts as a calm, and has an efficiency of {efficiency:.0%}."
    )
    return pv.cooled_cell_temperature_c(
        plane_w_m2, air_c, np.nan_to_num(wind_m_s), module.noct_c, min(efficiency, 0.5)
    )


def _module_kw(
    module: Pv, project: Project, series: int, plane_w_m2: Floats, cell_c: Floats, months: Ints
) -> Floats:
    origin, at = origin_of(project), location_of(project, module)
    is_direct = module.coupling == "direct"
    if module.model == "efficiency":
        power_kw = pv.efficiency_power_kw(
            plane_w_m2, cell_c, module.rated_kw, module.temp_coefficient_per_c
        )
        if module.low_light:
            power_kw = power_kw * pv.low_light_factor(plane_w_m2)
    else:
        sheet = pv.Datasheet(*(getattr(module, key.name) for key in fields(pv.Datasheet)))
        if abs(sheet.v_mp_v * sheet.i_mp_a / 1000 / module.rated_kw - 1) > 0.05:
            fault = f"v_mp_v × i_mp_a is {sheet.v_mp_v * sheet.i_mp_a:.4g} W, which is not rated_kw"
            raise origin.refusal((*at, "rated_kw"), fault, "Give the values of one module")
        diode = pv.fit_diode(sheet)
        if diode is None:
            fault = "no single-diode curve passes through its datasheet values"
            raise origin.refusal((*at, "model"), fault, 'Check them, or use model = "efficiency"')
        voltage_v = (project.system.bus_voltage_v or 0) / series
        power_kw = pv.diode_power_kw(plane_w_m2, cell_c, diode, voltage_v if is_direct else None)
    tracked = 1 if is_direct else module.tracker_efficiency
    return power_kw * ((1 - by_step(module.losses, months)) * module.mismatch_factor * tracked)


KIND = PvKind()
