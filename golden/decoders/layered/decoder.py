"""The layered decoder as a whole core behaves: each frame with its own code, layers and limit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from golden.base.arrays import Array, Bits
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.packets import served
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.problem import Problem
from golden.decoders.protocol import Decoded, ProblemDecoder


@dataclass(frozen=True, kw_only=True, eq=False)
class LayeredDecoded(Decoded):
    """A refused frame has no estimate, and its row of `bits` is zero."""

    tag: Array
    wrong_length: Array
    unknown_code: Array
    requests: Array | None = None
    """(frames, 3): each frame's code, layers and beats, from which its cycles follow."""


class Model(Protocol):
    """Decodes frames of one code that all have the same layers and iteration limit."""

    def decode(
        self, llrs: Array, syndromes: Bits | None, layers: int, limit: int, *, posteriors: bool
    ) -> Decoded: ...


class LayeredDecoder(ProblemDecoder):
    def __init__(
        self, problem: Problem[LayeredSpec], model: Callable[[Layers, LayeredSpec], Model]
    ) -> None:
        super().__init__(problem)
        self._served, self._new_model = served(problem), model
        self._models: dict[int, Model] = {}

    def decode_port_values(
        self, values: Array, *, posteriors: bool = False, syndromes: Bits | None = None
    ) -> LayeredDecoded:
        asked, n = self._served.requests(values), self.problem.n
        width = n if values.shape[1] == n else self._served.longest

        def decode(frames: Array | slice, code: int, layers: int, limit: int) -> Decoded:
            if code not in self._models:
                self._models[code] = self._new_model(self._served.codes[code], self.problem.spec)
            llrs = asked.llrs[frames, : self._served.codes[code].columns(layers)]
            targets = None if syndromes is None else syndromes[frames]
            return self._models[code].decode(llrs, targets, layers, limit, posteriors=posteriors)

        kinds = np.stack([asked.code, asked.layers, asked.limit], axis=1)
        if len(values) and width == n == values.shape[1] == asked.llrs.shape[1]:
            answers = vars(decode(slice(None), *kinds[0].tolist()))
        else:
            sums = np.int32 if self.problem.spec.is_fixed_point else np.float64
            answers = {
                "bits": np.zeros((len(values), width), np.uint8),
                "converged": np.zeros(len(values), bool),
                "iterations": np.zeros(len(values), np.int32),
                "posteriors": np.zeros((len(values), width), sums) if posteriors else None,
            }
            for kind in np.unique(kinds[~asked.refused], axis=0):
                frames = np.flatnonzero((kinds == kind).all(axis=1) & ~asked.refused)
                for name, part in vars(decode(frames, *kind.tolist())).items():
                    if isinstance(part, np.ndarray) and part.ndim == 2:
                        answers[name][frames, : part.shape[1]] = part[:, :width]
                    elif isinstance(part, np.ndarray):
                        answers[name][frames] = part
        return LayeredDecoded(
            **answers,
            tag=asked.header["tag"],
            wrong_length=asked.wrong_length,
            unknown_code=asked.unknown_code,
            requests=np.stack([asked.code, asked.layers, asked.beats], axis=1),
        )
