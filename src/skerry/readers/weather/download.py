"""Downloads a weather file from PVGIS or NASA POWER."""

import re
from collections.abc import Callable
from datetime import UTC, date
from os import PathLike
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from skerry.common.arrays import runs
from skerry.common.errors import InputError, Notes, choose_from, quoted, refusal
from skerry.common.text import decode
from skerry.project.tables.data import TimedKeys
from skerry.readers.weather.fetching import TRY_AGAIN, RequestRefused, fetch
from skerry.readers.weather.formats.layout import Layout, Opened
from skerry.readers.weather.readings import LIGHT, QUANTITIES, Weather
from skerry.readers.weather.weather_files import known_layout, layout_rows

SERVERS = {"pvgis": "https://re.jrc.ec.europa.eu", "nasa": "https://power.larc.nasa.gov"}
PVGIS_LAST_YEAR = 2023  # of version 5.3

_NAMES = {"pvgis": "PVGIS", "nasa": "NASA POWER"}
_FIRST_YEARS = {"pvgis": 2005, "nasa": 2001}
_NASA_PARAMETERS = "ALLSKY_SFC_SW_DWN,T2M,WS10M,WS50M,WD10M,SNODP"
_NASA_DEFAULT_YEARS = 10
_NASA_YEARS_A_REQUEST = 3
_LONGEST_GAP_HOURS = 24  # that a project would fill in
_NASA_HEADER = re.compile(rb"(?s).*?^YEAR,[^\n]*\n", re.MULTILINE)


