"""Packets that converge in their last iteration, made by giving each the limit that it needs."""

import numpy as np

from golden.base.arrays import Array
from golden.decoders.coverage import Coverage, Lacking
from golden.decoders.layered.fast import FastLayered
from golden.decoders.layered.packets import HEADER


class LayeredCoverage(Coverage):
    def candidates(self, lacking: Lacking, count: int, random: np.random.Generator) -> Array:
        drawn = super().candidates(lacking, count, random)
        decoded = FastLayered(self.problem).decode_port_values(drawn)
        late = decoded.converged & (decoded.iterations > 0)
        limited = drawn[late]
        limited[:, HEADER.index("iterations")] = decoded.iterations[late]
        return np.concatenate([drawn, limited])
