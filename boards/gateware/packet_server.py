# amaranth: UnusedElaboratable=no
"""The server of a core with packets.

The line is far slower than the core. So a request's beats wait in block memory until its CRC is
known, and then enter the core without gaps. The answers' beats wait in a second memory.
"""

from collections.abc import Mapping

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data
from amaranth.lib.memory import Memory, ReadPort
from amaranth.lib.wiring import In, Out

from boards.gateware.server import Server
from boards.link.protocol import CRC_BYTES, LinkSizes, Request
from hdl.architectures.interface import Interface
from hdl.lib.blocks import register, wire


class PacketServer(Server):
    """A DECODE request holds whole frames, and the reply has each beat of their answers."""

    def __init__(
        self, sizes: LinkSizes, facts: Mapping[Request, bytes], interface: Interface
    ) -> None:
        data_bits, user_bits = 8 * interface.frames.data_bytes, interface.frames.user_bits
        ports = {
            "frame_data": Out(data_bits),
            "frame_user": Out(user_bits),
            "frame_last": Out(1),
            "result_user": In(interface.answers.user_bits),
            "result_last": In(1),
        }
        super().__init__(sizes, facts, ports)
        self._lengths[Request.DECODE] = 0  # Any length: `_left` counts only the CRC's bytes.
        beat = data.StructLayout({"data": data_bits, "user": user_bits, "last": 1})
        answer = data.StructLayout(
            {"data": 8 * sizes.estimate, "marks": 8 * sizes.user, "cycles": 8 * sizes.cycles}
        )
        self._frames = Memory(shape=beat, depth=sizes.frames * sizes.in_beats, init=[])
        self._answers = Memory(shape=answer, depth=sizes.frames * sizes.out_beats, init=[])
        self._answer_reader = self._answers.read_port()
        self._stored, self._sent = (
            Signal(range(self._frames.depth + 1), name=name) for name in ("stored", "sent")
        )
        self._received, self._given = (
            Signal(range(self._answers.depth + 1), name=name) for name in ("received", "given")
        )
        self._unanswered = Signal(range(self._frames.depth + 1), name="unanswered")
        self._beat_is_whole = Signal(name="beat_is_whole")
        self._frame_is_whole = Signal(name="frame_is_whole")

    def _add_buffer(self, m: Module) -> None:
        buffer = self._buffer
        m.submodules.frames, m.submodules.answers = self._frames, self._answers
        with m.If(self._shift):
            m.d.sync += buffer.eq(Cat(buffer[8:], self._incoming))
        writer = self._frames.write_port()
        m.d.sync += self._beat_is_whole.eq(0)
        m.d.comb += [
            self._answer_reader.addr.eq(self._given),
            writer.addr.eq(self._stored),
            writer.data.eq(buffer[-8 * self._sizes.frame :]),
            # A beat's last byte takes a cycle to shift in.
            writer.en.eq(register(m, "storing", self._beat_is_whole)),
        ]
        with m.If(writer.en):
            m.d.sync += [
                self._stored.eq(self._stored + 1),
                self._unanswered.eq(self._unanswered + writer.data.last),
                self._frame_is_whole.eq(writer.data.last),
            ]

    def _take_payload(self, m: Module, byte: Value, end: Value) -> None:
        with m.If(self._request == Request.DECODE):
            self._take_beats(m, byte, end)
        with m.Else():
            super()._take_payload(m, byte, end)

    def _take_beats(self, m: Module, byte: Value, end: Value) -> None:
        """Bytes pass through a delay as long as the CRC, which is thus never taken for a beat."""
        item, left = self.requests.payload, self._left
        delay = Signal(8 * CRC_BYTES, reset_less=True)
        place = Signal(range(self._sizes.frame))
        with m.If(left == CRC_BYTES):
            counters = self._stored, self._sent, self._received, self._given, self._unanswered
            m.d.sync += [each.eq(0) for each in (place, self._frame_is_whole, *counters)]
        with m.If(byte):
            m.d.sync += delay.eq(Cat(delay[8:], item.byte))
            with m.If(left != 0):
                m.d.sync += left.eq(left - 1)
            with m.Elif(self._stored == self._frames.depth):
                m.next = "discard"
            with m.Else():
                m.d.sync += [self._incoming.eq(delay[:8]), self._shift.eq(1), place.eq(place + 1)]
                with m.If(place == self._sizes.frame - 1):
                    m.d.sync += [place.eq(0), self._beat_is_whole.eq(1)]
        with m.If(end):
            m.next = "kind"
            with m.If(item.intact & (place == 0) & self._frame_is_whole):
                m.next = "execute"

    def _add_decoding(self, m: Module) -> None:
        frames = self._frames.read_port()
        with m.State("offer"):
            m.d.sync += self.result_ready.eq(1)
            m.next = "decode"
        with m.State("decode"):
            self._count_a_cycle(m)
            self._send_beats(m, frames)
            self._collect_beats(m)
        with m.State("settle"):
            m.next = "fetch"
        with m.State("fetch"):
            m.d.sync += self._buffer[: 8 * self._sizes.answer].eq(self._answer_reader.data)
            m.d.sync += [self._given.eq(self._given + 1), self._left.eq(self._sizes.answer)]
            m.next = "next"
            with m.If(self._given == 0):
                m.next = "reply"

    def _send_beats(self, m: Module, frames: ReadPort) -> None:
        taken = wire(m, "taken", self.frame_valid & self.frame_ready)
        m.d.comb += [
            self.frame_valid.eq(self._sent != self._stored),
            self.frame_data.eq(frames.data.data),
            self.frame_user.eq(frames.data.user),
            self.frame_last.eq(frames.data.last),
            # In other states the address is 0, so that the first beat is ready.
            frames.addr.eq(self._sent + taken),
        ]
        m.d.sync += self._sent.eq(self._sent + taken)
        with m.If(taken & (self._sent == 0)):
            m.d.sync += self._cycles.eq(0)

    def _collect_beats(self, m: Module) -> None:
        writer = self._answers.write_port()
        m.d.sync += self.result_ready.eq(1)
        m.d.comb += [
            writer.addr.eq(self._received),
            writer.data.data.eq(self.result_data),
            writer.data.marks.eq(Cat(self.result_user, self.result_last)),
            writer.data.cycles.eq(self._cycles),
            writer.en.eq(self.result_valid),
        ]
        with m.If(self.result_valid):
            m.d.sync += self._received.eq(self._received + 1)
            m.d.sync += self._unanswered.eq(self._unanswered - self.result_last)
            with m.If(self.result_last & (self._unanswered == 1)):
                m.next = "settle"
            with m.Elif(self._received == self._answers.depth - 1):
                # The host will see that a tlast is missing.
                m.d.sync += self.restart.eq(1)
                m.next = "settle"

    def _give_byte(self, m: Module) -> None:
        super()._give_byte(m)
        has_more = (self._request == Request.DECODE) & (self._given != self._received)
        with m.If(has_more & (self._left == 0)):
            m.d.comb += self.replies.payload.last.eq(0)
            with m.If(self.replies.ready):
                m.next = "fetch"
