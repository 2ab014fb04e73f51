"""Arithmetic on several designs at once, from which the kernel's machine code is written.

A `Lanes` stands for one number of each design in a block. The kernel's Python functions run only
once, while Numba compiles, and each operation on a `Lanes` adds a vector instruction to the
compiled loop. So there are two kinds of choice:

- A Python `if` or `for` looks at what the project has, such as a generator or a second bank. It
  costs nothing when the loop runs.
- A choice that depends on a design's numbers is written `where(mask, a, b)`, which takes a side for
  each lane, or `with when(condition):`, which the loop skips unless the condition holds.

A plain float may stand wherever a `Lanes` may. Adding 0.0, multiplying by 1.0 and taking the
minimum with infinity write no instruction, so a setting that the project lacks costs nothing.

Nothing is rounded differently from one lane to the next, so a design gives the same bits in any
lane, block or thread.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any, TypeAlias

from llvmlite import ir

# A number for each design: an array while Python sets a run up, and a `Lanes` within the kernel.
# It is a plain float where the project leaves no choice.
Value: TypeAlias = Any
# Likewise a `Mask`, or a plain bool.
Truth: TypeAlias = Any

_DOUBLE, _INTEGER, _SMALL = ir.DoubleType(), ir.IntType(64), ir.IntType(32)


@dataclass
class _Writer:
    builder: ir.IRBuilder
    lanes: int
    variables: list["Variables"] = field(default_factory=list)


_WRITER: ContextVar[_Writer] = ContextVar("writer")


@contextmanager
def writing(builder: ir.IRBuilder, lanes: int) -> Iterator[None]:
    """Send the operations that follow to this builder, for blocks of so many lanes."""
    token = _WRITER.set(_Writer(builder, lanes))
    try:
        yield
    finally:
        _WRITER.reset(token)


def _builder() -> ir.IRBuilder:
    return _WRITER.get().builder


class _Computed:
    """A value that is known only when the compiled loop runs."""

    def __init__(self, code: ir.Value) -> None:
        self.code = code

    def __bool__(self) -> bool:
        raise TypeError("This is not known while compiling. Use `where` or `when`, and not `if`.")


class Mask(_Computed):
    """Whether something holds: in each lane, or for the block as a whole."""

    def __and__(self, other: Truth) -> Truth:
        if isinstance(other, bool):
            return self if other else False
        return Mask(_builder().and_(self.code, other.code))

    def __or__(self, other: Truth) -> Truth:
        if isinstance(other, bool):
            return True if other else self
        return Mask(_builder().or_(self.code, other.code))

    __rand__, __ror__ = __and__, __or__


class Lanes(_Computed):
    """One number for each design of a block, or one for the block as a whole."""

    def __add__(self, other: Value) -> Value:
        return self if is_constant(other, 0) else Lanes(_builder().fadd(*_codes(self, other)))

    def __sub__(self, other: Value) -> Value:
        if other is self:
            return 0.0
        return self if is_constant(other, 0) else Lanes(_builder().fsub(*_codes(self, other)))

    def __rsub__(self, other: float) -> Value:
        return other if math.isinf(other) else Lanes(_builder().fsub(*_codes(other, self)))

    def __mul__(self, other: Value) -> Value:
        if is_constant(other, 0):
            return 0.0
        return self if is_constant(other, 1) else Lanes(_builder().fmul(*_codes(self, other)))

    def __truediv__(self, other: Value) -> Value:
        return self if is_constant(other, 1) else Lanes(_builder().fdiv(*_codes(self, other)))

    def __rtruediv__(self, other: float) -> Value:
        return 0.0 if other == 0 else Lanes(_builder().fdiv(*_codes(other, self)))

    def __neg__(self) -> "Lanes":
        return Lanes(_builder().fneg(self.code))

    def __lt__(self, other: Value) -> Mask:
        return Mask(_builder().fcmp_ordered("<", *_codes(self, other)))

    def __le__(self, other: Value) -> Mask:
        return Mask(_builder().fcmp_ordered("<=", *_codes(self, other)))

    def __gt__(self, other: Value) -> Mask:
        return Mask(_builder().fcmp_ordered(">", *_codes(self, other)))

    def __ge__(self, other: Value) -> Mask:
        return Mask(_builder().fcmp_ordered(">=", *_codes(self, other)))

    __radd__, __rmul__ = __add__, __mul__


class Index(_Computed):
    """A whole number that all lanes share, such as that of the step."""

    def __add__(self, other: "Index | int") -> "Index":
        return Index(_builder().add(self.code, _code(other)))

    def __mul__(self, other: "Index | int") -> "Index":
        return Index(_builder().mul(self.code, _code(other)))

    def __lt__(self, other: "Index | int") -> Mask:
        return Mask(_builder().icmp_signed("<", self.code, _code(other)))

    def __gt__(self, other: "Index | int") -> Mask:
        return Mask(_builder().icmp_signed(">", self.code, _code(other)))


def _code(value: Any) -> ir.Value:
    """Return a value as the builder takes it. An int is an `Index`, and a float a `Lanes`."""
    if isinstance(value, int):
        return ir.Constant(_INTEGER, value)
    return _codes(value)[0]


def _codes(*values: Value, lanes: int | None = None) -> list[ir.Value]:
    """Return numbers as the builder takes them. A plain one gets as many lanes as the others."""
    widths = [one.code.type.count for one in values if isinstance(one, Lanes)]
    lanes = lanes or max(widths, default=_WRITER.get().lanes)
    kind = ir.VectorType(_DOUBLE, lanes)
    return [
        one.code if isinstance(one, _Computed) else ir.Constant(kind, [float(one)] * lanes)
        for one in values
    ]


def is_constant(value: Value, number: float) -> bool:
    """Tell whether a value is known, while compiling, to be this number in every lane."""
    return not isinstance(value, _Computed) and bool(value == number)


def where(mask: Truth, if_true: Value, if_false: Value) -> Value:
    """Return the first value in the lanes in which the mask holds, and the second in the others."""
    if isinstance(mask, bool):
        return if_true if mask else if_false
    if if_true is if_false:
        return if_true
    codes = _codes(if_true, if_false, lanes=mask.code.type.count)
    return Lanes(_builder().select(mask.code, *codes))


def minimum(first: Value, second: Value) -> Value:
    """Return the smaller of two values, in each lane."""
    if first is second or is_constant(second, math.inf):
        return first
    return second if is_constant(first, math.inf) else _picked(min, first, second)


def maximum(first: Value, second: Value) -> Value:
    """Return the larger of two values, in each lane."""
    if first is second or is_constant(second, -math.inf):
        return first
    return second if is_constant(first, -math.inf) else _picked(max, first, second)


def _picked(pick: Callable[..., float], first: Value, second: Value) -> Value:
    """Return the minimum or the maximum. Neither is NaN, so that takes one instruction."""
    if not isinstance(first, Lanes) and not isinstance(second, Lanes):
        return pick(first, second)
    builder, codes = _builder(), _codes(first, second)
    name, kind = f"llvm.{pick.__name__}num.v{codes[0].type.count}f64", codes[0].type
    function = builder.module.globals.get(name)
    function = function or ir.Function(builder.module, ir.FunctionType(kind, [kind, kind]), name)
    return Lanes(builder.call(function, codes, fastmath=("nnan", "nsz")))


def excess_of(value: Value, limit: Value) -> Value:
    """Return by how much a value is above a limit, or 0 where it is not."""
    return 0.0 if is_constant(limit, math.inf) else maximum(value - limit, 0.0)


def share_of(part: Value, whole: Value) -> Value:
    """Return a part's share of a whole. Where the whole is 0, so is the share."""
    if is_constant(part, 0):
        return 0.0
    return 1.0 if part is whole else part / maximum(whole, 1e-300)


