"""What the frames that check a core should reach, and where to look for such frames."""

from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from golden.base.arrays import Array, Indices
from golden.decoders.problem import Problem

Lacking = Mapping[str, Indices]
"""The goals that too few frames reach. For a kind of part, it has the places of those parts."""

_FEWEST_DRAWN = 32
"""So many stimuli hold every kind of frame."""


class Coverage:
    """A family's goals are its corner cases, and the parts of its core that a frame makes matter.

    This class names no parts, and looks among further stimuli. A family can do better.
    """

    repeats: ClassVar[Mapping[str, int]] = {}
    """How many frames should reach a goal, where one is too few."""

    def __init__(
        self,
        problem: Problem,
        stimuli: Callable[[Problem, int, np.random.Generator], Array],
        corner_cases: Callable[[Problem, Array], dict[str, Array]],
    ) -> None:
        self.problem, self._stimuli, self._corner_cases = problem, stimuli, corner_cases

    def cases(self, values: Array) -> dict[str, Array]:
        """Return, for each corner case, whether each frame reaches it."""
        return self._corner_cases(self.problem, values)

    def parts(self, values: Array) -> dict[str, Array]:
        """Return, for each kind of part, (frames, parts): whether the answer depends on it."""
        return {}

    def strain(self, values: Array) -> Array:
        """Return, for each frame, a score for how much its messages are worth comparing."""
        return np.zeros(len(values))

    def candidates(self, lacking: Lacking, count: int, random: np.random.Generator) -> Array:
        """Return frames that may reach these goals, about `count` for each way of looking."""
        return self._stimuli(self.problem, max(2 * count, _FEWEST_DRAWN), random)

    def unfinished(self, count: int, random: np.random.Generator) -> Array | None:
        """Return at most `count` frames that are too slow to finish, but whose start matters."""
        return None

    def unreachable(self) -> set[str]:
        """Return the corner cases that no frame can reach, as far as that is known."""
        return set()
