"""Checking frames on the cocotb bench against the golden model."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from golden.base.arrays import Array
from golden.decoders.factory import golden_decoder
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded
from hdl.architectures.interface import Beats
from hdl.architectures.registry import ARCHITECTURES
from hdl.design.ports import TimedAnswers, expected_outputs, pack_inputs, used_input_bits
from sim.bench.messages import MessageJudge
from sim.bench.plan import Plan
from sim.bench.protocol import Monitor, Passage
from sim.bench.session import record
from sim.bench.traffic import Traffic
from sim.compare import CheckResult, Mismatch, compare_answer
from sim.simulators.source import VerilogSource

SPARE_CYCLES = 100
"""Covers the longest pause; random back-pressure outlasts it once in about 2**100 frames."""
WATCHED_CYCLES = 4
"""An unfinished frame stays in the core for so many cycles past the shortest latency."""


class CocotbBench:
    """One core in one simulator."""

    def __init__(
        self,
        source: VerilogSource,
        problem: Problem,
        simulator: str,
        writes: Sequence[tuple[int, int]] = (),
    ) -> None:
        """`problem` is the one that the core solves after the `writes` to its registers."""
        self._writes = writes
        self.source, self.problem, self.simulator = source, problem, simulator
        self._messages = MessageJudge(problem)

    def check(
        self,
        values: Array,
        *,
        seed: int,
        deep_frames: int,
        unfinished: Array | None = None,
        waveform: Path | None = None,
        report: Callable[[int], None] = lambda frames: None,
    ) -> CheckResult:
        """Compare the ports for all of `values`, and every message for the first `deep_frames`.

        The `unfinished` frames are numbered after the others, and a reset soon discards each.
        """
        count = len(values)
        values = values if unfinished is None else np.concatenate([values, unfinished])
        decoded = golden_decoder(self.problem).decode_port_values(values)
        golden = expected_outputs(self.source.core, self.problem, values, decoded)
        plan = self._plan(values, golden, decoded, count, min(deep_frames, count), seed)
        monitor = Monitor(plan.steps, self.source.core.interface)
        with record(
            self.source,
            plan,
            self.simulator,
            waveform=waveform,
            report_steps=lambda steps: report(steps * count // len(plan.steps)),
        ) as recording:
            findings = CheckResult(
                traffic=monitor.situations, lacks_probes=not recording.has_probes
            )
            timed = set()
            for passage in monitor.passages(recording.samples, recording.failure):
                self._judge(passage, values, golden, findings)
                if passage.cycles is not None and not passage.disturbed:
                    timed.add(passage.step.frame)
        findings.timed_frames = len(timed)
        return findings

    def _plan(
        self,
        values: Array,
        golden: TimedAnswers,
        decoded: Decoded,
        count: int,
        deep_frames: int,
        seed: int,
    ) -> Plan:
        core, problem = self.source.core, self.problem
        architecture = ARCHITECTURES.of(problem.spec)
        probe_at, in_stage = [], {}
        # Only this release's schedule says when a message or a stage is due.
        if core.has_current_timing:
            probe_at = [self._messages.cycles(frame) for frame in values[:deep_frames]]
            in_stage = architecture.busy_cycles(problem, decoded)
        frames, used = pack_inputs(core, problem, values), used_input_bits(core, problem, values)
        traffic = Traffic(core.interface, frames, used, golden, seed, len(values) - count)
        steps = traffic.steps(probe_at, architecture.busy_stage, in_stage)
        steps += traffic.unfinished_steps(core.base_cycles + WATCHED_CYCLES)
        if self._writes:  # A reset would undo them.
            steps = [step for step in steps if step.reset_at is None]
        is_endless = core.interface.frames.beats is None
        slowest = (
            min(int(golden.cycles.max()), core.worst_cycles) if is_endless else core.worst_cycles
        )
        longest_gap = max(step.gap or 0 for step in steps)
        longest_wait = core.longest_silence + max(step.first_stall for step in steps)
        return Plan(
            steps=steps,
            ports=self.source.port_widths,
            probes=self._messages.wires,
            frames_in_flight=core.interface.frames_in_flight,
            seed=seed,
            cycle_limit=max(longest_wait, longest_gap) + SPARE_CYCLES,
            closing_cycles=slowest + 2,
            writes=self._writes,
        )

    def _judge(
        self, passage: Passage, values: Array, golden: TimedAnswers, findings: CheckResult
    ) -> None:
        core, frame = self.source.core, passage.step.frame
        discarded = passage.step.reset_at is not None
        if not discarded:
            findings.frames = max(findings.frames, frame + 1)
        if passage.probes:
            compared, mismatch = self._messages.compare(frame, values[frame], passage.probes)
            findings.deep_frames += 1
            findings.messages += compared
            if mismatch:
                findings.add(mismatch)
        # An extra frame meets a state for which the model has given no answer.
        if passage.cycles is not None and not (discarded and core.interface.carries_state):
            pair, timed = (_answer(passage), golden.only(frame)), not passage.disturbed
            if mismatch := compare_answer(core, self.problem, frame, *pair, timed=timed):
                findings.add(mismatch)
        if passage.violation:
            findings.add(Mismatch(frame=frame, what=passage.violation))
            findings.ended_early = True


def _answer(passage: Passage) -> TimedAnswers:
    tdata, tuser, _ = zip(*passage.answer, strict=True)
    data = b"".join(int(digits, 2).to_bytes(len(digits) // 8, "little") for digits in tdata)
    beats = Beats(
        np.frombuffer(data, np.uint8).reshape(len(tdata), -1),
        np.array([int(digits, 2) for digits in tuser], np.uint64),
        np.array([len(tdata)]),
    )
    return TimedAnswers(beats, np.array([passage.cycles]))
