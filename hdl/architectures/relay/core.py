"""Relay-BP: the min-sum array with a memory in each column, run for leg after leg."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring

from golden.decoders.problem import Problem
from golden.decoders.relay.spec import RelaySpec
from hdl.architectures.parallel.array import hold_frame, place_nodes
from hdl.architectures.parallel.limits import require_buildable
from hdl.architectures.protocol import plain_status
from hdl.architectures.relay import timing
from hdl.architectures.relay.legs import LegController
from hdl.architectures.relay.memory import SCHEDULE, RelayVariableNode
from hdl.architectures.relay.strengths import StrengthRegister
from hdl.architectures.relay.weigher import Weigher, weight_bits
from hdl.lib.blocks import place
from hdl.lib.deadline import deadline
from hdl.lib.ports import answer, core_ports, limit_port


class RelayCore(wiring.Component):
    """`MinSumCore`'s ports, with `legs` in the status. docs/relay.md gives the cycles.

    Memories and strengths restart with each frame, so no frame depends on an earlier one.
    """

    def __init__(self, problem: Problem[RelaySpec], *, limited: bool = False) -> None:
        require_buildable(problem)
        self.problem, self._limited = problem, limited
        super().__init__(
            core_ports(problem, plain_status(problem) | {"legs": problem.spec.leg_bits})
            | limit_port(problem.spec.most_iterations, limited)
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        problem, spec, status = self.problem, self.problem.spec, self.results.payload.status
        schedule = Signal(SCHEDULE)
        capture = Signal()
        satisfied = Signal()
        keep = Signal()
        answered = Signal()
        weight = Signal(weight_bits(problem))
        delivered = self.results.valid & self.results.ready
        place(
            m,
            platform,
            "legs",
            (LegController, spec, timing.leg_wait(problem), len(weight), self._limited),
            limit=self.limit if self._limited else None,
            in_valid=self.frames.valid,
            in_ready=self.frames.ready,
            out_valid=answered,
            out_ready=delivered if spec.fixed_latency else self.results.ready,
            satisfied=satisfied,
            schedule=schedule,
            capture=capture,
            keep=keep,
            weight=weight if spec.solutions > 1 else None,
            converged=status.converged,
            iterations=status.iterations,
            legs=status.legs,
        )
        planes = [Signal(problem.n, name=f"draws_{plane}") for plane in range(spec.gamma_bits)]
        for plane, draws in enumerate(planes):
            place(
                m,
                platform,
                f"strengths_{plane}",
                (StrengthRegister, spec, problem.n, plane),
                restart=schedule.idle,
                step=schedule.resuming,
                draws=draws,
            )

        def variable(column: int, degree: int, prior: int | None) -> tuple[Any, dict[str, Any]]:
            draw = Cat(draws[column] for draws in planes)
            ports = {"capture": capture, "schedule": schedule, "draw": draw}
            return (RelayVariableNode, spec, degree, prior), ports

        syndrome = hold_frame(m, platform, problem, self.frames)
        estimates, violations = place_nodes(
            m, platform, problem, syndrome, schedule.clear, variable
        )
        if spec.solutions > 1:
            place(
                m, platform, "weigher", (Weigher, problem), estimate=Cat(estimates), weight=weight
            )
        kept = Signal(problem.answer_width, reset_less=True)
        m.d.sync += kept.eq(Mux(keep, answer(m, platform, problem, estimates), kept))
        m.d.comb += [
            satisfied.eq(~Cat(violations).any()),
            self.results.payload.estimate.eq(kept),
            self.results.valid.eq(
                deadline(m, self, timing.worst_cycles(problem), delivered)
                if spec.fixed_latency
                else answered
            ),
        ]
        return m
