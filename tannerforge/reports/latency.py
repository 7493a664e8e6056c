"""How long decoding takes: a tally's iteration counts, and the core's cycles that they imply."""

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

from tannerforge.experiments.statistics import Tally
from tannerforge.reports.curves import Curve, is_number

_COUNT = re.compile(r"iterations=([0-9]{1,9})")


@dataclass(frozen=True)
class Distribution:
    shots: dict[int, int]
    """By the time that they took, in ascending order."""

    @property
    def total(self) -> int:
        return sum(self.shots.values())

    @property
    def mean(self) -> float:
        return sum(taken * count for taken, count in self.shots.items()) / self.total

    @property
    def longest(self) -> int:
        return max(self.shots)

    def tail(self) -> dict[int, Fraction]:
        """For each time that occurred, the share of the shots that took longer."""
        total = left = self.total
        return {taken: Fraction(left := left - count, total) for taken, count in self.shots.items()}

    def percentile(self, percent: int) -> int:
        """The least time within which so many of the shots were answered."""
        return next(taken for taken, share in self.tail().items() if share * 100 <= 100 - percent)


def iterations(tally: Tally) -> Distribution | None:
    shots = {
        int(match[1]): count
        for name, count in tally.counts.items()
        if (match := _COUNT.fullmatch(name)) and count > 0
    }
    return Distribution(dict(sorted(shots.items()))) if shots else None


def cycles(curve: Curve, tally: Tally) -> Distribution | None:
    """From input handshake to output valid. None if the decoder has no core."""
    formula, counted = tally.metadata.get("cycles"), iterations(tally)
    if counted is None or not isinstance(formula, dict):
        return None
    if not all(is_number(formula.get(name)) for name in ("base", "per_iteration", "worst")):
        return None
    if curve.spec.get("fixed_latency"):
        return Distribution({formula["worst"]: counted.total})
    shots: Counter[int] = Counter()
    for taken, count in counted.shots.items():
        shots[formula["base"] + formula["per_iteration"] * taken] += count
    return Distribution(dict(shots))
