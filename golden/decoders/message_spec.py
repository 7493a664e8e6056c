"""What the specs of all decoders that pass messages of a chosen width have in common."""

from dataclasses import dataclass
from typing import Any, Self

from golden.decoders.settings import integer, setting
from golden.decoders.spec import Spec

FLOAT = "float"
FLOAT_LIMIT = 2.0**40
"""Floating-point messages saturate here, so that certainty never becomes ∞ − ∞."""


def beat_setting(default: int) -> Any:
    description = "values in one beat of the core's ports; 0 gives a parallel core whole frames"
    return setting(integer(0, 256), default, description, quiet_at=0)


def whole_byte_bits(bits: int) -> int:
    """Return the width that an LLR of so many bits has in a packet."""
    return 8 if bits <= 8 else 16


@dataclass(frozen=True, kw_only=True)
class MessageSpec(Spec):
    """A decoder whose messages are integers of `bits` bits, or else floating point.

    Together with one matrix it makes a `Problem`, from which its models and its core are built.
    """

    bits: Any = setting(integer(3, 16, or_word=FLOAT), 6, "message width, sign included")

    @property
    def is_fixed_point(self) -> bool:
        return bool(self.bits != FLOAT)

    @property
    def limit(self) -> Any:
        """The largest magnitude of a message, or of an LLR on the port."""
        return 2 ** (self.bits - 1) - 1 if self.is_fixed_point else FLOAT_LIMIT

    @property
    def port_bits(self) -> int:
        """The width of one LLR on a core's port."""
        return int(self.bits)

    @property
    def is_narrowed(self) -> bool:
        """Whether adapters for packets surround a core that takes each frame whole."""
        return False

    @property
    def serves_lists(self) -> bool:
        """Whether one core can hold several codes, of which each frame chooses one."""
        return False

    def prior_limit(self, degree: int) -> Any:
        """Return the largest magnitude of the prior of a column that is in `degree` checks."""
        return self.limit

    @property
    def input_scale(self) -> float:
        """Message units for one unit of LLR or, with built-in priors, for a typical error's."""
        return 1.0

    @property
    def most_iterations(self) -> int:
        """The most iterations that one frame can take. An iterative decoder overrides it."""
        return 1

    @property
    def flooding_iterations(self) -> int:
        """The iterations that a flooding decoder needs to get as far as this one."""
        return self.most_iterations

    def alternatives(self) -> list[dict[str, Any]]:
        """Return changes that the health check may try, at this width. The defaults come first."""
        return [{}]

    def within(self, iterations: int) -> Self:
        """Return this spec, cut short so that no frame takes much more than `iterations`."""
        return self

    def first_stage(self) -> "MessageSpec":
        """Return the spec of the stage that passes messages, without any stage behind it."""
        return self


def is_narrowed(spec: Spec) -> bool:
    return isinstance(spec, MessageSpec) and spec.is_narrowed
