"""The compiled loop of `gf2.Elimination`'s encoder, which makes 64 codewords at a time."""

import numpy as np

from golden.base.arrays import Array
from golden.base.compiled import kernel


@kernel
def substitute(
    messages: Array,
    information: Array,
    targets: Array,
    starts: Array,
    terms: Array,
    word: Array,
    octets: Array,
    codewords: Array,
) -> None:
    """Each step changes its target column so that its terms, the target among them, sum to zero.

    `word` and `octets` are room to work in, with a frame in each bit.
    """
    for group in range(len(messages)):
        for column in range(len(word)):
            word[column] = 0
        for place in range(len(information)):
            word[information[place]] = messages[group, place]
        for step in range(len(targets)):
            total, entry = np.uint64(0), starts[step]
            while entry < starts[step + 1]:
                total ^= word[terms[entry]]
                entry += np.uint64(1)
            word[targets[step]] ^= total
        for frame in range(64 * group, min(64 * group + 64, len(codewords))):
            # Eight frames are taken out of the same bytes, which are an eighth as much to read.
            if frame % 8 == 0:
                for column in range(len(octets)):
                    octets[column] = word[column] >> np.uint64(frame & 63)
            bit, codeword = np.uint8(1 << (frame & 7)), codewords[frame]
            for column in range(len(octets)):
                codeword[column] = (octets[column] & bit) != 0
