"""The min-sum core's entry in the table of checks."""

from collections.abc import Iterator
from functools import partial

from golden.decoders.problem import Problem
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.parallel.nodes import node_obligations
from sim.proofs.parallel.stream import controller_obligation, parallel_stream_obligation
from sim.proofs.parallel.subject import Subject
from sim.proofs.parallel.wiring import Wiring
from sim.proofs.registry import Checks


class ParallelChecks(Checks):
    def obligations(self, verilog: bytes, core: Core, problem: Problem) -> Iterator[Obligation]:
        yield from self.parts(verilog, core, problem, Subject(core.top))
        if whole := self._whole(verilog, core, problem):
            yield whole

    def gaps(self, core: Core, problem: Problem) -> list[str]:
        return self.gaps_of_parts(problem, is_unrolled=bool(self._whole(b"", core, problem)))

    def gaps_of_parts(self, problem: Problem, *, is_unrolled: bool) -> list[str]:
        return [] if is_unrolled else self._gaps_of_large_core(problem)

    def parts(
        self, verilog: bytes, core: Core, problem: Problem, subject: Subject
    ) -> Iterator[Obligation]:
        """Yield the claims about the blocks of a core, and about their wiring."""
        return min_sum_obligations(verilog, subject, core, problem)

    def _whole(self, verilog: bytes, core: Core, problem: Problem) -> Obligation | None:
        """Return the claim about the core's ports, unless the core is too large to unroll."""
        return parallel_stream_obligation(verilog, core, problem)

    def _gaps_of_large_core(self, problem: Problem) -> list[str]:
        return ["the whole core's handshake and latency, beyond its controller's"]


def min_sum_obligations(
    verilog: bytes, subject: Subject, core: Core, problem: Problem, soft_bits: int = 0
) -> Iterator[Obligation]:
    """`subject` holds the array, and with `soft_bits` it also shows its posteriors."""
    wiring = partial(Wiring.prove, verilog, subject, core, problem, soft_bits=soft_bits)
    yield Obligation("wiring", subject.module, "is wired as the matrix", wiring)
    yield from node_obligations(verilog, core.top, problem, soft_bits)
    yield controller_obligation(verilog, core, problem, subject.limit_bits)
