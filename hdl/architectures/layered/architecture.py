# amaranth: UnusedElaboratable=no
"""The layered core's entry in the table of architectures."""

from bisect import bisect
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.base.rendering import render
from golden.base.text import printable
from golden.decoders.layered.packets import served
from golden.decoders.problem import Problem
from hdl.architectures.interface import BeatFormat, Contents, Interface, user_fields
from hdl.architectures.layered import limits, timing
from hdl.architectures.layered.program import program_of
from hdl.architectures.parallel.area import two_digits
from hdl.architectures.protocol import LIMIT_MEANING, PACKET_MEANINGS, Architecture, Budget
from hdl.lib.shift_networks import Network

STAGES = 3
_LANE_LUTS_PER_BIT, _CONTROL_LUTS = 13.5, 1_900
_ROTATOR_LUTS_PER_LEVEL = {True: 0.5, False: 0.85}
"""By whether the rotator is made of rings. All are fitted to Yosys's UltraScale counts."""


class Layered(Architecture):
    status_meanings: ClassVar[Mapping[str, str]] = {
        **Architecture.status_meanings,
        "code": "its code's number in the table below",
        "layers": "how many block rows the frame has, or 0 for all",
        **PACKET_MEANINGS,
        "unknown_code": "the core has no such `code` or `layers`, so the frame was not decoded",
    }
    input_meanings: ClassVar[Mapping[str, str]] = {"iterations": LIMIT_MEANING}

    def component(self, problem: Problem) -> Any:
        from hdl.architectures.layered.core import LayeredCore

        return LayeredCore(problem)

    def require_buildable(self, problem: Problem) -> None:
        limits.require_buildable(served(problem))
        limits.warn_of_idle_lanes(served(problem))

    def status_bits(self, problem: Problem) -> dict[str, int]:
        return timing.status_bits(served(problem))

    def interface(self, problem: Problem) -> Interface:
        core, spec = served(problem), problem.spec
        beats = -(-core.longest // spec.beat)
        return Interface(
            frames=BeatFormat(
                values=spec.beat,
                value_bits=spec.port_bits,
                beats=beats,
                user_fields=user_fields(core.user_bits),
            ),
            answers=BeatFormat(
                values=spec.beat, beats=beats, user_fields=user_fields(self.status_bits(problem))
            ),
            tlast=True,
            frames_in_flight=STAGES,
        )

    def frame_contents(self, problem: Problem, values: Array) -> Contents:
        asked, beat = served(problem).requests(values), problem.spec.beat
        lengths = np.where(asked.refused, asked.beats * beat, asked.columns)
        width = int(lengths.max(initial=1))
        llrs = asked.llrs[:, :width].astype(f"i{problem.spec.port_bits // 8}", copy=False)
        return Contents(np.pad(llrs, [(0, 0), (0, width - llrs.shape[1])]), lengths, asked.header)

    def answer_contents(self, problem: Problem, values: Array, decoded: Any) -> Contents:
        asked, status = served(problem).requests(values), self.status_bits(problem)
        fields = {name: getattr(decoded, name) for name in status}
        return Contents(decoded.bits, np.where(asked.refused, 1, asked.columns), fields)

    def cycle_counts(self, problem: Problem) -> dict[str, int]:
        program = program_of(problem)
        return {
            "base_cycles": int(timing.latency(program, 0, 1, 0, beats=1, known=False)),
            "cycles_per_iteration": max(plan.iteration_cycles[-1] for plan in program.plans),
            "worst_cycles": _slowest(problem, problem.spec.iterations),
        }

    def latencies(self, problem: Problem, decoded: Any) -> Array | None:
        if decoded.requests is None:
            return None
        (codes, layers, beats), cycles = decoded.requests.T, np.zeros(len(decoded.bits), np.int64)
        for code in np.unique(codes).tolist():
            own = codes == code
            facts = layers[own], decoded.iterations[own], beats[own], ~decoded.unknown_code[own]
            cycles[own] = timing.latency(program_of(problem), code, *facts)
        return cycles

    def periods(self, problem: Problem, iterations: float) -> list[float]:
        program = program_of(problem)
        return [timing.period(program, code, iterations) for code in range(len(program.plans))]

    def constants(self, problem: Problem) -> list[Array]:
        tables = program_of(problem).tables
        text = repr([[list(row.values()) for row in table.rows] for table in tables])
        return [np.frombuffer(text.encode(), np.uint8)]

    def rough_luts(self, problem: Problem) -> int:
        core, spec = served(problem), problem.spec
        has_rings = Network(tuple({code.lanes for code in core.codes})).has_rings
        levels = (core.lanes - 1).bit_length()
        rotators = (spec.posterior_bits + 2) * levels * _ROTATOR_LUTS_PER_LEVEL[has_rings]
        return two_digits(core.lanes * (_LANE_LUTS_PER_BIT * spec.bits + rotators) + _CONTROL_LUTS)

    def smaller_cores(self, problem: Problem, luts: int, room: float) -> Iterator[str]:
        lanes = served(problem).lanes
        fitting = (each for each in range(lanes - 1, 0, -1) if lanes % each == 0)
        if fewer := next((each for each in fitting if luts * each / lanes <= 0.9 * room), None):
            yield f"--lanes {fewer}"

    def within_budget(self, problem: Problem, cycles: int) -> Budget:
        counts = range(1, 2**16)
        return Budget(iterations=bisect(counts, cycles, key=partial(_slowest, problem)))

    def datasheet_section(self, problems: Mapping[str, Problem]) -> str:
        problem = next(iter(problems.values()))
        program, limit = program_of(problem), problem.spec.iterations
        rows = [
            {
                "name": printable(name).replace("|", "/").replace("`", "'"),
                "code": plan.code,
                "iteration": plan.iteration_cycles[-1],
                "latency": int(timing.latency(program, at, plan.code.count, 0)),
                "period": timing.period(program, at, limit),
            }
            for at, (name, plan) in enumerate(zip(program.served.names, program.plans, strict=True))
        ]
        return render(
            "hdl.architectures.layered",
            "datasheet.md.jinja",
            spec=problem.spec,
            program=program,
            rows=zip(rows, self.bits_per_cycle(problem), strict=True),
            is_pair=len(problems) > 1,
        )


def _slowest(problem: Problem, iterations: int) -> int:
    """Return the longest latency of a frame that takes so many iterations."""
    program = program_of(problem)
    return max(
        int(timing.latency(program, at, np.arange(code.fewest, code.count + 1), iterations).max())
        for at, code in enumerate(program.served.codes)
    )
