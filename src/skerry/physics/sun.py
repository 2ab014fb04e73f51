"""The sun's position, and the light on a tilted plane."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from skerry.arrays import Floats


@dataclass(frozen=True, eq=False)
class Sun:
    zenith_deg: Floats  # apparent: with refraction
    azimuth_deg: Floats  # clockwise from north
    extraterrestrial_w_m2: Floats


def sun_at(moments: pd.DatetimeIndex, latitude: float, longitude: float, altitude_m: float) -> Sun:
    """By NREL's solar position algorithm."""
    import pvlib  # takes a second, which a project without PV physics need not pay

    position = pvlib.solarposition.get_solarposition(moments, latitude, longitude, altitude_m)
    return Sun(
        position["apparent_zenith"].to_numpy(),
        position["azimuth"].to_numpy(),
        pvlib.irradiance.get_extra_radiation(moments).to_numpy(),
    )


def plane_irradiance_w_m2(
    sun: Sun,
    ghi_w_m2: Floats,
    dni_w_m2: Floats,
    dhi_w_m2: Floats,
    tilt_deg: float,
    azimuth_deg: float,
    albedo: float,
) -> Floats:
    """Beam, sky and ground light on a plane, with the Hay-Davies-Klucher-Reindl sky."""
    import pvlib

    # Left alone, pvlib's model makes light from a beam whose sun is below the horizon.
    beam_w_m2 = np.where(sun.zenith_deg < 90, np.minimum(dni_w_m2, sun.extraterrestrial_w_m2), 0)
    light = pvlib.irradiance.get_total_irradiance(
        tilt_deg,
        azimuth_deg,
        sun.zenith_deg,
        sun.azimuth_deg,
        dni=beam_w_m2,
        ghi=ghi_w_m2,
        dhi=np.minimum(dhi_w_m2, ghi_w_m2),
        dni_extra=sun.extraterrestrial_w_m2,
        albedo=albedo,
        model="reindl",
    )
    return np.asarray(light["poa_global"], dtype=float)


def night_share(sun: Sun, ghi_w_m2: Floats) -> float:
    """The share of the sunshine that falls with the sun well below the horizon."""
    return float(ghi_w_m2[sun.zenith_deg > 98].sum() / max(ghi_w_m2.sum(), 1.0))


def closure_ratio(sun: Sun, ghi_w_m2: Floats, dni_w_m2: Floats, dhi_w_m2: Floats) -> float:
    """Beam plus diffuse light on the ground over global light, which is 1 in sound data."""
    beam_w_m2 = dni_w_m2 * np.maximum(np.cos(np.radians(sun.zenith_deg)), 0.0)
    return float(max((beam_w_m2 + dhi_w_m2).sum(), 1.0) / max(ghi_w_m2.sum(), 1.0))


def default_tilt_deg(latitude: float) -> float:
    """The latitude, but steep enough for rain to run off."""
    return max(abs(latitude), 10.0)


def equator_azimuth_deg(latitude: float) -> float:
    return 180.0 if latitude >= 0 else 0.0
