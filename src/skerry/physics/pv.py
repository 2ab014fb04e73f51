"""A PV module's power."""

import numpy as np

from skerry.arrays import Floats


def pv_power_kw(
    plane_w_m2: Floats,
    temp_air_c: Floats,
    rated_kw: float,
    noct_c: float,
    temp_coefficient_per_c: float,
    losses: float,
) -> Floats:
    """At the maximum power point, with the NOCT cell temperature (Diaf et al. 2007, 1 to 4)."""
    import pvlib

    cell_c = pvlib.temperature.ross(plane_w_m2, temp_air_c, noct=noct_c)
    power_kw = pvlib.pvsystem.pvwatts_dc(plane_w_m2, cell_c, rated_kw, temp_coefficient_per_c)
    return np.asarray(np.maximum(power_kw, 0.0) * (1 - losses))
