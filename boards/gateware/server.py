# amaranth: UnusedElaboratable=no
"""Carries out one request at a time, and replies to it.

One shift register takes a request's payload in at its top and gives the reply's out at its bottom.
So a frame of any width needs no multiplexer, and the wide enables come straight from registers.
"""

from collections.abc import Mapping
from typing import Any

from amaranth import Array, Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import In, Out

from boards.gateware.framing import RECEIVED, TO_SEND
from boards.link.protocol import ADDRESS_BYTES, CRC_BYTES, REGISTER_BYTES, LinkSizes, Reply, Request
from hdl.lib.blocks import Block


class Server(Block):
    """Nothing is done for a request until its length and its CRC have been found right.

    `facts` has the reply's payload for each request that always gets the same one, such as HELLO.
    """

    def __init__(
        self,
        sizes: LinkSizes,
        facts: Mapping[Request, bytes],
        further_ports: dict[str, Any] | None = None,
    ) -> None:
        self._sizes, self._facts = sizes, facts
        self._lengths = dict.fromkeys(facts, 0) | {
            Request.DECODE: sizes.frame,
            Request.READ: ADDRESS_BYTES,
            Request.WRITE: REGISTER_BYTES + ADDRESS_BYTES,
        }
        longest = max(*self._lengths.values(), sizes.answer)
        self._buffer = Signal(8 * longest, reset_less=True, name="buffer")
        self._incoming = Signal(8, name="incoming")
        self._shift = Signal(name="shift")
        self._load_register = Signal(name="load_register")
        most_left = max(longest + CRC_BYTES, *map(len, facts.values()))
        self._left = Signal(range(most_left + 1), name="left")
        self._request = Signal(8, name="request")
        self._reply = Signal(8, name="reply")
        self._sequence = Signal(16, name="sequence_number")
        self._cycles = Signal(sizes.patience_bits + 1, name="cycles")
        super().__init__(
            {
                "requests": In(stream.Signature(RECEIVED)),
                "replies": Out(stream.Signature(TO_SEND)),
                "frame_valid": Out(1),
                "frame_ready": In(1),
                "frame_data": Out(8 * sizes.frame),
                "result_valid": In(1),
                "result_ready": Out(1),
                "result_data": In(8 * sizes.estimate),
                "result_user": In(8 * sizes.user),
                "address": Out(8 * ADDRESS_BYTES),
                "write": Out(1),
                "write_data": Out(8 * REGISTER_BYTES),
                "read_data": In(8 * REGISTER_BYTES),
                "core_taken": In(1),
                "restart": Out(1),  # Resets the core and the Monte Carlo engine.
                "greeted": Out(1),
            }
            | (further_ports or {})
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        pulses = self._shift, self._load_register, self.result_ready, self.write, self.restart
        m.d.sync += [pulse.eq(0) for pulse in pulses]
        self._add_buffer(m)
        with m.FSM():
            self._add_receiving(m)
            self._add_executing(m)
            self._add_decoding(m)
            self._add_replying(m)
        return m

    def _add_buffer(self, m: Module) -> None:
        buffer, bus = self._buffer, Cat(self.write_data, self.address)
        m.d.comb += self.frame_data.eq(buffer[-len(self.frame_data) :])
        m.d.comb += bus.eq(buffer[-len(bus) :])
        with m.If(self._shift):
            m.d.sync += buffer.eq(Cat(buffer[8:], self._incoming))
        with m.If(self.result_ready):
            answer = Cat(self.result_data, self.result_user, self._cycles)
            m.d.sync += buffer[: 8 * self._sizes.answer].eq(answer)
        with m.If(self._load_register):
            m.d.sync += buffer[: len(self.read_data)].eq(self.read_data)

    def _add_receiving(self, m: Module) -> None:
        item, left = self.requests.payload, self._left
        byte, end = self.requests.valid & ~item.end, self.requests.valid & item.end

        with m.State("kind"):
            m.d.comb += self.requests.ready.eq(1)
            with m.If(byte):
                m.d.sync += self._request.eq(item.byte)
                m.next = "discard"
                for kind, length in self._lengths.items():
                    with m.If(item.byte == kind):
                        m.d.sync += left.eq(length + CRC_BYTES)
                        m.next = "sequence 0"
        for place, then in enumerate(["sequence 1", "payload"]):
            with m.State(f"sequence {place}"):
                m.d.comb += self.requests.ready.eq(1)
                with m.If(byte):
                    m.d.sync += self._sequence.word_select(place, 8).eq(item.byte)
                    m.next = then
                with m.If(end):
                    m.next = "kind"
        with m.State("payload"):
            m.d.comb += self.requests.ready.eq(1)
            self._take_payload(m, byte, end)
        with m.State("discard"):
            m.d.comb += self.requests.ready.eq(1)
            with m.If(end):
                m.next = "kind"

    def _take_payload(self, m: Module, byte: Value, end: Value) -> None:
        item, left = self.requests.payload, self._left
        with m.If(byte):
            m.d.sync += [self._incoming.eq(item.byte), self._shift.eq(left > CRC_BYTES)]
            m.d.sync += left.eq(left - 1)
            with m.If(left == 0):
                m.next = "discard"
        with m.If(end):
            m.next = "kind"
            with m.If(item.intact & (left == 0)):
                m.next = "execute"

    def _count_a_cycle(self, m: Module) -> None:
        m.d.sync += self._cycles.eq(self._cycles + 1)
        with m.If(self._cycles[-1]):
            m.d.sync += [self._reply.eq(Reply.STUCK), self.restart.eq(1)]
            m.next = "reply"

    def _add_executing(self, m: Module) -> None:
        request, reply, left, cycles = self._request, self._reply, self._left, self._cycles
        with m.State("execute"):
            m.d.sync += [reply.eq(Reply.DONE), cycles.eq(0)]
            m.next = "reply"
            with m.If(request == Request.HELLO):
                m.d.sync += [self.greeted.eq(1), self.restart.eq(1)]
            with m.If(request.matches(*self._facts)):
                for kind, fact in self._facts.items():
                    with m.If(request == kind):
                        m.d.sync += left.eq(len(fact))
            with m.Elif(~self.greeted):
                m.d.sync += reply.eq(Reply.RESET)
            with m.Elif(request == Request.WRITE):
                m.d.sync += self.write.eq(1)
            with m.Elif(request == Request.READ):
                # The address has stood still since before the CRC came.
                m.d.sync += [self._load_register.eq(1), left.eq(REGISTER_BYTES)]
            with m.Elif(self.core_taken):
                m.d.sync += reply.eq(Reply.BUSY)
            with m.Else():
                m.next = "offer"

    def _add_decoding(self, m: Module) -> None:
        left, cycles = self._left, self._cycles
        with m.State("offer"):
            m.d.comb += self.frame_valid.eq(1)
            with m.If(self.frame_ready):
                m.d.sync += cycles.eq(0)
                m.next = "decode"
            with m.Else():
                self._count_a_cycle(m)
        with m.State("decode"):
            with m.If(self.result_valid):
                m.d.sync += [self.result_ready.eq(1), left.eq(self._sizes.answer)]
                m.next = "reply"
            with m.Else():
                self._count_a_cycle(m)

    def _add_replying(self, m: Module) -> None:
        item, left = self.replies.payload, self._left
        header = [
            ("reply", self._reply, 0, "reply 1"),
            ("reply 1", self._sequence[:8], 0, "reply 2"),
            ("reply 2", self._sequence[8:], left == 0, "next"),
        ]
        for state, byte, last, then in header:
            with m.State(state):
                m.d.comb += [self.replies.valid.eq(1), item.byte.eq(byte), item.last.eq(last)]
                with m.If(self.replies.ready):
                    m.next = then
        with m.State("next"):
            m.d.sync += left.eq(left - 1)
            m.next = "answer"
            with m.If(left == 0):
                m.next = "kind"
        with m.State("answer"):
            self._give_byte(m)

    def _give_byte(self, m: Module) -> None:
        item, left = self.replies.payload, self._left
        byte = self._buffer[:8]
        for kind, fact in self._facts.items():
            backwards = Array(Const(each, 8) for each in reversed(fact))
            byte = Mux(self._request == kind, backwards[left[: len(fact).bit_length()]], byte)
        m.d.comb += [self.replies.valid.eq(1), item.byte.eq(byte), item.last.eq(left == 0)]
        with m.If(self.replies.ready):
            m.d.sync += self._shift.eq(1)
            m.next = "next"
