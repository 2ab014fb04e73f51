"""A turbine's output, on the timeline of its wind."""

from skerry.arrays import Floats
from skerry.errors import Notes, quoted
from skerry.physics.wind import USUAL_CUT_OUT_M_S, curve_power_kw, speed_at_hub_m_s
from skerry.project.origin import Location
from skerry.project.parts import PowerCurve, Wind
from skerry.readers.curves import Curve, read_curve
from skerry.readers.files import read_table
from skerry.readers.weather import Weather
from skerry.studies.inputs import Inputs
from skerry.studies.request import Request


def wind_output_kw(turbine: Wind, at: Location, inputs: Inputs, notes: Notes) -> Floats:
    weather, name = inputs.wind, quoted(turbine.name)
    assert turbine.power_curve and turbine.hub_height_m and weather  # noqa: PT018
    curve = _curve(turbine.power_curve, (*at, "power_curve"), inputs.request, notes)
    height_m = weather.wind_height_near(turbine.hub_height_m)
    note_wind_height(weather, height_m, notes)
    cut_out_m_s = turbine.cut_out_m_s
    if cut_out_m_s is None:
        cut_out_m_s = max(USUAL_CUT_OUT_M_S, curve.speed_m_s[-1])
        notes.assume(f"{name} cuts out at {cut_out_m_s:g} m/s.")
    if curve.speed_m_s[-1] < cut_out_m_s:
        notes.assume(
            f"{name} holds {curve.power_kw[-1]:g} kW from the end of its curve, "
            f"{curve.speed_m_s[-1]:g} m/s, until it cuts out."
        )
    if curve.speed_m_s[-1] > 40:
        notes.warn(
            f"The curve of {name} goes up to {curve.speed_m_s[-1]:g} m/s. Check that its speeds "
            "are not in km/h, mph or knots."
        )
    speed_m_s = speed_at_hub_m_s(
        weather.wind_m_s(height_m), height_m, turbine.hub_height_m, turbine.shear_exponent
    )
    return curve_power_kw(speed_m_s, curve.speed_m_s, curve.power_kw, cut_out_m_s)


def note_wind_height(weather: Weather, height_m: float, notes: Notes) -> None:
    name = weather.places.name
    if weather.is_height_assumed:
        notes.assume(
            f"The wind in {name} is assumed to be measured at {height_m:g} m, as the file gives "
            "no height. wind_height_m changes that."
        )
    else:
        notes.assume(f"The wind is that of {name} at {height_m:g} m.")


def _curve(spec: PowerCurve, at: Location, request: Request, notes: Notes) -> Curve:
    if spec.file is None:
        return Curve(spec.speed_m_s, spec.power_kw)
    return read_curve(read_table(request.path(at, spec.file), spec, notes), spec, notes)
