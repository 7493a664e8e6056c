"""The Decoder: one batch protocol for models, simulations and devices."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from golden.base.arrays import Array, Bits
from golden.base.errors import InputError
from golden.decoders.problem import Problem
from golden.decoders.spec import COLUMNS, Spec


@dataclass(frozen=True, kw_only=True, eq=False)
class Decoded:
    """A batch of answers, one row for each frame."""

    bits: Bits
    """(frames, n): the estimated error, or the estimated codeword."""
    converged: Array
    """(frames,) bool: the estimate satisfies every check."""
    iterations: Array
    """(frames,): 0 when the priors alone satisfy every check."""
    posteriors: Array | None = None
    """(frames, n) in message units, positive for 0. Hardware and `ml` do not give them."""
    cycles: Array | None = None
    """(frames,): the latency, where a board or a simulation of the Verilog has counted it."""
    surplus_beats: Array | None = None
    """(frames,): how many beats too long each packet was, if the frames were sent as packets."""
    output: str = COLUMNS
    """With "observables", `bits` is (frames, observables): the flips that the estimate causes."""

    def part(self, start: int, stop: int) -> Self:
        """The answers to some of the frames."""
        arrays = {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        changes: Any = {name: each[start:stop] for name, each in arrays.items()}
        return replace(self, **changes)


class Decoder(ABC):
    """Frames are syndromes, or LLRs (positive for 0), as `spec.takes_syndromes` says."""

    spec: Spec
    source: str = "golden"
    """Where this decoder's figures come from."""
    made_for: Any = None
    """The matrix that it was made for, if it says. `simulate` refuses to run it on another."""

    @abstractmethod
    def decode_detailed(self, frames: Any, *, posteriors: bool = True) -> Decoded:
        """The answers to (frames, width). Doing without the posteriors is faster."""

    def decode_with_syndromes(
        self, llrs: Any, syndromes: Any, *, posteriors: bool = True, quantized: bool = False
    ) -> Decoded:
        """Seek, for each frame of LLRs, a word x with H·x equal to its row of `syndromes`.

        Key reconciliation needs this. `converged` then says that the estimate has that syndrome.
        """
        raise InputError(
            f"{self.spec.decoder} ({self.source}) takes no syndrome beside its frames; use the "
            "golden model of the decoder layered"
        )

    def decode_batch(self, frames: Any, *, syndromes: Any = None) -> Bits:
        """The estimates, (frames, n). For `syndromes`, see `decode_with_syndromes`."""
        if syndromes is not None:
            return self.decode_with_syndromes(frames, syndromes, posteriors=False).bits
        return self.decode_detailed(frames, posteriors=False).bits

    def decode(self, frame: Any, *, syndrome: Any = None) -> Bits:
        """The estimate, (n,), for one frame."""
        try:
            shape = np.shape(frame)
        except ValueError:
            raise InputError(
                "decode takes one frame, not rows; use decode_batch for many"
            ) from None
        if len(shape) != 1:
            raise InputError(
                f"decode takes one frame, not shape {shape}; use decode_batch for many"
            )
        if syndrome is not None:
            return np.asarray(self.decode_batch([frame], syndromes=[syndrome])[0])
        return np.asarray(self.decode_batch([frame])[0])


class ProblemDecoder(Decoder):
    """A decoder with a core's input port: the golden model, or the core itself."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.spec, self.made_for = problem.spec, problem.matrix

    @abstractmethod
    def decode_port_values(self, values: Array, *, posteriors: bool = False) -> Decoded:
        """Decode what `port_values` returns."""

    def port_values(self, frames: Any, *, quantized: bool = False) -> Array:
        return self.problem.port_values(frames, quantized=quantized)

    def decode_detailed(
        self,
        frames: Any,
        *,
        posteriors: bool = True,
        quantized: bool = False,
        syndromes: Any = None,
    ) -> Decoded:
        if syndromes is not None:
            return self.decode_with_syndromes(
                frames, syndromes, posteriors=posteriors, quantized=quantized
            )
        values = self.port_values(frames, quantized=quantized)
        return self.decode_port_values(values, posteriors=posteriors)
