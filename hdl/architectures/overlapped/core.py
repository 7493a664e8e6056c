"""The min-sum array between two banks of syndromes and a register for the answer."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring

from golden.decoders.problem import Problem
from hdl.architectures.overlapped.controller import OverlapController
from hdl.architectures.parallel.array import place_nodes
from hdl.architectures.parallel.limits import require_buildable
from hdl.architectures.protocol import plain_status
from hdl.lib.blocks import Kind, place_with_wires, wire
from hdl.lib.ports import answer, core_ports
from hdl.lib.variable_node import VariableNode


class OverlappedCore(wiring.Component):
    """`MinSumCore`'s ports, answers and latency. A waiting frame follows without a lost cycle."""

    def __init__(self, problem: Problem) -> None:
        require_buildable(problem)
        self.problem = problem
        super().__init__(core_ports(problem, plain_status(problem)))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        problem, spec, result = self.problem, self.problem.spec, self.results.payload
        controller = place_with_wires(
            m,
            platform,
            "controller",
            (OverlapController, spec),
            in_valid=self.frames.valid,
            in_ready=self.frames.ready,
            out_valid=self.results.valid,
            out_ready=self.results.ready,
            converged=result.status.converged,
            iterations=result.status.iterations,
        )
        banks = []
        for at, fills in enumerate(controller.fills):
            banks.append(Signal(problem.m, name=f"bank_{at}", reset_less=True))
            m.d.sync += banks[at].eq(Mux(fills, self.frames.payload.as_value(), banks[at]))
        syndrome = wire(m, "syndrome", Mux(controller.bank, banks[1], banks[0]))

        def variable(column: int, degree: int, prior: int | None) -> tuple[Kind, dict[str, Any]]:
            # An estimate then belongs to the same one of the array's states as the messages.
            return (VariableNode, spec, degree, prior), {"capture": Const(1)}

        estimates, violations = place_nodes(
            m, platform, problem, syndrome, controller.clear, variable
        )
        kept = Signal(problem.answer_width, reset_less=True)
        m.d.sync += kept.eq(Mux(controller.keep, answer(m, platform, problem, estimates), kept))
        m.d.comb += [controller.satisfied.eq(~Cat(violations).any()), result.estimate.eq(kept)]
        return m
