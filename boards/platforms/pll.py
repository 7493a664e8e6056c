"""Every clock that a family's PLL can make from an oscillator, within its data sheet's ranges."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from hdl.flow.targets import ECP5, ICE40, Family

MHZ = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Pll:
    """The oscillator ÷ `reference` is compared, the VCO is that × `feedback`, and ÷ `output`."""

    oscillator_hz: int
    reference: int
    feedback: int
    output: int
    halved: bool = False
    """An iCE40's further division by two, which reaches below its PLL's 16 MHz."""

    @property
    def compared_hz(self) -> Fraction:
        return Fraction(self.oscillator_hz, self.reference)

    @property
    def vco_hz(self) -> Fraction:
        return self.compared_hz * self.feedback

    @property
    def hertz(self) -> float:
        divisor = self.reference * self.output * (2 if self.halved else 1)
        return self.oscillator_hz * self.feedback / divisor

    @property
    def megahertz(self) -> float:
        return self.hertz / MHZ

    @property
    def filter_range(self) -> int:
        """The setting of an iCE40's loop filter."""
        return 1 + sum(self.compared_hz >= step * MHZ for step in (17, 26, 44, 66, 101))


@dataclass(frozen=True, kw_only=True)
class _Limits:
    """Frequencies are in MHz."""

    compared: tuple[int, int]
    vco: tuple[int, int]
    clock: tuple[int, int]
    feedbacks: range
    outputs: tuple[int, ...] | range


_ICE40 = _Limits(
    compared=(10, 133),
    vco=(533, 1066),
    clock=(16, 275),
    feedbacks=range(1, 129),
    outputs=(2, 4, 8, 16, 32, 64),
)
# ecppll compares at down to 3.125 MHz, where Lattice does not specify the jitter.
_ECP5 = _Limits(
    compared=(10, 400),
    vco=(400, 800),
    clock=(10, 400),
    feedbacks=range(1, 129),
    outputs=range(1, 129),
)
_SERIES_7 = _Limits(
    compared=(10, 450),
    vco=(600, 1200),
    clock=(5, 400),
    feedbacks=range(2, 65),
    outputs=range(1, 129),
)


def pll_settings(family: Family, oscillator_hz: int) -> list[Pll]:
    """Fastest first. Of equal clocks, the first compares fastest and so has the least jitter."""
    limits = _ICE40 if family == ICE40 else _ECP5 if family == ECP5 else _SERIES_7
    found = list(_within(limits, oscillator_hz, halved=False))
    if family == ICE40:
        halves = _within(limits, oscillator_hz, halved=True)
        found += [pll for pll in halves if pll.megahertz < limits.clock[0]]
    middle = sum(limits.vco) * MHZ // 2
    return sorted(found, key=lambda pll: (-pll.hertz, pll.reference, abs(pll.vco_hz - middle)))


def _within(limits: _Limits, oscillator_hz: int, *, halved: bool) -> Iterator[Pll]:
    def inside(hertz: float, span: tuple[int, int]) -> bool:
        return span[0] * MHZ <= hertz <= span[1] * MHZ

    for reference in range(1, 17):
        for feedback in limits.feedbacks:
            vco = oscillator_hz * feedback / reference
            if inside(oscillator_hz / reference, limits.compared) and inside(vco, limits.vco):
                yield from (
                    Pll(
                        oscillator_hz=oscillator_hz,
                        reference=reference,
                        feedback=feedback,
                        output=output,
                        halved=halved,
                    )
                    for output in limits.outputs
                    if inside(vco / output, limits.clock)
                )
