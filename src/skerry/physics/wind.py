"""A wind turbine's power."""

from collections.abc import Sequence

import numpy as np

from skerry.arrays import Floats

USUAL_CUT_OUT_M_S = 25.0


def speed_at_hub_m_s(
    speed_m_s: Floats, measured_height_m: float, hub_height_m: float, shear_exponent: float
) -> Floats:
    """By the power law."""
    return np.asarray(speed_m_s * (hub_height_m / measured_height_m) ** shear_exponent)


def curve_power_kw(
    speed_m_s: Floats, curve_m_s: Sequence[float], curve_kw: Sequence[float], cut_out_m_s: float
) -> Floats:
    """By a shape-preserving cubic, which never overshoots the curve's points.

    The last point holds until cut-out. Below the first, only its standby draw remains.
    """
    from scipy.interpolate import PchipInterpolator  # slow to import

    on_curve_m_s = np.clip(speed_m_s, curve_m_s[0], curve_m_s[-1])
    # The clip keeps rounding from turning a zero into a standby draw.
    power_kw = np.clip(
        PchipInterpolator(curve_m_s, curve_kw)(on_curve_m_s), min(curve_kw), max(curve_kw)
    )
    power_kw = np.where(speed_m_s < curve_m_s[0], min(curve_kw[0], 0.0), power_kw)
    return np.where(speed_m_s >= cut_out_m_s, 0.0, power_kw)
