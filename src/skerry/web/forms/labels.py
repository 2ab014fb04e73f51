"""What the page calls each key and each table of a project."""

from skerry.model.kinds import KINDS
from skerry.project.fields import Table
from skerry.project.schema import PART_TABLES, TABLES, Project
from skerry.project.tables.loads import Appliance
from skerry.project.tables.target import LIMITS
from skerry.web.projects.entries import SITE_TABLES

_UNITS = {
    "_kwh_m2_day": "kWh/m² a day", "_kg_m3": "kg/m³", "_m3_s": "m³/s", "_m_s": "m/s", "_m2": "m²",
    "_m3": "m³", "_kva": "kVA", "_g_per_kwh": "g/kWh", "_kg_per_l": "kg/L", "_l_per_kwh": "L/kWh",
    "_l_per_hour": "L/h", "_per_c": "per °C", "_kwh": "kWh", "_kw": "kW", "_w": "W", "_ah": "Ah",
    "_a": "A", "_v": "V", "_deg": "°", "_c": "°C", "_cm": "cm", "_m": "m", "_kg": "kg", "_s": "s",
}  # fmt: skip
_WORDS = {
    "ac": "AC", "lfp": "LFP", "nmc": "NMC", "npc": "NPC", "mppt": "MPPT", "soc": "charge",
    "irr": "IRR", "co2": "CO₂", "pv": "PV", "dc": "DC", "noct": "NOCT", "kwh": "kWh", "kw": "kW",
    "temp": "temperature", "om": "O&M",
}  # fmt: skip
_OF_ANY_TABLE = {
    "rated_kw": "Rating, kW", "price": "Price of one", "bos_fraction": "Installation, on the price",
    "om_fraction": "O&M, of the price", "life_years": "Life, years", "age_years": "Age, years",
    "timezone": "Time zone", "latitude": "Latitude, ° north", "longitude": "Longitude, ° east",
    "monthly_ghi_kwh_m2_day": "Sun on level ground, kWh/m² a day",
    "monthly_wind_m_s": "Mean wind, m/s", "monthly_temp_c": "Mean air temperature, °C",
    "daily_profile_kw": "Mean kW in each hour", "power_w": "Watts", "hours": "When",
    "project_years": "Project life, years", "max_lpsp": "Most unmet demand", "bus": "AC or DC",
    "reserve_soc": "Charge kept for cuts", "charge_to_soc": "Charge up to",
    "start_soc": "Start at a charge of", "shed_below_soc": "Shed below a charge of",
    "max_c_rate": "Most C-rate", "max_charge_c_rate": "Most C-rate of charging",
    "max_fuel_l_per_year": "Most fuel, L a year", "module": "Name in the CEC list",
    "where": "Only rows where", "decimal": "Decimal mark", "counter": "Counts up",
    "series": "Meter's record", "deferrable": "Load that can wait", "serves": "Serves",
    "v_mp_v": "Vmp, V", "i_mp_a": "Imp, A", "v_oc_v": "Voc, V", "i_sc_a": "Isc, A",
    "v_oc_coefficient_per_c": "Voc coefficient, per °C",
    "i_sc_coefficient_per_c": "Isc coefficient, per °C",
    "ghi": "Sun on level ground", "dni": "Direct sun", "dhi": "Diffuse sun",
    "poa": "Sun on the modules", "temp_air": "Air temperature", "temp_module": "Module temperature",
    "pv_dc": "PV power", "soc": "State of charge", "delivered": "Load delivered",
    "demanded": "Load demanded", "is_placeholder": "Its price is a placeholder",
    "installed_alike": "Installed like your own parts",
}  # fmt: skip
_OF_ONE_TABLE: dict[type[Table], dict[str, str]] = {
    Project: {
        "name": "Project name", "proposal": "The proposal's cover", "finance": "Tariff and loan",
        "electrolyser": "Hydrogen from the excess", "cost": "Other cost",
        **{name: kind.title for name, kind in KINDS.items()},
    },
    Appliance: {"name": "Appliance", "count": "Number"},
    TABLES["load"]: {"name": "Load or class"},
    TABLES["cost"]: {"price": "Price"},
    TABLES["sensitivity"]: {"key": "Input", "values": "Values to try", "factors": "Or multiples"},
    TABLES["target"]: {key: limit.label for key, limit in LIMITS.items()},
    **{PART_TABLES[name]: dict(kind.labels) for name, kind in KINDS.items()},
    **{TABLES[name]: dict(table.labels) for name, table in SITE_TABLES.values()},
}  # fmt: skip


def label_of(table: type[Table], key: str) -> str:
    """Return the label of a key's field. Most are the key's own words, and then its unit."""
    if label := _OF_ONE_TABLE.get(table, {}).get(key) or _OF_ANY_TABLE.get(key):
        return label
    mark = next((mark for mark in _UNITS if key.endswith(mark)), "")
    if key.removesuffix(mark).endswith("_per"):  # as in a price per kWh, which is not in kWh
        mark = ""
    text = word_label(key.removesuffix(mark))
    if not text.startswith("kW"):
        text = text[0].upper() + text[1:]
    return f"{text}, {_UNITS[mark]}" if mark else text


def word_label(word: object) -> str:
    """Return one of a project's fixed words, such as lead_acid, as it is shown."""
    return " ".join(_WORDS.get(one, one) for one in str(word).split("_"))


def within_a_sentence(label: str) -> str:
    """Return a label without its first capital, unless that belongs to an abbreviation."""
    return label if label[:2].isupper() else label[:1].lower() + label[1:]
