# amaranth: UnusedElaboratable=no
"""The Architecture: all that a decoder family has in hardware, behind one face."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar

from golden.base.arrays import Array
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded
from golden.decoders.registry import ALGORITHMS
from golden.decoders.spec import COLUMNS, OBSERVABLES
from hdl.architectures.interface import BeatFormat, Contents, Interface, user_fields

if TYPE_CHECKING:
    from hdl.lib.blocks import Block

PACKET_MEANINGS = {
    "tag": "any number, which the frame's answer repeats",
    "wrong_length": "`s_axis_tlast` came early or late, so the frame was not decoded",
}
LIMIT_MEANING = "its iteration limit. 0, or more than the built-in limit, means that limit"


def plain_status(problem: Problem) -> dict[str, int]:
    """Return the widths of the fields that begin every core's status."""
    return {"converged": 1, "iterations": problem.spec.most_iterations.bit_length()}


@dataclass(frozen=True, kw_only=True)
class Budget:
    """What a core can do within some cycles."""

    iterations: int
    facts: Mapping[str, Any] = field(default_factory=dict)
    """Further keys for `synth --json`."""
    remark: str = ""
    """Ends the sentence that gives the iterations."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Probe:
    """One set of messages that a core's wires must hold in one cycle of a frame."""

    cycle: int
    iteration: int
    from_checks: bool
    messages: Array
    """One for each edge, from the reference model."""
    phase: str | None = None
    """Where in the frame the iteration counts from, such as "leg 2"."""


class Probes(ABC):
    """Where and when a core's messages can be read in simulation."""

    check_wires: list[str]
    variable_wires: list[str]

    @abstractmethod
    def due(self, values: Array) -> Iterator[Probe]:
        """Yield what the wires hold while the core decodes one frame, in order of time."""

    @abstractmethod
    def read(self, words: Sequence[int], *, from_checks: bool) -> Array:
        """Return the message on each edge, from the values of the check or the variable wires."""


