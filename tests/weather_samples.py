"""A DataFrame of hourly weather at Sand Point, written out as each service would."""

import json

import pandas as pd

LATITUDE, LONGITUDE = 55.317, -160.517
HOUR = pd.Timedelta(hours=1)


def _csv(header, stamps, columns):
    cells = pd.DataFrame({name: list(values) for name, values in columns.items()})
    rows = cells.to_csv(header=False, index=False).splitlines()
    return header + "".join(f"\n{stamp},{row}" for stamp, row in zip(stamps, rows, strict=True))


def _pvgis_columns(frame):
    names = {
        "temp_air": "T2m",
        "ghi": "G(h)",
        "dni": "Gb(n)",
        "dhi": "Gd(h)",
        "wind_speed": "WS10m",
    }
    return {name: frame[quantity] for quantity, name in names.items()}


def pvgis_csv(frame):
    columns = _pvgis_columns(frame)
    header = (
        f"Latitude (decimal degrees): {LATITUDE}\nLongitude (decimal degrees): {LONGITUDE}\n"
        "Elevation (m): 7.0\nIrradiance Time Offset (h): 0.5\nmonth,year\n1,2001\n2,2001\n"
        f"time(UTC),{','.join(columns)}"
    )
    stamps = frame.index.tz_convert("UTC").strftime("%Y%m%d:%H%M")
    return _csv(header, stamps, columns) + "\n\nT2m: air\nG(h): light\n"


def pvgis_json(frame, mounting=None):
    """An hourly series, on the horizontal unless `mounting` says otherwise."""
    stamps = frame.index.tz_convert("UTC").strftime("%Y%m%d:%H30")
    parts = {"Gb(i)": frame.ghi - frame.dhi, "Gd(i)": frame.dhi, "Gr(i)": 0, "T2m": frame.temp_air}
    flat = {"fixed": {"slope": {"value": 0}, "azimuth": {"value": 0}}}
    location = {"latitude": LATITUDE, "longitude": LONGITUDE, "elevation": 7}
    return json.dumps(
        {
            "inputs": {"location": location, "mounting_system": mounting or flat},
            "outputs": {"hourly": pd.DataFrame({"time": stamps} | parts).to_dict("records")},
        }
    )


def sam_csv(frame, source="NSRDB", zone_hours=-9, has_minutes=True):
    header = (
        "Source,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
        f"{source},-,{LATITUDE},{LONGITUDE},{zone_hours},7,-9\n"
        f"Year,Month,Day,Hour,{'Minute,' * has_minutes}GHI,DNI,DHI,Temperature,Wind Speed"
    )
    local = frame.index.tz_convert("UTC") + zone_hours * HOUR
    return _csv(header, local.strftime("%Y,%m,%d,%H" + ",30" * has_minutes), frame)


def nasa_csv(frame, standard="UTC", unit="Wh/m^2"):
    per_unit = 1 if unit == "Wh/m^2" else 0.0036
    light = {f"ALLSKY_SFC_SW_{name}": frame[key] * per_unit for key, name in
             (("ghi", "DWN"), ("dni", "DNI"), ("dhi", "DIFF"))}  # fmt: skip
    columns = light | {"T2M": frame.temp_air, "WS10M": frame.wind_speed}
    columns["WS50M"] = 2 * frame.wind_speed
    header = (
        f"-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates: 2001 in {standard}\n"
        f"Location: Latitude  {LATITUDE}   Longitude {LONGITUDE}\n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 7 meters\n"
        + "".join(f"{name}   Light (all sky) ({unit}) \n" for name in light)
        + f"-END HEADER-\nYEAR,MO,DY,HR,{','.join(columns)}"
    )
    local = frame.index.tz_convert("UTC") - (11 if standard == "LST" else 0) * HOUR
    return _csv(header, local.strftime("%Y,%m,%d,%H"), columns)


def nasa_json(frame):
    stamps = frame.index.tz_convert("UTC").strftime("%Y%m%d%H")
    names = {"ghi": "DWN", "dni": "DNI", "dhi": "DIFF"}
    columns = {f"ALLSKY_SFC_SW_{name}": frame[key] / 1000 for key, name in names.items()}
    in_units = {name: {"units": "kW-hr/m^2"} for name in columns}
    columns["T2M"] = frame.temp_air
    return json.dumps(
        {
            "type": "Feature",
            "geometry": {"coordinates": [LONGITUDE, LATITUDE, 7]},
            "properties": {
                "parameter": {n: dict(zip(stamps, v, strict=True)) for n, v in columns.items()}
            },
            "header": {"time_standard": "UTC"},
            "parameters": in_units,
        }
    )


def _open_meteo_columns(frame):
    return {
        "shortwave_radiation (W/m²)": frame.ghi,
        "direct_normal_irradiance (W/m²)": frame.dni,
        "diffuse_radiation (W/m²)": frame.dhi,
        "temperature_2m (°F)": frame.temp_air * 1.8 + 32,
        "wind_speed_10m (km/h)": frame.wind_speed * 3.6,
    }


def open_meteo_csv(frame):
    """Asked for in summer, so that the whole year is in summer time; with a daily table too."""
    columns = _open_meteo_columns(frame)
    header = (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        f"{LATITUDE},{LONGITUDE},7.0,-28800,America/Anchorage,GMT-8\n\ntime,{','.join(columns)}"
    )
    ends = (frame.index + HOUR).tz_convert("-08:00").strftime("%Y-%m-%dT%H:%M")
    return _csv(header, ends, columns) + "\n\ntime,rain_sum (mm)\n2001-01-01,3\n2001-01-02,0\n"


def open_meteo_json(frame):
    columns = _open_meteo_columns(frame)
    ends = (frame.index + HOUR).tz_convert("UTC").strftime("%Y-%m-%dT%H:%M")
    return json.dumps(
        {
            "latitude": LATITUDE,
            "longitude": LONGITUDE,
            "utc_offset_seconds": 0,
            "timezone": "GMT",
            "elevation": 7,
            "hourly_units": dict(heading.rstrip(")").split(" (") for heading in columns),
            "hourly": {"time": list(ends)} | {h.split()[0]: list(v) for h, v in columns.items()},
        }
    )


def ninja_csv(frame, capacity=1):
    header = (
        "# Renewables.ninja Wind power (Point API)\n"
        "# Units: time in UTC, local_time in America/Anchorage, electricity in kW\n"
        f'# {{"params": {{"lat": "{LATITUDE}", "lon": "{LONGITUDE}", "capacity": "{capacity}", '
        '"height": "40"}}\ntime,electricity,wind_speed'
    )
    stamps = frame.index.tz_convert("UTC").strftime("%Y-%m-%d %H:%M")
    return _csv(header, stamps, {"kw": frame.wind_speed * capacity / 25, "m_s": frame.wind_speed})
