"""What the bench is to do, and the files through which it talks. The simulator imports this."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

PLAN = "plan.json"
RECORD = "record.jsonl"
"""A `Header` on the first line, then a `Sample` for each clock cycle."""
HEARTBEAT = "heartbeat"
"""Grows while the clock runs, and by one `STEP_DONE` for each step."""
STEP_DONE = "+"
LONG_STALL, LONG_RESET = 66, 18
"""The fewest cycles that count as long. Each overflows a small counter."""


@dataclass(frozen=True, kw_only=True)
class BenchStep:
    """One frame's passage through the core."""

    frame: int
    tdata: list[str]
    """Each beat in hexadecimal, padding included."""
    tuser: list[int]
    answer_beats: int
    gap: int | None
    """Idle cycles before the frame is offered. None offers it while the core is still busy."""
    stall: int | None
    """m_axis_tready stays low until a beat has been offered this long. None is at random."""
    first_stall: int = 0
    """A longer stall for the answer's first beat alone."""
    pauses: bool = False
    """Whether there are random gaps between the frame's beats."""
    reset_at: int | None = None
    """Cycles after the first beat at which a reset discards the frame. Any frames that have
    followed it into the core are then sent again."""
    reset_cycles: int = 1
    """One is the least that the core must obey."""
    reset_stage: str | None = None
    """The later stage of decoding in which that reset is due."""
    probe_at: tuple[int, ...] = ()
    """Cycles after the first beat in which the probe wires are recorded."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    steps: list[BenchStep]
    ports: dict[str, int]
    probes: list[str]
    frames_in_flight: int
    seed: int
    cycle_limit: int
    """The bench gives up after this many cycles without a handshake."""
    closing_cycles: int
    """Idle cycles at the end, in which a stray output would show."""
    writes: Sequence[Sequence[int]] = ()
    """Addresses and words to write to the core's registers before the first frame."""

    def save(self, folder: Path) -> None:
        (folder / PLAN).write_text(json.dumps(asdict(self)))

    @classmethod
    def load(cls, folder: Path) -> "Plan":
        fields = json.loads((folder / PLAN).read_text())
        return cls(**fields | {"steps": [BenchStep(**step) for step in fields["steps"]]})


class Header(NamedTuple):
    ports: dict[str, int]
    has_probes: bool


class Sample(NamedTuple):
    """The ports just before a rising clock edge, in binary digits that may be X or Z."""

    rst: str
    s_axis_tvalid: str
    s_axis_tready: str
    m_axis_tvalid: str
    m_axis_tready: str
    m_axis_tdata: str | None
    m_axis_tuser: str | None
    m_axis_tlast: str | None
    probes: list[str] | None

    @property
    def input_handshake(self) -> bool:
        return self.s_axis_tvalid == self.s_axis_tready == "1"

    @property
    def output_handshake(self) -> bool:
        return self.m_axis_tvalid == self.m_axis_tready == "1"


def is_known(digits: str) -> bool:
    return not digits.strip("01")
