"""The Relay core's entry in the table of checks."""

from collections.abc import Iterator
from functools import partial

from golden.decoders.problem import Problem
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.parallel.checks import ParallelChecks
from sim.proofs.parallel.nodes import node_obligations
from sim.proofs.parallel.stream import parallel_stream_obligation
from sim.proofs.parallel.subject import Subject
from sim.proofs.relay.legs import legs_obligation, strength_obligations
from sim.proofs.relay.nodes import MemoryRule
from sim.proofs.relay.weigher import weigher_obligations
from sim.proofs.relay.wiring import RelayWiring


class RelayChecks(ParallelChecks):
    def parts(
        self, verilog: bytes, core: Core, problem: Problem, subject: Subject
    ) -> Iterator[Obligation]:
        wiring = partial(RelayWiring.prove, verilog, subject, core, problem)
        yield Obligation("wiring", subject.module, "is wired as the matrix", wiring)
        yield from node_obligations(verilog, core.top, problem, rule=MemoryRule())
        yield from strength_obligations(verilog, core.top, problem.spec, problem.n)
        if problem.spec.solutions > 1:
            yield from weigher_obligations(verilog, core, problem)
        yield legs_obligation(verilog, core, problem, subject.limit_bits)

    def _whole(self, verilog: bytes, core: Core, problem: Problem) -> Obligation | None:
        legs = f"legs * {core.cycle_counts['cycles_per_leg']}"
        return parallel_stream_obligation(
            verilog, core, problem, truthful=not core.observables, further_cycles=legs
        )

    def _gaps_of_large_core(self, problem: Problem) -> list[str]:
        counter = ["the counter that raises m_axis_tvalid at the fixed latency"]
        return super()._gaps_of_large_core(problem) + counter * problem.spec.fixed_latency
