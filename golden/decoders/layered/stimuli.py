"""Packets of every kind: codes mixed at random, with every field in use, and faulty ones."""

from collections.abc import Callable
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import InputError
from golden.codes import gf2
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.packets import HEADER, Served, served
from golden.decoders.min_sum.stimuli import KINDS, noisy_llrs
from golden.decoders.packets import faulty_stimuli
from golden.decoders.problem import Problem

_SATURATED, _RANDOM = 1, 3
"""Two of the kinds of `noisy_llrs`. Here they use the whole of the port's range."""
_PLAIN_SHARE = 0.5
"""Of each field of s_axis_tuser."""


def packets(problem: Problem, frames: int, random: np.random.Generator) -> Array:
    """Return port values. Each code has a sound packet before any code has a second."""
    core, spec = served(problem), problem.spec
    is_faulty = faulty_stimuli(frames)
    count = len(core.codes)
    rounds = [random.permutation(count) for _ in range(frames // count + 1)]
    codes = np.concatenate(rounds)[np.cumsum(~is_faulty) - 1]

    header = {name: np.zeros(frames, np.int64) for name in HEADER} | {"code": codes}
    header["tag"] = random.integers(2 ** core.user_bits["tag"], size=frames)
    limits = random.integers(2 ** core.user_bits["iterations"], size=frames)
    header["iterations"] = limits * (random.random(frames) > _PLAIN_SHARE)
    values = np.zeros((frames, len(HEADER) + core.longest), np.int32)
    for place in np.unique(codes):
        chosen, code = np.flatnonzero(codes == place), core.codes[place]
        layers = random.integers(code.fewest, code.count + 1, len(chosen))
        is_plain = random.random(len(chosen)) < _PLAIN_SHARE
        layers[is_plain] = code.count
        header["layers"][chosen] = layers * ~is_plain * ("layers" in core.user_bits)
        llrs = _llrs(code, spec, layers, chosen % KINDS, random)
        values[chosen, len(HEADER) : len(HEADER) + llrs.shape[1]] = llrs
    values[:, : len(HEADER)] = np.stack([header[name] for name in HEADER], axis=1)
    for turn, frame in enumerate(np.flatnonzero(is_faulty)):
        _spoil(core, values[frame], turn, random)
    return values


def _llrs(
    code: Layers, spec: Any, layers: Array, kinds: Array, random: np.random.Generator
) -> Array:
    encoder, (rows, columns) = gf2.Elimination(code.form.matrix()), code.form.shape
    words = encoder.encode(random.integers(2, size=(len(kinds), code.form.size[1] - encoder.rank)))
    # A little past the noise at which a good code of this rate gives up.
    rates = np.clip((columns - rows) / (columns - rows + layers).clip(1), 0.2, 0.95)[:, None]
    llrs = noisy_llrs(words, spec, kinds, random, np.sqrt(0.5 / rates / 10 ** (0.3 * rates**2)))
    top, llrs = 2 ** (spec.port_bits - 1), llrs.astype(np.int32)
    llrs[kinds == _SATURATED] = np.clip(llrs[kinds == _SATURATED] * top, -top, top - 1)
    llrs[kinds == _RANDOM] = random.integers(-top, top, llrs[kinds == _RANDOM].shape)
    return llrs


def _spoil(core: Served, packet: Array, turn: int, random: np.random.Generator) -> None:
    """Give the packet one of the faults, which take turns."""
    bits, due = core.user_bits, int(core.requests(packet[None]).beats[0])
    unknown = int(random.integers(len(core.codes), 2 ** bits["code"]))
    faults = [{"surplus": -1}, {"code": unknown}, {"surplus": 1}, {"surplus": 1 - due}]
    if "layers" in bits:
        code = core.codes[packet[HEADER.index("code")]]
        wrong = [
            each for each in (code.fewest - 1, code.count + 1) if 0 < each < 2 ** bits["layers"]
        ]
        faults[2:2] = [{"layers": each} for each in wrong]
    faults += [{"code": unknown, "surplus": 1 - due}, {"surplus": int(random.integers(-due, 4))}]
    for name, value in faults[turn % len(faults)].items():
        packet[HEADER.index(name)] = value


def saved_packets(problem: Problem, read: Callable[[int], Array]) -> Array:
    """Return the packets in a file, each as `packets` lays it out."""
    core, top = served(problem), 2 ** (problem.spec.port_bits - 1)
    values = read(len(HEADER) + core.longest)
    fields = [(0, 2 ** core.user_bits.get(name, 0)) for name in HEADER[:-1]]
    low, high = np.array([*fields, (-core.longest, top), *[(-top, top)] * core.longest]).T
    for frame, place in np.argwhere(~((low <= values) & (values < high) & (values % 1 == 0)))[:1]:
        raise InputError(
            f"frame {frame} holds {values[frame, place]:g} at place {place}, which the core's "
            "ports cannot carry; give a file that `verify` saved"
        )
    return values.astype(np.int32)


def reached_cases(problem: Problem, values: Array, decoded: Any) -> dict[str, Array]:
    """Return, for each corner case, whether each frame reaches it. `decoded` has posteriors."""
    core, spec = served(problem), problem.spec
    asked = core.requests(values)
    at_limit = decoded.iterations == asked.limit
    sure = 2 ** (spec.posterior_bits - 2)
    cases = {
        "converged_at_once": decoded.converged & (decoded.iterations == 0),
        "converged_at_limit": decoded.converged & at_limit,
        "not_converged": ~decoded.converged & at_limit,
        "saturated_llr": (np.abs(asked.llrs.astype(np.int32)) > spec.llr_limit).any(axis=1),
        "sure_posterior": (np.abs(decoded.posteriors) > sure).any(axis=1),
        "wrong_length": asked.wrong_length,
        "unknown_code": asked.unknown_code,
    }
    if spec.iterations > 1:
        cases["own_iteration_limit"] = at_limit & (asked.limit < spec.iterations)
    if "layers" in core.user_bits:
        counts = np.array([code.count for code in core.codes])
        cases["fewer_layers"] = asked.layers < counts[asked.code]
    return cases
