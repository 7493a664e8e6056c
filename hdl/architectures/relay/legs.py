"""The state machine that runs the legs."""

from dataclasses import replace
from typing import Any

from amaranth import Module, Mux, Signal, Value, signed
from amaranth.lib.wiring import In, Out

from golden.decoders.relay.spec import RelaySpec
from hdl.architectures.parallel.controller import Controller
from hdl.architectures.relay.memory import SCHEDULE
from hdl.lib.blocks import Block, place, register, wire
from hdl.lib.ports import limit_port


class LegController(Block):
    """Gives one frame to the min-sum `Controller` again and again, until it has enough solutions.

    Each leg's result waits `weighing` cycles for its `weight`. `keep` then loads the answer's
    register, if the estimate is the first leg's or the lightest solution so far. If it is
    `limited`, a later leg starts only if all legs up to it could run in full within `limit`.

    | State       | What happens                         | Next state                              |
    |-------------|--------------------------------------|-----------------------------------------|
    | `waking`    | The nodes clear after a reset        | `in_ready`                              |
    | `in_ready`  | The counts and the memories restart  | a leg, once `in_valid` is high          |
    | a leg       | The min-sum `Controller` runs        | `ended`                                 |
    | `ended`     | The estimate is weighed              | `taking`, after `weighing` cycles       |
    | `taking`    | The leg's result is kept or dropped  | `out_valid` with enough solutions or    |
    |             |                                      | after the last leg, else `resuming`     |
    | `resuming`  | New strengths are drawn              | a leg                                   |
    | `out_valid` | The answer waits                     | `in_ready` once `out_ready` is high     |
    """

    kind_name = "legs"
    resettable = True

    def __init__(self, spec: RelaySpec, weighing: int, weight_bits: int, limited: bool) -> None:
        self._spec, self._weighing, self._limited = spec, weighing, limited
        super().__init__(
            {
                "in_valid": In(1),
                "in_ready": Out(1),
                "out_valid": Out(1),
                "out_ready": In(1),
                "satisfied": In(1),
                "schedule": Out(SCHEDULE),
                "capture": Out(1),
                "keep": Out(1),
                "converged": Out(1),
                "iterations": Out(range(spec.most_iterations + 1)),
                "legs": Out(spec.leg_bits),
            }
            | ({"weight": In(weight_bits)} if spec.solutions > 1 else {})
            | limit_port(spec.most_iterations, limited)
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        spec, schedule = self._spec, self.schedule
        waking = Signal(init=1)
        resuming = Signal()
        later = Signal()
        last_leg = Signal(init=spec.legs == 0)
        ended = Signal()
        solved = Signal()
        leg_iterations = Signal(range(max(spec.iterations, spec.leg_iterations) + 1))
        taking = self._after_weighing(m, ended)
        place(
            m,
            platform,
            "controller",
            (Controller, replace(spec, fixed_latency=False), spec.leg_iterations, self._limited),
            limit=self._first_limit(m) if self._limited else None,
            in_valid=(self.in_valid & self.in_ready) | resuming,
            in_ready=Signal(name="leg_ready"),
            out_valid=ended,
            out_ready=taking,
            satisfied=self.satisfied,
            clear=schedule.clear,
            capture=self.capture,
            converged=solved,
            iterations=leg_iterations,
            later_leg=later,
            is_loading=schedule.loading,
            is_updating=schedule.updating,
        )

        enough, lighter = solved, 0
        if spec.solutions > 1:
            found = Signal(range(spec.solutions))
            lightest = Signal.like(self.weight, name="lightest", reset_less=True)
            # No solution is lighter than the priors' own decision, which needs no iteration.
            enough = solved & ((found == spec.solutions - 1) | (leg_iterations == 0))
            lighter = register(m, "lighter", self.weight < lightest)
            with m.If(self.keep):
                m.d.sync += lightest.eq(self.weight)
            with m.If(self.in_ready):
                m.d.sync += found.eq(0)
            with m.Elif(taking & solved):
                m.d.sync += found.eq(found + 1)

        is_last = self._lacks_room(m, resuming) if self._limited else last_leg
        finishing = wire(m, "finishing", taking & (enough | is_last))
        delivered = self.out_valid & self.out_ready
        m.d.comb += [
            self.keep.eq(taking & (~later | (solved & (~self.converged | lighter)))),
            schedule.idle.eq(self.in_ready),
            schedule.resuming.eq(resuming),
        ]
        m.d.sync += [
            waking.eq(0),
            self.in_ready.eq(waking | delivered | (self.in_ready & ~self.in_valid)),
            self.out_valid.eq(finishing | (self.out_valid & ~self.out_ready)),
            resuming.eq(taking & ~finishing),
        ]
        with m.If(self.in_ready):
            m.d.sync += [each.eq(0) for each in (self.converged, self.iterations, self.legs, later)]
            m.d.sync += last_leg.eq(spec.legs == 0)
        with m.Else():
            m.d.sync += [
                self.converged.eq(self.converged | (taking & solved)),
                self.iterations.eq(self.iterations + schedule.updating),
            ]
            with m.If(resuming):
                m.d.sync += [
                    self.legs.eq(self.legs + 1),
                    later.eq(1),
                    last_leg.eq(self.legs == max(0, spec.legs - 1)),
                ]
        return m

    def _first_limit(self, m: Module) -> Value:
        most = self._spec.iterations
        return wire(m, "first_limit", Mux(self.limit < most, self.limit, most), most.bit_length())

    def _lacks_room(self, m: Module, resuming: Value) -> Value:
        """Whether one more leg could take the frame past its limit."""
        spec = self._spec
        two_legs = spec.iterations + spec.leg_iterations
        room = Signal(signed(max(spec.most_iterations, two_legs).bit_length() + 1), name="room")
        with m.If(self.in_ready):
            m.d.sync += room.eq(self.limit - two_legs)
        with m.Elif(resuming):
            m.d.sync += room.eq(room - spec.leg_iterations)
        return room[-1]

    def _after_weighing(self, m: Module, ended: Value) -> Value:
        """High for one cycle, `weighing` cycles after `ended` rises."""
        if not self._weighing:
            return ended
        waited, taking = Signal(range(self._weighing + 1), name="waited"), Signal(name="taking")
        waiting = ended & ~taking
        m.d.sync += [
            waited.eq((waited + 1) & waiting.replicate(len(waited))),
            taking.eq(waiting & (waited == self._weighing - 1)),
        ]
        return taking
