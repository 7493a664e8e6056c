"""What design.json says of each core."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.decoders.problem import Problem
from hdl.architectures.interface import Interface, UserField
from hdl.architectures.registry import ARCHITECTURES

_COMMON_COUNTS = "base_cycles", "cycles_per_iteration", "worst_cycles"
_MOST_CYCLES = 2**53


@dataclass(frozen=True, kw_only=True)
class Core:
    """One module of a design. `Interface` says how its cycles are counted."""

    top: str
    file: str
    sector: str
    m: int
    n: int
    interface: Interface
    cycle_counts: Mapping[str, int] = field(hash=False)
    """As the folder stores them: the three that every core has, and its architecture's own."""
    has_current_timing: bool = True
    """Whether this release's architecture gives the same counts, and so knows every latency."""
    llr_bits: int | None = None
    llr_scale: float | None = None
    observables: int | None = None
    """How many, if the core answers with their flips in place of the columns."""
    constants_sha256: str | None = None
    """Pins the built-in priors and strengths, which the model works out again from the spec."""
    codes: tuple[str, ...] | None = None
    """The names, if each frame chooses its code by its place here."""

    @property
    def answer_width(self) -> int:
        return self.observables or self.n

    @property
    def in_bits(self) -> int:
        return 8 * self.interface.frames.data_bytes

    @property
    def out_bits(self) -> int:
        return 8 * self.interface.answers.data_bytes

    @property
    def user_bits(self) -> int:
        return self.interface.answers.user_bits

    @property
    def user_fields(self) -> tuple[UserField, ...]:
        return self.interface.answers.user_fields

    @property
    def base_cycles(self) -> int:
        return self.cycle_counts["base_cycles"]

    @property
    def cycles_per_iteration(self) -> int:
        return self.cycle_counts["cycles_per_iteration"]

    @property
    def worst_cycles(self) -> int:
        return self.cycle_counts["worst_cycles"]

    @property
    def longest_silence(self) -> int:
        """The most cycles for which a sound core with work to do moves no beat."""
        is_endless = self.interface.frames.beats is None  # Its worst case is a silence already.
        return self.worst_cycles * (1 if is_endless else self.interface.frames_in_flight)

    if not TYPE_CHECKING:  # A type checker would then accept every misspelt name.

        def __getattr__(self, name: str) -> int | None:
            """Return an architecture's own count, or None for a core that has no such count."""
            if name.startswith("cycles_per_"):
                return self.cycle_counts.get(name)
            raise AttributeError(f"a Core has no attribute {name!r}")

    @classmethod
    def describe(cls, problem: Problem, *, top: str, sector: str) -> "Core":
        spec, architecture = problem.spec, ARCHITECTURES.of(problem.spec)
        constants = architecture.constants(problem)
        codes = tuple(member.name for member in problem.members) or (problem.name,)
        return cls(
            top=top,
            file=f"{top}.v",
            sector=sector,
            m=problem.m,
            n=problem.n,
            interface=architecture.interface(problem),
            cycle_counts=architecture.cycle_counts(problem),
            llr_bits=None if spec.takes_syndromes else spec.bits,
            llr_scale=None if spec.takes_syndromes else spec.input_scale,
            observables=problem.answer_width if spec.outputs_observables else None,
            constants_sha256=_digest(constants) if constants else None,
            codes=codes if spec.serves_lists else None,
        )

    def require_storable(self) -> None:
        """Refuse an architecture's counts that would not load again as they are."""
        try:
            kept = self.with_stored_counts(self.as_dict()).has_current_timing
            fault = None if kept else "a count's name lacks the word `cycles`"
        except (KeyError, ValueError) as error:
            fault = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        if fault:
            raise InputError(
                f"the architecture's cycle_counts cannot be stored, because {fault}; give "
                f"{', '.join(_COMMON_COUNTS)}, with at least 1 cycle for an iteration"
            )

    def with_stored_counts(self, entry: Mapping[str, Any]) -> "Core":
        """Return the core with its folder's cycle counts, which an older schedule may have set."""
        names = [*_COMMON_COUNTS, *(name for name in entry if "cycles" in name)]
        counts = {name: entry[name] for name in names}
        for name, count in counts.items():
            least = {"cycles_per_iteration": 1, "worst_cycles": counts["base_cycles"]}.get(name, 0)
            if type(count) is not int or not least <= count < _MOST_CYCLES:
                raise ValueError(f"{name} is {count}, which no core can have")
        return replace(self, cycle_counts=counts, has_current_timing=counts == self.cycle_counts)

    def as_dict(self) -> dict[str, Any]:
        optional = {
            "llr_bits": self.llr_bits,
            "llr_scale": self.llr_scale,
            "observables": self.observables,
            **self.cycle_counts,
            "constants_sha256": self.constants_sha256,
            "codes": self.codes and list(self.codes),
        }
        return {
            **{name: getattr(self, name) for name in ("top", "file", "sector", "m", "n")},
            **self.interface.as_dict(),
            **{name: self.cycle_counts[name] for name in _COMMON_COUNTS},
            **{name: value for name, value in optional.items() if value is not None},
        }


def _digest(rows: list[Array]) -> str:
    """Over the rows in turn, as little-endian 16-bit numbers."""
    digest = hashlib.sha256()
    for row in rows:
        digest.update(row.astype("<i2").tobytes())
    return digest.hexdigest()
