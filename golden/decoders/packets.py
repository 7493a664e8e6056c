"""What all cores with packets of values share: the setting `beat`, a tag and an iteration limit."""

from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.decoders.settings import integer, setting

TAG_BITS = 8
_FAULT_PERIOD = 9


def beat_setting(default: int) -> Any:
    description = "values in one beat of the core's ports; 0 gives a parallel core whole frames"
    return setting(integer(0, 256), default, description, quiet_at=0)


def whole_byte_bits(bits: int) -> int:
    """Return the width that an LLR of so many bits has in a packet."""
    return 8 if bits <= 8 else 16


def granted_limit(asked: Array, built_in: int) -> Array:
    """Return the iteration limit of frames whose s_axis_tuser asks for these."""
    return np.asarray(np.where(asked > 0, np.minimum(asked, built_in), built_in))


def faulty_stimuli(frames: int) -> Array:
    """Return whether each of so many stimuli is to be a faulty packet."""
    return np.asarray(np.arange(frames) % _FAULT_PERIOD == _FAULT_PERIOD - 1)
