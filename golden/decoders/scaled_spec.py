"""The check rule of min-sum, which the flooding and the layered decoders share."""

from dataclasses import dataclass
from typing import Any, ClassVar

from golden.base.errors import InputError
from golden.decoders.message_spec import MessageSpec
from golden.decoders.settings import choice, real, setting

ALPHA_STEPS = 64
"""In fixed point, α is a multiple of 1/64: a sum of at most six powers of two."""


@dataclass(frozen=True, kw_only=True)
class ScaledSpec(MessageSpec):
    """A decoder whose checks send max(α · minimum − offset, 0)."""

    _ALPHA: ClassVar[float] = 0.75
    _NARROW_ALPHAS: ClassVar[dict[int, float]] = {}
    """By width. A short word's saturation already shrinks messages, so α need not."""

    alpha: float = setting(real(1 / ALPHA_STEPS, 1), None, "factor on the check minima")
    offset: float = setting(real(0, 2**15), None, "taken from scaled minima, in message units")
    rounding: str = setting(
        choice("nearest", "floor", "terms"), "nearest", "how α times a minimum becomes an integer"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self._rule_is_given:
            for name, value in self._tuned_defaults().items():
                self._default(name, value)
        self._default("offset", 0.0)
        self._default("alpha", 1.0 if self.offset else self._plain_alpha)
        if self.is_fixed_point:
            self._check_fixed_point()

    @property
    def ones_complement(self) -> bool:
        """Whether a prior, posterior or variable's message x stands for x + ½, so that −x is ~x."""
        return self.is_fixed_point

    def start_value(self, prior: Any) -> Any:
        """A saturated prior as the sums hold it. In ones' complement it gains ½ in magnitude."""
        return prior - (prior < 0) if self.ones_complement else prior

    @property
    def check_limit(self) -> Any:
        """The largest magnitude that a check sends."""
        return self.scale(self.limit) - (int(self.offset) if self.is_fixed_point else self.offset)

    def scale(self, magnitude: Any) -> Any:
        """α · magnitude, rounded. It takes numbers, arrays and Amaranth values alike."""
        if not self.is_fixed_point:
            return self.alpha * magnitude
        numerator, shift = self.alpha_fraction
        powers = [power for power in range(numerator.bit_length()) if numerator >> power & 1]
        if self.rounding == "terms":
            return sum(magnitude >> (shift - power) for power in powers)
        return sum((magnitude << power for power in powers), self.rounding_bias) >> shift

    @property
    def alpha_fraction(self) -> tuple[int, int]:
        """α as (numerator, shift), meaning numerator / 2^shift."""
        numerator, denominator = self.alpha.as_integer_ratio()
        return numerator, denominator.bit_length() - 1

    @property
    def rounding_bias(self) -> int:
        """What is added to numerator · magnitude before the shift."""
        return ((1 << self.alpha_fraction[1]) - 1) // 2 if self.rounding == "nearest" else 0

    @property
    def _rule_is_given(self) -> bool:
        return not self._given.keys().isdisjoint({"alpha", "offset"})

    @property
    def _plain_alpha(self) -> float:
        return self._NARROW_ALPHAS.get(self.bits, self._ALPHA)

    def _tuned_defaults(self) -> dict[str, float]:
        """Defaults that were tuned together, so that giving α or the offset drops them all."""
        return {}

    def _check_fixed_point(self) -> None:
        steps = self.alpha * ALPHA_STEPS
        if not steps.is_integer():
            raise InputError(
                f"alpha is {self.alpha}, which is not a sum of powers of two down to "
                f"1/{ALPHA_STEPS}; use {round(steps) / ALPHA_STEPS}, or bits=float"
            )
        if not self.offset.is_integer():
            raise InputError(
                f"offset is {self.offset}; in fixed point use a whole number of least "
                "significant bits"
            )
        if self.check_limit < 1:
            raise InputError(
                f"alpha {self.alpha:g} and offset {self.offset:g} make every {self.bits}-bit check "
                "message zero; raise alpha or bits, or lower the offset"
            )

    def _for_width(self, defaults: dict[int, float]) -> float:
        """A level from a table by width. Past the table it doubles with each bit."""
        if not self.is_fixed_point:
            return 1.0
        widest = min(self.bits, max(defaults))
        return float(defaults[widest] * 2 ** (self.bits - widest))
