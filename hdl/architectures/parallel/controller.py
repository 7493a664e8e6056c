"""The state machine that steps the node arrays and speaks the stream handshakes."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib.wiring import In, Out

from golden.decoders.min_sum.spec import MinSumSpec
from hdl.architectures.parallel import timing
from hdl.lib.blocks import Block, wire
from hdl.lib.ports import limit_port


class Controller(Block):
    """Steps a frame until it converges or meets the iteration limit.

    Each state is a register of its own, so that the wide fan-out comes straight from registers.

    | State       | What happens                            | Next state                           |
    |-------------|-----------------------------------------|--------------------------------------|
    | `waking`    | The check nodes clear after a reset     | `in_ready`                           |
    | `in_ready`  | The input is sampled                    | `loading` once `in_valid` is high    |
    | `loading`   | The first estimate is captured          | `checking`                           |
    | `checking`  | `satisfied` judges the last estimate,   | `out_valid` if it is satisfied or at |
    |             | while the check nodes work on the next  | the limit, and otherwise `updating`  |
    | `updating`  | The variable nodes work                 | `checking`                           |
    | `out_valid` | The answer waits                        | `in_ready` once `out_ready` is high  |

    `loading` is skipped where `timing.load_cycles` is 0. With one clock an iteration, `updating`
    happens within `checking`. With a fixed latency, only the limit ends `checking`. `clear`
    empties the check nodes, and `capture` loads the estimates.

    With a `later_limit` it steps one leg of Relay: `later_leg` chooses that limit, and the
    memories are told when it `is_loading` and when it `is_updating`. If it is `limited`, it samples
    each frame's own `limit` with the input.
    """

    kind_name = "controller"
    resettable = True

    def __init__(self, spec: MinSumSpec, later_limit: int = 0, limited: bool = False) -> None:
        self._spec, self._later_limit, self._limited = spec, later_limit, limited
        for_legs = {"later_leg": In(1), "is_loading": Out(1), "is_updating": Out(1)}
        super().__init__(
            {
                "in_valid": In(1),
                "in_ready": Out(1),
                "out_valid": Out(1),
                "out_ready": In(1),
                "satisfied": In(1),
                "clear": Out(1, init=1),
                "capture": Out(1),
                "converged": Out(1),
                "iterations": Out(range(max(spec.iterations, later_limit) + 1)),
            }
            | (for_legs if later_limit else {})
            | limit_port(spec.iterations, limited)
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        spec = self._spec
        loading = Signal()
        checking = Signal()
        # After a reset the check nodes need one cycle to clear before a frame may come.
        waking = Signal(init=1)
        elapsed = Signal.like(self.iterations)
        at_limit = Signal()

        accepted = wire(m, "accepted", self.in_valid & self.in_ready)
        delivered = wire(m, "delivered", self.out_valid & self.out_ready)
        idle_next = wire(m, "idle_next", waking | delivered | (self.in_ready & ~self.in_valid))
        starting = loading if timing.load_cycles(spec) else accepted
        stops = at_limit if spec.fixed_latency else at_limit | self.satisfied
        finishing = wire(m, "finishing", checking & stops)
        continuing = wire(m, "continuing", checking & ~stops)
        improving = wire(m, "improving", checking & ~at_limit & ~self.satisfied)

        if spec.clocks == 1:
            updating, running_next = continuing, accepted
            m.d.comb += self.capture.eq(loading | improving)
        else:
            updating, running_next = Signal(name="updating"), starting
            first_estimate = accepted if timing.load_cycles(spec) else idle_next
            m.d.sync += [updating.eq(continuing), self.capture.eq(improving | first_estimate)]
        if timing.load_cycles(spec):
            m.d.sync += loading.eq(accepted)
        m.d.sync += [
            waking.eq(0),
            self.in_ready.eq(idle_next),
            checking.eq(starting | updating),
            self.out_valid.eq(finishing | (self.out_valid & ~self.out_ready)),
            self.clear.eq(finishing | (self.clear & ~running_next)),
        ]
        with m.If(checking):
            m.d.sync += self.converged.eq(self.satisfied)

        last = spec.iterations - 1
        if self._limited:
            last = Signal(len(self.limit), name="last")
            with m.If(self.in_ready):
                m.d.sync += last.eq(self.limit - 1)
        if self._later_limit:
            last = Mux(self.later_leg, self._later_limit - 1, last)
            m.d.comb += [self.is_loading.eq(loading), self.is_updating.eq(updating)]
        with m.If(self.in_ready):
            m.d.sync += [elapsed.eq(0), at_limit.eq(0)]
        with m.Elif(updating):
            m.d.sync += [elapsed.eq(elapsed + 1), at_limit.eq(elapsed == last)]
        if not spec.fixed_latency:
            m.d.comb += self.iterations.eq(elapsed)
            return m
        with m.If(self.in_ready):
            m.d.sync += self.iterations.eq(0)
        with m.Elif(updating & self.capture):
            m.d.sync += self.iterations.eq(elapsed + 1)
        return m