class Architecture(ABC):
    """A decoder in hardware. Cycles count from the handshake of a frame's first beat.

    Simulations ask only for cycles, so a subclass imports Amaranth inside the methods that need it.
    """

    status_meanings: ClassVar[Mapping[str, str]] = {
        "converged": "the estimate satisfies every check",
        "iterations": "the iterations used",
    }
    """What the datasheet says of each field of the status, and of s_axis_tuser."""
    input_meanings: ClassVar[Mapping[str, str]] = {}
    """For a field of s_axis_tuser that means something else in the status."""
    status_titles: ClassVar[Mapping[str, str]] = {
        "converged": "the convergence flag",
        "iterations": "the iteration count",
    }
    """What a mismatch calls a field of the status, if not by its name."""
    on_chip_counts: ClassVar[Mapping[str, tuple[str, Sequence[int]]]] = {}
    """The algorithm's `counts` that a board keeps: each is a status field and the values that
    count."""
    busy_stage: ClassVar[str] = "later_stage"
    """The name under which `verify` counts its resets in the `busy_cycles`."""
    clock_settings: ClassVar[Sequence[str]] = ()
    """The settings that move the clock rate by a factor that only routing tells, greatest first."""

    @abstractmethod
    def component(self, problem: Problem) -> Any:
        """Return the core as an Amaranth component, with the streams `frames` and `results`."""

    def top(self, problem: Problem) -> "Block":
        """Return the top level of the Verilog, which has the AXI4-Stream ports."""
        from hdl.lib.axi import AxiStreamTop

        return AxiStreamTop(self.component(problem))

    def require_buildable(self, problem: Problem) -> None:  # noqa: B027 (most need no limit)
        """Raise InputError, with the remedy, if the core would be too large to generate."""

    def status_bits(self, problem: Problem) -> dict[str, int]:
        """Return the width of each field of the status, from bit 0 up. Each is a result field."""
        return plain_status(problem)

    def interface(self, problem: Problem) -> Interface:
        """Return how frames cross the ports. By default each is one beat, and alone in the core."""
        value_bits = 1 if problem.spec.takes_syndromes else problem.spec.bits
        status = user_fields(self.status_bits(problem))
        return Interface(
            frames=BeatFormat(values=problem.frame_width, value_bits=value_bits),
            answers=BeatFormat(values=problem.answer_width, user_fields=status),
        )

    def frame_contents(self, problem: Problem, values: Array) -> Contents:
        """Return what is sent for these port values. Override it for lengths or s_axis_tuser."""
        return Contents(values)

    def answer_contents(self, problem: Problem, values: Array, decoded: Decoded) -> Contents:
        """Return what the core must answer to these port values, which the model has decoded."""
        status = {name: getattr(decoded, name) for name in self.status_bits(problem)}
        return Contents(decoded.bits, fields=status)

    def decoded(self, problem: Problem, contents: Contents) -> Decoded:
        """Return the result that a core's answers stand for: the inverse of `answer_contents`."""
        result = ALGORITHMS.of(problem.spec).result
        known = {each.name for each in fields(result)}
        status: dict[str, Any] = {
            name: values for name, values in contents.fields.items() if name in known
        }
        return result(
            bits=contents.values[:, : problem.answer_width],
            converged=status.pop("converged").astype(bool),
            output=OBSERVABLES if problem.spec.outputs_observables else COLUMNS,
            **status,
        )

    @abstractmethod
    def cycle_counts(self, problem: Problem) -> dict[str, int]:
        """Return `base_cycles`, `cycles_per_iteration`, `worst_cycles` and counts of its own.

        Each name has the word `cycles`. Every latency is from `base_cycles` to `worst_cycles`,
        except that with frames of unlimited length `worst_cycles` is the longest time for which
        a core with work to do may move no beat.
        """

    def worst_latency(self, problem: Problem) -> int:
        """Return the most cycles that one frame of the problem's own length can take."""
        return self.cycle_counts(problem)["worst_cycles"]

    @abstractmethod
    def latencies(self, problem: Problem, decoded: Decoded) -> Array | None:
        """Return the cycles that the core takes for each answer, if the answers tell them."""

    def periods(self, problem: Problem, iterations: float) -> list[float]:
        """Return, for each code of a core that overlaps its frames, the cycles between frames.

        They come back to back, and each takes so many iterations.
        """
        return []

    def bits_per_cycle(self, problem: Problem) -> list[float]:
        """Return each code's throughput from its period, with all iterations run.

        A frame carries n − m bits. Only a core's single code is known to have filler among them.
        """
        own = problem.m, problem.n - problem.filler
        sizes = [member.form.size for member in problem.members] or [own]
        periods = self.periods(problem, problem.spec.most_iterations)
        return [max(n - m, 0) / period for period, (m, n) in zip(periods, sizes, strict=False)]

    def window_cycles(self, problem: Problem, decoded: Decoded) -> Array | None:
        """Return (frames, windows): each window's cycles, if the core takes a stream of rounds."""
        return None

    def reloading(self, problem: Problem, other: Any) -> tuple[Problem, list[tuple[int, int]]]:
        """Return the problem that the core solves after some writes to its registers, and those.

        They load the priors of `other`, which is a Problem, or a NumPy generator for random ones.
        """
        return problem, []

    def has_fixed_latency(self, spec: Any) -> bool:
        """Return whether the spec makes every frame take the worst-case time."""
        return False

    def usual_timing(self, spec: Any) -> Any:
        """Return a spec with the same answers, whose cycles give this one's by `extra_cycles`.

        `explore` runs one simulation for all the specs that have the same usual timing.
        """
        return spec

    def extra_cycles(self, spec: Any, iterations: float) -> float:
        """Return the cycles that so many iterations take beyond those of `usual_timing(spec)`."""
        return 0

    def busy_cycles(self, problem: Problem, decoded: Decoded) -> dict[int, range]:
        """Return, by frame, the cycles of a rare later stage, in which a bench also resets."""
        return {}

    def constants(self, problem: Problem) -> list[Array]:
        """Return the rows of numbers that the core has built in, and the model must share."""
        return [problem.priors] if problem.spec.takes_syndromes else []

    @abstractmethod
    def rough_luts(self, problem: Problem) -> int:
        """Return an estimate of the six-input LUTs, from the problem's size alone."""

    def smaller_cores(self, problem: Problem, luts: int, room: float) -> Iterator[str]:
        """Yield flags that should bring a core of so many LUTs within `room`."""
        return iter(())

    def within_budget(self, problem: Problem, cycles: int) -> Budget:
        """Return what keeps the worst case within so many cycles."""
        counts = self.cycle_counts(problem)
        spare = max(0, cycles - counts["base_cycles"])
        return Budget(iterations=spare // counts["cycles_per_iteration"])

    @abstractmethod
    def datasheet_section(self, problems: Mapping[str, Problem]) -> str:
        """Return the Markdown that follows the heading Timing, for these cores by module name."""

    def probes(self, problem: Problem) -> Probes | None:
        """Return how to read the messages inside the core, or None to check only its ports."""
        return None
