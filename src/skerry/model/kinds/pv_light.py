"""The light that reaches a module's cells, and the snow that lies on it."""

from typing import NamedTuple

import numpy as np

from skerry.common.arrays import Floats, Ints, group_means
from skerry.common.errors import Notes, quoted
from skerry.model.inputs.reading import Inputs
from skerry.model.inputs.weather_checks import checked_light
from skerry.physics import obstacles, sun
from skerry.project.parts.pv import HorizonFile, Pv
from skerry.project.schema import Project, location_of, origin_of
from skerry.readers.horizon import read_horizon
from skerry.readers.time.gaps import bridge
from skerry.readers.weather.readings import Plane, Weather

_SAME_ANGLE_DEG = 0.51  # PVGIS rounds to whole degrees
_SNOWY_MONTH_C = 1.0  # as the coldest month's mean
_LEAST_LIKELY_CM = 3.0  # as the greatest depth of such a winter
_GET_A_DEPTH = (
    "Use weather that has it, such as Open-Meteo's with snow_depth or NASA POWER's with SNODP, or "
    "name its column with weather.snow_depth"
)


class Light(NamedTuple):
    plane_w_m2: Floats  # which warms the cells
    cells_w_m2: Floats
    tilt_deg: float | None  # None for a tracker


def by_step(value: float | tuple[float, ...], months: Ints) -> Floats | float:
    return np.take(value, months - 1) if isinstance(value, tuple) else value


def light_on(module: Pv, project: Project, inputs: Inputs, notes: Notes) -> Light:
    """By the steps of the weather."""
    weather, place = inputs.sun, inputs.place
    assert weather is not None
    if weather.plane is not None:
        _check_plane(module, project, weather.places.name, weather.plane, notes)
        plane_w_m2 = project.scale.sun * weather.values("poa")
        return Light(plane_w_m2, plane_w_m2, weather.plane.tilt_deg)
    if place is None:
        fault = "the weather does not say where the site is"
        raise origin_of(project).refusal(("site",), fault, "Give latitude and longitude")
    angles_deg = _angles_deg(module, place.latitude, notes)
    split = project.weather.diffuse_model if project.weather else None
    path, sky = inputs.sky = inputs.sky or checked_light(weather, place, inputs.zone, notes, split)
    if isinstance(horizon_deg := module.horizon_deg, HorizonFile):
        file = inputs.request.path((*location_of(project, module), "horizon_deg"), horizon_deg.file)
        horizon_deg = read_horizon(file, horizon_deg, notes)
    if horizon_deg:
        sky = obstacles.behind_the_skyline(path, sky, horizon_deg)
    albedo = by_step(module.albedo, inputs.months_of(weather))
    plane = sun.plane_light(path, sky, *angles_deg, albedo, module.sky_model)
    if horizon_deg:
        plane = plane._replace(
            sky_w_m2=plane.sky_w_m2 * obstacles.open_sky_share(horizon_deg, *angles_deg)
        )
    cells_w_m2 = plane.total_w_m2
    if module.reflection:
        cells_w_m2 = obstacles.through_glass_w_m2(path, plane, *angles_deg)
    return Light(
        project.scale.sun * plane.total_w_m2, project.scale.sun * cells_w_m2, angles_deg[0]
    )


def snow_depth_cm(weather: Weather) -> Floats | None:
    """None unless most of it is known. A file that lacks it may have zeros throughout."""
    if "snow_depth" not in weather.readings:
        return None
    depth_cm = weather.values("snow_depth")
    if (is_gap := np.isnan(depth_cm)).mean() > 0.5 or not np.nanmax(depth_cm):
        return None
    bridge(depth_cm, is_gap)
    return depth_cm


