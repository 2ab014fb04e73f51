"""The sun's position, and the light on a tilted plane."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from skerry.arrays import Floats, Ints

_LOWEST_BEAM_ZENITH_DEG = 87


@dataclass(frozen=True, eq=False)
class Sun:
    zenith_deg: Floats  # apparent: with refraction
    azimuth_deg: Floats  # clockwise from north
    extraterrestrial_w_m2: Floats
    day_of_year: Ints
    hour_angle_deg: Floats  # from solar noon, positive in the afternoon

    @property
    def cos_zenith(self) -> Floats:
        """Zero at night."""
        return np.maximum(np.cos(np.radians(self.zenith_deg)), 0.0)


@dataclass(frozen=True, eq=False)
class Light:
    ghi_w_m2: Floats
    dni_w_m2: Floats
    dhi_w_m2: Floats


def sun_at(moments: pd.DatetimeIndex, latitude: float, longitude: float, altitude_m: float) -> Sun:
    """By NREL's solar position algorithm."""
    import pvlib  # takes a second, which a project without PV physics need not pay

    position = pvlib.solarposition.get_solarposition(moments, latitude, longitude, altitude_m)
    utc = moments.tz_convert("UTC")
    minutes = 60 * utc.hour.to_numpy() + utc.minute.to_numpy() + position["equation_of_time"]
    return Sun(
        position["apparent_zenith"].to_numpy(),
        position["azimuth"].to_numpy(),
        pvlib.irradiance.get_extra_radiation(moments).to_numpy(),
        moments.day_of_year.to_numpy(np.int64),
        (minutes.to_numpy() / 4 + longitude) % 360 - 180,
    )


def whole_light(sun: Sun, ghi: Floats | None, dni: Floats | None, dhi: Floats | None) -> Light:
    """All three parts from any two, or from the global light alone by Erbs's diffuse share."""
    import pvlib

    cosine = sun.cos_zenith
    if ghi is None:
        assert dni is not None
        assert dhi is not None
        return Light(dni * cosine + dhi, dni, dhi)
    if dhi is None and dni is not None:
        dhi = np.maximum(ghi - dni * cosine, 0.0)
    elif dhi is None:
        dhi = pvlib.irradiance.erbs(ghi, sun.zenith_deg, sun.day_of_year)["dhi"]
    if dni is None:
        # Near the horizon the division would blow up any error, so that light counts as diffuse.
        dhi = np.where(sun.zenith_deg < _LOWEST_BEAM_ZENITH_DEG, np.minimum(dhi, ghi), ghi)
        dni = (ghi - dhi) / np.maximum(cosine, 1e-3)
    return Light(ghi, dni, dhi)


def plane_irradiance_w_m2(
    sun: Sun, light: Light, tilt_deg: float, azimuth_deg: float, albedo: float
) -> Floats:
    """Beam, sky and ground light on a plane, with the Hay-Davies-Klucher-Reindl sky."""
    import pvlib

    # Left alone, pvlib's model makes light from a beam whose sun is below the horizon.
    beam_w_m2 = np.minimum(light.dni_w_m2, sun.extraterrestrial_w_m2) * (sun.zenith_deg < 90)
    plane = pvlib.irradiance.get_total_irradiance(
        tilt_deg,
        azimuth_deg,
        sun.zenith_deg,
        sun.azimuth_deg,
        dni=beam_w_m2,
        ghi=light.ghi_w_m2,
        dhi=np.minimum(light.dhi_w_m2, light.ghi_w_m2),
        dni_extra=sun.extraterrestrial_w_m2,
        albedo=albedo,
        model="reindl",
    )
    return np.asarray(plane["poa_global"], dtype=float)


def night_share(sun: Sun, ghi_w_m2: Floats) -> float:
    """The share of the sunshine that falls with the sun well below the horizon."""
    return float(ghi_w_m2[sun.zenith_deg > 98].sum() / max(ghi_w_m2.sum(), 1.0))


def hours_past_noon(sun: Sun, ghi_w_m2: Floats) -> float:
    """How long after solar noon the sunshine has its middle."""
    return float(np.angle(ghi_w_m2 @ np.exp(1j * np.radians(sun.hour_angle_deg)), deg=True) / 15)


def closure_ratio(sun: Sun, light: Light) -> float:
    """Beam plus diffuse light on the ground over global light, which is 1 in sound data."""
    parts_w_m2 = light.dni_w_m2 * sun.cos_zenith + light.dhi_w_m2
    return float(max(parts_w_m2.sum(), 1.0) / max(light.ghi_w_m2.sum(), 1.0))


def default_tilt_deg(latitude: float) -> float:
    """The latitude, but steep enough for rain to run off."""
    return max(abs(latitude), 10.0)


def equator_azimuth_deg(latitude: float) -> float:
    return 180.0 if latitude >= 0 else 0.0
