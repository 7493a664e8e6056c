"""Small pieces of logic, written so that synthesis maps them to few LUTs."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In, Out

from hdl.cores.blocks import Block, place


class LessThan(Block):
    """a < b. As a module of its own, it is not copied into each multiplexer that it steers."""

    clocked = False

    def __init__(self, width: int) -> None:
        self.kind_name = f"less{width}"
        super().__init__({"a": In(width), "b": In(width), "less": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.comb += self.less.eq(self.a < self.b)
        return m


def less_than(m: Module, platform: Any, name: str, a: Value, b: Value) -> Signal:
    less = Signal(name=name)
    place(m, platform, f"compare_{name}", (LessThan, len(a)), a=a, b=b, less=less)
    return less


def select(index: Value, choices: Sequence[Value]) -> Value:
    """choices[index], as a tree of multiplexers."""
    if len(choices) == 1:
        return choices[0]
    bit = (len(choices) - 1).bit_length() - 1
    return Mux(index[bit], select(index, choices[1 << bit :]), select(index, choices[: 1 << bit]))


def look_up(index: Value, table: Sequence[int], width: int) -> Value:
    """table[index], as one truth table for each bit."""
    columns = [
        sum((entry >> bit & 1) << row for row, entry in enumerate(table)) for bit in range(width)
    ]
    return Cat(Const(column, len(table)).bit_select(index, 1) for column in columns)
