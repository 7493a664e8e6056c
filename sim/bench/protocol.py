"""Reading a record: which answers came out when, and whether the stream rules were kept."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hdl.architectures.interface import Interface
from sim.bench.plan import LONG_RESET, LONG_STALL, BenchStep, Sample, is_known

SITUATIONS = (
    "input_gap",
    "back_to_back",
    "output_stall",
    "long_stall",
    "reset_in_frame",
    "reset_in_stall",
    "long_reset",
)


class SeenBeat(NamedTuple):
    m_axis_tdata: str
    m_axis_tuser: str
    m_axis_tlast: str


@dataclass
class Passage:
    """What was seen of one step."""

    step: BenchStep
    age: int = 0
    beats_sent: int = 0
    answer: list[SeenBeat] = field(default_factory=list)
    cycles: int | None = None
    """From the first beat's handshake to the offer of the answer's last; None if it never came."""
    disturbed: bool = False
    """Whether a gap, back-pressure or another frame may have changed the latency."""
    probes: dict[int, list[str]] = field(default_factory=dict)
    violation: str | None = None

    @property
    def is_entering(self) -> bool:
        return self.beats_sent < len(self.step.tdata)

    def disturb(self) -> None:
        self.disturbed |= self.cycles is None


class ViolationError(Exception):
    """The core broke a rule, so that nothing later in the record can be trusted."""


class Monitor:
    def __init__(self, steps: list[BenchStep], interface: Interface) -> None:
        self.situations = Counter(dict.fromkeys(SITUATIONS, 0))
        self._steps, self._most_inside = steps, interface.frames_in_flight
        if self._most_inside > 1:
            self.situations["overlap"] = 0
        if interface.frames.beats != 1:
            self.situations["gap_in_frame"] = 0
        self._accepted = 0
        self._inside: deque[Passage] = deque()
        self._stalled = 0
        """For how many cycles the newest beat of the oldest frame's answer has waited."""
        self._in_reset = 0
        self._next_was_waiting = False
        self._idle = 0

    def passages(self, samples: Iterable[Sample], failure: str | None) -> Iterator[Passage]:
        """One for each step, up to the first violation. `failure` is why the simulator died."""
        try:
            for sample in samples:
                yield from self._reset(sample) if sample.rst == "1" else self._observe(sample)
            self._check_complete(failure)
        except ViolationError as violation:
            latest = Passage(self._steps[max(self._accepted - 1, 0)])
            passage = self._inside[0] if self._inside else latest
            passage.violation = str(violation)
            yield passage

    def _reset(self, sample: Sample) -> Iterator[Passage]:
        if self._in_reset and sample.m_axis_tvalid != "0":
            raise ViolationError("m_axis_tvalid is not low while rst is held")
        self._in_reset += 1
        self.situations["long_reset"] += self._in_reset == LONG_RESET
        if self._inside:
            passage = self._inside.popleft()
            self.situations["reset_in_stall" if self._stalled else "reset_in_frame"] += 1
            if passage.step.reset_stage and not self._stalled:
                self.situations[f"reset_in_{passage.step.reset_stage}"] += 1
            yield passage
        self._accepted -= len(self._inside)
        self._inside.clear()
        self._stalled, self._next_was_waiting, self._idle = 0, False, 0

    def _observe(self, sample: Sample) -> Iterator[Passage]:
        self._in_reset = 0
        if self._inside and sample.probes is not None and not self._inside[0].disturbed:
            self._inside[0].probes[self._inside[0].age] = sample.probes
        for name, digits in zip(Sample._fields, sample, strict=True):
            if isinstance(digits, str) and not is_known(digits):
                raise ViolationError(f"{name} has a bit that is X or Z")
        self._observe_output(sample)
        for passage in self._inside:
            passage.age += 1
        if self._inside:
            self._next_was_waiting = sample.s_axis_tvalid == "1"
            if sample.output_handshake and self._inside[0].cycles is not None:
                yield self._inside.popleft()
                self._idle = 0
        else:
            self._idle += 1
        self._observe_input(sample)

    def _observe_output(self, sample: Sample) -> None:
        if sample.m_axis_tvalid == "0":
            if self._stalled:
                raise ViolationError("m_axis_tvalid fell before m_axis_tready took the answer")
            return
        if not self._inside:
            raise ViolationError("m_axis_tvalid is high with no frame in the core")
        passage = self._inside[0]
        beat = SeenBeat(*(getattr(sample, name) for name in SeenBeat._fields))
        if self._stalled:
            for name, now, before in zip(beat._fields, beat, passage.answer[-1], strict=True):
                if now != before:
                    raise ViolationError(f"{name} changed while the output was stalled")
        else:
            self._add_beat(passage, beat)
            self.situations["output_stall"] += sample.m_axis_tready == "0"
        self._stalled = self._stalled + 1 if sample.m_axis_tready == "0" else 0
        self.situations["long_stall"] += self._stalled == LONG_STALL
        if self._stalled:
            passage.disturb()

    def _add_beat(self, passage: Passage, beat: SeenBeat) -> None:
        place, due = len(passage.answer), passage.step.answer_beats
        passage.answer.append(beat)
        if place + 1 < due:
            if beat.m_axis_tlast == "1":
                raise ViolationError(f"m_axis_tlast is high on beat {place}, of {due} beats")
        elif beat.m_axis_tlast == "0":
            raise ViolationError("the answer did not end with m_axis_tlast")
        elif passage.is_entering:
            raise ViolationError("the answer ended before its frame did")
        else:
            passage.cycles = passage.age

    def _observe_input(self, sample: Sample) -> None:
        if self._inside and (newest := self._inside[-1]).is_entering:
            newest.beats_sent += sample.input_handshake
            if sample.s_axis_tvalid == "0":
                self.situations["gap_in_frame"] += 1
                newest.disturb()
        elif sample.input_handshake:
            self._accept()

    def _accept(self) -> None:
        if len(self._inside) == self._most_inside:
            raise ViolationError("s_axis_tready took another frame before this one was answered")
        self.situations["back_to_back" if self._next_was_waiting else "input_gap"] += 1
        self._inside.append(Passage(self._steps[self._accepted], beats_sent=1))
        self._accepted += 1
        if len(self._inside) > 1:
            self.situations["overlap"] += 1
            for passage in self._inside:
                passage.disturb()

    def _check_complete(self, failure: str | None) -> None:
        if failure:
            raise ViolationError(failure)
        if self._inside:
            oldest = self._inside[0]
            if oldest.is_entering:
                raise ViolationError(f"s_axis_tready did not take beat {oldest.beats_sent}")
            missing = f"beat {len(oldest.answer)} of the answer" if oldest.answer else "answer"
            raise ViolationError(f"no {missing} came in {oldest.age} cycles")
        if self._accepted < len(self._steps):
            self._inside.append(Passage(self._steps[self._accepted]))
            raise ViolationError(f"s_axis_tready did not take the frame in {self._idle} cycles")
