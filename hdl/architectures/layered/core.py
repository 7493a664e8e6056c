"""The layered core: three stages, which work on three frames at once."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from golden.decoders.problem import Problem
from hdl.architectures.layered.datapath import Datapath
from hdl.architectures.layered.loader import Loader, stream_ports
from hdl.architectures.layered.program import Program, program_of
from hdl.architectures.layered.sequencer import Sequencer
from hdl.architectures.layered.tables import job_layout
from hdl.architectures.layered.timing import status_bits
from hdl.architectures.layered.unloader import Unloader
from hdl.lib.blocks import Block, place_with_wires


class Controller(Block):
    """Runs one job until a verdict ends it, and then offers it with its status.

    It takes the next job only once that one has gone. So when it takes a job, both the LLRs and
    the estimates of the job before the last are finished with, and two halves of each suffice.
    """

    kind_name = "controller"
    resettable = True

    def __init__(self, program: Program) -> None:
        jobs = stream.Signature(job_layout(program))
        verdict = {"has_verdict": In(1), "is_codeword": In(1)}
        super().__init__(
            {"loaded": In(jobs), "decoded": Out(jobs), "runs": Out(1), "half": Out(1)} | verdict
        )

    def elaborate(self, platform: Any) -> Module:
        m, given, job = Module(), self.loaded.payload, self.decoded.payload
        limit = Signal.like(given.iterations, name="limit")
        half = Signal(init=1)
        m.d.comb += [self.loaded.ready.eq(~self.runs & ~self.decoded.valid), self.half.eq(half)]
        with m.If(self.loaded.ready & self.loaded.valid):
            is_refused = given.wrong_length | given.unknown_code
            m.d.sync += [job.eq(given), job.iterations.eq(0), limit.eq(given.iterations)]
            m.d.sync += [
                self.runs.eq(~is_refused),
                self.decoded.valid.eq(is_refused),
                half.eq(~half),
            ]
        with m.Elif(self.runs & self.has_verdict):
            stops = self.is_codeword | (job.iterations == limit)
            m.d.sync += [self.runs.eq(~stops), self.decoded.valid.eq(stops)]
            m.d.sync += job.converged.eq(self.is_codeword)
            m.d.sync += job.iterations.eq(Mux(stops, job.iterations, job.iterations + 1))
        with m.Elif(self.decoded.ready):
            m.d.sync += self.decoded.valid.eq(0)
        return m


class LayeredCore(wiring.Component):
    """Layered min-sum on packets of LLRs. docs/layered.md gives the ports and the cycles."""

    def __init__(self, problem: Problem) -> None:
        self._program = program_of(problem)
        super().__init__(stream_ports(self._program, status_bits(self._program.served)))

    def elaborate(self, platform: Any) -> Module:
        m = Module()

        def add(kind: Any, **connections: Any) -> Any:
            return place_with_wires(
                m, platform, kind.kind_name, (kind, self._program), **connections
            )

        loader = add(Loader, frames=self.frames)
        controller = add(Controller, loaded=loader.jobs)
        job, runs = controller.decoded.payload, controller.runs
        sequencer = add(Sequencer, runs=runs, code=job.code, layers=job.layers)
        datapath = add(
            Datapath,
            runs=runs,
            size=sequencer.size,
            read=sequencer.read,
            llrs=loader.llrs,
            has_verdict=controller.has_verdict,
            is_codeword=controller.is_codeword,
        )
        unloader = add(
            Unloader,
            jobs=controller.decoded,
            results=self.results,
            writes=datapath.copies,
            estimates=datapath.estimates,
        )
        m.d.comb += loader.address.eq(Cat(controller.half, sequencer.coming_word))
        m.d.comb += unloader.address.eq(Cat(controller.half, datapath.copied_word))
        return m
