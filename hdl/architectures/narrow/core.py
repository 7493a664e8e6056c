# amaranth: UnusedElaboratable=no
"""A parallel core between a receiver and a sender of packets."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring

from golden.decoders.narrow.packets import answer_beats, frame_beats, user_bits, wide_problem
from golden.decoders.problem import Problem
from hdl.architectures.narrow.probes import INSIDE
from hdl.architectures.narrow.timing import DELAY, SETUP
from hdl.architectures.parallel.architecture import Parallel
from hdl.lib.axi import AxiStreamTop
from hdl.lib.blocks import place, place_with_wires, register, wire
from hdl.lib.deadline import deadline
from hdl.lib.llr_port import Saturator
from hdl.lib.packets import Receiver, Sender, granted_limit
from hdl.lib.ports import packet_ports


class WideCore(AxiStreamTop):
    kind_name = INSIDE

    def __init__(self, architecture: Parallel, problem: Problem) -> None:
        super().__init__(architecture.component(problem, limited=True))


class NarrowCore(wiring.Component):
    """One frame enters while a second is decoded and a third leaves.

    A packet of the wrong length takes its turn in each stage, but never reaches the core inside.
    docs/hardware.md gives the ports and the cycles.
    """

    def __init__(self, problem: Problem, wide: Parallel, status_bits: dict[str, int]) -> None:
        self.problem, self._wide, spec = problem, wide, problem.spec
        value_bits = 1 if spec.takes_syndromes else spec.port_bits
        super().__init__(
            packet_ports(spec.beat * value_bits, spec.beat, status_bits, **user_bits(problem))
        )

    def elaborate(self, platform: Any) -> Module:
        m, wide = Module(), wide_problem(self.problem)
        core = place_with_wires(m, platform, INSIDE, (WideCore, self._wide, wide))
        kind: Any = Receiver, self.frames.payload.shape(), SETUP
        receiver = place_with_wires(m, platform, "receiver", kind, frames=self.frames)
        kind = Sender, self.results.payload.shape(), SETUP, DELAY
        sender = place_with_wires(m, platform, "sender", kind, results=self.results)

        is_busy = Signal()
        wrong_length = Signal()
        tag = Signal.like(receiver.user.tag, name="tag")
        delivered = wire(m, "delivered", sender.offers & sender.takes)
        m.d.sync += is_busy.eq(Mux(is_busy, ~delivered, receiver.offers & receiver.taken))
        with m.If(~is_busy):
            m.d.sync += [tag.eq(receiver.user.tag), wrong_length.eq(receiver.wrong_length)]
        limit = granted_limit(receiver.user.iterations, wide.spec.most_iterations)
        status = Mux(wrong_length, 0, core.m_axis_tuser)
        m.d.comb += [
            receiver.refuses.eq(0),
            receiver.taken.eq(~is_busy & core.s_axis_tready),
            core.s_axis_tvalid.eq(receiver.offers & ~receiver.wrong_length & ~is_busy),
            core.s_axis_tdata.eq(self._gather(m, platform, receiver)),
            core.limit.eq(register(m, "limit", limit)),
            core.m_axis_tready.eq(delivered),
            sender.offers.eq(is_busy & (wrong_length | self._is_answered(m, core, delivered))),
            sender.status.eq(Cat(status, tag, wrong_length)),
        ]
        self._spread(m, sender, core.m_axis_tdata)
        return m

    def _gather(self, m: Module, platform: Any, receiver: Any) -> Value:
        """Return the frame, which the beats enter from the top."""
        problem, spec, beat = self.problem, self.problem.spec, receiver.beat
        if not spec.takes_syndromes:
            # The core inside takes two's complement, and makes its own start values.
            kind = Saturator, replace(spec, negation="twos"), spec.limit
            llrs = [Signal(spec.bits, name=f"llr_{at}") for at in range(spec.beat)]
            for at, llr in enumerate(llrs):
                given = beat.word_select(at, spec.port_bits)
                place(m, platform, f"saturator_{at}", kind, given=given, limited=llr)
            beat = Cat(llrs)
        words = [
            Signal(len(beat), name=f"beat_{at}", reset_less=True)
            for at in range(frame_beats(problem))
        ]
        with m.If(receiver.advances):
            m.d.sync += map(Signal.eq, words, [*words[1:], beat])
        is_last = _is_last(m, "received", receiver, len(words))
        m.d.comb += [receiver.ends_beat.eq(1), receiver.ends_frame.eq(is_last)]
        return Cat(words)

    def _is_answered(self, m: Module, core: Any, delivered: Value) -> Value:
        if not self.problem.spec.fixed_latency:
            return core.m_axis_tvalid
        frames = SimpleNamespace(valid=core.s_axis_tvalid, ready=core.s_axis_tready)
        worst = self._wide.worst_latency(wide_problem(self.problem))
        return deadline(m, SimpleNamespace(frames=frames), worst, delivered)

    def _spread(self, m: Module, sender: Any, estimate: Value) -> None:
        """Copy the estimate, so that the core is free again, and shift it out."""
        problem, beat = self.problem, self.problem.spec.beat
        unsent = Signal(problem.answer_width, reset_less=True)
        with m.If(sender.takes):
            m.d.sync += unsent.eq(estimate)
        with m.Elif(sender.advances):
            m.d.sync += unsent.eq(unsent[min(beat, len(unsent)) :])
        is_refused = self.results.payload.status.wrong_length
        m.d.comb += [
            sender.ends_beat.eq(1),
            sender.ends_frame.eq(is_refused | _is_last(m, "sent", sender, answer_beats(problem))),
            sender.piece.eq(Mux(sender.advances & ~is_refused, unsent, 0)),
        ]


def _is_last(m: Module, name: str, adapter: Any, beats: int) -> Value:
    """Whether the adapter's next advance is over the last of so many beats."""
    count = Signal(beats.bit_length(), name=name)
    m.d.sync += count.eq(Mux(adapter.starts, 0, count + adapter.advances))
    return count == beats - 1
