"""Specs of the decoders that run on an annealer. The decoders themselves are in `qpu`."""

from dataclasses import dataclass

from golden.decoders.settings import choice, integer, real, setting
from golden.decoders.spec import Spec

SAMPLERS = ("neal", "path-integral", "exact", "emulated", "dwave")


@dataclass(frozen=True, kw_only=True)
class AnnealerSpec(Spec):
    """Which annealer, and how it is run."""

    sampler: str = setting(choice(*SAMPLERS), "neal", "the annealer")
    reads: int = setting(integer(1, 10**7), 100, "anneals for each problem")
    sweeps: int = setting(integer(1, 10**7), 1000, "a simulated anneal's length")
    anneal_time: float = setting(real(0.001, 10**4), 20, "a QPU anneal's length, in µs")