def under_snow_kw(
    module: Pv, project: Project, inputs: Inputs, light: Light, power_kw: Floats, notes: Notes
) -> Floats:
    weather, name = inputs.sun, quoted(module.name)
    assert weather is not None
    temp_c, file = weather.values("temp_air"), weather.places.name
    coldest_c = np.nanmin(group_means(inputs.months_of(weather) - 1, temp_c, 12))
    if (depth_cm := snow_depth_cm(weather)) is None or light.tilt_deg is None:
        is_snowless = "snow_depth" in weather.readings and coldest_c >= _SNOWY_MONTH_C
        if module.snow != "ignored" and not is_snowless:
            why = (
                "is mostly gaps, or always 0"
                if "snow_depth" in weather.readings
                else "is not given"
            )
            fault = f"the snow depth in {file} {why}" if depth_cm is None else f"{file} has no tilt"
            raise origin_of(project).refusal(
                (*location_of(project, module), "snow"), fault, _GET_A_DEPTH
            )
        if coldest_c < _SNOWY_MONTH_C and "snow" not in module.model_fields_set:
            notes.warn(
                f"Snow is ignored, though the coldest month in {file} has a mean of "
                f"{coldest_c:.0f} °C. It can stop the modules for weeks, and the file has no "
                f'depth. {_GET_A_DEPTH}, and set snow = "slides". If none will lie on them, set '
                'snow = "ignored".'
            )
        return power_kw
    if depth_cm.max() < _LEAST_LIKELY_CM and coldest_c < _SNOWY_MONTH_C:
        notes.warn(
            f"The snow in {file} never passes {depth_cm.max():.2g} cm. If it is in metres, set "
            'weather.snow_depth = { unit = "m" }.'
        )
    days = module.snow_cleared_after_days if module.snow == "cleared" else None
    lost_kw = power_kw * obstacles.snow_loss(
        depth_cm,
        light.plane_w_m2,
        temp_c,
        light.tilt_deg,
        weather.timeline.step_s,
        days,
        module.snow_slide_rate,
    )
    share = float(lost_kw.sum() / max(power_kw.sum(), 1e-300))
    if module.snow != "ignored":
        notes.assume(
            f"Snow takes {share:.1%} of the output of {name} at a tilt of {light.tilt_deg:.4g}°."
        )
        if gaps := int(np.isnan(weather.values("snow_depth")).sum()):
            notes.warn(f"{file}: the snow depth is missing in {gaps:,} steps, which are bridged.")
        return power_kw - lost_kw
    if share:
        notes.warn(
            f"Snow is ignored, though {file} has it. Left to slide, it takes {share:.1%} of the "
            f'output of {name}, in the darkest weeks. Set snow = "slides" or "cleared".'
        )
    return power_kw


def _angles_deg(module: Pv, latitude: float, notes: Notes) -> tuple[float, float]:
    name, tilt_deg, azimuth_deg = quoted(module.name), module.tilt_deg, module.azimuth_deg
    assert not isinstance(tilt_deg, tuple)  # each of a list is an option of its own
    if tilt_deg is None:
        tilt_deg = sun.default_tilt_deg(latitude)
        notes.assume(f"{name} is tilted {tilt_deg:.4g}°, by the latitude.")
    equator_deg = sun.equator_azimuth_deg(latitude)
    if azimuth_deg is None:
        azimuth_deg = equator_deg
        notes.assume(f"{name} faces the equator: azimuth {equator_deg:g}°.")
    elif 135 < abs(azimuth_deg - equator_deg) < 225 and tilt_deg > 5 and abs(latitude) > 15:
        notes.warn(
            f"{name} faces away from the equator. azimuth_deg is clockwise from north: 0 is "
            "north, and 180 is south."
        )
    return tilt_deg, azimuth_deg


def _check_plane(module: Pv, project: Project, file: str, plane: Plane, notes: Notes) -> None:
    finding = f"{file} gives the light on {plane} only"
    remedy = "Remove it, or download the series with a slope of 0, which serves for any plane"
    for key in (key for key in ("horizon_deg", "reflection") if getattr(module, key)):
        fault = f"it needs the beam and the diffuse light, but {finding}"
        raise origin_of(project).refusal((*location_of(project, module), key), fault, remedy)
    planes = {
        (one.tilt_deg, one.azimuth_deg) for one in (module, *project.pv) if one.output is None
    }
    for key in ("tilt_deg", "azimuth_deg"):
        wanted, given = getattr(module, key), getattr(plane, key)
        if wanted is None or (plane.is_the_modules_own and len(planes) == 1):
            continue
        if given is None or abs((wanted - given + 180) % 360 - 180) > _SAME_ANGLE_DEG:
            raise origin_of(project).refusal(
                (*location_of(project, module), key),
                f"it is {wanted:g}°, but {finding}",
                "Remove tilt_deg and azimuth_deg to use that plane, or download the series "
                "with a slope of 0, which serves for any tilt",
            )
    note = notes.assume if plane.tilt_deg is not None or plane.is_the_modules_own else notes.warn
    note(f"{finding}, so {quoted(module.name)} lies in it, whatever its sky_model and albedo.")
