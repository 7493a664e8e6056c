"""Requests and replies over a line that may damage, lose or add bytes.

The board replies in order, and every request may be repeated. So a reply shows that all earlier
requests still unanswered were lost, and after a silence one repeated request brings such a reply.
"""

import secrets
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from boards.link.errors import LinkError
from boards.link.protocol import SEQUENCES, Packet, PacketReader, Reply, Request

_SHORTEST_SILENCE, _PACES_OF_SILENCE = 0.05, 4
_FEWEST_TRIES = 10


class _Sent(NamedTuple):
    sequence: int
    place: int
    size: int


class Exchange:
    """`port` is a pyserial port with a short read timeout. Only one thread may use it."""

    def __init__(self, port: Any, name: str, patience: float) -> None:
        self._port, self._name, self._patience = port, name, patience
        self._reader = PacketReader()
        # A random start, so that replies to an earlier program are not taken for ours.
        self._sequence = secrets.randbelow(SEQUENCES)
        self._pace = 0.0
        """Seconds from one reply to the next."""
        self.window = 0
        """Bytes that may be unanswered. One request always may."""
        self.repeats = 0
        self._failure: LinkError | None = None
        """It is final, so that work that is queued for a dead board does not wait in turn."""

    def run(self, kind: Request, payloads: Sequence[bytes]) -> Iterator[tuple[int, Packet]]:
        """Each payload's place and its reply, exactly once, in any order."""
        if self._failure:
            raise self._failure
        waiting, unanswered = deque(range(len(payloads))), set(range(len(payloads)))
        flying: deque[_Sent] = deque()
        heard = asked = time.monotonic()
        silence, noise = self._silence(), b""
        while unanswered:
            self._fill_window(kind, payloads, waiting, unanswered, flying)
            data = self._read()
            noise = (noise + data)[-4096:]
            now, replies = time.monotonic(), 0
            for packet in self._reader.feed(data):
                if packet.kind < Reply.DONE or all(s.sequence != packet.sequence for s in flying):
                    continue
                replies += 1
                while (sent := flying.popleft()).sequence != packet.sequence:
                    waiting.appendleft(sent.place)
                    self.repeats += 1
                    heard = now - self._pace  # A wait for what was lost says nothing of the pace.
                if sent.place in unanswered:
                    unanswered.remove(sent.place)
                    yield sent.place, packet
            if replies:
                self._pace += ((now - heard) / replies - self._pace) / 2
                heard = asked = time.monotonic()
                silence, noise = self._silence(), b""
            elif now - heard > self._patience:
                self._failure = self._no_answer(noise)
                raise self._failure
            elif now - asked > silence:
                place = flying[0].place
                self._write(self._request(kind, payloads[place], place, flying))
                asked, silence = now, min(2 * silence, max(silence, self._longest_silence()))

    def _fill_window(
        self,
        kind: Request,
        payloads: Sequence[bytes],
        waiting: deque[int],
        unanswered: set[int],
        flying: deque[_Sent],
    ) -> None:
        used, data = sum(sent.size for sent in flying), b""
        while waiting:
            if waiting[0] in unanswered:
                request = self._request(kind, payloads[waiting[0]], waiting[0], flying)
                if len(flying) > 1 and used + len(data) + len(request) > self.window:
                    self._sequence = flying.pop().sequence - 1
                    break
                data += request
            waiting.popleft()
        if data:
            self._write(data)

    def _request(self, kind: Request, payload: bytes, place: int, flying: deque[_Sent]) -> bytes:
        self._sequence = (self._sequence + 1) % SEQUENCES
        data = Packet(kind, self._sequence, payload).encode()
        flying.append(_Sent(self._sequence, place, len(data)))
        return data

    def _silence(self) -> float:
        return max(_SHORTEST_SILENCE, min(_PACES_OF_SILENCE * self._pace, self._patience / 2))

    def _longest_silence(self) -> float:
        return self._patience / _FEWEST_TRIES

    def _read(self) -> bytes:
        with self._explained():
            return bytes(self._port.read(max(1, self._port.in_waiting)))

    def _write(self, data: bytes) -> None:
        with self._explained():
            self._port.write(data)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failure = LinkError(
                f"lost the board on {self._name} ({error}); check its cable and power, and run "
                "the command again"
            )
            raise self._failure from None

    def _no_answer(self, noise: bytes) -> LinkError:
        if any(packet.kind < Reply.DONE for packet in PacketReader().feed(noise)):
            cause = "it only echoes what is sent; check --port"
        elif noise:
            cause = "only damaged bytes came; check the cable, and that --baud is the bitstream's"
        else:
            cause = "check --port and --baud, and load the bitstream (`tannerforge hil --program`)"
        return LinkError(f"no board answered on {self._name} in {self._patience:.3g} s: {cause}")
