import numpy as np
import pytest
from scipy import sparse

from golden.base.errors import InputError
from golden.base.files import sha256
from golden.catalog import named as catalog
from golden.catalog.load import load_code
from golden.catalog.standards import ieee, nr
from golden.codes.code import matrix_digest

# A name means the same matrix in every release: add to these, and never change one.
PINNED = {
    "255_32": "78c5557fcf32fc77",
    "72_12": "314fa4592e67e729",
    "144_12": "cbc4b07f5b1514c2",
    "gross": "cbc4b07f5b1514c2",
    "288_12": "94947700b9f6c768",
    "126_28": "c376be04d6838da4",
    "254_28": "f45971e6a388c3df",
    "882_24": "349067b1e35ca054",
    "882_48": "fbe87c247ef30e5b",
    "7938_578": "1e75e0bb2ea43772",
    "400_16": "cd6ab71c5d35608c",
    "625_25": "efdf32f95eb63167",
    "900_36": "e2d34e2229049b72",
    "1024_30": "6b586a81aad9cf0c",
    "qebp_paper_12": "3e8f82e874f69bcc",
    "qebp_regular_12": "3a270f5d8c397c54",
    "qebp_irregular_12": "b55a5bbbe00399a7",
    "hamming_7_4": "2cfc6221bab0bfd2",
    "wifi_648_1_2": "22c754b9b0e86f3a",
    "wifi_648_2_3": "74462ef5382eacb9",
    "wifi_648_3_4": "0f1be9042564b6e9",
    "wifi_648_5_6": "44d04eb9ebbefa5d",
    "wifi_1296_1_2": "60fd6f4ac25ba78c",
    "wifi_1296_2_3": "a80e832c3a1983fe",
    "wifi_1296_3_4": "7bb7a3ce62d012fc",
    "wifi_1296_5_6": "8a2862dcded39726",
    "wifi_1944_1_2": "1d015ec10f386225",
    "wifi_1944_2_3": "77a220bf6208f1b3",
    "wifi_1944_3_4": "ecee2d8ab6ae08c7",
    "wifi_1944_5_6": "58e28d3d749bd510",
    "wimax_576_1_2": "6744588b61e3a38e",
    "wimax_960_3_4a": "cf335b8c337d46ac",
    "wimax_2304_1_2": "1b564e0dc80038b4",
    "nr_bg1_16": "3988a3efdc647cab",
    "nr_bg2_16": "ade229f925a61772",
    "nr_ldpc_64_128": "71cd2b42d832fd1f",
    "nr_ldpc_256_480": "4ba67a63dbbd5dd5",
    "gallager_2_3_420": "e8c422dfcfe325f6",
    "gallager_3_6_1944": "8118a625bca71ce6",
    "peg_2_3_420": "17ff4ce81525031c",
    "qgem_420": "54fc3ac8a211f96a",
    "peg_3_6_1944": "897a7e543c3f0a66",
    "repetition_5": "41dedadbb527d948",
    "gallager_3_6_96_1": "967cf2accffe6156",
    "peg_3_6_96_1": "a56e95bdf39b885e",
    "nr_ldpc_40_1000": "f27e22c752a9b5f5",
    "nr_ldpc_8448_9000": "be7df180f3b60724",
    "dvbs2_16200_1_2": "0e4e7741dc5440d4",
    "ccsds_c2": "eb3fb4717d54c06a",
    "polar_8_4": "d7579efda279b9cc",
    "polar_128_64": "78452b0ed9dde225",
    "polar_1024_512": "a3b6c095c6085b37",
    "nr_polar_16_100": "7d0f3677655eaf5b",
    "nr_polar_32_70": "bbc4f49767f86e2b",
    "nr_polar_200_1024": "bf1ba054c6807cde",
    "nr_polar_19_300": "c01389aeeff3c68a",
    "nr_polar_100_600": "ac96910b2ddbc1ea",
}
PINNED_FAMILIES = {
    "wimax": "a2a3a8f84228184e",
    "nr_bg": "f5a18ef9a7fe5753",
}
MEMBERS = {
    "wimax": [f"wimax_{n}_{rate}" for n in ieee.WIMAX_LENGTHS for rate in ieee.WIMAX_RATES],
    "nr_bg": [f"nr_bg{graph}_{lift}" for graph in (1, 2) for lift in nr.LIFTS],
}


