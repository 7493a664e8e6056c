"""The Interface: how frames and answers cross a core's ports, for every driver alike."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from hdl.lib.register_port import register_widths

MOST_USER_BITS = 63
"""The drivers hold tuser and tlast in one 64-bit word."""
SINGLE_BEAT: Mapping[str, Any] = {
    "tlast": False,
    "in_beats": 1,
    "out_beats": 1,
    "in_user_bits": 0,
    "in_user_fields": [],
    "frames_in_flight": 1,
    "carries_state": False,
    "traffic_fields": [],
    "registers": 0,
}
"""What a key means when design.json leaves it out."""


@dataclass(frozen=True)
class UserField:
    """A run of bits in tuser."""

    name: str
    offset: int
    width: int

    def read(self, user: Array) -> Array:
        return np.asarray(user >> self.offset & (1 << self.width) - 1)


def user_fields(widths: Mapping[str, int]) -> tuple[UserField, ...]:
    """Return fields of these widths, side by side from bit 0 up."""
    return tuple(map(UserField, widths, accumulate([0, *widths.values()]), widths.values()))


@dataclass(frozen=True, kw_only=True)
class BeatFormat:
    """The beats of one port. Values fill tdata from bit 0 up, and it is padded to whole bytes."""

    values: int
    """How many syndrome bits, LLRs or estimates one beat holds."""
    value_bits: int = 1
    beats: int | None = 1
    """The most that a packet has. With None a frame may have any number, and its answer has at
    most as many as the frame."""
    user_fields: tuple[UserField, ...] = ()

    @property
    def data_bytes(self) -> int:
        return -(-self.values * self.value_bits // 8)

    @property
    def user_bits(self) -> int:
        return sum(each.width for each in self.user_fields)


@dataclass(frozen=True, kw_only=True)
class Interface:
    """A core's two streams. Each frame gets one answer, and answers leave in the frames' order.

    A frame's latency is the number of clock edges from the handshake of its first beat to the edge
    that offers its answer's last beat. It is defined for an undisturbed frame: one that is alone
    in the core, whose beats come without gaps, and whose answer's earlier beats are taken at once.
    """

    frames: BeatFormat
    """s_axis. The core reads its tuser on a frame's first beat."""
    answers: BeatFormat
    """m_axis. Its tuser is the status, and is valid on every beat."""
    tlast: bool = False
    frames_in_flight: int = 1
    """The most frames that have begun to enter and whose answers have not wholly left."""
    carries_state: bool = False
    """Whether an answer depends on the earlier frames since the last reset. The model then takes
    a batch as all the frames since a reset."""
    traffic_fields: tuple[str, ...] = ()
    """The fields of the status that depend on when beats come and go, so that no model has them."""
    registers: int = 0
    """The 32-bit words behind an AXI4-Lite port, whose inputs a driver may tie to zero."""

    def __post_init__(self) -> None:
        sides = self.frames, self.answers
        counts = [self.frames_in_flight, *(side.values for side in sides)]
        counts += [side.beats for side in sides if side.beats is not None]
        is_single = self.frames.beats == self.answers.beats == 1 and not self.frames.user_fields
        rules = {
            "at least one value in a beat, beat in a packet and frame in flight": min(counts) >= 1,
            "tlast=True, because it has several beats or an s_axis_tuser": self.tlast or is_single,
            "answers of one bit for each value": self.answers.value_bits == 1,
            f"at most {MOST_USER_BITS} bits in a tuser": all(
                side.user_bits <= MOST_USER_BITS for side in sides
            ),
        }
        for rule, is_kept in rules.items():
            if not is_kept:
                raise InputError(f"the drivers cannot serve this interface; give it {rule}")

    @property
    def is_plain(self) -> bool:
        """Whether a frame is one beat that is decoded alone, and leaves nothing behind."""
        return not (self.tlast or self.carries_state) and self.frames_in_flight == 1

    @property
    def input_widths(self) -> dict[str, int]:
        return (
            _present(
                s_axis_tvalid=1,
                m_axis_tready=1,
                s_axis_tdata=8 * self.frames.data_bytes,
                s_axis_tlast=int(self.tlast),
                s_axis_tuser=self.frames.user_bits,
            )
            | register_widths(self.registers)[0]
        )

    @property
    def output_widths(self) -> dict[str, int]:
        return (
            _present(
                s_axis_tready=1,
                m_axis_tvalid=1,
                m_axis_tdata=8 * self.answers.data_bytes,
                m_axis_tuser=self.answers.user_bits,
                m_axis_tlast=int(self.tlast),
            )
            | register_widths(self.registers)[1]
        )

    @property
    def modelled_status(self) -> int:
        """A mask of the bits of m_axis_tuser that the model predicts."""
        fields = [each for each in self.answers.user_fields if each.name in self.traffic_fields]
        return 2**64 - 1 - sum((2**each.width - 1) << each.offset for each in fields)

    def as_dict(self) -> dict[str, Any]:
        """Return its keys in design.json."""
        frames, answers = self.frames, self.answers
        optional = {
            "tlast": self.tlast,
            "in_beats": frames.beats,
            "out_beats": answers.beats,
            "in_user_bits": frames.user_bits,
            "in_user_fields": [asdict(each) for each in frames.user_fields],
            "frames_in_flight": self.frames_in_flight,
            "carries_state": self.carries_state,
            "traffic_fields": list(self.traffic_fields),
            "registers": self.registers,
        }
        layout = {
            "in_values": frames.values,
            "in_value_bits": frames.value_bits,
            "out_values": answers.values,
        }
        return {
            "in_bits": 8 * frames.data_bytes,
            "out_bits": 8 * answers.data_bytes,
            "user_bits": answers.user_bits,
            "user_fields": [asdict(each) for each in answers.user_fields],
            **{key: value for key, value in optional.items() if value != SINGLE_BEAT[key]},
            **(layout if self.tlast else {}),
        }


