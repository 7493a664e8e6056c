"""The layered decoder as a whole core behaves: each frame with its own code, layers and limit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from golden.base.arrays import Array, Bits
from golden.base.errors import InputError
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.packets import Requests, served
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.problem import Problem, syndrome_frames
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

    def decode_with_syndromes(
        self, llrs: Any, syndromes: Any, *, posteriors: bool = True, quantized: bool = False
    ) -> LayeredDecoded:
        values = self.port_values(llrs, quantized=quantized)
        targets = syndrome_frames(syndromes, self.problem.m)
        if len(targets) != len(values):
            raise InputError(
                f"there are {len(values):,} frames of LLRs and {len(targets):,} syndromes; give "
                "one syndrome for each frame"
            )
        return self._decode_plain(values, targets, posteriors)

    def decode_port_values(self, values: Array, *, posteriors: bool = False) -> LayeredDecoded:
        if values.shape[1] == self.problem.n:
            return self._decode_plain(values, None, posteriors)
        asked, shape = self._served.requests(values), (len(values), self._served.longest)
        sums = np.int32 if self.problem.spec.is_fixed_point else np.float64
        answers: dict[str, Any] = {
            "bits": np.zeros(shape, np.uint8),
            "converged": np.zeros(len(values), bool),
            "iterations": np.zeros(len(values), np.int32),
            "posteriors": np.zeros(shape, sums) if posteriors else None,
        }
        kinds = np.stack([asked.code, asked.layers, asked.limit, asked.columns], axis=1)
        for kind in np.unique(kinds[~asked.refused], axis=0):
            frames = np.flatnonzero((kinds == kind).all(axis=1) & ~asked.refused)
            code, layers, limit, columns = kind.tolist()
            llrs = asked.llrs[frames, :columns]
            decoded = self._model(code).decode(llrs, None, layers, limit, posteriors=posteriors)
            for name, part in vars(decoded).items():
                if isinstance(part, np.ndarray):
                    answers[name][(frames, slice(columns))[: part.ndim]] = part
        return LayeredDecoded(**answers, **_status(asked))

    def _decode_plain(
        self, values: Array, syndromes: Bits | None, posteriors: bool
    ) -> LayeredDecoded:
        """Frames of the problem's own code all ask for the same, so that is worked out once."""
        problem = self.problem
        asked = self._served.requests(np.zeros((1, problem.n), values.dtype))
        if syndromes is not None:
            syndromes = _padded(syndromes, self._served.codes[problem.place].form.size[0])
        decoded = self._model(problem.place).decode(
            _padded(values, asked.llrs.shape[1]),
            syndromes,
            int(asked.layers[0]),
            int(asked.limit[0]),
            posteriors=posteriors,
        )
        return LayeredDecoded(
            bits=np.ascontiguousarray(decoded.bits[:, : problem.n]),
            converged=decoded.converged,
            iterations=decoded.iterations,
            posteriors=None if decoded.posteriors is None else decoded.posteriors[:, : problem.n],
            **{name: each.repeat(len(values), axis=0) for name, each in _status(asked).items()},
        )

    def _model(self, code: int) -> Model:
        if code not in self._models:
            self._models[code] = self._new_model(self._served.codes[code], self.problem.spec)
        return self._models[code]


def _status(asked: Requests) -> dict[str, Any]:
    return {
        "tag": asked.header["tag"],
        "wrong_length": asked.wrong_length,
        "unknown_code": asked.unknown_code,
        "requests": np.stack([asked.code, asked.layers, asked.beats], axis=1),
    }


def _padded(rows: Array, width: int) -> Array:
    return rows if rows.shape[1] == width else np.pad(rows, [(0, 0), (0, width - rows.shape[1])])
