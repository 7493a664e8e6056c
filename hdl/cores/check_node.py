"""The check-node unit (CNU)."""

from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from golden.decoders.spec import MinSumSpec
from hdl.cores import messages
from hdl.cores.blocks import Block, register, wire


class _Smallest(NamedTuple):
    first: Value
    second: Value | None
    owner: list[Value]


class CheckNode(Block):
    """Finds the two smallest magnitudes, scales them, and works out each edge's sign.

    The output is registered. `clear` makes it zero, which is how a frame starts.
    """

    def __init__(self, spec: MinSumSpec, degree: int) -> None:
        self._spec = spec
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
        smallest = self._smallest(m, 0, len(self.inputs))
        second = Const(spec.limit) if smallest.second is None else smallest.second
        parity = wire(m, "parity", Cat(self.syndrome, *(r.sign for r in self.inputs)).xor())
        result = Cat(
            self._scaled(m, "first", smallest.first),
            self._scaled(m, "second", second),
            *(
                Cat(parity ^ r.sign, owns)
                for r, owns in zip(self.inputs, smallest.owner, strict=True)
            ),
        )
        m.d.comb += self.outputs.eq(register(m, "held", Mux(self.clear, 0, result)))
        return m

    def _scaled(self, m: Module, name: str, magnitude: Value) -> Value:
        spec, offset = self._spec, int(self._spec.offset)
        scaled = wire(m, f"{name}_scaled", spec.scale(magnitude), spec.bits - 1)
        lowered = Mux(scaled > offset, scaled - offset, 0) if offset else scaled
        return wire(m, name, lowered, spec.check_limit.bit_length())

    def _smallest(self, m: Module, start: int, stop: int) -> _Smallest:
        if stop - start == 1:
            return _Smallest(self.inputs[start].magnitude, None, [Const(1)])
        middle, name = (start + stop + 1) // 2, f"{start}_{stop}"
        left, right = self._smallest(m, start, middle), self._smallest(m, middle, stop)
        swap = wire(m, f"swap_{name}", right.first < left.first)
        second = wire(m, f"loser_{name}", Mux(swap, left.first, right.first))
        if left.second is not None:
            other = Const(self._spec.limit) if right.second is None else right.second
            rival = wire(m, f"rival_{name}", Mux(swap, other, left.second))
            second = wire(m, f"second_{name}", Mux(rival < second, rival, second))
        owner = [owns & ~swap for owns in left.owner] + [owns & swap for owns in right.owner]
        return _Smallest(
            wire(m, f"first_{name}", Mux(swap, right.first, left.first)), second, owner
        )