def fingerprint(*names):
    parts = []
    for code in map(catalog.built_in, names):
        parts += [matrix_digest(code.matrix(sector)) for sector in code.sectors]
        parts += [code.punctured, code.filler, code.transmitted]
    return sha256(repr(parts).encode())[:16]


@pytest.mark.parametrize("name", sorted({*catalog.names(), *PINNED}))
def test_a_name_keeps_its_matrix(name):
    assert load_code(name).name == name
    assert fingerprint(name) == PINNED[name]


@pytest.mark.parametrize("family", MEMBERS)
def test_every_member_of_a_standard_keeps_its_matrix(family):
    assert fingerprint(*MEMBERS[family]) == PINNED_FAMILIES[family]


@pytest.mark.parametrize(
    ("name", "rank"),
    [
        ("255_32", 112),
        ("126_28", 49),
        ("254_28", 113),
        ("882_24", 429),
        ("882_48", 417),
        ("7938_578", 3680),
        ("1024_30", 497),
        ("400_16", 192),
        ("625_25", 300),
        ("900_36", 432),
        ("72_12", 30),
        ("144_12", 66),
        ("288_12", 138),
    ],
)
def test_published_parameters(name, rank):
    code = load_code(name)
    assert (f"{code.n}_{code.k}", code.elimination("hx").rank) == (name, rank)


def test_gross_is_144_12():
    assert fingerprint("gross") == fingerprint("144_12")


def test_products_match_roffes_files(reference_data):
    hx = sparse.load_npz(reference_data / "matrices/ldpc_roffe/hx_400_16_6.npz")
    assert not (load_code("400_16").hx != hx).nnz
    for name, file in ("625_25", "mkmn_20_5_8"), ("900_36", "mkmn_24_6_10"):
        factor = np.loadtxt(reference_data / f"matrices/bposd/{file}.txt")
        left = np.kron(factor, np.eye(factor.shape[1]))
        assert np.array_equal(load_code(name).hx[:, : left.shape[1]].toarray(), left)


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("wfi_648_1_2", "did you mean wifi_648_1_2"),
        ("Gross", "did you mean gross"),
        ("wifi", "wifi_N_RATE"),
        ("wifi_648_1/2", "wifi_N_RATE"),
        ("wifi_650_1_2", "648, 1296 or 1944"),
        ("wifi_648_7_8", "1_2, 2_3, 3_4, 5_6"),
        ("wimax_600_1_2", "steps of 96"),
        ("wimax_960_3_4", "3_4a, 3_4b"),
        ("nr_bg3_16", "no base graph 3"),
        ("nr_bg1_17", "16, 18, 20"),
        ("nr_ldpc_200_100", "K < E"),
        ("nr_ldpc_8449_9000", "up to 8448"),
        ("nr_ldpc_3841_16000", "up to 3840"),
        ("nr_ldpc_100_99999999999", "limit"),
        ("gallager_3_6_100", "such as 102"),
        ("gallager_6_3_96", "column degree first"),
        ("gallager_3_6_6000000000000", "limit"),
        ("peg_3_6_101", "such as 102"),
        ("peg_3_0_100", "row degree"),
        ("peg_3_6_64800", "limit of PEG"),
        ("repetition_1", "at least 2"),
        ("repetition_99999999999999999999", "limit"),
        pytest.param("repetition_" + "9" * 5000, "repetition_N", id="overlong"),
    ],
)
def test_a_wrong_name_gets_its_remedy(name, phrase):
    with pytest.raises(InputError, match=phrase):
        load_code(name)


def test_files_named_like_a_family_are_left_to_the_readers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "peg_1008").touch()
    assert catalog.built_in("peg_1008") is None
    assert catalog.built_in("wifi_648.alist") is None


def test_the_command_lists_names_and_patterns(cli):
    assert cli("codes", "--json").json["codes"] == catalog.names()
    assert all(word in cli("codes").out for word in ("882_24", "stand-in", "nr_ldpc_K_E"))
