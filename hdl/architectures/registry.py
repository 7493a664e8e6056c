"""The table of architectures. A decoder has hardware if it has an entry here."""

from typing import TYPE_CHECKING, TypeGuard

from golden.base.errors import InputError
from golden.base.tables import Table
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.message_spec import MessageSpec, is_narrowed
from golden.decoders.min_sum.spec import ChannelSpec, SyndromeSpec, overlaps
from golden.decoders.osd.spec import ChannelOsdSpec, SyndromeOsdSpec
from golden.decoders.registry import SPECS, VARIANTS
from golden.decoders.relay.spec import RelaySpec, WindowedRelaySpec
from golden.decoders.spec import Spec

if TYPE_CHECKING:
    from hdl.architectures.protocol import Architecture

ARCHITECTURES: "Table[Architecture]" = Table(
    "architecture",
    "hdl.architectures.registry.ARCHITECTURES",
    {
        SyndromeSpec: "hdl.architectures.parallel.architecture:Parallel",
        ChannelSpec: "hdl.architectures.parallel.architecture:Parallel",
        SyndromeOsdSpec: "hdl.architectures.osd.architecture:ParallelWithOsd",
        ChannelOsdSpec: "hdl.architectures.osd.architecture:ParallelWithOsd",
        RelaySpec: "hdl.architectures.relay.architecture:ParallelRelay",
        LayeredSpec: "hdl.architectures.layered.architecture:Layered",
        WindowedRelaySpec: "hdl.architectures.streaming.architecture:Streaming",
    },
)
ARCHITECTURES.adapt(is_narrowed, "hdl.architectures.narrow.architecture:Narrow")
ARCHITECTURES.adapt(overlaps, "hdl.architectures.overlapped.architecture:Overlapped")


def decoders_with_hardware() -> list[str]:
    return [name for name, spec_class in SPECS.items() if spec_class in ARCHITECTURES]


def has_core(spec: Spec) -> TypeGuard[MessageSpec]:
    """Whether a core can be built from this very spec."""
    return type(spec) in ARCHITECTURES and isinstance(spec, MessageSpec) and spec.is_fixed_point


def hardware_spec(spec: Spec) -> MessageSpec:
    """Return `spec`, provided that hardware can be built from it."""
    if type(spec) not in ARCHITECTURES and type(spec) in VARIANTS.values():
        others = [name for name, spec_class in VARIANTS.items() if spec_class in ARCHITECTURES]
        raise InputError(f"{spec.decoder} has no hardware with those settings; use {others[0]}")
    if type(spec) not in ARCHITECTURES:
        raise InputError(
            f"{spec.decoder} has no hardware, for no architecture is registered for it; "
            f"use one of {', '.join(decoders_with_hardware())}"
        )
    if not has_core(spec):
        raise InputError("bits is float, but hardware is fixed point; use 3 to 16 bits")
    return spec
