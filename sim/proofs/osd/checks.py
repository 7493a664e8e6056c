"""The entry of the core with OSD in the table of checks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from golden.decoders.min_sum.reference import posterior_bits
from golden.decoders.problem import Problem
from hdl.architectures.osd.stages import FIRST_STAGE, first_stage
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation
from sim.proofs.osd.nodes import osd_node_obligations
from sim.proofs.osd.observables import check_osd_flips
from sim.proofs.osd.rom import check_rom
from sim.proofs.osd.stream import osd_stream_obligation
from sim.proofs.parallel.checks import ParallelChecks, min_sum_obligations
from sim.proofs.parallel.subject import Subject


class OsdChecks(ParallelChecks):
    def gaps_of_parts(self, problem: Problem, *, is_unrolled: bool) -> list[str]:
        others = super().gaps_of_parts(problem, is_unrolled=is_unrolled)
        return ["that OSD picks the golden model's solution", *others]

    def parts(
        self, verilog: bytes, core: Core, problem: Problem, subject: Subject
    ) -> Iterator[Obligation]:
        alone, stage = first_stage(problem), replace(subject, module=f"{core.top}_{FIRST_STAGE}")
        first = Core.describe(alone, top=core.top, sector=core.sector)
        yield from min_sum_obligations(verilog, stage, first, alone, posterior_bits(problem))
        yield from osd_node_obligations(verilog, core.top, problem)
        rom = partial(check_rom, verilog, subject, core, problem)
        yield Obligation("wiring", subject.module, "holds the matrix in its ROM", rom)
        if problem.spec.outputs_observables:
            flips = partial(check_osd_flips, verilog, subject.module, core.top, problem)
            claim = "answers with its estimate's observables"
            yield Obligation("wiring", subject.module, claim, flips)

    def _whole(self, verilog: bytes, core: Core, problem: Problem) -> Obligation | None:
        return osd_stream_obligation(verilog, core, problem)

    def _gaps_of_large_core(self, problem: Problem) -> list[str]:
        return [
            "how the OSD blocks are joined, and so the whole core's handshake, latency and answers"
        ]
