"""A board at the other end of a serial port."""

import errno
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Self

from boards.link import protocol
from boards.link.errors import BoardReset, LinkError, WrongBitstream
from boards.link.exchange import Exchange
from boards.link.payloads import read_replies, request_payloads
from boards.link.protocol import (
    ADDRESS_BYTES,
    CLOCK_BYTES,
    REGISTER_BYTES,
    Greeting,
    LinkSizes,
    Reply,
    Request,
)
from golden.base.errors import CheckError, InputError, warn
from hdl.architectures.interface import Beats
from hdl.design.folder import Design
from hdl.design.manifest import Core
from hdl.design.ports import TimedAnswers

PATIENCE_SECONDS = 5.0
_READ_SECONDS = 0.02
_MOST_RESETS_IN_A_ROW = 5
_RELOAD = "load this design with `tannerforge hil DIR --board NAME --port PORT --program`"


def open_port(url: str, baud: int, wait: float = 0) -> Any:
    """A device such as /dev/ttyUSB0 or COM3, or a pyserial URL. It has `wait` seconds to appear."""
    deadline = time.monotonic() + wait
    while time.monotonic() < deadline:
        with suppress(LinkError):
            return _open_now(url, baud)
        time.sleep(0.1)
    return _open_now(url, baud)


def _open_now(url: str, baud: int) -> Any:
    import serial

    try:
        port = serial.serial_for_url(url, baudrate=baud, timeout=_READ_SECONDS, do_not_open=True)
        port.exclusive = True
        if not url.lower().startswith("rfc2217:"):  # pyserial has no write timeout there.
            port.write_timeout = PATIENCE_SECONDS + 2**18 / baud
        port.open()
    except (ValueError, OverflowError, KeyError, TypeError) as error:  # pyserial's, on bad URLs
        raise InputError(
            f"pyserial cannot use {url} at {baud:,} baud ({error}); correct --port or --baud"
        ) from None
    except OSError as error:
        if error.errno == errno.EAGAIN:
            raise LinkError(f"another program is using {url}; end it first") from None
        remedy = (
            "join the group that owns it (often dialout)"
            if error.errno == errno.EACCES
            else "list the ports with `python -m serial.tools.list_ports`, or use --port virtual"
        )
        cause = os.strerror(error.errno) if error.errno else error
        raise LinkError(f"cannot open {url}: {cause}; {remedy}") from None
    return port


