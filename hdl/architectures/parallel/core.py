"""The fully parallel min-sum decoder: one node for each row and column, wired as the matrix."""

from typing import Any

from amaranth import Cat, Const, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from golden.decoders.min_sum.reference import posterior_bits
from golden.decoders.problem import Problem
from hdl.architectures.parallel.array import hold_frame, place_nodes
from hdl.architectures.parallel.controller import Controller
from hdl.architectures.parallel.limits import require_buildable
from hdl.architectures.protocol import plain_status
from hdl.lib.blocks import Kind, place
from hdl.lib.ports import answer, core_ports, limit_port
from hdl.lib.variable_node import VariableNode


class MinSumCore(wiring.Component):
    """Decodes one frame at a time, bit for bit as the golden model does.

    `frames` carries `frame_layout`; a positive LLR means 0. `results` carries `estimate`, whose
    bit j is column j's or observable j's, and `status`. A frame of k iterations takes 2k + 1
    cycles from its handshake to `results.valid`, 2k + 2 with LLRs, or k + 2 at one clock an
    iteration. The next one is accepted a cycle after the result is taken.

    With `soft_outputs`, two more ports hold while a result waits: the `posteriors`, and the
    `target` that OSD must meet, which is the syndrome, or for LLRs the estimate's syndrome.
    If it is `limited`, the port `limit` is read with each frame, and replaces the iteration limit.
    """

    def __init__(
        self, problem: Problem, *, soft_outputs: bool = False, limited: bool = False
    ) -> None:
        require_buildable(problem)
        self.problem, self._limited = problem, limited
        self._soft_bits = posterior_bits(problem) if soft_outputs else 0
        soft = {"posteriors": Out(problem.n * self._soft_bits), "target": Out(problem.m)}
        super().__init__(
            core_ports(problem, plain_status(problem))
            | (soft if soft_outputs else {})
            | limit_port(problem.spec.iterations, limited)
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        problem, spec = self.problem, self.problem.spec
        clear = Signal()
        capture = Signal()
        satisfied = Signal()
        place(
            m,
            platform,
            "controller",
            (Controller, spec, 0, self._limited),
            limit=self.limit if self._limited else None,
            in_valid=self.frames.valid,
            in_ready=self.frames.ready,
            out_valid=self.results.valid,
            out_ready=self.results.ready,
            satisfied=satisfied,
            clear=clear,
            capture=capture,
            converged=self.results.payload.status.converged,
            iterations=self.results.payload.status.iterations,
        )
        frame = hold_frame(m, platform, problem, self.frames)
        syndrome = frame if spec.takes_syndromes else [Const(0)] * problem.m
        posteriors = [
            Signal(self._soft_bits, name=f"posterior_{column}") for column in range(problem.n)
        ]

        def variable(column: int, degree: int, prior: int | None) -> tuple[Kind, dict[str, Any]]:
            llr = frame[column] if prior is None else None
            posterior = posteriors[column] if self._soft_bits else None
            ports = {"capture": capture, "llr": llr, "posterior": posterior}
            return (VariableNode, spec, degree, prior, self._soft_bits), ports

        estimates, violations = place_nodes(m, platform, problem, syndrome, clear, variable)
        m.d.comb += [
            satisfied.eq(~Cat(violations).any()),
            self.results.payload.estimate.eq(answer(m, platform, problem, estimates)),
        ]
        if self._soft_bits:
            m.d.comb += [
                self.posteriors.eq(Cat(posteriors)),
                self.target.eq(Cat(syndrome if spec.takes_syndromes else violations)),
            ]
        return m