def total_of(values: Any) -> Value:
    """Return the sum of some values."""
    return reduce(lambda first, second: first + second, values, 0.0)


def negated(mask: Truth) -> Truth:
    """Return the mask that holds where this one does not."""
    return not mask if isinstance(mask, bool) else Mask(_builder().not_(mask.code))


def differs(first: Lanes, second: Value) -> Mask:
    """Tell in which lanes two values are not the same. NaN is the same as nothing."""
    return Mask(_builder().fcmp_unordered("!=", first.code, _code(second)))


def in_any_lane(mask: Truth) -> Truth:
    """Tell whether a mask holds for some design of the block."""
    if isinstance(mask, bool):
        return mask
    bits = _builder().bitcast(mask.code, ir.IntType(mask.code.type.count))
    return Mask(_builder().icmp_unsigned("!=", bits, ir.Constant(bits.type, 0)))


def in_no_lane(mask: Truth) -> Truth:
    """Tell whether a mask holds for no design of the block."""
    return negated(in_any_lane(mask))


def lowest(value: Value) -> Value:
    """Return the least that any design of the block has, as one number."""
    return _folded(minimum, value)


def highest(value: Value) -> Value:
    """Return the most that any design of the block has, as one number."""
    return _folded(maximum, value)


def _folded(pick: Callable[[Value, Value], Value], value: Value) -> Value:
    while isinstance(value, Lanes) and (half := value.code.type.count // 2):
        kind, code = ir.VectorType(_SMALL, half), value.code
        places = (ir.Constant(kind, list(range(first, first + half))) for first in (0, half))
        value = pick(*(Lanes(_builder().shuffle_vector(code, code, one)) for one in places))
    return value


class Variables:
    """Named values that may be assigned within `when` and `looping`, and read afterwards.

    An ordinary Python variable may not: what it was given inside such a block is lost outside.
    """

    def __init__(self, **values: Value) -> None:
        vars(self).update(values)
        _WRITER.get().variables.append(self)

    def __getattr__(self, name: str) -> Value:
        raise AttributeError(name)

    def __setattr__(self, name: str, value: Value) -> None:
        getattr(self, name)  # a misspelt name must not make a new variable
        vars(self)[name] = value


def _merged(*arrivals: tuple[Any, ir.Block]) -> Any:
    """Return the value that a variable has where paths meet, given its value on each of them."""
    codes = [_code(value) for value, _ in arrivals]
    phi = _builder().phi(codes[0].type)
    for code, (_, block) in zip(codes, arrivals, strict=True):
        phi.add_incoming(code, block)
    return Index(phi) if phi.type == _INTEGER else Lanes(phi)


def first_of(*cases: tuple[Truth, Callable[[], None]]) -> None:
    """Run the first of these functions whose condition holds, like `if` and `elif`."""
    if not cases:
        return
    (condition, body), *others = cases
    if condition is True:
        body()
        return
    if condition is False:
        first_of(*others)
        return
    builder, records = _builder(), [vars(one) for one in _WRITER.get().variables]
    before, paths = [dict(one) for one in records], []
    with builder.if_else(condition.code) as branches:
        bodies: tuple[Callable[[], None], ...] = body, partial(first_of, *others)
        for branch, run in zip(branches, bodies, strict=True):
            with branch:
                run()
                paths.append(([dict(one) for one in records], builder.block))
            for record, old in zip(records, before, strict=True):
                record.update(old)
    (if_true, true_block), (if_false, false_block) = paths
    for record, ones, theirs in zip(records, if_true, if_false, strict=True):
        for name, one in ones.items():
            is_same = one is theirs[name]
            record[name] = (
                one if is_same else _merged((one, true_block), (theirs[name], false_block))
            )


@contextmanager
def when(condition: Truth) -> Iterator[None]:
    """Run the statements of the `with` only if a condition holds for the block."""
    if condition is True:
        yield
        return
    builder, records = _builder(), [vars(one) for one in _WRITER.get().variables]
    before, skipping = [dict(one) for one in records], builder.block
    never = ir.Constant(ir.IntType(1), 0)
    with builder.if_then(never if condition is False else condition.code):
        yield
        running = builder.block
    for record, old in zip(records, before, strict=True):
        for name, value in old.items():
            if condition is False:
                record[name] = value
            elif record[name] is not value:
                record[name] = _merged((value, skipping), (record[name], running))


@contextmanager
def looping(*carried: Variables) -> Iterator[Callable[[Mask], None]]:
    """Repeat the statements of the `with`, which may change the variables that are `carried`.

    They must call the function that this yields, once: the loop goes on only while its condition
    holds.
    """
    builder, entry = _builder(), _builder().block
    top, after = builder.append_basic_block("top"), builder.append_basic_block("after")
    builder.branch(top)
    builder.position_at_end(top)
    slots = [(vars(one), name) for one in carried for name in vars(one)]
    at_top, at_exit = [_merged((record[name], entry)) for record, name in slots], list[Any]()
    for (record, name), value in zip(slots, at_top, strict=True):
        record[name] = value

    def go_on_while(condition: Mask) -> None:
        at_exit.extend(record[name] for record, name in slots)
        rest = builder.append_basic_block("rest")
        builder.cbranch(condition.code, rest, after)
        builder.position_at_end(rest)

    yield go_on_while
    for (record, name), first, last in zip(slots, at_top, at_exit, strict=True):
        first.code.add_incoming(_code(record[name]), builder.block)
        record[name] = last
    builder.branch(top).set_metadata("llvm.loop", _not_unrolled(builder.module))
    builder.position_at_end(after)


def _not_unrolled(module: ir.Module) -> ir.MDValue:
    """Return the note that keeps LLVM from unrolling a loop, which would only slow these down."""
    note = ir.MDValue(module, [], str(len(module.metadata)))
    note.operands = (note, module.add_metadata(["llvm.loop.unroll.disable"]))  # it names itself
    return note


@contextmanager
def counting(first: Index | int, end: Index | int, *carried: Variables) -> Iterator[Index]:
    """Repeat the statements of the `with` for each number from `first` up to, but not, `end`."""
    counter = Variables(number=first)
    with looping(counter, *carried) as go_on_while:
        go_on_while(counter.number < end)
        yield counter.number
        counter.number += 1


class Memory:
    """An array of 8-byte numbers, which the compiled loop reads and writes by their places."""

    def __init__(self, pointer: ir.Value) -> None:
        self._pointer = _builder().bitcast(pointer, _DOUBLE.as_pointer())

    @classmethod
    def at(cls, address: Index) -> "Memory":
        """Return the array that starts at an address."""
        return cls(_builder().inttoptr(address.code, _DOUBLE.as_pointer()))

    def from_row(self, row: Index | int) -> "Memory":
        """Return the rest of an array from this row on, where a row has a number for each lane."""
        return Memory(self._place(row * _WRITER.get().lanes, _DOUBLE))

    def index(self, place: Index | int) -> Index:
        """Read one whole number."""
        return Index(_builder().load(self._place(place, _INTEGER), align=8))

    def in_all_lanes(self, place: Index | int, like: Value = 0.0) -> Lanes:
        """Read one number, and give it to as many lanes as another value has."""
        builder, (zeros, _) = _builder(), _codes(0.0, like)
        first = builder.insert_element(zeros, builder.load(self._place(place, _DOUBLE)), _code(0))
        picks = ir.Constant(ir.VectorType(_SMALL, zeros.type.count), None)
        return Lanes(builder.shuffle_vector(first, zeros, picks))

    def gathered(self, places: Lanes, offset: int) -> Lanes:
        """Read for each lane the number at its own place, plus an offset."""
        builder, numbers = _builder(), _code(0.0)
        whole = builder.fptosi(places.code, ir.VectorType(_SMALL, numbers.type.count))
        for lane in range(numbers.type.count):
            place = Index(builder.sext(builder.extract_element(whole, _code(lane)), _INTEGER))
            number = builder.load(self._place(place + offset, _DOUBLE))
            numbers = builder.insert_element(numbers, number, _code(lane))
        return Lanes(numbers)

    def __getitem__(self, row: Index | int) -> Lanes:
        return Lanes(_builder().load(self._row(row), align=8))

    def __setitem__(self, row: Index | int, value: Value) -> None:
        _builder().store(_code(value), self._row(row), align=8)

    def _row(self, row: Index | int) -> ir.Value:
        return self._place(row * _WRITER.get().lanes, _code(0.0).type)

    def _place(self, place: Index | int, kind: ir.Type) -> ir.Value:
        builder = _builder()
        return builder.bitcast(builder.gep(self._pointer, [_code(place)]), kind.as_pointer())
