"""Reading a record: which answers came out when, and whether the stream rules were kept."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from sim.bench.plan import Sample, Step, is_known

SITUATIONS = ("input_gap", "back_to_back", "output_stall", "reset_in_frame", "reset_in_stall")


@dataclass
class Passage:
    """What was seen of one step."""

    step: Step
    age: int = 0
    cycles: int | None = None
    """From the input handshake to m_axis_tvalid; None if that never came."""
    tdata: str = ""
    tuser: str = ""
    probes: dict[int, list[str]] = field(default_factory=dict)
    violation: str | None = None


class ViolationError(Exception):
    """The core broke a rule, so that nothing later in the record can be trusted."""


class Monitor:
    def __init__(self, steps: list[Step]) -> None:
        self.situations = Counter(dict.fromkeys(SITUATIONS, 0))
        self._steps = steps
        self._accepted = 0
        self._inside: Passage | None = None
        self._next_was_waiting = False
        self._idle = 0

    def passages(self, samples: Iterable[Sample], failure: str | None) -> Iterator[Passage]:
        """One for each step, up to the first violation. `failure` is why the simulator died."""
        try:
            for sample in samples:
                yield from self._observe(sample)
            self._check_complete(failure)
        except ViolationError as violation:
            passage = self._inside or Passage(self._steps[max(self._accepted - 1, 0)])
            passage.violation = str(violation)
            yield passage

    def _observe(self, sample: Sample) -> Iterator[Passage]:
        if sample.rst == "1":
            if self._inside:
                stalled = self._inside.cycles is not None
                self.situations["reset_in_stall" if stalled else "reset_in_frame"] += 1
                if self._inside.step.resets_osd and not stalled:
                    self.situations["reset_in_osd"] += 1
                yield self._inside
            self._inside, self._next_was_waiting, self._idle = None, False, 0
            return
        if self._inside and sample.probes is not None:
            self._inside.probes[self._inside.age] = sample.probes
        for name, digits in zip(Sample._fields, sample, strict=True):
            if isinstance(digits, str) and not is_known(digits):
                raise ViolationError(f"{name} has a bit that is X or Z")
        self._observe_output(sample)
        if self._inside:
            self._inside.age += 1
            self._next_was_waiting = sample.s_axis_tvalid == "1"
            if sample.output_handshake:
                yield self._inside
                self._inside, self._idle = None, 0
        else:
            self._idle += 1
        if sample.input_handshake:
            self._accept()

    def _observe_output(self, sample: Sample) -> None:
        passage = self._inside
        if sample.m_axis_tdata is None or sample.m_axis_tuser is None:
            if passage and passage.cycles is not None:
                raise ViolationError("m_axis_tvalid fell before m_axis_tready took the answer")
        elif passage is None:
            raise ViolationError("m_axis_tvalid is high with no frame in the core")
        elif passage.cycles is None:
            passage.cycles = passage.age
            passage.tdata, passage.tuser = sample.m_axis_tdata, sample.m_axis_tuser
            self.situations["output_stall"] += sample.m_axis_tready == "0"
        elif passage.tdata != sample.m_axis_tdata:
            raise ViolationError("m_axis_tdata changed while the output was stalled")
        elif passage.tuser != sample.m_axis_tuser:
            raise ViolationError("m_axis_tuser changed while the output was stalled")

    def _accept(self) -> None:
        if self._inside:
            raise ViolationError("s_axis_tready took another frame before this one was answered")
        self.situations["back_to_back" if self._next_was_waiting else "input_gap"] += 1
        self._inside = Passage(self._steps[self._accepted])
        self._accepted += 1

    def _check_complete(self, failure: str | None) -> None:
        if failure:
            raise ViolationError(failure)
        if self._inside:
            raise ViolationError(f"no answer came in {self._inside.age} cycles")
        if self._accepted < len(self._steps):
            self._inside = Passage(self._steps[self._accepted])
            raise ViolationError(f"s_axis_tready did not take the frame in {self._idle} cycles")
