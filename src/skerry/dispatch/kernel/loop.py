"""The loop that takes blocks of designs through the period, one step after another.

The period is cut into spans. A pass records its state at the edge of each, and stops where that is
the state which the pass before had there, since the rest would only repeat that pass.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from skerry.dispatch.kernel import single_bank
from skerry.dispatch.kernel.lanes import (
    Index,
    Memory,
    Value,
    Variables,
    counting,
    differs,
    highest,
    in_any_lane,
    looping,
    lowest,
    maximum,
    total_of,
)
from skerry.dispatch.kernel.layout import Layout, Slot, mapped
from skerry.dispatch.kernel.records import Plant, Totals
from skerry.dispatch.kernel.step import step


class Arrays(NamedTuple):
    """What the compiled loop is called with. `dispatch/period.py` fills these."""

    sizes: Any  # the blocks to run, the rows of settings in a block, and the spans
    blocks: Any  # the numbers of those blocks
    edges: Any  # the first step of each span, and then the end
    settings: Any  # by block, row and lane
    addresses: Any  # of each series and table
    terms: Any  # of the mixtures: the address of a series, and the row that has its weights
    first_terms: Any  # by block and mixture
    states: Any  # by block, edge, field and lane. The first edge has the start.
    totals: Any  # by block, span, field and lane


class Total(Variables):
    """One figure that is added up over a span. The step gives it kW, or numbers of steps."""

    value: Value

    def __init__(self, *, is_wanted: bool) -> None:
        super().__init__(**{"value": 0.0} if is_wanted else {})

    def add(self, value: Value) -> None:
        """Add a step's value, if this figure is wanted."""
        if vars(self):
            self.value += value

    def raise_to(self, value: Value) -> None:
        """Keep the highest of the steps' values, if this figure is wanted."""
        if vars(self):
            self.value = maximum(self.value, value)


def run_blocks(layout: Layout, arrays: Arrays) -> None:
    """Take each block from its start through the spans, until it rejoins its pass before."""
    blocks, rows, spans = (arrays.sizes.index(n) for n in range(3))
    fields = len(layout.state_names)
    with counting(0, blocks) as place:
        block = arrays.blocks.index(place)
        inputs = partial(_Inputs, layout, arrays, block, arrays.settings.from_row(block * rows))
        take_step = _stepper(layout, inputs)
        at = Variables(span=0)
        with looping(at) as go_on_while:
            span = at.span
            states = arrays.states.from_row((block * (spans + 1) + span) * fields)
            state, totals = _run_span(layout, arrays, take_step, span, states)
            written = arrays.totals.from_row((block * spans + span) * len(totals))
            for n, total in enumerate(totals):
                written[n] = total.value
            has_changed = False
            for n, name in enumerate(layout.state_names, fields):
                has_changed |= differs(states[n], getattr(state, name))
                states[n] = getattr(state, name)
            at.span += 1
            go_on_while((at.span < spans) & in_any_lane(has_changed))


_Step = Callable[[Index, Variables, Totals], None]


def _stepper(layout: Layout, inputs: Callable[..., "_Inputs"]) -> _Step:
    """Return the function that takes a block through one step, by the path that its layout has."""
    own = inputs()
    if layout.path == "unmet alone":
        least, most = inputs(lowest), inputs(highest)
        return lambda now, *rest: single_bank.unmet_step(
            partial(own.at, now), least.at(now), most.at(now), *rest
        )
    take_step = single_bank.quick_step if layout.path == "quick" else step
    return lambda now, *rest: take_step(own.at(now), *rest)


def _run_span(
    layout: Layout, arrays: Arrays, take_step: _Step, span: Index, start: Memory
) -> tuple[Variables, list[Total]]:
    """Run the steps of one span. Return the state at its end, and its totals in their order."""
    first = {name: start[n] for n, name in enumerate(layout.state_names)}
    at_rest = {"outage_steps": 0.0, "month_peak_kw": 0.0, "are_full": 0}
    state, wanted = Variables(**at_rest | first), []

    def total_for(slot: Slot | None) -> Total:
        total = Total(is_wanted=slot is not None)
        if slot:
            wanted.append(total)
        return total

    totals = mapped(total_for, layout.totals)
    with counting(arrays.edges.index(span), arrays.edges.index(span + 1), state, *wanted) as now:
        take_step(now, state, totals)
    return state, wanted


class _Inputs:
    """Reads one block's plant from memory: its settings once, and the rest at each step."""

    def __init__(
        self,
        layout: Layout,
        arrays: Arrays,
        block: Index,
        settings: Memory,
        pick: Callable[[Value], Value] = lambda each: each,
    ) -> None:
        """Open the plant. `pick` may take one extreme of the lanes' settings for them all."""

        def setting(row: Index | int) -> Value:
            return pick(settings[row])

        def opened(slot: Any) -> Any:
            if not isinstance(slot, Slot):
                return slot
            if slot.kind == "setting":
                return setting(slot.number)
            if slot.kind == "mixture":
                number = block * layout.mixtures + slot.number
                return _mixture_reader(arrays, setting, number, slot.usual_terms)
            memory = Memory.at(arrays.addresses.index(slot.number))
            return memory if slot.kind == "table" else memory.in_all_lanes

        self._plant = mapped(opened, layout.plant)

    def at(self, now: Index) -> Plant:
        """Return the plant with the values that it has in one step."""
        return mapped(lambda one: one(now) if callable(one) else one, self._plant)


def _mixture_reader(
    arrays: Arrays, setting: Callable[[Index], Value], number: Index, usual_terms: int
) -> Callable[[Index], Value]:
    """Return the function that adds up, at a step, the terms of a mixture that one block uses."""
    first, end = (arrays.first_terms.index(number + n) for n in range(2))

    def term(place: Index) -> tuple[Memory, Value]:
        address, row = (arrays.terms.index(place * 2 + n) for n in range(2))
        return Memory.at(address), setting(row)

    usual = [term(first + n) for n in range(usual_terms)]

    def at(now: Index) -> Value:
        each = (series.in_all_lanes(now, weights) * weights for series, weights in usual)
        mixed = Variables(value=total_of(each))
        with counting(first + usual_terms, end, mixed) as place:
            series, weights = term(place)
            mixed.value += series.in_all_lanes(now, weights) * weights
        return mixed.value

    return at
