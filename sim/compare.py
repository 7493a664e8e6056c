"""Comparing what a core put on its ports with what the golden model says it should."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import warn
from golden.decoders.problem import Problem
from hdl.architectures.registry import ARCHITECTURES
from hdl.design.manifest import Core
from hdl.design.ports import TimedAnswers


@dataclass(frozen=True, kw_only=True)
class Mismatch:
    """The first thing that is wrong with a frame. A broken stream rule has no two values."""

    frame: int
    what: str
    iteration: int | None = None
    phase: str | None = None
    node: str | None = None
    rtl: int | str | None = None
    golden: int | None = None

    def __str__(self) -> str:
        iteration = None if self.iteration is None else f"iteration {self.iteration}"
        place = ", ".join(filter(None, [f"frame {self.frame}", self.phase, iteration, self.node]))
        if self.golden is None:
            return f"{place}: {self.what}"
        return f"{place}: {self.what} is {self.rtl} in the RTL, {self.golden} in the golden model"


@dataclass(kw_only=True)
class CheckResult:
    """The result of one simulator run."""

    frames: int = 0
    """How many were reached. A broken stream rule ends the run."""
    mismatched: set[int] = field(default_factory=set)
    first: Mismatch | None = None
    deep_frames: int = 0
    messages: int = 0
    timed_frames: int = 0
    """Those that passed undisturbed, so that their latency was compared."""
    traffic: Counter[str] = field(default_factory=Counter)
    ended_early: bool = False
    lacks_probes: bool = False

    def add(self, mismatch: Mismatch) -> None:
        self.mismatched.add(mismatch.frame)
        self.first = self.first or mismatch


def warn_of_other_timing(core: Core) -> None:
    """Say what cannot be compared on a core that was built with another schedule."""
    if not core.has_current_timing:
        warn(
            f"design.json gives {core.file} other cycle counts than this release would, so each "
            f"latency is only held to the stored {core.base_cycles} to {core.worst_cycles} cycles, "
            "and no messages are compared; build the design again to compare both exactly"
        )


def depths_to_check(core: Core) -> list[int]:
    """Return the frames in flight for each pass: one for the latencies, and then all that fit."""
    return sorted({1, core.interface.frames_in_flight})


def wrong_frames(core: Core, rtl: TimedAnswers, golden: TimedAnswers, *, timed: bool) -> list[int]:
    """Return the frames whose answers differ. Only undisturbed frames are `timed`."""
    seen, due = rtl.beats, golden.beats
    wrong = seen.counts != due.counts
    # Without the answers of a wrong length, the two sides' beats line up.
    ours, theirs = (np.repeat(~wrong, side.counts) for side in (seen, due))
    differs = (seen.data[ours] != due.data[theirs]).any(axis=1)
    differs |= (seen.user[ours] & np.uint64(core.interface.modelled_status)) != due.user[theirs]
    wrong[np.repeat(np.arange(len(due)), due.counts)[theirs][differs]] = True
    if timed:
        wrong |= rtl.cycles != _allowed_cycles(core, rtl, golden)
    return np.flatnonzero(wrong).tolist()


def compare_answer(
    core: Core,
    problem: Problem,
    frame: int,
    rtl: TimedAnswers,
    golden: TimedAnswers,
    *,
    timed: bool,
) -> Mismatch | None:
    """Compare the answers to one frame, causes before their effects."""
    seen, due = rtl.beats, golden.beats
    if len(seen.data) != len(due.data):
        what = "the number of beats up to m_axis_tlast"
        return Mismatch(frame=frame, what=what, rtl=len(seen.data), golden=len(due.data))
    if not wrong_frames(core, rtl, golden, timed=timed):
        return None
    seen = replace(seen, user=seen.user & np.uint64(core.interface.modelled_status))
    beat = int(((seen.data != due.data).any(axis=1) | (seen.user != due.user)).argmax())
    where = f" in beat {beat}" if core.interface.tlast else ""
    titles = ARCHITECTURES.of(problem.spec).status_titles
    status = {f.name: (f.read(seen.user[beat]), f.read(due.user[beat])) for f in core.user_fields}
    seen_bits, due_bits = (
        np.unpackbits(side.data[beat], bitorder="little") for side in (seen, due)
    )
    bit = int((seen_bits != due_bits).argmax())
    bit_title, bit_node = _name_of_bit(core, beat, bit)
    candidates = [
        *(
            (titles.get(name, f"the field {name}") + where, None, *status[name])
            for name in sorted(status, key=lambda name: name == "converged")
        ),
        (bit_title + where, bit_node, seen_bits[bit], due_bits[bit]),
        ("m_axis_tuser" + where, None, seen.user[beat], due.user[beat]),
    ]
    iteration = int(status["iterations"][1]) if "iterations" in status else None
    at = partial(Mismatch, frame=frame, iteration=iteration)
    for what, node, actual, wanted in candidates:
        if actual != wanted:
            return at(what=what, node=node, rtl=int(actual), golden=int(wanted))
    cycles = int(rtl.cycles[0])
    if core.has_current_timing:
        return at(what="the cycle count", rtl=cycles, golden=int(golden.cycles[0]))
    stored = f"design.json allows {core.base_cycles} to {core.worst_cycles}"
    return at(what=f"the cycle count is {cycles} in the RTL, but {stored}", rtl=cycles)


def _allowed_cycles(core: Core, rtl: TimedAnswers, golden: TimedAnswers) -> Array:
    """Return for each frame the right latency that is nearest to the core's."""
    if core.has_current_timing:
        return golden.cycles
    most = None if core.interface.frames.beats is None else core.worst_cycles
    return np.asarray(np.clip(rtl.cycles, core.base_cycles, most))


def _name_of_bit(core: Core, beat: int, bit: int) -> tuple[str, str | None]:
    """Return what a bit of m_axis_tdata is, and the node that it belongs to."""
    in_beat = core.interface.answers.values
    place = beat * in_beat + bit
    if bit >= in_beat:
        return f"padding bit {bit} of m_axis_tdata", None
    if place >= core.answer_width and not (core.codes or ())[1:]:
        return f"bit {bit} of m_axis_tdata", None
    return "the estimate", f"{'observable' if core.observables else 'variable'} {place}"
