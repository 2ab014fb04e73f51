"""The first step: the site and its weather."""

from pathlib import Path
from tempfile import TemporaryDirectory

from nicegui import run, ui

from skerry.common.errors import InputError, refusal
from skerry.project.schema import TABLES
from skerry.project.tables.grid import BEST
from skerry.project.tables.site import WeatherFile
from skerry.readers.weather.download import download_weather
from skerry.reports.page import piece
from skerry.reports.sections import Section, figure
from skerry.results.studies import Inspection
from skerry.web.forms.form import FIELD_LOOK, Form
from skerry.web.forms.tables import draw_section, draw_table, offer_section
from skerry.web.pieces import show_heading, show_html, show_note
from skerry.web.workspace import SITE_TABLES

_POSITION = (("site", "latitude"), ("site", "longitude"))
_MONTHLY = ("monthly_ghi_kwh_m2_day", "monthly_temp_c", "monthly_wind_m_s")
_GRID_KEYS = ("max_import_kw", "price_per_kwh", "outages", "reserve_soc")
SECTIONS = ("site", "weather", "grid", *(name for name, _ in SITE_TABLES.values()))
_COLUMNS = {"ghi": "Sun on level ground", "wind_speed": "Wind speed", "temp_air": "Air temperature"}
_FACTS = {
    "file_format": "Format",
    "station": "Station",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "period": "Period",
    "ghi_kwh_m2": "Sun on level ground, kWh/m² in all",
    "poa_kwh_m2": "Sun on the plane, kWh/m² in all",
    "mean_wind_m_s": "Mean wind, m/s",
    "mean_temp_c": "Mean air temperature, °C",
}


def draw_site(form: Form) -> None:
    document = form.document
    draw_table(form, (), {"name": "Project name"}, besides=[*TABLES, "format"])
    draw_table(form, ("site",), dict.fromkeys(("latitude", "longitude", "timezone"), ""))

    show_heading("Weather")
    names, has_weather = document.get(("weather", "file")), document.get(("weather",)) is not None
    with ui.element().classes("actions"):
        form.upload("Upload a weather file", lambda name, found: _use_file(form, name, found))
        _download_button(form, form.weather_server)
        if names is not None or not has_weather:
            form.opener(("weather",), "Type monthly means", lambda: _use_means(form))
        if has_weather:
            form.removals.button("Remove the weather", ("weather",), is_named=True)
    usual: dict[str, str] = {}
    for name in map(str, names if isinstance(names, list) else [names] if names else []):
        usual |= _show_file(form, name)
    if has_weather and names is None:
        show_note("Type or paste 12 means. Skerry makes up hours to match.")
        usual = dict.fromkeys((*_MONTHLY, "wind_height_m"), "")
    draw_table(form, ("weather",), usual) if has_weather else form.problems_of(("weather",))
    for kind, (name, _) in SITE_TABLES.items():
        if document.get((name,)) is not None:
            _draw_resource(form, kind)
    draw_section(form, "grid", "Grid", dict.fromkeys(_GRID_KEYS, ""))
    with ui.element().classes("actions"):
        offer_section(form, "grid", start={"reserve_soc": BEST})


def _draw_resource(form: Form, kind: str) -> None:
    name, table = SITE_TABLES[kind]
    has_file = "file" in form.keys_at(table.file_at)

    def retype() -> None:
        form.workspace.type_resource(kind)
        form.reshape()

    is_all_read = has_file and table.file_at == (name,)
    draw_section(form, name, usual=None if is_all_read else table.labels)
    with ui.element().classes("actions"):
        form.upload(
            table.upload_label, lambda file, _: form.reshape((table.file_at, {"file": file}))
        )
        if has_file:
            ui.button("Type it instead", icon="edit", on_click=retype).props("outline no-caps")


def _show_file(form: Form, name: str) -> dict[str, str]:
    """Returns the keys that it needs besides."""
    if (found := form.workspace.inspection(name)) is None:
        return {}
    facts = [(label, found.facts.get(key)) for key, label in _FACTS.items()]
    rows = [
        (label, figure(value, 4) if isinstance(value, float) else str(value))
        for label, value in facts
        if value not in (None, "")
    ]
    show_html(piece("table", Section(f"Read from {name}", rows)))
    if found.kind == "weather":
        return {}
    show_note("This is no format that Skerry knows. Say which column holds what.")
    return _COLUMNS | {"wind_height_m": ""}


def _replace_weather(form: Form, values: dict[str, object]) -> None:
    """How to read the old weather says nothing of the new."""
    stale = [key for key in WeatherFile.model_fields if key not in ("diffuse_model", "air_temp_c")]
    changes = dict.fromkeys(stale) | values
    form.reshape(*((("weather", key), value) for key, value in changes.items()))


def _use_file(form: Form, name: str, found: Inspection | None) -> None:
    if found is None or found.kind == "table":
        remedy = "Upload a year of hours, as PVGIS, NASA POWER, NSRDB or an EPW file has them"
        raise refusal(name, "", "it holds no weather over time", remedy)
    for at in _POSITION:
        if form.document.is_placeholder(at):
            form.document.set(at, None)
    _replace_weather(form, {"file": name})


def _use_means(form: Form) -> None:
    old = form.workspace.inspection(str(form.document.get(("weather", "file"))))
    for at in _POSITION:
        if old and old.facts.get(at[-1]) is not None and form.document.get(at) is None:
            form.document.set_placeholder(at, old.facts[at[-1]])
    _replace_weather(form, {"wind_height_m": 10})


def _download_button(form: Form, server: str | None) -> None:
    def fetch(latitude: float, longitude: float, source: str) -> tuple[str, Inspection | None]:
        with TemporaryDirectory() as folder:
            path = Path(folder) / f"{source}_{latitude:g}_{longitude:g}.csv"
            download_weather(latitude, longitude, path, source=source, server=server)
            return form.workspace.take_file(path.name, path.read_bytes())

    async def download() -> None:
        place = [form.document.get(at) for at in _POSITION]
        if not all(type(degrees) in (int, float) for degrees in place):
            error.text = "First give the latitude and the longitude, above."
            return
        error.text = ""
        button.props("loading")
        try:
            if taken := await run.io_bound(fetch, place[0], place[1], source.value):
                _use_file(form, *taken)
        except InputError as refused:
            error.text = (
                str(refused).replace("--source", "source").replace(", or raise --timeout", "")
            )
            button.props(remove="loading")

    with ui.element().classes("upload"):
        with ui.element().classes("actions"):
            button = ui.button("Download for this place", icon="public", on_click=download)
            button.props("outline no-caps")
            sources = {"pvgis": "PVGIS, a typical year", "nasa": "NASA POWER, ten years"}
            source = ui.select(sources, value="pvgis").props(FIELD_LOOK)
        error = ui.label().classes("problem")
