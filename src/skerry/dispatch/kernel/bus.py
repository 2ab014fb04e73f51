"""The DC bus and the AC side within one step, and the inverters and chargers between them."""

from skerry.dispatch.kernel.lanes import (
    Value,
    Variables,
    excess_of,
    is_constant,
    maximum,
    minimum,
    share_of,
    where,
)
from skerry.dispatch.kernel.records import Inverter


class Bus(Variables):
    """What is offered and asked on both sides, as the stages of the step so far have left it."""

    supply_kw: Value  # from the DC sources, and through the chargers
    dc_load_kw: Value
    standby_kw: Value  # of idle sources, and of the inverters
    inverted_kw: Value  # the AC load that the inverters carry
    inverter_draw_kw: Value  # what that takes from the bus
    overload_kw: Value  # the AC load that they turn away
    rectified_kw: Value  # what goes into the chargers
    dumped_kw: Value  # AC power that nothing takes

    def __init__(
        self,
        inverter: Inverter,
        efficiency: Value,
        supply_kw: Value,
        standby_kw: Value,
        dc_load_kw: Value,
        ac_load_kw: Value,
    ) -> None:
        inverted_kw = minimum(ac_load_kw, inverter.rating_kw)
        overload_kw = excess_of(ac_load_kw, inverter.most_rating_kw)
        if is_constant(ac_load_kw, 0):
            inverted_kw = overload_kw = 0.0
        bus_per_ac = 1 / efficiency
        super().__init__(
            inverter=inverter,
            efficiency=efficiency,
            bus_per_ac=bus_per_ac,
            supply_kw=supply_kw,
            dc_load_kw=dc_load_kw,
            standby_kw=standby_kw,
            inverted_kw=inverted_kw,
            inverter_draw_kw=inverted_kw * bus_per_ac,
            overload_kw=overload_kw,
            rectified_kw=0.0,
            dumped_kw=0.0,
        )

    def demand_kw(self) -> Value:
        """Return all that is asked of the DC bus."""
        return self.inverter_draw_kw + (self.dc_load_kw + self.standby_kw)

    def lacking_kw(self) -> Value:
        """Return what the DC bus lacks before the stores. It is negative in a surplus."""
        return self.demand_kw() - self.supply_kw

    def loads_lack_kw(self) -> Value:
        """Return what the loads alone lack at the DC bus, leaving out any standby draw."""
        return excess_of(self.inverter_draw_kw + self.dc_load_kw, self.supply_kw)

    def surplus_kw(self) -> Value:
        """Return what the DC bus has to spare before the stores. It is negative in a deficit."""
        return self.supply_kw - self.demand_kw()

    def needed_on_ac_side_kw(self, lacking_kw: Value) -> Value:
        """Return the AC power that would carry the overload, and give the DC bus this much.

        It first relieves the inverters, and only the rest has to pass the chargers.
        """
        inverter, lacking_kw = self.inverter, maximum(lacking_kw, 0.0)
        relieving_kw = minimum(lacking_kw * self.efficiency, self.inverted_kw)
        if is_constant(self.inverted_kw, 0):
            relieving_kw = 0.0
        rest_kw = excess_of(lacking_kw, self.inverter_draw_kw) * (1 / inverter.charger_efficiency)
        charging_kw = minimum(rest_kw, inverter.charger_kw - self.rectified_kw)
        return self.overload_kw + relieving_kw + charging_kw

    def feed(self, power_kw: Value) -> None:
        """Give AC power to the overload, then to the rest of the AC load, then to the chargers."""
        inverter = self.inverter
        if not is_constant(self.overload_kw, 0):
            taken_kw = minimum(power_kw, self.overload_kw)
            self.overload_kw, power_kw = self.overload_kw - taken_kw, power_kw - taken_kw
        if not is_constant(self.inverted_kw, 0):
            taken_kw = minimum(power_kw, self.inverted_kw)
            self.inverted_kw, power_kw = self.inverted_kw - taken_kw, power_kw - taken_kw
            self.inverter_draw_kw = self.inverted_kw * self.bus_per_ac
        taken_kw = minimum(power_kw, excess_of(inverter.charger_kw, self.rectified_kw))
        self.rectified_kw += taken_kw
        self.supply_kw += taken_kw * inverter.charger_efficiency
        self.dumped_kw += power_kw - taken_kw

    def lost_kw(self, lacking_kw: Value) -> tuple[Value, Value]:
        """Return what the DC loads and the AC loads go without, when the DC bus lacks this much."""
        demand_kw = self.demand_kw()
        dc_lost_kw = lacking_kw * share_of(self.dc_load_kw, demand_kw)
        ac_lost_kw = lacking_kw * share_of(self.inverter_draw_kw, demand_kw) * self.efficiency
        return dc_lost_kw, ac_lost_kw + self.overload_kw

    def dispose_of(self, surplus_kw: Value, export_limit_kw: Value) -> tuple[Value, Value, Value]:
        """Export what can be of the DC surplus and of what is dumped on the AC side.

        Return the excess that is left, the export, and the change in the losses of conversion.
        """
        inverter = self.inverter
        # What the bus has no use for does not pass the chargers after all.
        returned_kw = minimum(surplus_kw, self.rectified_kw * inverter.charger_efficiency)
        spared_loss_kw = returned_kw * (1 / inverter.charger_efficiency - 1)
        ac_kw, dc_kw = self.dumped_kw + returned_kw + spared_loss_kw, surplus_kw - returned_kw
        direct_kw = minimum(ac_kw, export_limit_kw)
        room_kw = minimum(export_limit_kw - direct_kw, inverter.rating_kw - self.inverted_kw)
        inverted_kw = minimum(dc_kw * self.efficiency, room_kw)
        excess_kw = ac_kw - direct_kw + excess_of(dc_kw, inverted_kw * self.bus_per_ac)
        loss_kw = inverted_kw * (self.bus_per_ac - 1) - spared_loss_kw
        return excess_kw, direct_kw + inverted_kw, loss_kw


def efficiency_at(inverter: Inverter, ac_load_kw: Value) -> Value:
    """Return the inverters' efficiency at an AC load, as `units.Efficiency.at` has it."""
    if (curve := inverter.curve) is None:
        return inverter.efficiency
    share = minimum(ac_load_kw * (1 / maximum(inverter.rating_kw, 1e-100)), 1.0)
    efficiency = curve.first_efficiency
    for piece in curve.pieces:
        efficiency += piece.slope * minimum(excess_of(share, piece.start), piece.width)
    first_loss = curve.first_load * (1 / curve.first_efficiency - 1)
    is_light = (share > 0.0) & (share < curve.first_load)
    return where(is_light, share / (share + first_loss), efficiency)
