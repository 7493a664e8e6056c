"""From a code and a decoder's name to a software decoder."""

from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.catalog.load import load_code
from golden.codes.code import Code
from golden.decoders.algorithm import MessageAlgorithm, with_output
from golden.decoders.message_spec import is_narrowed
from golden.decoders.narrow.algorithm import NarrowAlgorithm
from golden.decoders.problem import Problem, require_use_for_priors
from golden.decoders.protocol import Decoder, ProblemDecoder
from golden.decoders.registry import ALGORITHMS, make_spec, usual_decoder
from golden.decoders.spec import Spec


def decoder_for(code: Code, spec: Spec, sector: str | None = None) -> Decoder:
    """Return the software decoder of one matrix of a code."""
    spec = spec.for_code(code).for_frames(syndromes=code.prefers_syndromes)
    require_use_for_priors(spec, code.priors)
    return ALGORITHMS.of(spec).decoder(code, spec, sector)


def golden_decoder(problem: Problem) -> ProblemDecoder:
    """Return the fast model, to which a core is held."""
    return with_output(message_algorithm(problem.spec).twin(problem))


def reference_decoder(problem: Problem) -> ProblemDecoder:
    """Return the plain definition of `golden_decoder`, which needs no compiling."""
    return with_output(message_algorithm(problem.spec).reference(problem))


def draw_stimuli(problem: Problem, frames: int, seed: int) -> Array:
    """Return seeded port values, (frames, width): noise of every strength, and corner cases."""
    return message_algorithm(problem.spec).stimuli(problem, frames, np.random.default_rng(seed))


def count_corner_cases(problem: Problem, values: Array) -> dict[str, int]:
    """Return, for each corner case, how many of these frames reach it in the golden model."""
    reached = message_algorithm(problem.spec).corner_cases(problem, values)
    return {case: int(frames.sum()) for case, frames in reached.items()}


def message_algorithm(spec: Spec) -> MessageAlgorithm:
    """Return the entry of a decoder that is defined bit for bit."""
    algorithm = ALGORITHMS.of(spec)
    if not isinstance(algorithm, MessageAlgorithm):
        raise InputError(
            f"{spec.decoder} has no bit-exact model; register a MessageAlgorithm for it"
        )
    return NarrowAlgorithm(algorithm) if is_narrowed(spec) else algorithm


def resolve(
    code: Any, decoder: str | Spec | None, priors: Any, settings: dict[str, Any]
) -> tuple[Code, Spec]:
    """The code and the spec that `make_decoder`'s arguments mean."""
    loaded = load_code(code, priors=priors)
    if decoder is None or isinstance(decoder, str):
        return loaded, make_spec(decoder or usual_decoder(loaded), **settings).for_code(loaded)
    if not isinstance(decoder, Spec):
        raise InputError(
            f"the decoder is of type {type(decoder).__name__}; give a name such as sbms, or a Spec"
        )
    if settings:
        raise InputError(f"a Spec is complete; put {', '.join(settings)} in the Spec itself")
    return loaded, decoder.for_code(loaded)
