"""Layered min-sum, written as the equations of docs/arithmetic.md.

This is the definition that everything else must match bit for bit, so it is plain before it is
fast. P are the posteriors, R the checks' messages, and Q = P − R what a column tells a check.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from golden.base.arrays import Array, Bits, Indices
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.protocol import Decoded


@dataclass(frozen=True, kw_only=True, eq=False)
class Iteration:
    """The frames that were still running, at the end of one iteration. Number 0 is the LLRs."""

    number: int
    frames: Indices
    posteriors: Array
    converged: Array


def saturate(extrinsic: Array, spec: LayeredSpec) -> Array:
    """Keep Q within a posterior's word. Floating point needs no limit."""
    if not spec.is_fixed_point:
        return extrinsic
    top = 2 ** (spec.posterior_bits - 1)
    return np.asarray(np.clip(extrinsic, -top, top - 1))


def start_values(llrs: Array, spec: LayeredSpec) -> Array:
    """P before the first iteration, from port values."""
    values = llrs.astype(np.int32 if spec.is_fixed_point else np.float64)
    return np.asarray(spec.start_value(np.clip(values, -spec.llr_limit, spec.llr_limit)))


def magnitude(values: Array, spec: LayeredSpec) -> Array:
    return np.where(values < 0, ~values, values) if spec.ones_complement else abs(values)


def check_messages(extrinsic: Array, present: Array, syndromes: Array, spec: LayeredSpec) -> Array:
    """R[i,j] = (−1)^S[i] · Π sign Q[i,j'] · max(α · min |Q[i,j']| − offset, 0), over j' ≠ j.

    `extrinsic` is (frames, circulants, rows).
    """
    sizes = np.where(present, np.minimum(magnitude(extrinsic, spec), spec.limit), spec.limit)
    negative = present & (extrinsic < 0)
    padded = np.pad(sizes, [(0, 0), (0, 2), (0, 0)], constant_values=spec.limit)
    smallest, second = np.sort(padded, axis=1)[:, :2, None].swapaxes(0, 1)
    others = np.where(sizes == smallest, second, smallest)
    size = np.maximum(spec.scale(others) - spec.offset, 0).astype(extrinsic.dtype)
    odd = (negative.sum(axis=1) + syndromes) % 2 == 1
    return np.where(negative ^ odd[:, None], -size, size)


def accepted(extrinsic: Array, message: Array, spec: LayeredSpec) -> Array:
    """A column whose Q is in the upper half of its word takes no message that agrees with it.

    So Q + R cannot overflow, and P stays the sum of the LLR and the stored messages. A posterior
    that was merely clipped would later lose messages that it never gained: an error floor.
    """
    if not spec.is_fixed_point:
        return message
    is_sure = magnitude(extrinsic, spec) >= 2 ** (spec.posterior_bits - 2)
    return np.where(is_sure & ((message < 0) == (extrinsic < 0)), 0, message)


def update(
    posteriors: Array, messages: Array, columns: Array, syndromes: Array, spec: LayeredSpec
) -> None:
    """Take one step. Its checks read together, and then change the posteriors in turn."""
    extrinsic = saturate(posteriors[:, columns] - messages, spec)
    fresh = check_messages(extrinsic, columns >= 0, syndromes, spec)
    for place, each in enumerate(columns):
        # This is the Q from above, unless an earlier circulant of the block has changed P since.
        rest = saturate(posteriors[:, each] - messages[:, place], spec)
        messages[:, place] = accepted(rest, fresh[:, place], spec) * (each >= 0)
        posteriors[:, each[each >= 0]] = (rest + messages[:, place])[:, each >= 0]


def trace(
    code: Layers, spec: LayeredSpec, llrs: Array, syndromes: Bits | None, layers: int, limit: int
) -> Iterator[Iteration]:
    """Every iteration of these frames of port values. A frame drops out once it has converged."""
    steps, frames = list(code.steps(layers)), np.arange(len(llrs))
    posteriors = start_values(llrs, spec)
    messages = [np.zeros((len(llrs), *each.shape), posteriors.dtype) for _, each in steps]
    if syndromes is None:
        syndromes = np.zeros((len(llrs), code.form.size[0]), np.uint8)
    targets = [syndromes[:, rows] * (rows >= 0) for rows, _ in steps]

    for iteration in range(limit + 1):
        converged = np.ones(len(frames), bool)
        for (_, columns), target in zip(steps, targets, strict=True):
            ones = (posteriors[:, columns] < 0) & (columns >= 0)
            converged &= (ones.sum(axis=1) % 2 == target).all(axis=1)
        yield Iteration(number=iteration, frames=frames, posteriors=posteriors, converged=converged)
        if converged.all() or iteration == limit:
            return
        frames, posteriors = frames[~converged], posteriors[~converged]
        messages, targets = ([each[~converged] for each in held] for held in (messages, targets))
        for (_, columns), stored, target in zip(steps, messages, targets, strict=True):
            update(posteriors, stored, columns, target, spec)


class Reference:
    """Decodes frames of one code that all have the same layers and iteration limit."""

    _MESSAGES_PER_BATCH = 2**22

    def __init__(self, code: Layers, spec: LayeredSpec) -> None:
        self._code, self._spec = code, spec

    def decode(
        self, llrs: Array, syndromes: Bits | None, layers: int, limit: int, *, posteriors: bool
    ) -> Decoded:
        """`llrs` are port values, with a column for each of the layers' columns."""
        form, spec = self._code.form, self._spec
        sums: Array = np.zeros(llrs.shape, np.int32 if spec.is_fixed_point else np.float64)
        converged, iterations = np.zeros(len(llrs), bool), np.zeros(len(llrs), np.int32)
        size = max(1, self._MESSAGES_PER_BATCH // (form.lift * len(form.circulants) + form.size[1]))
        for start in range(0, len(llrs), size):
            part = slice(start, start + size)
            targets = None if syndromes is None else syndromes[part]
            for each in trace(self._code, spec, llrs[part], targets, layers, limit):
                frames = start + each.frames
                sums[frames], converged[frames] = each.posteriors, each.converged
                iterations[frames] = each.number
        return Decoded(
            bits=(sums < 0).astype(np.uint8),
            converged=converged,
            iterations=iterations,
            posteriors=sums if posteriors else None,
        )
