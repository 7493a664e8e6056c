"""The check-node unit (CNU)."""

from functools import partial
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from golden.decoders.min_sum.spec import MinSumSpec
from hdl.lib import messages
from hdl.lib.blocks import Block, register, wire
from hdl.lib.logic import WIDEST_TABLE, compare, look_up
from hdl.lib.minimum_tree import two_smallest


class CheckNode(Block):
    """Finds the two smallest magnitudes, scales them, and works out each edge's sign.

    The output is registered. `clear` makes it zero, which is how a frame starts. Each of the `cuts`
    through the tree of minima, as `two_smallest` counts them, delays the output by another cycle.
    """

    def __init__(self, spec: MinSumSpec, degree: int, cuts: tuple[int, ...] = ()) -> None:
        self._spec, self._cuts = spec, cuts
        self.kind_name = f"cnu{degree}"
        super().__init__(
            {
                "clear": In(1),
                "syndrome": In(1),
                "inputs": In(data.ArrayLayout(messages.variable_message(spec), degree)),
                "outputs": Out(messages.check_output(spec, degree)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        spec = self._spec
        less_than = partial(compare, m, platform, spec)
        smallest = two_smallest(m, less_than, [r.magnitude for r in self.inputs], cuts=self._cuts)
        second = Const(spec.limit) if smallest.second is None else smallest.second
        parity = wire(m, "parity", Cat(self.syndrome, *(r.sign for r in self.inputs)).xor())
        signs: Any = [r.sign for r in self.inputs]
        for cut in self._cuts:
            parity = register(m, f"parity_cut{cut}", parity)
            signs = register(m, f"signs_cut{cut}", Cat(signs))
        result = Cat(
            self._scaled(m, "first", smallest.first),
            self._scaled(m, "second", second),
            *(Cat(parity == sign, owns) for sign, owns in zip(signs, smallest.owns, strict=True)),
        )
        m.d.comb += self.outputs.eq(register(m, "held", Mux(self.clear, 0, result)))
        return m

    def _scaled(self, m: Module, name: str, magnitude: Value) -> Value:
        spec, offset = self._spec, int(self._spec.offset)
        width = spec.check_limit.bit_length()
        if len(magnitude) <= WIDEST_TABLE:
            table = [max(spec.scale(size) - offset, 0) for size in range(spec.limit + 1)]
            return wire(m, name, look_up(magnitude, table, width))
        scaled = wire(m, f"{name}_scaled", spec.scale(magnitude), spec.bits - 1)
        return wire(m, name, Mux(scaled > offset, scaled - offset, 0) if offset else scaled, width)
