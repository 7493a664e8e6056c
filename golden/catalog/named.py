"""The built-in codes. A name means the same matrix in every release."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from golden.base.errors import InputError
from golden.catalog import qebp, quantum
from golden.catalog.qgem import qgem_code
from golden.catalog.standards import ccsds, dvb, ieee, nr, nr_polar
from golden.codes.code import Code
from golden.codes.constructions import (
    bivariate_bicycle,
    circulant,
    hypergraph_product,
    repetition,
    two_block,
)
from golden.codes.ensembles import gallager, peg


@dataclass(frozen=True)
class NamedCode:
    summary: str
    build: Callable[[], Code]


@dataclass(frozen=True)
class CodeFamily:
    """Codes named by `pattern`. `build` takes the groups of `syntax`, whole numbers as ints."""

    pattern: str
    summary: str
    syntax: str
    build: Callable[..., Code]
    examples: tuple[str, ...]


def _bravyi(x_order: int, y_order: int, a: str = "x^3 + y + y^2") -> Code:
    return bivariate_bicycle(x_order, y_order, a, "y^3 + x + x^2")


NAMED = {
    "255_32": NamedCode(
        "stand-in with the parameters of Valls et al., not their matrix", quantum.valls_stand_in
    ),
    "72_12": NamedCode("bivariate bicycle (Bravyi et al.)", lambda: _bravyi(6, 6)),
    "144_12": NamedCode("bivariate bicycle (Bravyi et al.)", lambda: _bravyi(12, 6)),
    "gross": NamedCode("another name for 144_12", lambda: _bravyi(12, 6)),
    "288_12": NamedCode(
        "bivariate bicycle (Bravyi et al.)", lambda: _bravyi(12, 12, "x^3 + y^2 + y^7")
    ),
    "126_28": NamedCode(
        "generalized bicycle (Panteleev and Kalachev)",
        lambda: two_block(63, [0, 1, 14, 16, 22], [0, 3, 13, 20, 42]),
    ),
    "254_28": NamedCode(
        "generalized bicycle (Panteleev and Kalachev)",
        lambda: two_block(127, [0, 15, 20, 28, 66], [0, 58, 59, 100, 121]),
    ),
    "882_24": NamedCode(
        "lifted product (Panteleev and Kalachev)",
        lambda: quantum.panteleev_kalachev([27, -1, -1, -1, -1, 0, 54]),
    ),
    "882_48": NamedCode(
        "lifted product (Panteleev and Kalachev)",
        lambda: quantum.panteleev_kalachev([27, -1, -1, 0, 18, 27, 0]),
    ),
    "7938_578": NamedCode(
        "hypergraph product (Panteleev and Kalachev)",
        lambda: hypergraph_product(Code.classical(circulant(63, [0, 3, 34, 41, 57])).with_lift(63)),
    ),
    "400_16": NamedCode("hypergraph product (Roffe et al.)", lambda: quantum.roffe(16)),
    "625_25": NamedCode("hypergraph product (Roffe et al.)", lambda: quantum.roffe(20)),
    "900_36": NamedCode("hypergraph product (Roffe et al.)", lambda: quantum.roffe(24)),
    "1024_30": NamedCode(
        "Haah's cubic code", lambda: two_block((8, 8, 8), "1 + x + y + z", "1 + xy + xz + yz")
    ),
    "ccsds_c2": NamedCode("CCSDS 131.0-B near-Earth code, (8176, 7156); Z 511", ccsds.c2),
    "qgem_420": NamedCode(
        "classical (2,3) code shaped to Chimera C16, after QBP's layout", qgem_code
    ),
    "qebp_paper_12": NamedCode(
        "classical (2,3) code of the QEBP paper, rebuilt from its appendix", qebp.paper_code
    ),
    "qebp_regular_12": NamedCode(
        "classical (2,3) stand-in with the degrees of the QEBP paper's code", qebp.regular_stand_in
    ),
    "qebp_irregular_12": NamedCode(
        "classical stand-in with the 23 ones of the QEBP paper's code", qebp.irregular_stand_in
    ),
    "hamming_7_4": NamedCode(
        "classical Hamming code",
        lambda: Code.classical(np.arange(1, 8) >> np.arange(3)[:, None] & 1),
    ),
}

_NUMBER = r"([0-9]{1,30})"
_LENGTH_AND_RATE = rf"_{_NUMBER}_([0-9]+_[0-9]+[a-z]?)"
_DEGREES_LENGTH_AND_SEED = rf"_{_NUMBER}_{_NUMBER}_{_NUMBER}(?:_{_NUMBER})?"

FAMILIES = {
    "wifi": CodeFamily(
        "wifi_N_RATE",
        f"IEEE 802.11n; N 648, 1296 or 1944; RATE {', '.join(ieee.WIFI_RATES)}",
        _LENGTH_AND_RATE,
        ieee.wifi,
        tuple(f"wifi_{n}_{rate}" for n in ieee.WIFI_LENGTHS for rate in ieee.WIFI_RATES),
    ),
    "wimax": CodeFamily(
        "wimax_N_RATE",
        f"IEEE 802.16e; N 576 to 2304 in steps of 96; RATE {', '.join(ieee.WIMAX_RATES)}",
        _LENGTH_AND_RATE,
        ieee.wimax,
        ("wimax_576_1_2", "wimax_960_3_4a", "wimax_2304_1_2"),
    ),
    "nr_bg": CodeFamily(
        "nr_bg1_Z, nr_bg2_Z",
        "5G NR base graphs; Z one of the 51 lifting sizes from 2 to 384",
        rf"{_NUMBER}_{_NUMBER}",
        nr.base_graph,
        ("nr_bg1_16", "nr_bg2_16"),
    ),
    "nr_ldpc": CodeFamily(
        "nr_ldpc_K_E",
        "5G NR, rate-matched; K information bits (up to 8448) sent as E bits",
        rf"_{_NUMBER}_{_NUMBER}",
        nr.rate_matched,
        ("nr_ldpc_64_128", "nr_ldpc_256_480"),
    ),
    "dvbs2": CodeFamily(
        "dvbs2_N_RATE",
        f"DVB-S2; N 64800 or 16200; RATE {', '.join(dvb.RATES)}",
        _LENGTH_AND_RATE,
        dvb.dvbs2,
        ("dvbs2_16200_1_2",),
    ),
    "polar": CodeFamily(
        "polar_N_K",
        "polar, in the 5G reliability order; N a power of two up to 1024, K information bits",
        rf"_{_NUMBER}_{_NUMBER}",
        nr_polar.plain,
        ("polar_8_4", "polar_128_64", "polar_1024_512"),
    ),
    "nr_polar": CodeFamily(
        "nr_polar_A_E",
        "5G NR uplink control, polar with a CRC; A payload bits (12 or more) sent as E bits",
        rf"_{_NUMBER}_{_NUMBER}",
        nr_polar.uplink,
        ("nr_polar_16_100", "nr_polar_32_70", "nr_polar_200_1024"),
    ),
    "gallager": CodeFamily(
        "gallager_DV_DC_N[_SEED]",
        "Gallager's regular ensemble; column degree DV, row degree DC, N columns",
        _DEGREES_LENGTH_AND_SEED,
        gallager,
        ("gallager_2_3_420", "gallager_3_6_1944"),
    ),
    "peg": CodeFamily(
        "peg_DV_DC_N[_SEED]",
        "regular, by progressive edge growth; column degree DV, row degree DC, N columns",
        _DEGREES_LENGTH_AND_SEED,
        peg,
        ("peg_2_3_420", "peg_3_6_1944"),
    ),
    "repetition": CodeFamily(
        "repetition_N", "N equal bits", rf"_{_NUMBER}", repetition, ("repetition_5",)
    ),
}


def names() -> list[str]:
    """Every code that has a name of its own, and some members of each family."""
    return [*NAMED, *(name for family in FAMILIES.values() for name in family.examples)]


def built_in(name: str) -> Code | None:
    """The code of that name, or None. A family's name with wrong parameters is refused."""
    if name in NAMED:
        return replace(NAMED[name].build(), name=name)
    for prefix, family in FAMILIES.items():
        if match := re.fullmatch(prefix + family.syntax, name):
            words = [word for word in match.groups() if word is not None]
            return family.build(*(int(word) if word.isdigit() else word for word in words))
        # Unlike Path.exists, this does not raise for an overlong name.
        if re.fullmatch(rf"{prefix}([-_0-9][-\w/]*)?", name) and not os.path.lexists(name):
            raise InputError(
                f"{name} is neither a built-in code nor a file; write {family.pattern}, "
                f"as in {family.examples[0]} ({family.summary})"
            )
    return None
