"""A log's channels are guessed from its headings."""

import tomllib

import pandas as pd
import pytest

import skerry
from skerry.common.errors import Notes
from skerry.project.tables.data import TimedKeys
from skerry.readers.logs.guessing import guessed_channels
from skerry.readers.tables.opening import read_table


def guessed(path):
    channels = guessed_channels(read_table(path, TimedKeys(), Notes()))
    return {name: tuple(keys.values()) for name, keys in channels.items()}


def log_with(tmp_path, *headings):
    hours = pd.date_range("2024-01-01", periods=96, freq="h", name="Time")
    columns = {one: range(96) if "total" in one else [1, 3, 2] * 32 for one in headings}
    pd.DataFrame(columns, hours).to_csv(tmp_path / "log.csv")
    return tmp_path / "log.csv"


def test_headings_as_loggers_write_them(tmp_path):
    path = log_with(
        tmp_path, "Battery Voltage (V)", "Battery Current (A)", "State of charge (%)",
        "Battery temperature", "PV Power (W)", "Genset state", "Genset power (kW)",
        "Consumption total (kWh)", "Wind speed (m/s)", "Wind direction", "Frequency",
    )  # fmt: skip
    assert guessed(path) == {
        "battery_power": ("Battery Voltage (V)", "Battery Current (A)"),
        "soc": ("State of charge (%)",),
        "pv_dc": ("PV Power (W)",),
        "generator_power": ("Genset power (kW)",),
        "delivered": ("Consumption total (kWh)", True),
        "wind_speed": ("Wind speed (m/s)",),
    }


def test_one_direction_of_a_battery_is_no_channel(tmp_path):
    assert guessed(log_with(tmp_path, "Battery charge (W)", "Load (W)")).keys() == {"delivered"}
    both = guessed(log_with(tmp_path, "Battery charge (W)", "Battery discharge (W)"))
    assert both.keys() == {"battery_charge", "battery_discharge"}


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        (
            "studer_off_grid_188d.csv",
            {"delivered": "load_kw", "pv_dc": "pv_kw", "generator_power": "generator_kw"}
            | {"battery_power": "battery_kw", "soc": "soc_pct"},
        ),
        (
            "spanagel_off_grid_42h.csv",
            {"delivered": "Powerload", "pv_dc": "Solar Power", "generator_power": "Generator power"}
            | {"battery_power": "Battery Power", "soc": "BatSoc (Avg)"},
        ),
        (
            "pvops_plants_hourly.csv",
            {"poa": "irrad_poa_Wm2", "temp_air": "temp_amb_C", "wind_speed": "wind_speed_ms"}
            | {"temp_module": "temp_mod_C"},
        ),
    ],
)
def test_real_logs(shared, name, columns):
    assert guessed(shared / "data/monitoring" / name) == {k: (v,) for k, v in columns.items()}


def test_the_example_logs_plain_headings_are_guessed_as_its_project_has_them(tmp_path):
    path = skerry.init(tmp_path, "assess")
    wanted = tomllib.loads(path.read_text())["log"]
    guessed = guessed_channels(read_table(path.with_name("log.csv"), TimedKeys(), Notes()))
    assert guessed == {
        channel: {key: keys[key] for key in keys.keys() - {"unit", "counter"}}
        for channel, keys in wanted.items()
        if isinstance(keys, dict)
    }
