"""Changes the way in which a load or the weather is given, and keeps the old way for a return."""

from collections.abc import Sequence
from typing import Any

from skerry.common.errors import listed, refusal
from skerry.common.zones import parse_zone, standard_offset, zone_at
from skerry.project.origin import Location
from skerry.project.tables.site import WeatherFile
from skerry.readers.weather.readings import Station
from skerry.web.projects.document import Document
from skerry.web.projects.workspace import Workspace

LOAD_WAYS = ("appliances", "appliance_file", "daily_profile_kw", "series", "deferrable")
_WITH_A_WAY = ("weekend_profile_kw", "weekend_days", "daily_kwh", "yearly_kwh", "draw_at_random")
# How to read one weather says nothing of the next. These two keys are choices of the model.
_OF_ONE_WEATHER = [k for k in WeatherFile.model_fields if k not in ("diffuse_model", "air_temp_c")]
_MEANS: Location = ("weather", "monthly means")
_SAME_PLACE_KM = 50  # a weather service's grid, or a station, may well be this far from the site
_A_YEAR = 2025  # in which two zones' clocks are compared
_OF_A_PLACE = {
    "latitude": "latitude", "longitude": "longitude", "altitude_m": "altitude",
    "coldest_c": "coldest temperature", "timezone": "time zone",
}  # fmt: skip


def give_load_as(workspace: Workspace, at: Location, way: str, value: Any) -> None:
    """Give a load in another way. If it was typed in that way before, those keys come back."""
    document = workspace.document
    old = {key: document.get((*at, key)) for key in (*LOAD_WAYS, *_WITH_A_WAY)}
    new = dict.fromkeys(old) | {way: value}
    if not way.endswith(("file", "series")):
        new = workspace.set_aside.get((*at, way), new)
    workspace.set_aside |= {(*at, own): old for own in LOAD_WAYS if old[own] is not None}
    for key, one in new.items():
        document.set((*at, key), one)


def use_weather_files(workspace: Workspace, names: Sequence[str]) -> str:
    """Make these files the weather, and let the site follow them. Return a note of what changed."""
    facts = []
    for name in names:
        found = workspace.files.inspection(name)
        if found is None or found.kind == "table":
            remedy = "Upload a year of hours, as PVGIS, NASA POWER, NSRDB or an EPW file has them"
            raise refusal(name, "", "it holds no weather over time", remedy)
        facts.append(found.facts)
    document = workspace.document
    if document.get(("weather", "file")) is None and document.get(("weather",)):
        workspace.set_aside[_MEANS] = {k: document.get(("weather", k)) for k in _OF_ONE_WEATHER}
    _replace_weather(document, {"file": names[0] if len(names) == 1 else list(names)})
    for key in ("latitude", "longitude"):
        if document.is_placeholder(("site", key)):
            document.set(("site", key), None)
    placed = next((one for one in facts if one.get("latitude") is not None), None)
    if placed is None:
        return ""
    return forget_another_place(document, placed["latitude"], placed["longitude"])


def use_monthly_means(workspace: Workspace) -> None:
    """Give the weather as monthly means: those that were typed before, if there are any."""
    document = workspace.document
    for key, degrees in zip(("latitude", "longitude"), position_of(workspace), strict=True):
        if degrees is not None and document.get(("site", key)) is None:
            document.set_placeholder(("site", key), degrees)
    _replace_weather(document, workspace.set_aside.get(_MEANS, {}))


def position_of(workspace: Workspace) -> tuple[Any, Any]:
    """Return the site's latitude and longitude as they were typed, or else the weather file's."""
    names = workspace.document.get(("weather", "file"))
    first = names[0] if isinstance(names, list) and names else names
    found = workspace.files.inspection(str(first)) if first else None

    def degrees(key: str) -> Any:
        typed = workspace.document.get(("site", key))
        return found.facts.get(key) if typed is None and found is not None else typed

    return degrees("latitude"), degrees("longitude")


def is_far_from(old: tuple[Any, Any], latitude: float, longitude: float) -> bool:
    """Tell whether an earlier latitude and longitude are known, and are those of another place."""
    if not all(type(degrees) in (int, float) for degrees in old):
        return False
    return Station("", latitude, longitude, 0.0, None).distance_km(*old) > _SAME_PLACE_KM


def forget_another_place(document: Document, latitude: float, longitude: float) -> str:
    """Remove the site's keys that belong to another place than this. Return a note of those."""
    old = document.get(("site", "latitude")), document.get(("site", "longitude"))
    stale = []
    if is_far_from(old, latitude, longitude):
        stale = ["latitude", "longitude", "altitude_m", "coldest_c"]
    if not _is_the_clock_of(document.get(("site", "timezone")), latitude, longitude):
        stale.append("timezone")
    stale = [key for key in stale if document.get(("site", key)) is not None]
    for key in stale:
        document.set(("site", key), None)
    if not stale:
        return ""
    return f"The site follows the new place, in its {listed([_OF_A_PLACE[key] for key in stale])}."


def _is_the_clock_of(zone: object, latitude: float, longitude: float) -> bool:
    try:
        given = standard_offset(parse_zone(str(zone)), _A_YEAR)
    except ValueError:
        return True  # it is not given, or its own field says what is wrong with it
    return given == standard_offset(zone_at(latitude, longitude), _A_YEAR)


def _replace_weather(document: Document, keys: dict[str, Any]) -> None:
    if document.get(("weather",)) is None:
        document.set(("weather",), {})
    for key, value in (dict.fromkeys(_OF_ONE_WEATHER) | keys).items():
        document.set(("weather", key), value)
