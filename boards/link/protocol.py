"""The packets that the gateware and the driver agree on. docs/link.md describes them."""

import json
import zlib
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from golden.base.errors import InputError
from golden.base.files import sha256

if TYPE_CHECKING:
    from hdl.design.folder import Design
    from hdl.design.manifest import Core

VERSION = 1
DEFAULT_BAUD = 1_000_000

FLAG, ESCAPE, ESCAPE_MASK = 0x7E, 0x7D, 0x20
HEADER_BYTES, CRC_BYTES = 3, 4
SEQUENCES = 2**16
ADDRESS_BYTES, REGISTER_BYTES, CLOCK_BYTES = 2, 4, 4
IDENTITY_BYTES = 16
MOST_STREAM_BEATS = 1024
"""A board stores a whole frame, so it needs a limit where the core has none."""

_SPARE_CYCLES = 64
_SMALLEST_QUEUE = 1024


class Request(IntEnum):
    HELLO = 0x01
    DECODE = 0x02
    READ = 0x03
    WRITE = 0x04
    CLOCK = 0x05


class Reply(IntEnum):
    """No reply has a request's kind, so a port that echoes cannot pass for a board."""

    DONE = 0x80
    RESET = 0x81
    BUSY = 0x82
    STUCK = 0x83


class Packet(NamedTuple):
    kind: int
    sequence: int
    payload: bytes

    def encode(self) -> bytes:
        body = bytes([self.kind]) + self.sequence.to_bytes(2, "little") + self.payload
        body += zlib.crc32(body).to_bytes(CRC_BYTES, "little")
        for special in (ESCAPE, FLAG):
            body = body.replace(bytes([special]), bytes([ESCAPE, special ^ ESCAPE_MASK]))
        return bytes([FLAG]) + body + bytes([FLAG])


class PacketReader:
    """Finds the intact packets in a stream of bytes, however it is cut up."""

    def __init__(self) -> None:
        self._unfinished = b""
        self.damaged = 0

    def feed(self, data: bytes) -> list[Packet]:
        *pieces, self._unfinished = (self._unfinished + data).split(bytes([FLAG]))
        packets = []
        for body in filter(None, pieces):
            for special in (FLAG, ESCAPE):
                body = body.replace(bytes([ESCAPE, special ^ ESCAPE_MASK]), bytes([special]))
            body, crc = body[:-CRC_BYTES], int.from_bytes(body[-CRC_BYTES:], "little")
            if len(body) < HEADER_BYTES or zlib.crc32(body) != crc:
                self.damaged += 1
                continue
            sequence = int.from_bytes(body[1:HEADER_BYTES], "little")
            packets.append(Packet(body[0], sequence, body[HEADER_BYTES:]))
        return packets


class Greeting(NamedTuple):
    """The payload of the reply to HELLO. Every version of it starts with the version."""

    version: int
    monte_carlo: bool
    queue_bytes: int
    identity: bytes
    tells_clock: bool = False
    """Whether the board answers CLOCK. The first release's bitstreams do not."""

    def encode(self) -> bytes:
        exponent = self.queue_bytes.bit_length() - 1
        features = self.monte_carlo | self.tells_clock << 1
        return bytes([self.version, features, exponent]) + self.identity

    @classmethod
    def decode(cls, payload: bytes) -> "Greeting":
        version, features, exponent = payload[:3].ljust(3, b"\0")
        return cls(version, bool(features & 1), 1 << exponent, payload[3:], bool(features & 2))


@dataclass(frozen=True, kw_only=True)
class LinkSizes:
    """What a core's packets hold. The first four are bytes for each beat."""

    frame: int
    estimate: int
    user: int
    cycles: int
    patience_bits: int
    """A core that takes 2**patience_bits cycles for a request is stuck."""
    in_beats: int
    out_beats: int
    """The most in a frame, and in an answer."""
    frames: int
    """The most in a request."""

    @classmethod
    def of(cls, core: "Core") -> "LinkSizes":
        interface = core.interface
        if interface.carries_state:
            raise InputError(
                f"{core.top} carries state from frame to frame, so the link cannot repeat a frame "
                "that the line has damaged; use `verify`, or `decode --engine rtl`"
            )
        in_beats = interface.frames.beats or MOST_STREAM_BEATS
        out_beats = interface.answers.beats or in_beats
        frames = interface.frames_in_flight if interface.tlast else 1
        worst = core.worst_cycles * (1 if interface.frames.beats else in_beats + out_beats)
        bits = (frames * worst + _SPARE_CYCLES).bit_length()
        return cls(
            frame=core.in_bits // 8 + -(-(interface.frames.user_bits + interface.tlast) // 8),
            estimate=core.out_bits // 8,
            user=-(-(core.user_bits + interface.tlast) // 8),
            cycles=-(-bits // 8),
            patience_bits=bits,
            in_beats=in_beats,
            out_beats=out_beats,
            frames=frames,
        )

    @property
    def answer(self) -> int:
        return self.estimate + self.user + self.cycles

    @property
    def queue(self) -> int:
        """The board's receive queue: a power of two, with room for three frames."""
        return max(_SMALLEST_QUEUE, 1 << (3 * line_bytes(self.frame * self.in_beats)).bit_length())


def line_bytes(payload: int) -> int:
    """The length of a packet in which no byte is escaped."""
    return 2 + HEADER_BYTES + payload + CRC_BYTES


def design_identity(design: "Design", core: "Core") -> bytes:
    """A hash of all that a bitstream is made from: the Verilog as it is now, and the code."""
    manifest = design.manifest()
    remarks = "name", "structure"
    code = {key: value for key, value in manifest["code"].items() if key not in remarks}
    matrices = [design.files[name] for name in code["matrices"].values()]
    parts = [sha256(design.verilog(core)), core.as_dict(), manifest["spec"], code, matrices]
    return bytes.fromhex(sha256(json.dumps(parts, sort_keys=True)))[:IDENTITY_BYTES]
