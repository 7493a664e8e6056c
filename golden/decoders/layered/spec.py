"""The spec of layered min-sum."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from golden.base.errors import InputError
from golden.decoders.message_spec import beat_setting, whole_byte_bits
from golden.decoders.scaled_spec import ScaledSpec
from golden.decoders.settings import integer, real, setting

USUAL_MOST_LANES = 512
POSTERIOR_EXTRA_BITS = 2
_MOST_ITERATIONS = 65535


@dataclass(frozen=True, kw_only=True)
class LayeredSpec(ScaledSpec):
    """`layered`: min-sum on LLRs, a block row at a time. docs/arithmetic.md defines it exactly."""

    _NARROW_ALPHAS: ClassVar[dict[int, float]] = {3: 1.0, 4: 1.0, 5: 0.875}
    _SCALES: ClassVar[dict[int, float]] = {3: 0.375, 4: 0.75, 5: 1.5, 6: 2.5, 7: 5, 8: 9}
    """Lower than flooding's, because LLRs that saturate are what leaves an error floor."""
    _TUNED_OFFSETS: ClassVar[dict[int, float]] = {3: 0, 4: 0, 5: 0, 6: 1, 7: 2}
    _FLOAT_OFFSET: ClassVar[float] = 0.5

    decoder: str = "layered"
    iterations: int = setting(integer(1, _MOST_ITERATIONS), 10, "iteration limit")
    llr_scale: float = setting(real(2**-10, 2**15), None, "message units for one unit of LLR")
    lanes: int = setting(
        integer(0, 1024),
        0,
        f"the most checks at a time; 0 for the lifting size, up to {USUAL_MOST_LANES}",
    )
    beat: int = beat_setting(16)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.beat:
            raise InputError("beat is 0, but a layered core always takes packets; use 1 to 256")
        self._default("llr_scale", self._for_width(self._SCALES))
        if self.is_fixed_point and self.llr_limit < 1:
            raise InputError(
                f"alpha {self.alpha:g} and offset {self.offset:g} leave {self.bits}-bit check "
                "messages too small to overturn any LLR; raise alpha or bits, or lower the offset"
            )

    @property
    def input_scale(self) -> float:
        return self.llr_scale

    @property
    def most_iterations(self) -> int:
        return self.iterations

    @property
    def flooding_iterations(self) -> int:
        return min(2 * self.iterations, _MOST_ITERATIONS)

    @property
    def most_lanes(self) -> int:
        return self.lanes or USUAL_MOST_LANES

    @property
    def llr_limit(self) -> Any:
        """The largest magnitude of a column's LLR. One check alone can then overturn it."""
        return self.check_limit - 1 if self.is_fixed_point else self.limit

    def prior_limit(self, degree: int) -> Any:
        return self.llr_limit

    @property
    def posterior_bits(self) -> int:
        return int(self.bits + POSTERIOR_EXTRA_BITS)

    @property
    def port_bits(self) -> int:
        return whole_byte_bits(self.bits)

    @property
    def serves_lists(self) -> bool:
        return True

    def within(self, iterations: int) -> Self:
        return self if self.iterations <= iterations else replace(self, iterations=iterations)

    def alternatives(self) -> list[dict[str, Any]]:
        defaults = dict.fromkeys(("alpha", "offset", "llr_scale"))
        return [defaults, *(defaults | {"alpha": alpha, "offset": 0} for alpha in (1, 0.75))]

    def _tuned_defaults(self) -> dict[str, float]:
        usual_scale = self._for_width(self._SCALES)
        # The offset stands for a fixed LLR, so it follows a scale that the user has chosen.
        stretch = self._given.get("llr_scale", usual_scale) / usual_scale
        if not self.is_fixed_point:
            return {"offset": self._FLOAT_OFFSET * stretch}
        offset = min(round(self._for_width(self._TUNED_OFFSETS) * stretch), self.limit // 8)
        return {"offset": float(offset)}
