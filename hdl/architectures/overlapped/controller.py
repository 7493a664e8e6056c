"""The state machine that runs frames back to back."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from golden.decoders.min_sum.spec import MinSumSpec
from hdl.lib.blocks import Block, wire

BANKS = 2


class OverlapController(Block):
    """Starts each frame in the cycle that offers the answer before it.

    The check and the variable nodes both end in registers, so the array holds two unrelated states,
    in even and in odd cycles. A frame uses one of them. `clear` keeps the other at the priors, so
    that the next frame can start there at once.

    The syndromes wait in two banks: `fills` loads one, and `bank` names the one being decoded.
    `keep` loads the answer's register.

    | State      | What happens                          | Next state                              |
    |------------|---------------------------------------|-----------------------------------------|
    | idle       | The nodes return to the priors        | `checking`, given a frame, unless the   |
    |            |                                       | cycle before this one was `checking`    |
    | `checking` | `satisfied` judges the last estimate, | idle if the answer before still waits.  |
    |            | and the check nodes work on the next  | Otherwise `updating`, or at the frame's |
    |            |                                       | end the state that would follow idle    |
    | `updating` | The variable nodes work               | `checking`                              |
    """

    kind_name = "controller"
    resettable = True

    def __init__(self, spec: MinSumSpec) -> None:
        self._spec = spec
        super().__init__(
            {
                "in_valid": In(1),
                "in_ready": Out(1),
                "out_valid": Out(1),
                "out_ready": In(1),
                "satisfied": In(1),
                "clear": Out(1, init=1),
                "fills": Out(BANKS),
                "bank": Out(1),
                "keep": Out(1),
                "converged": Out(1),
                "iterations": Out(range(spec.iterations + 1)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        updating = Signal()
        was_checking = Signal()
        full = Signal(BANKS)
        filling = Signal()
        elapsed = Signal.like(self.iterations)
        at_limit = Signal()

        m.d.comb += self.keep.eq(~self.out_valid | self.out_ready)
        accepted = wire(m, "accepted", self.in_valid & self.in_ready)
        judging = wire(m, "judging", ~self.clear & self.keep)
        finishing = wire(m, "finishing", judging & (self.satisfied | at_limit))
        filled = wire(m, "filled", full | Mux(accepted, Cat(~filling, filling), 0))
        full_next = wire(m, "full_next", filled & ~Mux(finishing, Cat(~self.bank, self.bank), 0))
        bank_next = wire(m, "bank_next", self.bank ^ finishing)
        filling_next = wire(m, "filling_next", filling ^ accepted)
        is_free = self.clear | finishing
        starting = is_free & ~was_checking & full_next.bit_select(bank_next, 1)
        m.d.sync += [
            self.clear.eq(~(updating | starting)),
            was_checking.eq(~self.clear),
            updating.eq(judging & ~finishing),
            full.eq(full_next),
            filling.eq(filling_next),
            self.bank.eq(bank_next),
            self.fills.eq(~full_next),
            self.in_ready.eq(~full_next.all()),
            self.out_valid.eq(finishing | ~self.keep),
        ]
        with m.If(self.keep):
            m.d.sync += [self.converged.eq(self.satisfied), self.iterations.eq(elapsed)]
        with m.If(finishing):
            m.d.sync += [elapsed.eq(0), at_limit.eq(0)]
        with m.Elif(updating):
            m.d.sync += [elapsed.eq(elapsed + 1), at_limit.eq(elapsed == self._spec.iterations - 1)]
        return m