def download_weather(
    latitude: float,
    longitude: float,
    path: str | PathLike[str] | None = None,
    *,
    source: str = "pvgis",
    years: tuple[int, int] | None = None,
    server: str | None = None,
    timeout_s: float = 180,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Download hourly weather, and return the path of the new file.

    `years` are the first and the last. Without them, "pvgis" gives a typical year, and "nasa" the
    latest ten. `server` stands in for the service's scheme and host, as for a mirror.
    `progress` is called with a line of text before each request.

    Raises InputError, having written nothing, if the file exists or the reply is not weather.
    """
    source = source.strip().casefold()
    _check_arguments(latitude, longitude, source, years, server, timeout_s)
    if source == "nasa" and years is None:
        last = date.today().year - (1 if date.today().month > 6 else 2)  # its sun lags by months
        years = last - _NASA_DEFAULT_YEARS + 1, last
    period = "typical" if years is None else "-".join(map(str, dict.fromkeys(years)))
    path = Path(path or f"{source}_{latitude:g}_{longitude:g}_{period}.csv")
    if path.exists() or path.is_symlink():
        raise refusal(path, "", "it exists", "Name a new file: a download overwrites nothing")

    def reply(span: tuple[int, int] | None) -> bytes:
        if progress is not None:
            wanted = "a typical year" if span is None else f"{span[0]} to {span[1]}"
            progress(f"Asking {_NAMES[source]} for {wanted}")
        query = _query(latitude, longitude, source, span)
        data = fetch((server or SERVERS[source]).rstrip("/") + query, _NAMES[source], timeout_s)
        _check_reply(data, path, _NAMES[source], span)
        return data

    data = _in_pieces(reply, *years) if source == "nasa" and years else reply(years)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            try:
                file.write(data)
                file.flush()
            except BaseException:
                path.unlink()
                raise
    except OSError as error:
        fault = f"it cannot be written ({error.strerror})"
        raise refusal(path, "", fault, "Name a file in a folder that you may write in") from None
    return path


def _check_arguments(
    latitude: float,
    longitude: float,
    source: str,
    years: tuple[int, int] | None,
    server: str | None,
    timeout_s: float,
) -> None:
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        remedy = "Give the latitude, from -90 to 90, and then the longitude, from -180 to 180"
        raise refusal(f"{latitude:g}, {longitude:g}", "", "this is no place on Earth", remedy)
    if source not in SERVERS:
        fault = f"there is no source {quoted(source)}"
        raise refusal("--source", "", fault, choose_from(source, list(SERVERS)))
    if years and not _FIRST_YEARS[source] <= years[0] <= years[1] < date.today().year:
        remedy = f"Give whole years from {_FIRST_YEARS[source]} on, the earlier first"
        raise refusal("--years", "", f"{_NAMES[source]} has no {years[0]} to {years[1]}", remedy)
    if years and source == "pvgis" and years[1] > PVGIS_LAST_YEAR:
        remedy = f"Give years up to {PVGIS_LAST_YEAR}, or use --source nasa"
        raise refusal("--years", "", f"PVGIS 5.3 has no {years[1]}", remedy)
    if server is not None and not re.match(r"https?://[^/\s]", server):
        raise refusal("--server", "", "this is no web address", "Start it with https://")
    if not 0 < timeout_s < 1e6:
        raise refusal("--timeout", "", "this is no time to wait", "Give seconds, above 0")


def _query(latitude: float, longitude: float, source: str, years: tuple[int, int] | None) -> str:
    if source == "nasa":
        assert years is not None
        keys: dict[str, object] = {
            "parameters": _NASA_PARAMETERS,
            "community": "RE",
            "latitude": f"{latitude:.4f}",
            "longitude": f"{longitude:.4f}",
            "start": f"{years[0]}0101",
            "end": f"{years[1]}1231",
            "format": "CSV",
            "time-standard": "UTC",
        }
        return f"/api/temporal/hourly/point?{urlencode(keys, safe=',')}"
    keys = {"lat": f"{latitude:.4f}", "lon": f"{longitude:.4f}", "outputformat": "csv"}
    if years is None:
        return f"/api/v5_3/tmy?{urlencode(keys)}"
    # On the horizontal and in parts, so that it serves for any tilt.
    keys |= {"startyear": years[0], "endyear": years[1], "angle": 0, "components": 1}
    return f"/api/v5_3/seriescalc?{urlencode(keys)}"


def _in_pieces(reply: Callable[[tuple[int, int]], bytes], first: int, last: int) -> bytes:
    """NASA refuses long requests, by a limit that it does not state."""
    pieces, year, most = [], first, _NASA_YEARS_A_REQUEST
    while year <= last:
        end = min(year + most - 1, last)
        try:
            pieces.append(reply((year, end)))
            year = end + 1
        except RequestRefused:
            if end == year:
                raise
            most = 1
    if len(pieces) == 1:
        return pieces[0]
    head = re.sub(rb"(through \d\d/\d\d/)\d{4}", rb"\g<1>%d" % last, pieces[0], count=1)
    rows = [head, *(_NASA_HEADER.sub(b"", piece, count=1) for piece in pieces[1:])]
    return b"".join(one if one.endswith(b"\n") else one + b"\n" for one in rows)


def _check_reply(data: bytes, path: Path, service: str, years: tuple[int, int] | None) -> None:
    notes, keys, remedy = Notes(), TimedKeys(), TRY_AGAIN
    try:
        layout = known_layout(Opened(path, decode(path, data, notes), keys, notes))
        if not isinstance(layout, Layout):
            raise refusal(path, "", "it is in no known format", "")
        hours = len(layout.table.rows)
        if hours < 8760 * (1 if years is None else years[1] - years[0] + 1):
            raise refusal(path, "", f"it stops after {hours:,} hours", "")
        remedy = "Ask for earlier years with --years, or try the other --source"
        weather = layout_rows(layout, keys, None, notes).placed(UTC, notes)
        first, last = years or (0, 9999)
        is_asked = np.isin(weather.timeline.index.year, range(first, last + 1))
        _check_values(weather.only(is_asked) if is_asked.any() else weather, path)
    except InputError as error:
        fault = f"its reply is not the weather that was asked for: {error.problems[0].fault}"
        raise refusal(service, "", fault, remedy) from None


def _check_values(weather: Weather, path: Path) -> None:
    """A service fills what it does not have yet with a code."""
    if not weather.has_sun:
        raise refusal(path, "", "its sunshine is nothing but fill codes", "")
    columns = {q: weather.values(q) for q in (*LIGHT, "temp_air") if q in weather.readings}
    labelled = [(f"the {QUANTITIES[q].words}", values) for q, values in columns.items()]
    labelled += [(f"the wind speed at {m:g} m", weather.wind_m_s(m)) for m in weather.winds]
    for label, values in labelled:
        gaps = runs(np.isnan(values))
        if len(long := gaps[np.diff(gaps)[:, 0] > _LONGEST_GAP_HOURS]):
            start = weather.timeline.moment(long[0, 0], UTC)
            raise refusal(path, "", f"{label} is a fill code for days from {start}", "")
