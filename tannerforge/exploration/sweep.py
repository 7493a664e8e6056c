"""The error rate and the cycles of every spec, on the same frames."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from golden.channels.base import Channel
from golden.decoders.factory import message_algorithm
from golden.decoders.message_spec import MessageSpec
from golden.decoders.problem import Problem
from hdl.architectures.registry import ARCHITECTURES
from tannerforge.experiments.engine import run_experiment
from tannerforge.experiments.noise_search import NoiseSearch
from tannerforge.experiments.rates import confidence_interval
from tannerforge.experiments.schedule import Limits
from tannerforge.experiments.statistics import Tally
from tannerforge.experiments.tasks import DecoderRecipe
from tannerforge.reports import latency

PILOT = Limits(shots=10_000, errors=50)
"""A point is quiet enough to explore at when its shots run out before its errors do."""
PROBABILITIES = (0.1, 0.08, 0.06, 0.04, 0.03, 0.02, 0.015, 0.01, 0.005, 0.002, 0.001, 0.0001)
DECIBELS = tuple(step / 4 for step in range(-24, 161))


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One spec, with whatever has been measured of it."""

    spec: MessageSpec
    tally: Tally
    """The counts of the spec with the usual timing, which several candidates can share."""
    luts: int | None = None
    """Cells, from synthesis or from an estimate. Only synthesis gives the next four."""
    registers: int | None = None
    lut_sites: int | None = None
    block_rams: int | None = None
    clbs: int | None = None
    routed_mhz: float | None = None
    bits_per_cycle: float | None = None
    """The throughput with every iteration run, if the core overlaps its frames."""

    @property
    def area(self) -> int | None:
        """The LUT sites if they were counted, and otherwise the estimated LUTs."""
        return self.luts if self.lut_sites is None else self.lut_sites

    @property
    def rate(self) -> float:
        return self.tally.errors / self.tally.shots

    @cached_property
    def interval(self) -> tuple[float, float]:
        return confidence_interval(self.tally.errors, self.tally.shots)

    @property
    def has_fixed_latency(self) -> bool:
        return ARCHITECTURES.of(self.spec).has_fixed_latency(self.spec)

    @property
    def worst_cycles(self) -> int:
        usual = latency.worst_cycles(self.tally)
        assert usual is not None, "a spec with a core always stores its bound"
        return usual + round(self._extra_cycles(self.spec.most_iterations))

    @property
    def mean_cycles(self) -> float:
        """The mean latency, or its bound if the model's answers do not tell their cycles."""
        taken, usual = latency.iterations(self.tally), latency.cycles(self.tally)
        if self.has_fixed_latency or taken is None or usual is None:
            return self.worst_cycles
        return usual.mean + self._extra_cycles(taken.mean)

    def _extra_cycles(self, iterations: float) -> float:
        return ARCHITECTURES.of(self.spec).extra_cycles(self.spec, iterations)


def sweep(
    specs: Sequence[MessageSpec],
    channel: Channel,
    limits: Limits,
    *,
    out: Path | None = None,
    **run: Any,
) -> list[Candidate]:
    """Simulate the specs, once for all that answer alike. `run` is for `run_experiment`."""
    recipes: dict[Hashable, DecoderRecipe] = {}
    for spec in specs:
        recipes.setdefault(answer_key(spec), _usual_recipe(spec))
    tallies = run_experiment(list(recipes.values()), [channel], limits, out=out, **run)
    found = dict(zip(recipes, tallies, strict=True))
    return [
        Candidate(spec=spec, tally=found[answer_key(spec)], bits_per_cycle=_rate(spec, channel))
        for spec in specs
    ]


def _rate(spec: MessageSpec, channel: Channel) -> float | None:
    problem = Problem.of(channel.code, spec, channel.sectors[0])
    return next(iter(ARCHITECTURES.of(spec).bits_per_cycle(problem)), None)


def answer_key(spec: MessageSpec) -> Hashable:
    """Return a value that is equal for two specs only if one simulation serves both."""
    return message_algorithm(spec).answer_key(ARCHITECTURES.of(spec).usual_timing(spec))


def quiet_channel(spec: MessageSpec, search: NoiseSearch) -> Channel:
    """Return the noisiest channel on which `spec` seldom fails. Specs differ there at low cost."""
    points = DECIBELS if search.in_decibels else PROBABILITIES
    place = search.first_quiet(_usual_recipe(spec), points, PILOT, bisect=False)
    return search.channel_at(points[place])


def _usual_recipe(spec: MessageSpec) -> DecoderRecipe:
    usual = ARCHITECTURES.of(spec).usual_timing(spec)
    return DecoderRecipe(label=str(usual), spec=usual)
