"""The two ends of a core with packets. They own the handshakes, and the core owns the values.

A core may take several cycles over one beat. In each cycle in which it `advances`, it says whether
that `ends_beat`, and whether it `ends_frame`.
"""

from enum import IntEnum
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, stream
from amaranth.lib.wiring import In, Out

from hdl.lib.blocks import Block, wire

_PACING = {"starts": Out(1), "advances": Out(1), "ends_beat": In(1), "ends_frame": In(1)}


def granted_limit(asked: Value, built_in: int) -> Value:
    """Return the iteration limit of a frame whose s_axis_tuser asks for this one."""
    return Mux(asked.any() & (asked < built_in), asked, built_in)


class ReceiverState(IntEnum):
    IDLE = 0
    SETUP = 1
    STORE = 2
    DISCARD = 3
    OFFER = 4


class Receiver(Block):
    """Reads one packet up to its last beat, however long it is, and then `offers` it until `taken`.

    It `starts` `setup` cycles after the first beat, whose `user` it holds. If the core then
    `refuses` the packet, or later ends the frame too soon, the other beats are discarded.
    """

    kind_name = "receiver"
    resettable = True

    def __init__(self, payload: data.StructLayout, setup: int) -> None:
        self._setup = setup
        held = {"beat": Out(payload["data"].shape), "user": Out(payload["user"].shape)}
        ending = {"refuses": In(1), "wrong_length": Out(1), "offers": Out(1), "taken": In(1)}
        super().__init__({"frames": In(stream.Signature(payload))} | held | _PACING | ending)

    def elaborate(self, platform: Any) -> Module:
        m, frames = Module(), self.frames
        beat = Signal.like(self.beat, name="held", reset_less=True)
        setup = Signal(self._setup)
        is_held = Signal()
        is_last = Signal()
        m.d.comb += [self.beat.eq(beat), self.starts.eq(setup[-1])]
        m.d.sync += setup.eq(setup << 1)
        with m.If(frames.ready):
            m.d.sync += [beat.eq(frames.payload.data), is_last.eq(frames.payload.last)]
            m.d.sync += is_held.eq(frames.valid)

        # Not m.FSM, whose Verilog has a parallel_case comment, which tools read in different ways.
        state = Signal(ReceiverState)
        with m.If(state == ReceiverState.IDLE):
            m.d.comb += frames.ready.eq(1)
            m.d.sync += [self.user.eq(frames.payload.user), self.wrong_length.eq(0)]
            with m.If(frames.valid):
                m.d.sync += [setup.eq(1), state.eq(ReceiverState.SETUP)]
        with m.If(self.starts):
            m.d.sync += state.eq(Mux(self.refuses, ReceiverState.DISCARD, ReceiverState.STORE))
        with m.If(state == ReceiverState.STORE):
            is_end = wire(m, "is_end", is_last | self.ends_frame)
            m.d.comb += self.advances.eq(is_held)
            m.d.comb += frames.ready.eq(~is_held | self.ends_beat & ~is_end)
            with m.If(is_held & self.ends_beat & is_end):
                m.d.sync += self.wrong_length.eq(is_last != self.ends_frame)
                m.d.sync += state.eq(ReceiverState.DISCARD)
        with m.If(state == ReceiverState.DISCARD):
            m.d.comb += frames.ready.eq(~(is_held & is_last))
            with m.If(is_held & is_last):
                m.d.sync += state.eq(ReceiverState.OFFER)
        with m.If(state == ReceiverState.OFFER):
            m.d.comb += self.offers.eq(1)
            with m.If(self.taken):
                m.d.sync += state.eq(ReceiverState.IDLE)
        return m


class Sender(Block):
    """Sends one answer as a packet. It `takes` an offer only when the last one has wholly left.

    It `starts` `setup` cycles later. A `piece` of a beat, with zeros elsewhere, is due `delay`
    cycles after each advance. Only cycles that `flow` count, and the core's pipeline waits with it.
    """

    kind_name = "sender"
    resettable = True

    def __init__(self, payload: data.StructLayout, setup: int, delay: int) -> None:
        self._setup, self._delay = setup, delay
        offer = {"offers": In(1), "takes": Out(1), "status": In(payload["status"].shape)}
        values = {"flows": Out(1), "piece": In(payload["estimate"].shape)}
        super().__init__({"results": Out(stream.Signature(payload))} | offer | _PACING | values)

    def elaborate(self, platform: Any) -> Module:
        m, valid, answer = Module(), self.results.valid, self.results.payload
        is_busy = Signal()
        is_walking = Signal()
        setup = Signal(self._setup)
        beat_ends, frame_ends = (
            Signal(self._delay + 1, name=n) for n in ("beat_ends", "frame_ends")
        )
        m.d.comb += [
            self.takes.eq(~is_busy),
            self.starts.eq(setup[-1]),
            self.flows.eq(~valid | self.results.ready),
            self.advances.eq(is_walking & self.flows),
            Cat(valid, answer.last).eq(Cat(beat_ends[-1], frame_ends[-1])),
        ]
        m.d.sync += setup.eq(setup << 1)
        with m.If(self.takes & self.offers):
            m.d.sync += [answer.status.eq(self.status), is_busy.eq(1), setup.eq(1)]
        with m.If(self.starts | self.advances & self.ends_frame):
            m.d.sync += is_walking.eq(self.starts)
        with m.If(valid & self.results.ready & answer.last):
            m.d.sync += is_busy.eq(0)
        with m.If(self.flows):
            m.d.sync += [
                beat_ends.eq(Cat(is_walking & self.ends_beat, beat_ends)),
                frame_ends.eq(Cat(is_walking & self.ends_frame, frame_ends)),
                answer.estimate.eq(Mux(valid, 0, answer.estimate) | self.piece),
            ]
        # After a short first reset, a simulator may still have had unknown bits in the pipeline.
        with m.If(self.starts):
            m.d.sync += answer.estimate.eq(0)
        return m