class Board:
    """Greets the board on an open port, and refuses it unless it holds this core.

    A call gives a checked answer, or raises once the board has been silent for `patience` seconds.
    `source` labels the results, and nothing else depends on it. `megahertz` is the clock that the
    board says it runs at, or None if its bitstream does not say.
    """

    def __init__(
        self,
        port: Any,
        design: Design,
        core: Core,
        *,
        name: str | None = None,
        source: str = "board",
        patience: float = PATIENCE_SECONDS,
    ) -> None:
        self.design, self.core, self.source = design, core, source
        self.name = name or str(port.port)
        self.identity = protocol.design_identity(design, core)
        self.resets = 0
        self.megahertz: float | None = None
        self._port, self._sizes = port, LinkSizes.of(core)
        self._registers_lost = False
        # An earlier program may have left the queue full.
        draining = 10 * 2 * self._sizes.queue / port.baudrate
        self._exchange = Exchange(port, self.name, patience + draining)
        try:
            self.has_monte_carlo = self._greet().monte_carlo
        except BaseException:
            self.close()
            raise

    @property
    def repeats(self) -> int:
        """How many requests or replies were lost on the line."""
        return self._exchange.repeats

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def decode(self, frames: Beats, in_flight: int = 1) -> TimedAnswers:
        """Return the answers, with the cycles counted on chip. Those are latencies only if the
        frames go one at a time; a core with packets can be given `in_flight` frames at once.

        Frames leave nothing behind in a core, so after a reset the unanswered ones are sent again.
        """
        sizes = self._sizes
        requests = request_payloads(self.core, frames, min(in_flight, sizes.frames))
        answers: dict[int, bytes] = {}
        fruitless = 0
        while missing := [place for place in range(len(requests)) if place not in answers]:
            payloads, before = [requests[place] for place in missing], len(answers)
            for index, reply in self._exchange.run(Request.DECODE, payloads):
                if reply.kind == Reply.RESET:
                    break
                beats = len(reply.payload) // sizes.answer if self.core.interface.tlast else 1
                answers[missing[index]] = self._payload(reply, max(beats, 1) * sizes.answer)
            else:
                break
            fruitless = 0 if len(answers) > before else fruitless + 1
            if fruitless == _MOST_RESETS_IN_A_ROW:
                raise BoardReset(f"the board on {self.name} keeps resetting; check its power")
            self._recover()
            warn(f"the board on {self.name} was reset; sending the unanswered frames again")
        return read_replies(self.core, [answers[place] for place in sorted(answers)], len(frames))

    def read_registers(self, address: int, count: int) -> list[int]:
        payloads = [(address + step).to_bytes(ADDRESS_BYTES, "little") for step in range(count)]
        words = self._access(Request.READ, payloads, REGISTER_BYTES)
        return [int.from_bytes(word, "little") for word in words]

    def write_registers(self, address: int, values: Sequence[int]) -> None:
        # One at a time, so that a repeated write cannot overtake a later one.
        for step, value in enumerate(values):
            payload = int(value).to_bytes(REGISTER_BYTES, "little")
            payload += (address + step).to_bytes(ADDRESS_BYTES, "little")
            self._access(Request.WRITE, [payload], 0)

    def _access(self, kind: Request, payloads: Sequence[bytes], length: int) -> list[bytes]:
        if not self.has_monte_carlo:
            raise WrongBitstream(
                f"the bitstream on {self.name} has no Monte Carlo engine; load one that has"
            )
        answers = {}
        if not self._registers_lost:
            for place, reply in self._exchange.run(kind, payloads):
                if reply.kind == Reply.RESET:
                    self._recover()
                    break
                answers[place] = self._payload(reply, length)
        if self._registers_lost:
            self._registers_lost = False
            raise BoardReset(f"the board on {self.name} was reset; run the command again")
        return [answers[place] for place in range(len(payloads))]

    def _recover(self) -> None:
        """The board may have been given another bitstream, so it is identified again."""
        self.resets += 1
        self._registers_lost = True
        self.has_monte_carlo = self._greet().monte_carlo

    def _greet(self) -> Greeting:
        ((_, reply),) = self._exchange.run(Request.HELLO, [b""])
        greeting = Greeting.decode(reply.payload)
        if greeting.version != protocol.VERSION:
            raise WrongBitstream(
                f"the board on {self.name} speaks protocol {greeting.version}, and this release "
                f"{protocol.VERSION}; {_RELOAD}"
            )
        if greeting.identity != self.identity:
            raise WrongBitstream(
                f"the board on {self.name} holds design {greeting.identity.hex()[:12]}, but "
                f"{self.design.path / self.core.file} is {self.identity.hex()[:12]}; {_RELOAD}"
            )
        self._exchange.window = greeting.queue_bytes
        self.megahertz = self._ask_clock() if greeting.tells_clock else None
        return greeting

    def _ask_clock(self) -> float:
        ((_, reply),) = self._exchange.run(Request.CLOCK, [b""])
        return int.from_bytes(self._payload(reply, CLOCK_BYTES), "little") / 1e6

    def _payload(self, reply: protocol.Packet, length: int) -> bytes:
        if reply.kind == Reply.BUSY:
            raise CheckError(f"a Monte Carlo run has the core on {self.name}; stop it first")
        if reply.kind == Reply.STUCK:
            raise CheckError(
                f"the core on {self.name} gave no answer in {2**self._sizes.patience_bits} cycles; "
                "run `tannerforge verify`"
            )
        if reply.kind != Reply.DONE or len(reply.payload) != length:
            raise WrongBitstream(f"the board on {self.name} breaks the protocol; {_RELOAD}")
        return reply.payload
