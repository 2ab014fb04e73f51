"""The single-line diagram of a design, as boxes and wires on a sheet that is 700 wide.

The DC bus has its boxes on the left, and the AC bus on the right. The inverter stands between them.
An array stands above its controller or its hybrid inverter, and feeds that.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from skerry.reports.part_sections import has_owned_parts, size_text
from skerry.reports.sections import figure, kind_name
from skerry.results.design import GRID, OTHER_COST, Design, PartCost
from skerry.results.studies import DesignStudy

Flow = Literal["in", "out", "both"]  # into its bus, out of it, or both
Look = Literal["new", "owned", "plain", "lacking"]

_LINKS = ("inverter", "rectifier")
_FLOWS: dict[str, Flow] = {
    "battery": "both", "hydrogen_tank": "both", "inverter": "both", "electrolyser_stack": "out",
}  # fmt: skip
_WIDTH, _LINE_HEIGHT, _GAP, _FEED_GAP, _TOP = 176, 15, 10, 22, 34
_DC_BOX_X, _DC_BUS_X, _LINK_X, _AC_BUS_X, _AC_BOX_X = 1, 220, 262, 480, 523
_MOST_LOADS = 6


class _Item(NamedTuple):
    """What a box says, before it has a place."""

    words: list[str]
    look: Look
    flow: Flow = "in"
    fed_by: "_Item | None" = None  # the source above a controller


class Box(NamedTuple):
    lines: list[str]
    look: Look
    x: int
    y: int

    @property
    def height(self) -> int:
        return _LINE_HEIGHT * len(self.lines) + 12

    @property
    def middle(self) -> int:
        return self.y + self.height // 2

    @property
    def bottom(self) -> int:
        return self.y + self.height


class Wire(NamedTuple):
    path: str  # as SVG has it, from a box to what it joins
    flow: Flow = "in"


@dataclass
class Diagram:
    boxes: list[Box] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    buses: dict[int, str] = field(default_factory=dict)  # each one's label, by its x
    lacks_a_link: bool = False  # it has both buses, and no converter between them
    shows_what_is_owned: bool = False

    @property
    def height(self) -> int:
        return max(box.bottom for box in self.boxes) + _GAP

    def add_box(self, item: _Item, x: int, y: int) -> Box:
        lines = [line for text in item.words for line in textwrap.wrap(text, 25, max_lines=2)]
        self.boxes.append(Box(lines, item.look, x, y))
        return self.boxes[-1]

    def add_bus(self, label: str, items: Sequence[_Item], box_x: int, bus_x: int) -> None:
        """Add a bus with these boxes beside it, from the top down."""
        self.buses[bus_x], y = label, _TOP
        edge_x = box_x + _WIDTH if box_x < bus_x else box_x
        for item in items:
            if item.fed_by is not None:
                source = self.add_box(item.fed_by, box_x, y)
                y = source.bottom + _FEED_GAP
                self.wires.append(Wire(f"M{box_x + _WIDTH // 2} {source.bottom}V{y}"))
            box = self.add_box(item, box_x, y)
            self.wires.append(Wire(f"M{edge_x} {box.middle}H{bus_x}", item.flow))
            y = box.bottom + _GAP

    def add_link(self, link: _Item, arrays: Sequence[_Item]) -> None:
        """Add the converter between the buses, below the arrays that feed it."""
        stacked, y = [], _TOP if arrays or not self.boxes else (self.height + _TOP) // 2 - 30
        for array in arrays:
            stacked.append(self.add_box(array, _LINK_X, y))
            y = stacked[-1].bottom + _GAP
        box = self.add_box(link, _LINK_X, y + _FEED_GAP if arrays else max(y, _TOP))
        right_x = _LINK_X + _WIDTH
        for upper in stacked[:-1]:  # whose wire has to pass the arrays below it
            around = f"H{right_x + 12}V{box.y - _FEED_GAP}H{right_x - 24}"
            self.wires.append(Wire(f"M{right_x} {upper.middle}{around}V{box.y}"))
        if stacked:
            self.wires.append(Wire(f"M{_LINK_X + _WIDTH // 2} {stacked[-1].bottom}V{box.y}"))
        if _DC_BUS_X in self.buses:
            self.wires.append(Wire(f"M{_LINK_X} {box.middle}H{_DC_BUS_X}", link.flow))
        if _AC_BUS_X in self.buses:
            flow: Flow = "both" if link.flow == "both" else "out"
            self.wires.append(Wire(f"M{right_x} {box.middle}H{_AC_BUS_X}", flow))


def diagram_of(study: DesignStudy, design: Design) -> Diagram:
    """Lay out the design's parts and the study's loads."""
    sides: dict[str, list[_Item]] = {"dc": [], "ac": [], "link": [], "hybrid": []}
    for part in (one for one in design.parts if one.kind not in (OTHER_COST, "controller")):
        side, item = _side_of(part), _item_of(part, design)
        sides[side].append(
            _behind_its_controller(item, part, study, design) if side == "dc" else item
        )
    for bus, item in _loads(study):
        sides[bus].append(item)

    diagram = Diagram(shows_what_is_owned=has_owned_parts(design))
    if not sides["link"]:  # a design that lacks its hybrid inverter fails a check
        sides["dc"][:0] = sides["hybrid"]
    if sides["dc"]:
        label = f"{study.bus_voltage_v:g} V DC" if study.bus_voltage_v else "DC"
        diagram.add_bus(label, sides["dc"], _DC_BOX_X, _DC_BUS_X)
    if sides["ac"]:
        diagram.add_bus("AC", sides["ac"], _AC_BOX_X, _AC_BUS_X)
    if sides["link"]:
        diagram.add_link(sides["link"][0], sides["hybrid"])
    diagram.lacks_a_link = len(diagram.buses) == 2 and not sides["link"]
    return diagram


def _side_of(part: PartCost) -> str:
    if part.kind in _LINKS:
        return "link"
    if "inverter" in part.settings:
        return "hybrid"
    return "ac" if part.kind in ("generator", GRID) or part.bus == "ac" else "dc"


def _item_of(part: PartCost, design: Design) -> _Item:
    kind = kind_name(part.kind)
    words = [f"{kind[0].upper()}{kind[1:]}, {size_text(part)}"]
    if part.kind == GRID:
        return _Item(words, "plain")
    words.append(f"{part.count:,} × {part.name}")
    if part.series and part.series > 1:
        words.append(f"{part.parallel:,} string{'s' * (part.parallel != 1)} of {part.series}")
    if part.kind == "pv" and part.bus == "ac":
        words.append("with its own inverter")
    if part.owned and part.new:
        words.append(f"{part.owned:,} existing, {part.new:,} new")
    elif has_owned_parts(design):
        words.append("existing" if part.owned else "new")
    return _Item(words, "new" if part.new else "owned", _FLOWS.get(part.kind, "in"))


def _behind_its_controller(
    source: _Item, part: PartCost, study: DesignStudy, design: Design
) -> _Item:
    """Return the controller that a source feeds, or the source itself if it needs none."""
    name = part.settings.get("controller")
    if controller := next((one for one in design.parts if one.name == name), None):
        item = _item_of(controller, design)
        if sum(one.settings.get("controller") == name for one in design.parts) > 1:
            item.words.append("for all sources together")
        return item._replace(fed_by=source)
    has_a_bus = study.bus_voltage_v or any(one.kind == "battery" for one in design.parts)
    if part.coupling != "mppt" or not has_a_bus:
        return source
    if not part.new:
        return _Item(["Charge controller", "existing"], "owned", fed_by=source)
    return _Item(["Charge controller", "still to be chosen"], "lacking", fed_by=source)


def _loads(study: DesignStudy) -> Iterator[tuple[str, _Item]]:
    """Yield each load with its bus. Where there are many, those of a bus share one box."""
    daily_kwh: dict[tuple[str, str], float] = {}
    is_crowded = len({row.load for row in study.load_schedule}) > _MOST_LOADS
    for row in study.load_schedule:
        key = "all" if is_crowded else row.load, row.bus
        daily_kwh[key] = daily_kwh.get(key, 0) + row.kwh_per_day
    for (name, bus), kwh in daily_kwh.items():
        yield bus, _Item([f"Load: {name}", f"{figure(kwh)} kWh a day"], "plain", "out")
