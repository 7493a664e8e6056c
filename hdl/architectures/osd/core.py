# amaranth: UnusedElaboratable=no
"""Min-sum, and behind it OSD-0 for the frames that min-sum fails on."""

from types import SimpleNamespace
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from golden.codes import gf2
from golden.decoders.min_sum.reference import posterior_bits
from golden.decoders.min_sum.spec import MinSumSpec
from golden.decoders.osd.decoder import Reach
from golden.decoders.problem import Problem
from hdl.architectures.osd.early import EarlyEliminator
from hdl.architectures.osd.limits import require_buildable
from hdl.architectures.osd.ports import eliminator_ports
from hdl.architectures.osd.selector import ColumnSelector
from hdl.architectures.osd.stages import FIRST_STAGE, STAGE_BITS, first_stage
from hdl.architectures.osd.systolic import SystolicEliminator
from hdl.architectures.osd.timing import worst_cycles
from hdl.architectures.parallel.core import MinSumCore
from hdl.architectures.protocol import plain_status
from hdl.lib.axi import AxiStreamTop, whole_bytes
from hdl.lib.blocks import Block, place, register, wire
from hdl.lib.deadline import deadline
from hdl.lib.logic import index_bits
from hdl.lib.ports import answer, core_ports, limit_port


class FirstStage(AxiStreamTop):
    """The min-sum core, which also shows what OSD needs for as long as its result waits."""

    kind_name = FIRST_STAGE

    def __init__(self, problem: Problem, limited: bool) -> None:
        super().__init__(MinSumCore(first_stage(problem), soft_outputs=True, limited=limited))


