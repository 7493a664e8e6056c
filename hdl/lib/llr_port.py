"""From the LLRs on a port with packets, which are whole bytes, to a core's own width."""

from typing import Any

from amaranth import Module, Mux, signed
from amaranth.lib.wiring import In, Out

from golden.decoders.scaled_spec import ScaledSpec
from hdl.lib.blocks import Block, wire
from hdl.lib.logic import WIDEST_TABLE, look_up


class Saturator(Block):
    """`limited` is the spec's start value of `given`, once that is limited to ±`limit`."""

    kind_name = "saturator"
    clocked = False

    def __init__(self, spec: ScaledSpec, limit: int) -> None:
        self._spec, self._limit = spec, limit
        super().__init__({"given": In(spec.port_bits), "limited": Out(spec.bits)})

    def elaborate(self, platform: Any) -> Module:
        m, spec, limit = Module(), self._spec, self._limit
        low, sign, upper = self.given[: spec.bits], self.given[-1], self.given[spec.bits - 1 :]
        least = spec.start_value(-limit)
        if spec.bits <= WIDEST_TABLE:
            half = 2 ** (spec.bits - 1)
            levels = [max(-limit, min(each, limit)) for each in (*range(half), *range(-half, 0))]
            inside = look_up(low, [spec.start_value(each) for each in levels], spec.bits)
        else:
            value = wire(m, "value", low, signed(spec.bits))
            inside = Mux(value > limit, limit, Mux(value < -limit, least, spec.start_value(value)))
        m.d.comb += self.limited.eq(
            Mux(upper.any() == upper.all(), inside, Mux(sign, least, limit))
        )
        return m
