"""The table of what is proved of each decoder's core."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from golden.base.tables import Table
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.message_spec import is_narrowed
from golden.decoders.min_sum.spec import ChannelSpec, SyndromeSpec, overlaps
from golden.decoders.osd.spec import ChannelOsdSpec, SyndromeOsdSpec
from golden.decoders.problem import Problem
from golden.decoders.relay.spec import RelaySpec, WindowedRelaySpec
from hdl.design.manifest import Core
from sim.proofs.obligation import Obligation


class Checks(ABC):
    """What is proved of an architecture, and what is not."""

    @abstractmethod
    def obligations(self, verilog: bytes, core: Core, problem: Problem) -> Iterator[Obligation]:
        """Yield every claim about the core's Verilog that `prove` attempts."""

    @abstractmethod
    def gaps(self, core: Core, problem: Problem) -> list[str]:
        """Return what no proof covers on this core, so that only simulation checks it."""


CHECKS: Table[Checks] = Table(
    "proofs",
    "sim.proofs.registry.CHECKS",
    {
        SyndromeSpec: "sim.proofs.parallel.checks:ParallelChecks",
        ChannelSpec: "sim.proofs.parallel.checks:ParallelChecks",
        SyndromeOsdSpec: "sim.proofs.osd.checks:OsdChecks",
        ChannelOsdSpec: "sim.proofs.osd.checks:OsdChecks",
        RelaySpec: "sim.proofs.relay.checks:RelayChecks",
        LayeredSpec: "sim.proofs.layered.checks:LayeredChecks",
        WindowedRelaySpec: "sim.proofs.streaming.checks:StreamingChecks",
    },
)
CHECKS.adapt(is_narrowed, "sim.proofs.narrow.checks:NarrowChecks")
CHECKS.adapt(overlaps, "sim.proofs.overlapped.checks:OverlappedChecks")
