"""The built-in codes. A name means the same matrix in every release."""

import re
from collections.abc import Callable

import numpy as np

from golden.codes.code import Code
from golden.codes.constructions import gallager, two_block


def _valls_stand_in() -> Code:
    """A code with the sizes and degrees of Valls et al.'s, whose matrix is not published."""
    parent = two_block(128, [0, 20, 53, 79, 125], [0, 1, 8, 43, 100])
    dropped_x = [8, 22, 33, 35, 45, 47, 49, 59, 72, 86, 97, 99, 109, 111, 113, 123]
    dropped_z = [9, 13, 19, 33, 46, 52, 63, 73, 78, 83, 87, 93, 97, 100, 110, 124, 127]
    hx = parent.hx[np.delete(np.arange(128), dropped_x), :255]
    hz = parent.hz[np.delete(np.arange(128), dropped_z), :255]
    return Code.css(hx, hz, name="255_32")


_NAMED: dict[str, Callable[[], Code]] = {
    "255_32": _valls_stand_in,
    "126_28": lambda: two_block(63, [0, 1, 14, 16, 22], [0, 3, 13, 20, 42], name="126_28"),
    "144_12": lambda: two_block(
        (12, 6), [(3, 0), (0, 1), (0, 2)], [(0, 3), (1, 0), (2, 0)], name="144_12"
    ),
    "hamming_7_4": lambda: Code.classical(
        np.arange(1, 8) >> np.arange(3)[:, None] & 1, name="hamming_7_4"
    ),
}


def names() -> list[str]:
    return [*_NAMED, "gallager_2_3_420", "gallager_3_6_1944"]


def built_in(name: str) -> Code | None:
    """The code of that name, or None."""
    if name in _NAMED:
        return _NAMED[name]()
    if match := re.fullmatch(r"gallager_(\d{1,2})_(\d{1,3})_(\d{1,6})(?:_(\d{1,9}))?", name):
        return gallager(*(int(number) for number in match.groups("0")))
    return None
