"""Small pieces of logic, written so that synthesis maps them to few LUTs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from golden.codes import gf2
from golden.decoders.min_sum.spec import MinSumSpec
from hdl.lib.blocks import Block, place, wire

WIDEST_TABLE = 6
"""A function of so many bits fits a six-input LUT, so a table of it is the smallest circuit."""
_WIDEST_IN_ONE_LUT = 3
_WIDEST_PLAIN_PARITY = 16
_WIDEST_PARITY_BLOCK = 36
"""Two levels of six-input LUTs."""


class LessThan(Block):
    """a < b. As a module of its own, it is not copied into each multiplexer that it steers."""

    clocked = False

    def __init__(self, spec: MinSumSpec) -> None:
        width = spec.bits - 1
        self.kind_name = f"less{width}"
        self._on_carry_chain = width > _WIDEST_IN_ONE_LUT
        super().__init__({"a": In(width), "b": In(width), "less": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        # Not `<`, which Yosys maps to something larger than either.
        less = (self.a - self.b)[-1] if self._on_carry_chain else less_in_logic(self.a, self.b)
        m.d.comb += self.less.eq(less)
        return m


class LessStep(Block):
    """One six-input LUT of a comparator. Where its bits are equal, the `lower` bits decide."""

    clocked = False

    def __init__(self, width: int, has_lower: bool) -> None:
        self._has_lower = has_lower
        self.kind_name = f"less_{'upper' if has_lower else 'lowest'}{width}"
        lower = {"lower": In(1)} if has_lower else {}
        super().__init__({"a": In(width), "b": In(width), "less": Out(1)} | lower)

    def elaborate(self, platform: Any) -> Module:
        m, less = Module(), less_in_logic(self.a, self.b)
        m.d.comb += self.less.eq(
            Mux(self.a == self.b, self.lower, less) if self._has_lower else less
        )
        return m


def compare(m: Module, platform: Any, spec: MinSumSpec, name: str, a: Value, b: Value) -> Value:
    """Place the spec's kind of comparator of two magnitudes, and return a < b."""
    if spec.comparators == "carry" or len(a) <= _WIDEST_IN_ONE_LUT:
        less = Signal(name=name)
        place(m, platform, f"compare_{name}", (LessThan, spec), a=a, b=b, less=less)
        return less
    # Given all five bits at once, ABC takes three LUTs where two suffice.
    lower = None
    for low, high in pairwise([0, *range(_WIDEST_IN_ONE_LUT, len(a), 2), len(a)]):
        less = Signal(name=f"{name}_below{high}")
        ports = {"a": a[low:high], "b": b[low:high], "lower": lower, "less": less}
        place(m, platform, f"compare_{less.name}", (LessStep, high - low, low > 0), **ports)
        lower = less
    return less


def less_in_logic(a: Value, b: Value) -> Value:
    if len(a) == 1:
        return ~a & b
    top = min(2, len(a) - 1)
    lower, upper = less_in_logic(a[:-top], b[:-top]), less_in_logic(a[-top:], b[-top:])
    return Mux(a[-top:] == b[-top:], lower, upper)


class Parity(Block):
    clocked = False

    def __init__(self, width: int) -> None:
        self.kind_name = f"parity{width}"
        super().__init__({"bits": In(width), "odd": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.comb += self.odd.eq(self.bits.xor())
        return m


def parities(
    m: Module,
    platform: Any,
    name: str,
    matrix: Any,
    bits: Value | Sequence[Value],
    widest_plain: int = _WIDEST_PLAIN_PARITY,
) -> Value:
    """matrix · bits over GF(2)."""
    return Cat(
        parity(m, platform, f"{name}_{row}", [bits[at] for at in columns], widest_plain)
        for row, columns in enumerate(gf2.supports(matrix))
    )


def parity(
    m: Module,
    platform: Any,
    name: str,
    bits: Sequence[Value],
    widest_plain: int = _WIDEST_PLAIN_PARITY,
) -> Value:
    """Wide ones are modules, because many in one module keep ABC busy for a very long time."""
    if len(bits) <= widest_plain:
        return Cat(bits).xor() if bits else Const(0)
    runs = []
    for start in range(0, len(bits), _WIDEST_PARITY_BLOCK):
        run, odd = bits[start : start + _WIDEST_PARITY_BLOCK], Signal(name=f"{name}_{start}")
        place(m, platform, f"{odd.name}_unit", (Parity, len(run)), bits=Cat(run), odd=odd)
        runs.append(odd)
    return parity(m, platform, f"{name}_parts", runs, widest_plain)


def index_bits(count: int) -> int:
    """The width of an index into `count` things. It is at least 1, so that it can be a port."""
    return max(1, (count - 1).bit_length())


def select(index: Value, choices: Sequence[Value]) -> Value:
    """choices[index], as a tree of multiplexers."""
    if len(choices) == 1:
        return choices[0]
    bit = (len(choices) - 1).bit_length() - 1
    return Mux(index[bit], select(index, choices[1 << bit :]), select(index, choices[: 1 << bit]))


def parts(word: Value, count: int) -> list[Value]:
    """`word` in equal parts. An array port would give each a name, on which Yosys's ABC9 trips."""
    return [word.word_select(at, len(word) // count) for at in range(count)]


def turned(m: Module, name: str, values: Sequence[Value], by: Value) -> list[Value]:
    """values[(i − by) mod count] for each i, where the count is a power of two."""
    result = list(values)
    for bit in range((len(result) - 1).bit_length()):
        result = [
            wire(m, f"{name}_{bit}_{at}", Mux(by[bit], result[at - (1 << bit)], value))
            for at, value in enumerate(result)
        ]
    return result


def lowest_one(m: Module, name: str, bits: Value) -> tuple[Value, Value, Value]:
    """The lowest one of `bits` as a mask and as an index, and whether there is one."""

    def search(low: int, high: int) -> tuple[Value, Value]:
        if high - low == 1:
            return Cat(), bits[low]
        middle = low + (1 << (high - low - 1).bit_length() - 1)
        (lower, in_lower), (upper, in_upper) = search(low, middle), search(middle, high)
        index = Cat(Mux(in_lower, lower, upper), ~in_lower) if len(lower) else ~in_lower
        stem = f"{name}_{low}_{high - 1}"
        return wire(m, f"{stem}_at", index), wire(m, f"{stem}_any", in_lower | in_upper)

    index, found = search(0, len(bits))
    index = wire(m, f"{name}_index", Cat(index, 0), max(1, len(index)))
    return wire(m, f"{name}_mask", 1 << index, len(bits)), index, found


def look_up(index: Value, table: Sequence[int], width: int) -> Value:
    """table[index], as one truth table for each bit."""
    columns = [
        sum((entry >> bit & 1) << row for row, entry in enumerate(table)) for bit in range(width)
    ]
    return Cat(Const(column, len(table)).bit_select(index, 1) for column in columns)
