"""The variable-node unit (VNU)."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from golden.decoders.spec import MinSumSpec
from hdl.cores import messages
from hdl.cores.blocks import Block, register, wire


class VariableNode(Block):
    """Adds the prior and the checks' messages, and returns to each check the sum of the rest.

    `prior` is built in, or is None for a node with an `llr` port. The outputs are registered, and
    the estimate changes only while `capture` is high.
    """

    def __init__(self, spec: MinSumSpec, degree: int, prior: int | None) -> None:
        self._spec, self._degree, self._prior = spec, degree, prior
        self.kind_name = f"vnu{degree}"
        members = {"capture": In(1)}
        if prior is None:
            members["llr"] = In(signed(spec.bits))
        else:
            self.kind_name += f"_{'m' if prior < 0 else 'p'}{abs(prior)}"
        if degree:
            members["inputs"] = In(data.ArrayLayout(messages.check_message(spec), degree))
        super().__init__(members | {"outputs": Out(messages.variable_output(spec, degree))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        spec = self._spec
        terms = [self._term(m, place) for place in range(self._degree)]
        prior = self.llr if self._prior is None else Const(self._prior)
        reach = self._degree * spec.check_limit + spec.limit
        posterior = wire(m, "posterior", _total([prior, *terms]), range(-reach, reach + 1))
        for place, term in enumerate(terms):
            rest = wire(m, f"rest_{place}", posterior - term, posterior.shape())
            size = wire(m, f"size_{place}", abs(rest))
            magnitude = Mux(size > spec.limit, spec.limit, size)[: spec.bits - 1]
            message = register(m, f"message_{place}", Cat(magnitude, rest[-1]))
            m.d.comb += self.outputs.messages[place].eq(message)
        estimate = Signal(reset_less=True)
        with m.If(self.capture):
            m.d.sync += estimate.eq(posterior[-1])
        m.d.comb += self.outputs.estimate.eq(estimate)
        return m

    def _term(self, m: Module, place: int) -> Value:
        minima, flags = self.inputs[place].minima, self.inputs[place].flags
        size = wire(m, f"magnitude_{place}", Mux(flags.takes_second, minima.second, minima.first))
        return wire(m, f"term_{place}", Mux(flags.sign, -size, size))


def _total(terms: list[Value]) -> Value:
    if len(terms) == 1:
        return terms[0]
    return _total(terms[: len(terms) // 2]) + _total(terms[len(terms) // 2 :])
