"""When things happen in a core. Cycle 0 follows the clock edge of the input handshake."""

from golden.decoders.spec import MinSumSpec


def cycles_per_iteration(spec: MinSumSpec) -> int:
    return 2


def load_cycles(spec: MinSumSpec) -> int:
    """Cycles before the first estimate. Built-in priors are already in place when a frame comes."""
    return 0 if spec.takes_syndromes else 1


def base_cycles(spec: MinSumSpec) -> int:
    """The latency of a frame that needs no iteration: loading, and one convergence check."""
    return load_cycles(spec) + 1


def worst_cycles(spec: MinSumSpec) -> int:
    return base_cycles(spec) + cycles_per_iteration(spec) * spec.iterations
