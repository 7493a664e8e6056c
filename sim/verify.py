"""Verifying one core of a design folder: stimuli in chunks, and what to do about a mismatch."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.cache import cache_entry
from golden.base.errors import CheckError, MissingToolError, warn
from golden.base.progress import announce, progress_bar
from golden.decoders.factory import count_corner_cases, draw_stimuli, message_algorithm
from golden.decoders.problem import Problem
from golden.decoders.search import Searched, search_stimuli
from golden.formats.frames import write_frames
from hdl.architectures.registry import ARCHITECTURES
from hdl.design.folder import Design
from hdl.design.manifest import Core
from hdl.flow.targets import TARGETS
from sim.bench.judge import CocotbBench
from sim.compare import CheckResult, Mismatch, warn_of_other_timing
from sim.harness import RtlDecoder, chunk_frames
from sim.netlist import netlist_verilog
from sim.simulators.source import VerilogSource

BENCH_CHUNK_FRAMES = 2048
DEEP_FRAMES = 8
RELOADED_FRAMES = 5


@dataclass(frozen=True, kw_only=True)
class Settings:
    simulator: str = "verilator"
    frames: int = 200
    seed: int = 0
    deep: bool = False
    harness: bool = False
    waveform: Path | None = None
    netlist: str | None = None
    """The target whose netlist is run in place of the Verilog. Only its ports are compared."""


@dataclass(kw_only=True)
class Verdict:
    frames: int = 0
    mismatches: int = 0
    """Frames with anything wrong."""
    deep_frames: int = 0
    messages: int = 0
    timed_frames: int = 0
    corner_cases: Counter[str] = field(default_factory=Counter)
    corner_case_frames: int = 0
    """The frames among which the corner cases were counted."""
    unreached: list[str] = field(default_factory=list)
    """The corner cases that no frame reached, unless they are known to be unreachable."""
    parts: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each kind of part, such as rows: how many an answer depended on, and of how many."""
    traffic: Counter[str] = field(default_factory=Counter)
    first_mismatch: Mismatch | None = None
    saved_input: Path | None = None
    replays: bool = False
    """Whether the saved input shows the fault without the rest of the run."""

    def add(self, findings: CheckResult) -> None:
        self.frames += findings.frames
        self.mismatches += len(findings.mismatched)
        self.deep_frames += findings.deep_frames
        self.messages += findings.messages
        self.timed_frames += findings.timed_frames
        self.traffic.update(findings.traffic)

    def add_search(self, searched: Searched, frames: int) -> None:
        """Count what the searched frames reach, if the run got through so many of them."""
        self.corner_case_frames += frames
        for case, hits in searched.cases.items():
            self.corner_cases[case] += int(hits[:frames].sum())
        if frames == len(searched.values):
            self.parts = {kind: (int(hit.sum()), len(hit)) for kind, hit in searched.parts.items()}


def verify_core(
    design: Design, core: Core, settings: Settings, replay: Array | None = None
) -> Verdict:
    """Check the folder's Verilog on seeded stimuli, or on the port values in `replay`."""
    problem = design.problem(core)
    harness = RtlDecoder(design, core) if settings.harness else None
    source = harness.verilog if harness else VerilogSource(core, design.verilog(core))
    if settings.netlist:
        family = TARGETS[settings.netlist].family
        source = VerilogSource(core, netlist_verilog(source.verilog, core.top, family))
    bench = CocotbBench(source, problem, settings.simulator)
    total = settings.frames if replay is None else len(replay)
    size = chunk_frames(core) if harness else BENCH_CHUNK_FRAMES
    verdict = Verdict()
    warn_of_other_timing(core)

    with progress_bar(f"verifying {core.top}", total, "frames") as bar:
        for start, seed, values, searched in _chunks(problem, total, size, settings.seed, replay):
            report = _reporter(bar, start)
            unfinished = searched.unfinished if searched else values[:0]
            if harness:
                findings = harness.check(values, report)
            else:
                deep_frames = len(values) if settings.deep else 0 if start else DEEP_FRAMES
                findings = bench.check(
                    values,
                    seed=seed,
                    deep_frames=0 if settings.netlist else deep_frames,
                    unfinished=unfinished,
                    waveform=settings.waveform,
                    report=report,
                )
            if findings.lacks_probes and not (start or settings.netlist):
                warn(f"{core.file} lacks the nodes' wires, so only its ports are compared")
            verdict.add(findings)
            if searched:
                verdict.add_search(searched, findings.frames)
            # Counting takes longer than the harness does, so there the first chunk must serve.
            elif not (harness and start):
                verdict.corner_cases.update(count_corner_cases(problem, values[: findings.frames]))
                verdict.corner_case_frames += findings.frames
            if findings.first and not verdict.first_mismatch:
                mismatch = findings.first
                if replay is None:
                    sent = np.concatenate([values, unfinished])
                    mismatch = _isolate(bench, sent, mismatch, settings, verdict)
                verdict.first_mismatch = replace(mismatch, frame=start + mismatch.frame)
            if findings.ended_early:
                break
    if core.interface.registers and replay is None and not (harness or verdict.mismatches):
        _check_reloaded(source, problem, settings, verdict)
    if replay is None and not verdict.mismatches:
        _warn_of_unreached(core, problem, verdict)
    return verdict


