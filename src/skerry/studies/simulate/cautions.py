"""Warnings about the design that a study shows."""

from skerry.common.arrays import Ints
from skerry.common.errors import Notes, quoted
from skerry.model.build import Model
from skerry.results.design import Design
from skerry.studies.simulate.backup import warn_of_hard_use


def warn_of(model: Model, counts: Ints, design: Design, notes: Notes) -> None:
    """Add what an engineer would say of this design. `counts` are those of its last stage."""
    _check_starting_charge(design, notes)
    for check in design.failed_checks:
        notes.warn(f"The design fails the check {check.name}. {check.text}")
    for name in design.taken_out:
        notes.warn(f"The design takes out the owned {quoted(name)}.")
    _check_inverters(model, counts, notes)
    _check_strings_of_batteries(model, design, notes)
    _check_who_forms_the_grid(model, counts, design, notes)
    _check_loads_and_tariffs(design, notes)
    warn_of_hard_use(design, notes)


def _check_loads_and_tariffs(design: Design, notes: Notes) -> None:
    """Warn of a diversion load that gets nothing, and of classes that need pay nothing."""
    for name, load in design.loads.items():
        if load.is_optional and load.lpsp > 1 - 1e-9:
            notes.warn(
                f"{quoted(name)} takes only surplus, and this design leaves it none that it can "
                "use. Check its hours and its min_kw, or give it a max_lpsp."
            )
    if design.finance and design.finance.classes and design.finance.tariff_for_target_irr == 0:
        notes.warn(
            "The fees and the classes' own tariffs earn more than target_irr by themselves, so "
            "the tariff that earns it is given as 0."
        )


def _check_inverters(model: Model, counts: Ints, notes: Notes) -> None:
    peaks, rating_kw = model.stages[-1].ac_peaks, float(model.system.inverter_kw(counts))
    overlap_kw, name = peaks.overlap
    if peaks.running_kw <= rating_kw * (1 + 1e-9) < overlap_kw:
        notes.warn(
            f"If {quoted(name)} runs beside a larger appliance, the load draws {overlap_kw:.4g} "
            f"kW, and the inverters carry {rating_kw:.4g} kW. Keep them apart, or set peak_kw."
        )
    is_linked = bool(model.system.inverters) or not model.system.dc_load_kwh
    if not is_linked and (model.system.grid or model.system.generator_kw(counts)):
        notes.warn("AC reaches the DC load without loss, limit or cost. Add a [[rectifier]].")
    largest_kw, name = peaks.largest
    for column, part in model.columns_of(model.project.inverter).items():
        if counts[column] > 1 and largest_kw > part.rated_kw and not part.max_parallel:
            notes.warn(
                f"{quoted(name)} needs several of {quoted(part.name)} to work in parallel, which "
                "few small inverters can. Give its max_parallel, which is 1 if they cannot."
            )


def _check_strings_of_batteries(model: Model, design: Design, notes: Notes) -> None:
    """Warn where the inverter needs batteries in series, and nothing makes whole strings."""
    project = model.project
    is_open = any(one.name == "inverter_voltage" and one.passed is None for one in design.checks)
    has_a_voltage = any(one.voltage_v and design.counts[one.name] for one in project.battery)
    if is_open and has_a_voltage and not project.system.bus_voltage_v:
        notes.warn(
            "The inverter needs its batteries in series, and their count may not make whole "
            "strings. Set system.bus_voltage_v to the inverter's voltage_v."
        )


def _check_who_forms_the_grid(model: Model, counts: Ints, design: Design, notes: Notes) -> None:
    """Warn where a generator rests while sources on the DC bus carry an AC load, with no store."""
    system, flows = model.system, design.flows
    has_a_store = system.capacity_kwh(counts) or counts[system.hydrogen_columns].any()
    if design.generator is None or has_a_store or counts[system.ac_sources].any():
        return
    is_alone = (system.demand.ac_kw > 0) & (flows["served_kw"] > 0).to_numpy()
    for use in design.generators:
        is_alone &= (flows[f"generated_{use.name}_kw"] == 0).to_numpy()
    if system.grid:
        is_alone &= system.grid.import_limit_kw == 0
    if hours := model.kwh_per_year(is_alone.astype(float)):
        notes.warn(
            f"For {hours:,.0f} hours a year the sources carry the load with no battery and no "
            "generator running, which few inverters can do. If they feed the generator's grid, "
            'give them bus = "ac". The generator then keeps running.'
        )


def _check_starting_charge(design: Design, notes: Notes) -> None:
    if design.initial_soc is None:
        return
    capacity_kwh = sum(part.capacity_kwh or 0.0 for part in design.parts)
    spent_kwh = (design.initial_soc - design.flows["soc"].iloc[-1]) * capacity_kwh
    if spent_kwh > 0.02 * design.energy_kwh.load:
        notes.warn(
            f"The battery ends {spent_kwh:,.0f} kWh emptier than it starts, so later years will "
            'be worse than this one. Set initial_soc = "cyclic" for a design that lasts.'
        )
