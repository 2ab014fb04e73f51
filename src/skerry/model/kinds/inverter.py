"""Inverters."""

import math
from dataclasses import replace

import numpy as np

from skerry.common.arrays import Floats
from skerry.common.errors import Notes, quoted
from skerry.dispatch.system import System
from skerry.dispatch.units import InverterUnit
from skerry.model.kinds.controller import efficiency_of
from skerry.model.kinds.kind import Kind, Settings
from skerry.project.parts.converter import Inverter
from skerry.project.schema import Project
from skerry.search.ceilings import (
    fewest_inverters,
    gains_from_more,
    is_sized_by_sources,
    peak_ac_kw,
)
from skerry.search.space import Choice

_MOST_PEAKS_IF_FREE = 4


class InverterKind(Kind[Inverter]):
    label, title, role = "inverter", "Inverter", "inverters"
    is_limited_if_free = True
    least_split_share = 1.0  # a range of them leaves the demand in doubt
    placeholders = {"name": "inverter", "rated_kw": 3, "price": 900, "life_years": 10}
    labels = {"efficiency": "Efficiency", "surge_kw": ""}
    stand_ins = {"efficiency_curve": ("efficiency",)}

    def largest_likely_size(self, load_kw: Floats) -> float:
        return 100 * float(load_kw.max())

    def in_a_set(self, part: Inverter, project: Project, notes: Notes) -> int:
        if project.system.phases != 3 or part.phases == 3:
            return 1
        notes.assume(
            "Inverters without phases = 3 come in sets of three, and the load is spread evenly "
            "over the phases."
        )
        return 3

    def narrowed(self, choice: Choice, part: Inverter, system: System, notes: Notes) -> Choice:
        unit = self.unit(part, {})
        may_gain = gains_from_more(system, unit)
        least = 0 if system.generators or system.grid else 1  # which can do without one
        if part.count_range is None and is_sized_by_sources(system, unit):
            choice = replace(choice, least=least * choice.step)
        elif part.count_range is None:
            count = count_for_peak(part, system, choice.step, notes)
            if may_gain:
                notes.assume(
                    f"To search for more of {quoted(part.name)}, give it count = {{ min = 1 }}."
                )
            return replace(
                choice, least=least * count, step=count or choice.step, most=count, is_open=False
            )
        if not choice.is_open or (may_gain and choice.unit_cost > 0):
            return choice
        most = fewest_inverters(system, unit) * (_MOST_PEAKS_IF_FREE if may_gain else 1)
        closed = replace(choice, is_open=False).up_to(most + choice.step - 1)
        if may_gain:
            notes.assume(f"{quoted(part.name)} costs nothing, so it is limited to {closed.most:,}.")
        return closed

    def unit(self, part: Inverter, settings: Settings) -> InverterUnit:
        curve = efficiency_of(part)
        rated = float(curve.at(np.ones(1))[0])
        return InverterUnit(
            part.rated_kw, rated, curve if part.efficiency_curve else None, part.idle_w / 1000,
            part.surge_kw, part.has_input_limits, part.charger_kw, part.charger_efficiency,
        )  # fmt: skip


def whole_sets_for_peak(system: System, unit: InverterUnit, in_a_set: int) -> int:
    """Return the fewest units that carry the peak load and make whole sets."""
    return in_a_set * math.ceil(fewest_inverters(system, unit) / in_a_set)


def count_for_peak(inverter: Inverter, system: System, in_a_set: int, notes: Notes) -> int:
    """Return the default count of an inverter, which is whole sets, and say what it rests on."""
    count = whole_sets_for_peak(system, KIND.unit(inverter, {}), in_a_set)
    peak_kw = peak_ac_kw(system)
    reason = f"the fewest that carry the peak load of {peak_kw:,.4g} kW"
    mean = f"a mean over {system.step_hours * 60:g} minutes"
    if system.load_reserve_share and peak_kw > system.peak_kw:
        reason += f", with its operating reserve, which is {mean}"
    elif not system.peak_kw:
        reason += f", which is {mean}. A moment may need more"
    else:
        reason += (
            f", which is {mean}" if peak_kw > system.peak_kw else ", which is the moment's peak"
        )
        if system.surge_kw and inverter.surge_kw:
            reason += f", and start {system.surge_kw:,.4g} kW"
    if in_a_set > 1:
        reason = f"in sets of three, {reason}"
    if inverter.max_parallel and count > inverter.max_parallel:
        # If not even one set is allowed, that one is taken, and fails its check.
        count = in_a_set * max(inverter.max_parallel // in_a_set, 1)
        reason = "as many as max_parallel allows"
    notes.assume(f"The count of {quoted(inverter.name)} is {count:,}: {reason}.")
    return count


KIND = InverterKind()