@dataclass(frozen=True, eq=False)
class Contents:
    """What some packets hold, before it is cut into beats. Each array has a row for each packet."""

    values: Array
    lengths: Array | None = None
    """How many of a row's values are sent. None sends them all."""
    fields: Mapping[str, Array] = field(default_factory=dict)
    """Fields of tuser: one number for a packet, or one for each beat. A missing field is 0."""


@dataclass(frozen=True, eq=False)
class Beats:
    """The beats of some packets, in order."""

    data: Array
    """(beats, bytes): tdata, least significant byte first."""
    user: Array
    """(beats,): tuser."""
    counts: Array
    """(packets,): how many beats each packet has."""

    @classmethod
    def none(cls, form: BeatFormat) -> "Beats":
        data = np.zeros((0, form.data_bytes), np.uint8)
        return cls(data, np.zeros(0, np.uint64), np.zeros(0, np.int64))

    @classmethod
    def joined(cls, parts: Sequence["Beats"]) -> "Beats":
        columns = zip(*((each.data, each.user, each.counts) for each in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def bounds(self) -> Array:
        """Packet i has the beats from bounds[i] up to bounds[i + 1]."""
        return np.concatenate([[0], np.cumsum(self.counts, dtype=np.int64)])

    @property
    def last(self) -> Array:
        """(beats,): tlast."""
        marks = np.zeros(len(self.data), bool)
        marks[self.bounds[1:] - 1] = True
        return marks

    def part(self, start: int, stop: int) -> "Beats":
        """Return some of the packets."""
        rows = slice(self.bounds[start], self.bounds[min(stop, len(self))])
        return Beats(self.data[rows], self.user[rows], self.counts[start:stop])

    def words(self) -> list[int]:
        """Return each beat's tdata as a number."""
        return [int.from_bytes(row.tobytes(), "little") for row in self.data]


def pack(form: BeatFormat, contents: Contents) -> Beats:
    """Cut packets into beats. Values are in two's complement, and all padding is 0."""
    values, lengths = contents.values, contents.lengths
    packets, width = values.shape
    most = -(-width // form.values)
    counts = np.full(packets, most)
    if lengths is not None:
        values = values * (np.arange(width) < lengths[:, None])
        counts = -(-lengths.astype(np.int64) // form.values)
    # A core that flags a packet of the wrong length is sent some that are too long.
    limit = most if lengths is not None and form.user_fields else min(most, form.beats or most)
    for wrong in counts[(counts < 1) | (counts > limit)][:1]:
        raise InputError(f"a packet would have {wrong} beats; give each from 1 to {limit}")
    if padding := most * form.values - width:
        values = np.pad(values, [(0, 0), (0, padding)])
    sent = np.arange(most) < counts[:, None]
    rows = values.reshape(packets * most, form.values)
    if lengths is not None:
        rows = rows[sent.ravel()]
    if form.value_bits > 1:
        places = np.arange(form.value_bits, dtype=rows.dtype)
        rows = (rows[:, :, None] >> places & 1).reshape(len(rows), form.values * form.value_bits)
    user = np.zeros((packets, most), np.uint64)
    for each in form.user_fields:
        if (given := contents.fields.get(each.name)) is not None:
            user |= (given if given.ndim == 2 else given[:, None]).astype(np.uint64) << each.offset
    data = np.packbits(rows.astype(np.uint8, copy=False), axis=1, bitorder="little")
    return Beats(data, user[sent], counts)


def unpack(form: BeatFormat, beats: Beats) -> Contents:
    """Join the beats of answers. Short rows end in zeros, and the fields are the last beat's."""
    most = int(beats.counts.max(initial=form.beats or 1))
    rows = np.unpackbits(beats.data, axis=1, count=form.values, bitorder="little")
    if len(rows) != len(beats) * most:
        spread = np.zeros((len(beats), most, form.values), np.uint8)
        spread[np.arange(most) < beats.counts[:, None]] = rows
        rows = spread
    user = beats.user[beats.bounds[1:] - 1]
    return Contents(
        rows.reshape(len(beats), most * form.values),
        beats.counts * form.values,
        {each.name: each.read(user).astype(np.int32) for each in form.user_fields},
    )


def _present(**widths: int) -> dict[str, int]:
    return {name: width for name, width in widths.items() if width}
