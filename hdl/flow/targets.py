"""The FPGA families and devices that synthesis knows."""

import re
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Family:
    """How Yosys maps to a family, and how its cells are counted.

    The hierarchy is kept, so that each kind of node is mapped once.
    """

    script: str
    luts: Mapping[str, int]
    """How many LUTs a cell takes, by a pattern for its type."""
    flip_flops: str
    carries: str

    def count_luts(self, cells: Mapping[str, int]) -> int:
        return sum(size * count(cells, pattern) for pattern, size in self.luts.items())


@dataclass(frozen=True, kw_only=True)
class Target:
    family: Family
    device: str
    luts: int
    flip_flops: int


def count(cells: Mapping[str, int], pattern: str) -> int:
    return sum(number for cell, number in cells.items() if re.fullmatch(pattern, cell))


def _xilinx(family: str) -> Family:
    return Family(
        script=f"synth_xilinx -family {family} -noiopad -noclkbuf -nowidelut -nodsp",
        luts={r"LUT\d|INV|SRL\w+": 1},
        flip_flops=r"FD\w+",
        carries=r"CARRY\d",
    )


ECP5 = Family(
    script="synth_ecp5 -noflatten -nowidelut -nodsp",
    luts={"LUT4": 1, "CCU2C": 2},
    flip_flops="TRELLIS_FF",
    carries="CCU2C",
)
ICE40 = Family(
    script="synth_ice40 -noflatten",
    luts={"SB_LUT4": 1},
    flip_flops=r"SB_DFF\w*",
    carries="SB_CARRY",
)

TARGETS = {
    "xcu": Target(family=_xilinx("xcu"), device="xcvu095", luts=537_600, flip_flops=1_075_200),
    "xc7": Target(family=_xilinx("xc7"), device="xc7a100t", luts=63_400, flip_flops=126_800),
    "ecp5-25f": Target(family=ECP5, device="LFE5U-25F", luts=24_288, flip_flops=24_288),
    "ecp5-45f": Target(family=ECP5, device="LFE5U-45F", luts=43_848, flip_flops=43_848),
    "ecp5-85f": Target(family=ECP5, device="LFE5U-85F", luts=83_640, flip_flops=83_640),
    "ice40-up5k": Target(family=ICE40, device="iCE40UP5K", luts=5_280, flip_flops=5_280),
    "ice40-hx8k": Target(family=ICE40, device="iCE40HX8K", luts=7_680, flip_flops=7_680),
}
