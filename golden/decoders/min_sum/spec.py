"""The specs of min-sum on syndromes and on LLRs."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

from golden.base.errors import InputError
from golden.decoders.message_spec import beat_setting, whole_byte_bits
from golden.decoders.scaled_spec import ScaledSpec
from golden.decoders.settings import SWITCH, choice, integer, real, setting
from golden.decoders.spec import COLUMNS, OBSERVABLES, Spec
from golden.decoders.window.spec import WindowSpec

if TYPE_CHECKING:
    from golden.codes.code import Code


@dataclass(frozen=True, kw_only=True)
class MinSumSpec(ScaledSpec):
    """What `sbms` and `minsum` share. docs/arithmetic.md defines every setting exactly."""

    negation: str = setting(
        choice("ones", "twos"), "ones", "complement that makes a variable's message a magnitude"
    )
    iterations: int = setting(integer(1, 65535), 20, "iteration limit")
    clocks: int = setting(integer(1, 2), 2, "clock cycles in an iteration")
    comparators: str = setting(
        choice("carry", "logic"), "carry", "carry chains are faster, and logic is smaller on Xilinx"
    )
    fixed_latency: bool = setting(SWITCH, False, "answer every frame after the worst-case time")
    beat: int = beat_setting(0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.beat and self.takes_streams:
            raise InputError("with a window, a beat is always one round; leave out beat")

    @property
    def is_narrowed(self) -> bool:
        return self.beat > 0

    @property
    def port_bits(self) -> int:
        return whole_byte_bits(self.bits) if self.beat else int(self.bits)

    def former_defaults(self) -> dict[str, Any]:
        flags = {"alpha": self._plain_alpha}
        return {} if self._rule_is_given or self.varied(**flags) == self else flags

    def within(self, iterations: int) -> Self:
        return self if self.iterations <= iterations else replace(self, iterations=iterations)

    @property
    def most_iterations(self) -> int:
        return self.iterations

    @property
    def has_constant_priors(self) -> bool:
        """Whether the variables' sums start from constants, which LLRs are not."""
        return self.takes_syndromes

    @property
    def ones_complement(self) -> bool:
        return self.is_fixed_point and self.negation == "ones"


