# amaranth: UnusedElaboratable=no
"""A parallel architecture, adapted to the packets that `beat` asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.rendering import render
from golden.decoders.narrow.packets import (
    Packets,
    answer_beats,
    frame_beats,
    user_bits,
    wide_problem,
)
from golden.decoders.packets import TAG_BITS
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded
from hdl.architectures.interface import BeatFormat, Contents, Interface, user_fields
from hdl.architectures.narrow import timing
from hdl.architectures.narrow.probes import NarrowProbes
from hdl.architectures.parallel.architecture import Parallel
from hdl.architectures.protocol import LIMIT_MEANING, PACKET_MEANINGS, Architecture, Budget, Probes

STAGES = 3


class Narrow(Architecture):
    def __init__(self, wide: Parallel) -> None:
        self._wide = wide
        vars(self).update(
            status_meanings={**wide.status_meanings, **PACKET_MEANINGS},
            input_meanings={"iterations": LIMIT_MEANING, **wide.input_meanings},
            status_titles=wide.status_titles,
            busy_stage=wide.busy_stage,
            clock_settings=wide.clock_settings,
        )

    def component(self, problem: Problem) -> Any:
        from hdl.architectures.narrow.core import NarrowCore

        return NarrowCore(problem, self._wide, self.status_bits(problem))

    def require_buildable(self, problem: Problem) -> None:
        self._wide.require_buildable(wide_problem(problem))

    def status_bits(self, problem: Problem) -> dict[str, int]:
        return self._wide.status_bits(problem) | {"tag": TAG_BITS, "wrong_length": 1}

    def interface(self, problem: Problem) -> Interface:
        spec = problem.spec
        frames = BeatFormat(
            values=spec.beat,
            value_bits=1 if spec.takes_syndromes else spec.port_bits,
            beats=frame_beats(problem),
            user_fields=user_fields(user_bits(problem)),
        )
        status = user_fields(self.status_bits(problem))
        answers = BeatFormat(values=spec.beat, beats=answer_beats(problem), user_fields=status)
        return Interface(frames=frames, answers=answers, tlast=True, frames_in_flight=STAGES)

    def frame_contents(self, problem: Problem, values: Array) -> Contents:
        packets, width = Packets.of(problem, values), problem.frame_width
        beats = frame_beats(problem) + packets.surplus_beats
        lengths = np.where(packets.wrong_length, beats * problem.spec.beat, width)
        frames = np.pad(packets.frames, [(0, 0), (0, lengths.max(initial=width) - width)])
        return Contents(frames, lengths, packets.header)

    def answer_contents(self, problem: Problem, values: Array, decoded: Decoded) -> Contents:
        packets = Packets.of(problem, values)
        inside = self._wide.answer_contents(problem, values, decoded)
        return Contents(
            inside.values,
            np.where(packets.wrong_length, 1, problem.answer_width),
            {**inside.fields, "tag": packets.header["tag"], "wrong_length": packets.wrong_length},
        )

    def cycle_counts(self, problem: Problem) -> dict[str, int]:
        counts = self._wide.cycle_counts(wide_problem(problem))
        return counts | {
            "base_cycles": timing.latency(1, 0, 1),
            "worst_cycles": counts["worst_cycles"] + _transfer_cycles(problem),
        }

    def latencies(self, problem: Problem, decoded: Decoded) -> Array | None:
        inside = self._wide.latencies(problem, decoded)
        if inside is None:
            return None
        surplus = 0 if decoded.surplus_beats is None else decoded.surplus_beats
        refusal = timing.latency(frame_beats(problem) + surplus, 0, 1)
        return np.where(surplus, refusal, inside + _transfer_cycles(problem))

    def has_fixed_latency(self, spec: Any) -> bool:
        return self._wide.has_fixed_latency(spec)

    def usual_timing(self, spec: Any) -> Any:
        return self._wide.usual_timing(spec)

    def extra_cycles(self, spec: Any, iterations: float) -> float:
        return self._wide.extra_cycles(spec, iterations)

    def busy_cycles(self, problem: Problem, decoded: Decoded) -> dict[int, range]:
        start = timing.start_cycle(frame_beats(problem))
        inside = self._wide.busy_cycles(wide_problem(problem), decoded)
        return {at: range(start + each.start, start + each.stop) for at, each in inside.items()}

    def constants(self, problem: Problem) -> list[Array]:
        return self._wide.constants(problem)

    def rough_luts(self, problem: Problem) -> int:
        return self._wide.rough_luts(problem)

    def smaller_cores(self, problem: Problem, luts: int, room: float) -> Iterator[str]:
        return self._wide.smaller_cores(problem, luts, room)

    def within_budget(self, problem: Problem, cycles: int) -> Budget:
        return self._wide.within_budget(wide_problem(problem), cycles - _transfer_cycles(problem))

    def datasheet_section(self, problems: Mapping[str, Problem]) -> str:
        inside = {
            top: replace(problem, spec=replace(problem.spec, beat=0))
            for top, problem in problems.items()
        }
        return render(
            "hdl.architectures.narrow",
            "datasheet.md.jinja",
            rows=[
                (top, _transfer_cycles(problem), self.worst_latency(problem))
                for top, problem in problems.items()
            ],
            refusal=timing.latency(0, 0, 1),
            inside=self._wide.datasheet_section(inside).removesuffix("\n"),
        )

    def probes(self, problem: Problem) -> Probes:
        return NarrowProbes(problem, self._wide)


def _transfer_cycles(problem: Problem) -> int:
    """Return what the adapters add to the latency of a sound frame."""
    return int(timing.latency(frame_beats(problem), 0, answer_beats(problem)))
