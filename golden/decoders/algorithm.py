"""The Algorithm: all that a decoder family has in software, behind one face."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.codes.code import Code
from golden.decoders.coverage import Coverage
from golden.decoders.observed import ObservedDecoder
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded, Decoder, ProblemDecoder
from golden.decoders.spec import Spec

VECTOR_FRAMES = 64
"""So many frames fill the widest vector of a fast twin."""
SECONDS_PER_EDGE = 5e-9
"""For one iteration in vector lanes, with the drawing and judging of the shot."""
_SECONDS_PER_UNKNOWN_SHOT = 0.05


class Algorithm(ABC):
    """A decoder in software. Only `decoder` is required: the rest helps to plan and report runs."""

    result: ClassVar[type[Decoded]] = Decoded
    """The class of its answers, which may have further fields."""
    count_titles: ClassVar[Mapping[str, str]] = {}
    """The `counts` that `simulate` prints, with their columns' titles."""
    extra_inputs: ClassVar[tuple[str, ...]] = ()
    """The names of the inputs that `decoder_with` takes."""
    prints_cycles: ClassVar[bool] = False
    """Whether `simulate` prints the cycles, because the iterations alone do not tell them."""
    has_long_tail: ClassVar[bool] = False
    """Whether lanes would idle so long beside slow frames that a batch may span several blocks."""
    alphas: ClassVar[Sequence[float]] = ()
    """The values of the setting `alpha` that `compare` tries before it meets an annealer."""

    @abstractmethod
    def decoder(self, code: Code, spec: Any, sector: str | None) -> Decoder:
        """Return the decoder of one matrix of a code."""

    def counts(self, answers: Sequence[Decoded]) -> dict[str, Array]:
        """Return, by name, an integer for each shot, from the answers of the shot's sectors."""
        counts: dict[str, Array] = {}
        for answer in answers:
            for name, values in getattr(answer, "counts", {}).items():
                counts[name] = counts.get(name, 0) + values
        return counts

    def summary(self, frames: int, totals: Mapping[str, int]) -> tuple[dict[str, Any], list[str]]:
        """Return the JSON keys and the lines that `decode` adds, from the sums of `counts`."""
        return {}, []

    def decoder_with(self, code: Code, spec: Any, sector: str | None, **inputs: Any) -> Decoder:
        """Return the decoder, given inputs that no setting can hold, such as Relay's strengths."""
        raise InputError(f"{spec.decoder} has no use for {' or '.join(inputs)}; leave that out")

    def is_fast(self, spec: Any) -> bool:
        """Whether millions of shots are affordable."""
        return False

    def seconds_per_shot(self, spec: Any, code: Code, sectors: Sequence[str]) -> float:
        """Return a rough time, by which a run is sized before anything has been measured."""
        return _SECONDS_PER_UNKNOWN_SHOT

    def least_batch(self, spec: Any, mean_iterations: float | None) -> int:
        """Return how many frames keep the decoder busy. The mean is None before the first batch."""
        return 1

    def time_setting(self, spec: Any) -> str:
        """Return the name of the setting that bounds the time of a frame."""
        return "iterations"

    def shorter_specs(self, spec: Any) -> dict[str, Spec]:
        """Return the same decoder given less time, by the words for each change."""
        return {}

    def setting_label(self, name: str, value: Any, text: str) -> str | None:
        """Return a legend's words for a value that reads `text`, or None for "name = text"."""
        return None


class MessageAlgorithm(Algorithm):
    """A decoder that is defined bit for bit on a `Problem`, so that a core can be held to it."""

    sweep: ClassVar[Mapping[str, Sequence[Any]]] = {}
    """The values that `explore` tries when it is given none. None stands for the default."""
    levels: ClassVar[Mapping[str, int]] = {}
    """The settings that `explore` also tries near their defaults, with their steps in one unit."""
    tuning: ClassVar[Sequence[str]] = ()
    """The settings that move the error rate much more than the area, and not the worst cycles."""

    @abstractmethod
    def reference(self, problem: Problem) -> ProblemDecoder:
        """Return the plain definition, which answers with columns and needs no compiling."""

    def twin(self, problem: Problem) -> ProblemDecoder:
        """Return the fastest model that gives the reference's answers."""
        return self.reference(problem)

    @abstractmethod
    def stimuli(self, problem: Problem, frames: int, random: np.random.Generator) -> Array:
        """Return port values, (frames, width), on which a core is checked."""

    def replayed(self, problem: Problem, read: Callable[[int], Array]) -> Array:
        """Return stimuli that were saved in a file. `read` gives its frames, at some width."""
        return problem.port_values(read(problem.frame_width), quantized=True)

    def answer_key(self, spec: Any) -> Hashable:
        """Return a value that is equal for two specs only if they answer every frame alike."""
        return tuple(spec.as_dict().items())

    def corner_cases(self, problem: Problem, values: Array) -> dict[str, Array]:
        """Return, for each corner case, whether each of these frames reaches it."""
        return {}

    def coverage(self, problem: Problem) -> Coverage:
        """Return what `verify` searches for, and how."""
        return Coverage(problem, self.stimuli, self.corner_cases)

    def decoder(self, code: Code, spec: Any, sector: str | None) -> Decoder:
        return with_output(self.twin(Problem.of(code, spec, sector)))


def flooding_seconds(code: Code, sectors: Sequence[str], limit: int, further: float = 0) -> float:
    """Return a shot's rough time in vector lanes, with `further` iterations beside the usual."""
    edges = sum(code.matrix(sector).nnz for sector in sectors)
    return float(SECONDS_PER_EDGE * edges * (1 + min(limit, 20) / 4 + further))


def with_output(model: ProblemDecoder) -> ProblemDecoder:
    """Return the model, made to answer with observables if its spec says so.

    A model of streams has no columns to answer with, and so gives observables already.
    """
    is_observed = model.spec.outputs_observables and not model.spec.takes_streams
    return ObservedDecoder(model) if is_observed else model
