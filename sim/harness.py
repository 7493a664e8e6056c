"""A core in Verilator with no Python in the loop: a Decoder, and a check of many frames."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import CheckError
from golden.base.parallel import usable_processors
from golden.base.progress import progress_bar
from golden.decoders.factory import golden_decoder
from golden.decoders.protocol import Decoded, ProblemDecoder
from hdl.architectures.interface import Beats
from hdl.design.folder import Design
from hdl.design.manifest import Core
from hdl.design.ports import TimedAnswers, expected_outputs, pack_inputs, unpack_outputs
from sim.compare import CheckResult, Mismatch, compare_answer, depths_to_check, wrong_frames
from sim.simulators import verilator
from sim.simulators.source import VerilogSource
from sim.simulators.watchdog import Watchdog
from tannerforge_runner.process import first_error, run_program

CHUNK_FRAMES = 16384
CHUNK_VALUES = 2**23
FRAMES_PER_THREAD = 256
SPARE_CYCLES = 64

FAULTS = {
    -1: "s_axis_tready did not take the frame",
    -2: "no answer came",
    -3: "m_axis_tvalid is high with no frame in the core",
    -4: "the answer did not end with m_axis_tlast",
    -5: "the answer ended before its frame did",
}
"""What harness.cpp reports in place of a cycle count."""
_OUTCOME = np.dtype([("beats", "<i8"), ("cycles", "<i8")])


def chunk_frames(core: Core) -> int:
    """Frames in one run of the program, few enough to keep memory small."""
    longest = core.interface.frames.values * (core.interface.frames.beats or 1)
    return max(1, min(CHUNK_FRAMES, CHUNK_VALUES // max(core.m, core.n, longest)))


class RtlDecoder(ProblemDecoder):
    """Decodes with the Verilog that is in the design folder."""

    source = "rtl"

    def __init__(self, design: Design, core: Core) -> None:
        super().__init__(design.problem(core))
        self.core = core
        self.verilog = VerilogSource(core, design.verilog(core))
        self._program = verilator.build_harness(self.verilog)

    def decode_port_values(self, values: Array, *, posteriors: bool = False) -> Decoded:
        core, interface = self.core, self.core.interface
        # Each run of the program starts with a reset.
        size = max(len(values), 1) if interface.carries_state else chunk_frames(core)
        parts, cycles = [Beats.none(interface.answers)], [np.zeros(0, np.int64)]
        with progress_bar("decoding", len(values), "frames") as bar:
            for start in range(0, len(values), size):
                frames = pack_inputs(core, self.problem, values[start : start + size])
                chunk = self.run(frames, interface.frames_in_flight)
                for frame in np.flatnonzero(chunk.cycles < 0)[:1]:
                    raise CheckError(
                        f"{core.file}, frame {start + frame}: "
                        f"{FAULTS[chunk.cycles[frame]]}; run `tannerforge verify`"
                    )
                parts.append(chunk.beats)
                cycles.append(chunk.cycles)
                bar.update(len(frames))
        decoded = unpack_outputs(core, self.problem, Beats.joined(parts))
        # A frame that shares the core has no latency of its own.
        alone = interface.frames_in_flight == 1
        return replace(decoded, cycles=np.concatenate(cycles)) if alone else decoded

    def check(self, values: Array, report: Callable[[int], None]) -> CheckResult:
        """Compare every port and the cycle count with the golden model."""
        core, problem = self.core, self.problem
        frames = pack_inputs(core, problem, values)
        decoded = golden_decoder(problem).decode_port_values(values)
        golden = expected_outputs(core, problem, values, decoded)
        result = CheckResult(frames=len(values), timed_frames=len(values))
        for depth in depths_to_check(core):
            rtl, timed = self.run(frames, depth), depth == 1
            faulty = np.flatnonzero(rtl.cycles < 0).tolist()
            wrong = sorted({*faulty, *wrong_frames(core, rtl, golden, timed=timed)})
            result.mismatched.update(wrong)
            if wrong and not result.first:
                frame = wrong[0]
                if fault := FAULTS.get(int(rtl.cycles[frame])):
                    result.first = Mismatch(frame=frame, what=fault)
                else:
                    pair = rtl.only(frame), golden.only(frame)
                    result.first = compare_answer(core, problem, frame, *pair, timed=timed)
        report(len(values))
        return result

    def run(self, frames: Beats, in_flight: int) -> TimedAnswers:
        """Reset the core and send it frames, with at most so many inside it at a time."""
        core, interface = self.core, self.core.interface
        threads = max(1, min(usable_processors(), len(frames) // FRAMES_PER_THREAD))
        numbers = (
            interface.frames.data_bytes,
            interface.answers.data_bytes,
            interface.answers.beats or 0,
            in_flight,
            core.longest_silence + SPARE_CYCLES,
            1 if interface.carries_state else threads,
        )
        inputs = np.empty(len(frames.data), _beat_type(interface.frames.data_bytes))
        inputs["tdata"], inputs["tuser"] = frames.data, frames.user
        with tempfile.TemporaryDirectory(prefix="tannerforge-") as name:
            folder = Path(name)
            (folder / "inputs.bin").write_bytes(inputs.tobytes())
            (folder / "bounds.bin").write_bytes(frames.bounds.astype("<i8").tobytes())
            log = folder / "harness.log"
            status = run_program(
                [self._program, *map(str, numbers)],
                folder=folder,
                log=log,
                while_waiting=Watchdog(folder / "heartbeat", self.verilog),
            )
            if status or not (folder / "outcomes.bin").exists():
                raise CheckError(
                    f"the simulation of {core.file} stopped early: {first_error(log)}; "
                    "correct the Verilog, or build the design again"
                )
            outputs = np.fromfile(folder / "outputs.bin", _beat_type(interface.answers.data_bytes))
            outcomes = np.fromfile(folder / "outcomes.bin", _OUTCOME)
        beats = Beats(outputs["tdata"], outputs["tuser"], outcomes["beats"])
        return TimedAnswers(beats, outcomes["cycles"])


def _beat_type(data_bytes: int) -> np.dtype[np.void]:
    return np.dtype([("tdata", np.uint8, (data_bytes,)), ("tuser", "<u8")])