class Unreliability(Block):
    """A posterior's magnitude, which is its column's key when the frames are LLRs."""

    kind_name = "magnitude"
    clocked = False

    def __init__(self, spec: MinSumSpec, bits: int) -> None:
        self._spec = spec
        super().__init__({"posterior": In(signed(bits)), "key": Out(bits - 1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sign = self.posterior[-1]
        folded = self.posterior[:-1] ^ sign.replicate(len(self.key))
        m.d.comb += self.key.eq(folded if self._spec.ones_complement else folded + sign)
        return m


class OsdCore(wiring.Component):
    """`MinSumCore`'s ports, with a `stage` in the status. docs/osd.md gives the cycles.

    A frame that min-sum decodes takes no longer than it would without OSD.

    | State      | What happens                             | Next state                           |
    |------------|------------------------------------------|--------------------------------------|
    | min-sum    | The first stage runs, and may answer     | `starting` if it did not converge    |
    | `starting` | The eliminator takes the target          | `running`                            |
    | `running`  | Columns are selected and eliminated      | `finished` after the last answer     |
    | `finished` | The answer waits, `solved` or not        | min-sum, once the answer is taken    |
    """

    def __init__(self, problem: Problem, *, limited: bool = False) -> None:
        require_buildable(problem)
        self.problem, self._limited = problem, limited
        super().__init__(
            core_ports(problem, plain_status(problem) | {"stage": STAGE_BITS})
            | limit_port(problem.spec.iterations, limited)
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        problem, result = self.problem, self.results.payload
        first = self._first_stage(m, platform)
        running, finished, solved = (
            Signal(name="running"),
            Signal(name="finished"),
            Signal(name="solved"),
        )
        starting = wire(m, "starting", first.valid & ~first.converged & ~running & ~finished)
        answers = self._eliminate(m, platform, first, starting, running)
        ending = wire(m, "ending", answers.valid & answers.payload.last)
        delivered = wire(m, "delivered", self.results.valid & self.results.ready)

        flips = Signal(problem.n, reset_less=True)
        chosen = answers.valid & answers.payload.chosen
        named = Mux(chosen, 1 << answers.payload.tag, 0)[: problem.n]
        m.d.sync += [
            running.eq(starting | (running & ~ending)),
            finished.eq(ending | (finished & ~delivered)),
            solved.eq((ending & answers.payload.solved) | (solved & ~delivered)),
            flips.eq(Mux(first.valid, flips | named, 0)),
        ]
        answered = (first.valid & first.converged) | finished
        # A syndrome's solution stands alone. For LLRs it corrects min-sum's decisions.
        base = Mux(solved, 0, first.estimate) if problem.spec.takes_syndromes else first.estimate
        estimate = base ^ flips
        if problem.spec.outputs_observables:
            estimate = answer(m, platform, problem, wire(m, "estimate", estimate))
        m.d.comb += [
            self.results.valid.eq(
                deadline(m, self, worst_cycles(problem), delivered)
                if problem.spec.fixed_latency
                else answered
            ),
            first.ready.eq(delivered),
            result.estimate.eq(estimate),
            result.status.converged.eq(first.converged | solved),
            result.status.iterations.eq(first.iterations),
            result.status.stage.eq(Cat(solved, finished & ~solved)),
        ]
        return m

    def _first_stage(self, m: Module, platform: Any) -> Any:
        problem = self.problem
        tdata = Signal(whole_bytes(problem.n), name="first_estimate")
        tuser = Signal(1 + problem.spec.iterations.bit_length(), name="first_status")
        first = SimpleNamespace(
            valid=Signal(name="first_valid"),
            ready=Signal(name="first_ready"),
            estimate=tdata[: problem.n],
            converged=tuser[0],
            iterations=tuser[1:],
            posteriors=Signal(problem.n * posterior_bits(problem), name="posteriors"),
            target=Signal(problem.m, name="target"),
        )
        frame = self.frames.payload.as_value()
        place(
            m,
            platform,
            FIRST_STAGE,
            (FirstStage, problem, self._limited),
            limit=self.limit if self._limited else None,
            s_axis_tvalid=self.frames.valid,
            s_axis_tready=self.frames.ready,
            s_axis_tdata=wire(m, "first_frame", frame, whole_bytes(len(frame))),
            m_axis_tvalid=first.valid,
            m_axis_tready=first.ready,
            m_axis_tdata=tdata,
            m_axis_tuser=tuser,
            posteriors=first.posteriors,
            target=first.target,
        )
        return first

    def _keys(self, m: Module, platform: Any, posteriors: Value) -> list[Value]:
        """Unsigned, and smallest for the most suspect column."""
        spec, bits = self.problem.spec, posterior_bits(self.problem)
        each = [posteriors[at : at + bits] for at in range(0, len(posteriors), bits)]
        if spec.takes_syndromes:
            return [Cat(posterior[:-1], ~posterior[-1]) for posterior in each]
        keys = [Signal(bits - 1, name=f"key_{column}") for column in range(len(each))]
        for column, (posterior, key) in enumerate(zip(each, keys, strict=True)):
            kind = (Unreliability, spec, bits)
            place(m, platform, f"magnitude_{column}", kind, posterior=posterior, key=key)
        return keys

    def _eliminate(
        self, m: Module, platform: Any, first: Any, starting: Value, running: Value
    ) -> Any:
        """Order the columns, fetch them, and solve. Returns the eliminator's `answers`."""
        problem, spec, reach = self.problem, self.problem.spec, Reach.of(self.problem)
        tag_bits, keys = index_bits(problem.n), self._keys(m, platform, first.posteriors)
        index, selected = Signal(tag_bits, name="index"), Signal(name="selected")
        kind: Any = (ColumnSelector, problem.n, len(keys[0]))
        place(
            m, platform, "selector", kind, run=running, keys=Cat(keys), valid=selected, index=index
        )

        words = gf2.column_integers(problem.matrix)
        m.submodules.matrix = rom = Memory(shape=problem.m, depth=2**tag_bits, init=words)
        fetch = rom.read_port()
        count = Signal(range(reach.columns + 1), reset_less=True)
        m.d.sync += count.eq(Mux(selected, count + 1, 0))

        ports = wiring.Signature(eliminator_ports(problem.m, tag_bits)).create(path=("osd",))
        column = ports.columns.payload
        m.d.comb += [
            fetch.addr.eq(index),
            ports.target.valid.eq(starting),
            ports.target.payload.eq(first.target),
            ports.columns.valid.eq(register(m, "fetched", selected)),
            column.bits.eq(fetch.data),
            column.tag.eq(register(m, "fetched_index", index)),
            column.last.eq(register(m, "fetched_last", count == reach.columns - 1)),
        ]
        kind = (SystolicEliminator, problem.m, tag_bits)
        if spec.eliminator == "early":
            kind = (EarlyEliminator, problem.m, tag_bits, reach.pivots)
        place(
            m,
            platform,
            "eliminator",
            kind,
            target=ports.target,
            columns=ports.columns,
            answers=ports.answers,
        )
        return ports.answers
