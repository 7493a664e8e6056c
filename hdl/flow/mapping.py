"""How every flow here maps a design to a family's cells, and what those cells add up to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from hdl.flow.targets import ICE40, MEMORIES, Family, count

FLATTEN = ["setattr -mod -unset keep_hierarchy", "flatten -noscopeinfo", "opt_clean"]
# Yosys 0.71 reorders an iCE40 block RAM's contents with XORs, so an undefined bit, such as the
# padding of a ROM's word, destroys a defined one. These run before it does so.
_DEFINE_ICE40_CONTENTS = [
    "memory_libmap -lib +/ice40/brams.txt",
    "setundef -zero -params t:$__ICE40_RAM4K_",
]


def mapping_commands(family: Family, core: str, top: str) -> list[str]:
    """Map module `top`. A script that flattens may do so only inside the nodes of `core`."""
    script = f"{family.script} -top {top}"
    steps = [script]
    if family == ICE40:
        steps = [f"{script} -run :map_ram", *_DEFINE_ICE40_CONTENTS, f"{script} -run map_ram:"]
    return [
        f"hierarchy -top {top}",
        "setattr -mod -set keep_hierarchy 1 *",
        f"setattr -mod -unset keep_hierarchy {core}_[cv]nu*/c:* %M",
        *steps,
    ]


@dataclass(frozen=True, kw_only=True)
class Area:
    luts: int
    ffs: int
    carries: int
    memories: int = 0
    cells: dict[str, int]

    @classmethod
    def of(cls, found: Mapping[str, int], family: Family) -> "Area":
        cells = {cell: number for cell, number in found.items() if cell != "$scopeinfo"}
        return cls(
            luts=family.count_luts(cells),
            ffs=count(cells, family.flip_flops),
            carries=count(cells, family.carries),
            memories=count(cells, MEMORIES),
            cells=cells,
        )

    def plus(self, *, luts: int, ffs: int) -> "Area":
        """Return this area with some plain logic beside it."""
        return replace(self, luts=self.luts + luts, ffs=self.ffs + ffs)
