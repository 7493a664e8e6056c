"""The state machine that steps the node arrays and speaks the stream handshakes."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib.wiring import In, Out

from golden.decoders.spec import MinSumSpec
from hdl.cores import timing
from hdl.cores.blocks import Block, wire


class Controller(Block):
    """Alternates `checking` and `updating` cycles until a frame converges or meets the limit.

    In a checking cycle the check nodes work on the next iteration while `satisfied` judges the
    last one, so that the convergence check costs no cycle. Every output comes from a register.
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
                "capture": Out(1),
                "converged": Out(1),
                "iterations": Out(range(spec.iterations + 1)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        spec = self._spec
        loading = Signal()
        checking = Signal()
        updating = Signal()
        # After a reset the check nodes need one cycle to clear before a frame may come.
        waking = Signal(init=1)
        elapsed = Signal.like(self.iterations)

        accepted = wire(m, "accepted", self.in_valid & self.in_ready)
        delivered = wire(m, "delivered", self.out_valid & self.out_ready)
        idle_next = wire(m, "idle_next", waking | delivered | (self.in_ready & ~self.in_valid))
        starting = loading if timing.load_cycles(spec) else accepted
        at_limit = elapsed == spec.iterations
        stops = at_limit if spec.fixed_latency else at_limit | self.satisfied
        finishing = wire(m, "finishing", checking & stops)
        continuing = wire(m, "continuing", checking & ~finishing)
        improving = wire(m, "improving", continuing & ~self.satisfied)

        m.d.sync += [
            waking.eq(0),
            self.in_ready.eq(idle_next),
            checking.eq(starting | updating),
            updating.eq(continuing),
            self.out_valid.eq(finishing | (self.out_valid & ~self.out_ready)),
            self.clear.eq(finishing | (self.clear & ~starting)),
            self.capture.eq(improving | (accepted if timing.load_cycles(spec) else idle_next)),
        ]
        if timing.load_cycles(spec):
            m.d.sync += loading.eq(accepted)
        with m.If(checking):
            m.d.sync += self.converged.eq(self.satisfied)

        with m.If(self.in_ready):
            m.d.sync += elapsed.eq(0)
        with m.Elif(updating):
            m.d.sync += elapsed.eq(elapsed + 1)
        if not spec.fixed_latency:
            m.d.comb += self.iterations.eq(elapsed)
            return m
        with m.If(self.in_ready):
            m.d.sync += self.iterations.eq(0)
        with m.Elif(updating & self.capture):
            m.d.sync += self.iterations.eq(elapsed + 1)
        return m
