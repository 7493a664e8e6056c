"""What all cores with packets of values share: a tag, an iteration limit and faulty stimuli."""

import numpy as np

from golden.base.arrays import Array

TAG_BITS = 8
_FAULT_PERIOD = 9


def granted_limit(asked: Array, built_in: int) -> Array:
    """Return the iteration limit of frames whose s_axis_tuser asks for these."""
    return np.asarray(np.where(asked > 0, np.minimum(asked, built_in), built_in))


def faulty_stimuli(frames: int) -> Array:
    """Return whether each of so many stimuli is to be a faulty packet."""
    return np.asarray(np.arange(frames) % _FAULT_PERIOD == _FAULT_PERIOD - 1)
