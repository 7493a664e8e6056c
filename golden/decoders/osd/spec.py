"""The specs of min-sum with OSD-0 behind it."""

from dataclasses import dataclass
from typing import Any, ClassVar

from golden.base.errors import InputError
from golden.decoders.min_sum.spec import ChannelSpec, MinSumSpec, SyndromeSpec
from golden.decoders.settings import choice, integer, setting
from golden.decoders.window.spec import WindowSpec


@dataclass(frozen=True, kw_only=True)
class OsdSpec(MinSumSpec):
    """Min-sum, and then OSD-0 if it fails. docs/osd.md defines it."""

    eliminator: str = setting(choice("early", "systolic"), "early", "OSD's hardware")
    max_columns: int = setting(integer(0, 10**6), 0, "OSD fails past this many columns; 0 for all")
    max_pivots: int = setting(integer(0, 10**6), 0, "OSD fails past this many pivots; 0 for all")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_pivots and self.eliminator == "systolic":
            raise InputError(
                f"max_pivots is {self.max_pivots}, but a systolic array has a place for every "
                "pivot; use eliminator=early, or max_columns"
            )

    def first_stage(self) -> MinSumSpec:
        """Fixed latency, packets and observables belong to the whole decoder, not the stage."""
        kind = SyndromeSpec if self.takes_syndromes else ChannelSpec
        settings: Any = {each.name: getattr(self, each.name) for each in kind.settings()}
        settings.pop("output", None)
        return kind(**settings | {"fixed_latency": False, "beat": 0})


@dataclass(frozen=True, kw_only=True)
class SyndromeOsdSpec(OsdSpec, SyndromeSpec):
    """Its defaults keep messages small, because saturation blurs the order that OSD needs."""

    _ALPHA: ClassVar[float] = 0.625
    _NARROW_ALPHAS: ClassVar[dict[int, float]] = {3: 1.0, 4: 0.75}
    _PRIORS: ClassVar[dict[int, float]] = {3: 2, 4: 2, 5: 3, 6: 3}
    _CIRCUIT_ALPHAS: ClassVar[dict[int, float]] = {}

    decoder: str = "sbms+osd0"


@dataclass(frozen=True, kw_only=True)
class ChannelOsdSpec(OsdSpec, ChannelSpec):
    decoder: str = "minsum+osd0"


@dataclass(frozen=True, kw_only=True)
class WindowedOsdSpec(WindowSpec, SyndromeOsdSpec):
    decoder: str = "sbms+osd0"