@dataclass(frozen=True, kw_only=True)
class SyndromeSpec(MinSumSpec):
    """`sbms`: min-sum on a syndrome, with priors that are built in."""

    _NARROW_ALPHAS: ClassVar[dict[int, float]] = {3: 1.0}
    _PRIORS: ClassVar[dict[int, float]] = {3: 2, 4: 2, 5: 3, 6: 5, 7: 10}
    _CIRCUIT_ALPHAS: ClassVar[dict[int, float]] = {3: 1.0, 4: 0.875, 5: 0.9375, 6: 0.90625}
    """By width. A smaller α cannot outweigh the prior of a rare fault, and with α = 1 some
    single faults leave the messages swinging between two states."""
    _CIRCUIT_PRIORS: ClassVar[dict[int, float]] = {3: 2, 4: 3, 5: 6, 6: 10}

    decoder: str = "sbms"
    prior: float = setting(real(2**-10, 2**15), None, "a typical error's prior, in message units")
    output: str = setting(
        choice(COLUMNS, OBSERVABLES),
        COLUMNS,
        "answer with every column, or with a circuit's observable flips",
        quiet_at=COLUMNS,
    )
    overlap: bool = setting(
        SWITCH, False, "in sbms, start the next frame while the answer leaves", quiet_at=False
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.overlap:
            self._require_overlappable()
        self._default("prior", self._for_width(self._PRIORS))
        if self.is_fixed_point and not 1 <= self.prior <= self.limit:
            raise InputError(f"prior is {self.prior:g}; at {self.bits} bits use 1 to {self.limit}")

    def _require_overlappable(self) -> None:
        obstacles = {
            f"{self.decoder} needs the array after min-sum has ended": self.decoder != "sbms",
            "a window has a queue of its own": self.takes_streams,
            "with beat, frames enter and leave during decoding already": self.beat > 0,
            "with clocks=1 the nodes have no idle cycle to prepare a frame in": self.clocks == 1,
            "with fixed_latency no frame may wait for another": self.fixed_latency,
        }
        for obstacle, applies in obstacles.items():
            if applies:
                raise InputError(f"overlap is true, but {obstacle}; leave out overlap")

    @property
    def input_scale(self) -> float:
        return self.prior

    def for_code(self, code: "Code") -> Self:
        if code.observables is None or self._rule_is_given or not self._CIRCUIT_ALPHAS:
            return super().for_code(code)
        alpha = self._CIRCUIT_ALPHAS.get(self.bits, self._CIRCUIT_ALPHAS[6])
        prior = self._given.get("prior", self._for_width(self._CIRCUIT_PRIORS))
        spec = self.varied(alpha=alpha, prior=prior)
        spec._remember(self._given)
        return super(SyndromeSpec, spec).for_code(code)

    def alternatives(self) -> list[dict[str, Any]]:
        rule = {"alpha": self.alpha, "offset": self.offset}
        larger = [round(self.prior * factor) for factor in (2, 1.5)] if self.is_fixed_point else []
        return [
            dict.fromkeys(("alpha", "offset", "prior")),
            {"alpha": 1, "offset": 0, "prior": self.prior},
            *(rule | {"prior": prior} for prior in larger),
        ]

    @property
    def takes_syndromes(self) -> bool:
        return True

    @property
    def outputs_observables(self) -> bool:
        return self.output == OBSERVABLES


@dataclass(frozen=True, kw_only=True)
class ChannelSpec(MinSumSpec):
    """`minsum`: min-sum on channel LLRs."""

    _NARROW_ALPHAS: ClassVar[dict[int, float]] = {3: 1.0, 4: 1.0, 5: 0.875}
    _SCALES: ClassVar[dict[int, float]] = {3: 0.5, 4: 1, 5: 2, 6: 3, 7: 4}
    _TUNED_ALPHAS: ClassVar[dict[int, float]] = {3: 1, 4: 1, 5: 0.890625, 6: 1, 7: 0.9375}
    _TUNED_OFFSETS: ClassVar[dict[int, float]] = {3: 0, 4: 0, 5: 0, 6: 1, 7: 1, 8: 2}
    """Unlike α, an offset leaves large messages nearly whole, which keeps error floors low."""
    _FLOAT_OFFSET: ClassVar[float] = 0.3125
    _DEGREE1_LIMITS: ClassVar[dict[int, float]] = {3: 2, 4: 6, 5: 12, 6: 24}

    decoder: str = "minsum"
    llr_scale: float = setting(real(2**-10, 2**15), None, "message units for one unit of LLR")
    degree1_limit: int = setting(
        integer(0, 2**15),
        None,
        "the largest LLR, in message units, of a column that is in only one check; 0 for no limit",
        quiet_at=0,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._default("llr_scale", self._for_width(self._SCALES))
        self._default("degree1_limit", 0)
        if self.degree1_limit and "degree1_limit" not in self._given:
            # Some roundings make a check's message smaller than the table allows for.
            object.__setattr__(self, "degree1_limit", min(self.degree1_limit, self.check_limit - 1))

    @property
    def input_scale(self) -> float:
        return self.llr_scale

    def prior_limit(self, degree: int) -> Any:
        return min(self.degree1_limit or self.limit, self.limit) if degree == 1 else self.limit

    def alternatives(self) -> list[dict[str, Any]]:
        defaults = dict.fromkeys(("alpha", "offset", "llr_scale", "degree1_limit"))
        limit = self.varied(**defaults).degree1_limit
        plain = [{"alpha": alpha, "offset": 0, "degree1_limit": limit} for alpha in (1, 0.75)]
        return [defaults, *(defaults | rule for rule in plain)]

    def _tuned_defaults(self) -> dict[str, float]:
        alpha = float(self._TUNED_ALPHAS.get(self.bits, self._TUNED_ALPHAS[7]))
        usual_scale = self._for_width(self._SCALES)
        # The offset stands for a fixed LLR, so it follows a scale that the user has chosen.
        stretch = self._given.get("llr_scale", usual_scale) / usual_scale
        if not self.is_fixed_point:
            return {"alpha": alpha, "offset": self._FLOAT_OFFSET * stretch}
        offset = min(round(self._for_width(self._TUNED_OFFSETS) * stretch), self.limit // 8)
        degree1_limit = int(self._for_width(self._DEGREE1_LIMITS))
        return {"alpha": alpha, "offset": float(offset), "degree1_limit": degree1_limit}


@dataclass(frozen=True, kw_only=True)
class WindowedMinSumSpec(WindowSpec, SyndromeSpec):
    decoder: str = "sbms"


def overlaps(spec: Spec) -> bool:
    return isinstance(spec, SyndromeSpec) and spec.overlap