def _warn_of_unreached(core: Core, problem: Problem, verdict: Verdict) -> None:
    missed = [case for case, frames in verdict.corner_cases.items() if not frames]
    if missed:
        unreachable = message_algorithm(problem.spec).coverage(problem).unreachable()
        verdict.unreached = [case for case in missed if case not in unreachable]
    if verdict.unreached:
        warn(
            f"no frame took {core.top} to {', '.join(verdict.unreached)}, which may be reachable, "
            "so a fault that shows only there would pass; try more --frames or another --seed, "
            "or run `tannerforge prove`"
        )


def _check_reloaded(
    source: VerilogSource, problem: Problem, settings: Settings, verdict: Verdict
) -> None:
    """Load random priors over the core's register port, and check some more frames with them."""
    announce("loading other priors, and checking the core with them")
    random = np.random.default_rng(settings.seed)
    reloaded, writes = ARCHITECTURES.of(problem.spec).reloading(problem, random)
    values = draw_stimuli(problem, min(settings.frames, RELOADED_FRAMES), settings.seed)
    bench = CocotbBench(source, reloaded, settings.simulator, writes)
    findings = bench.check(values, seed=settings.seed, deep_frames=0)
    verdict.mismatches += len(findings.mismatched)
    verdict.traffic["reloaded_priors"] += findings.frames
    if findings.first:
        verdict.first_mismatch = replace(findings.first, phase="after loading priors")


def _chunks(
    problem: Problem, total: int, size: int, seed: int, replay: Array | None
) -> Iterator[tuple[int, int, Array, Searched | None]]:
    """Yield each chunk's start, seed and frames, and the search that chose the first chunk's."""
    for start in range(0, total, size):
        # Above every seed that a user can give, so that no two runs share a chunk.
        chunk_seed = seed + (start << 64)
        frames = min(size, total - start)
        if replay is not None:
            yield start, chunk_seed, replay[start : start + size], None
        elif start:
            yield start, chunk_seed, draw_stimuli(problem, frames, chunk_seed), None
        else:
            searched = search_stimuli(problem, frames, chunk_seed)
            yield start, chunk_seed, searched.values, searched


def _reporter(bar: Any, start: int) -> Callable[[int], None]:
    return lambda frames: bar.update(start + frames - bar.n)


def _isolate(
    bench: CocotbBench, values: Array, mismatch: Mismatch, settings: Settings, verdict: Verdict
) -> Mismatch:
    """Save the fewest frames that show the fault, and find the first wrong message in them."""
    announce("found a mismatch; running its frame again, message by message")
    frame = mismatch.frame
    saved = values[frame : frame + 1]
    # State left behind by one frame shows only in the next.
    for first in dict.fromkeys([frame, max(frame - 1, 0)]):
        suspects = values[first : frame + 1]
        again = None
        # The mismatch stands even if the bench cannot run to explain it.
        with suppress(CheckError, MissingToolError):
            deep_frames = 0 if settings.netlist else len(suspects)
            again = bench.check(suspects, seed=settings.seed, deep_frames=deep_frames).first
        if again:
            saved, verdict.replays = suspects, True
            if first + again.frame == frame:
                mismatch = replace(again, frame=frame)
            break
    bits = bench.problem.spec.takes_syndromes
    entry = cache_entry("mismatches", [str(saved.shape), saved.tobytes()])
    verdict.saved_input = entry.with_suffix(".01" if bits else ".txt")
    if bench.problem.spec.takes_streams:  # A file holds experiments of one length.
        saved = saved[-1:, saved[-1] <= 1]
    write_frames(verdict.saved_input, saved, bits=bits)
    return mismatch
