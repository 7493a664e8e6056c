"""A frame's time on each decoder's device. CPU time never enters here."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from golden.codes.code import Code
from golden.decoders.problem import Problem
from golden.decoders.registry import ALGORITHMS
from hdl.architectures.registry import ARCHITECTURES, has_core
from qpu.samplers.timing import chip_timing
from qpu.specs.annealing import AnnealerSpec
from tannerforge.comparison.cores import CoreFacts
from tannerforge.comparison.runs import ComparedDecoder
from tannerforge.experiments.statistics import Tally
from tannerforge.reports import latency

if TYPE_CHECKING:
    from tannerforge.comparison.chips import ChipFacts

CORE, ANNEAL, ACCESS = "core", "anneal only", "full access"
TURNAROUND_CYCLES = 2
"""From a core's output becoming valid to its next input handshake."""


@dataclass(frozen=True, kw_only=True)
class Timing:
    decoder: str
    setting: str
    """As in reads=10."""
    is_full: bool
    """Whether this is the decoder as it was asked for, and not one of its shorter settings."""
    kind: str
    source: str
    shots: int
    errors: int
    mean_ns: float
    worst_ns: float | None = None
    frames_per_second: float
    chip: str | None = None
    """The QPU on which an annealer's time was measured or modelled."""
    is_hypothetical: bool = False
    """Whether the problem was not embedded, so that no QPU is known to be able to run it."""

    @property
    def origin(self) -> str:
        """The source in full, as in "hypothetical, modelled on Advantage_system4.1"."""
        where = f"{self.source} on {self.chip}" if self.chip else self.source
        return f"hypothetical, {where}" if self.is_hypothetical else where


def core_timings(decoder: ComparedDecoder, focus: int, core: CoreFacts, code: Code) -> list[Timing]:
    found, nanoseconds = [], 1000 / core.clock_mhz
    for tally, is_full in _settings(decoder, focus):
        cycles, worst = latency.cycles(tally), latency.worst_cycles(tally)
        if cycles and worst:
            # A lower limit is another core, which was neither built nor routed.
            checked = core.cycles_source if is_full else "golden"
            if decoder.recipe.source != "golden":
                checked = decoder.recipe.source
            clock = core.clock_source if is_full else "assumed"
            period = _overlapped_period(decoder, tally, code) or cycles.mean + TURNAROUND_CYCLES
            found.append(
                Timing(
                    decoder=decoder.label,
                    setting=_setting(decoder, tally),
                    is_full=is_full,
                    kind=CORE,
                    source=f"{checked} cycles, {clock} clock",
                    shots=tally.shots,
                    errors=tally.errors,
                    mean_ns=cycles.mean * nanoseconds,
                    worst_ns=worst * nanoseconds,
                    frames_per_second=1e9 / (period * nanoseconds),
                )
            )
    return found


def _overlapped_period(decoder: ComparedDecoder, tally: Tally, code: Code) -> float | None:
    """Return the cycles between frames of the mean iterations, if the core overlaps its frames."""
    taken, spec = latency.iterations(tally), decoder.spec
    if taken is None or code.is_css or not has_core(spec):
        return None
    return next(iter(ARCHITECTURES.of(spec).periods(Problem.of(code, spec), taken.mean)), None)


def annealer_timings(
    decoder: ComparedDecoder, focus: int, facts: "ChipFacts", chip: str
) -> list[Timing]:
    """A simulation's times are modelled on the emulated chip, or else on the topology `chip`."""
    spec, is_measured = decoder.spec, decoder.recipe.source == "qpu"
    assert isinstance(spec, AnnealerSpec)
    model = chip_timing(spec.topology if spec.sampler == "emulated" else chip.lower())
    solver = (decoder.recipe.implementation or {}).get("qpu", {}).get("solver", "an unnamed QPU")

    def nanoseconds(tally: Tally, kind: str) -> float:
        if kind == ANNEAL or is_measured:
            return tally.counts["anneal_ns" if kind == ANNEAL else "access_ns"] / tally.shots
        # The run's own model knew neither this chip nor the qubits that the problem needs on it.
        reads = tally.metadata["spec"]["reads"]
        jobs = tally.counts["anneal_ns"] / (reads * spec.anneal_time) / tally.shots
        return float(
            jobs * model.access_us(reads, spec.anneal_time, facts.qubits or facts.variables)
        )

    return [
        Timing(
            decoder=decoder.label,
            setting=_setting(decoder, tally),
            is_full=is_full,
            kind=kind,
            source="measured" if is_measured else "modelled",
            shots=tally.shots,
            errors=tally.errors,
            mean_ns=nanoseconds(tally, kind),
            frames_per_second=1e9 / nanoseconds(tally, kind),
            chip=solver if is_measured else model.name,
            is_hypothetical=not facts.qubits,
        )
        for kind in (ANNEAL, ACCESS)
        for tally, is_full in _settings(decoder, focus)
        if tally.counts.get("anneal_ns")
    ]


def duration(nanoseconds: float) -> str:
    return _scaled(nanoseconds, ("ns", "µs", "ms", "s"))


def bit_rate(bits_per_second: float) -> str:
    return _scaled(bits_per_second, ("bit/s", "kbit/s", "Mbit/s", "Gbit/s"))


def rounded(value: float) -> str:
    """Return the value to three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,.12g}"


def _scaled(value: float, units: tuple[str, ...]) -> str:
    power = sum(value >= 999.5 * 1000**step for step in range(len(units) - 1))
    return f"{rounded(value / 1000**power)} {units[power]}"


def _setting(decoder: ComparedDecoder, tally: Tally) -> str:
    name = ALGORITHMS.of(decoder.spec).time_setting(decoder.spec)
    stored = tally.metadata["spec"]
    return f"{name}={stored[name]}" if name in stored else "as built"


def _settings(decoder: ComparedDecoder, focus: int) -> list[tuple[Tally, bool]]:
    shorter = [(tally, False) for tally in decoder.shorter.values()]
    return [*shorter, (decoder.tallies[focus], True)]
