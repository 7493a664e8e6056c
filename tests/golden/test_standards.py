import numpy as np
import pytest
from scipy import sparse

from golden.base.errors import InputError
from golden.catalog.load import load_code
from golden.catalog.standards import ieee, nr
from golden.codes import gf2
from golden.codes.constructions import quasi_cyclic


def test_wifi_codewords(reference_data):
    folder = reference_data / "standards/vectors/ieee802.11n"
    messages = np.loadtxt(folder / "info_bits_N648_R12.csv", np.uint8, delimiter=",")
    words = np.loadtxt(folder / "encoded_N648_R12.csv", np.uint8, delimiter=",").reshape(-1, 648)
    code = load_code("wifi_648_1_2")
    assert words.any() and not gf2.multiply(code.h, words).any()
    assert np.array_equal(code.encode(messages.reshape(-1, 324)), words)


def test_ieee_tables(reference_data):
    folder = reference_data / "standards"
    for rate in ieee.WIFI_RATES:
        for n in ieee.WIFI_LENGTHS:
            base = np.loadtxt(folder / f"ieee802.11n/N{n}_R{rate.replace('_', '')}.qc", skiprows=1)
            assert not (ieee.wifi(n, rate).h != quasi_cyclic(base, n // 24)).nnz
    for rate in ieee.WIMAX_RATES:
        base = np.loadtxt(folder / f"ieee802.16e/R{rate.replace('_', '').upper()}_z96.txt")
        assert not (ieee.wimax(2304, rate).h != quasi_cyclic(base, 96)).nnz


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("wimax_576_1_2", "sionna/wimax_576_0.5.alist"),
        ("wifi_648_5_6", "aff3ct/WIFI_540_648.alist"),
    ],
)
def test_expanded_matrices_match_other_tools(reference_data, name, file):
    assert not (load_code(name).h != load_code(reference_data / "matrices" / file).h).nnz


def test_dvb_s2_matches_another_tools_matrix(reference_data):
    theirs = load_code(reference_data / "standards/dvbs2/DVB-S2_64800x32400.alist.gz")
    assert not (load_code("dvbs2_64800_1_2").h != theirs.h).nnz


@pytest.mark.slow
def test_a_dvb_s2_table_names_the_code_that_it_describes(reference_data):
    paths = sorted(reference_data.glob("standards/dvbs2/*.csv"))
    assert len(paths) == 21
    for path in paths:
        with pytest.raises(InputError) as refusal:
            load_code(path)
        named = load_code(str(refusal.value).split()[-1]).h.tocsc()
        for group, line in enumerate(path.read_text().split()):
            first = named.indices[named.indptr[360 * group] : named.indptr[360 * group + 1]]
            assert sorted(first) == sorted(map(int, line.split(",")))


def test_base_graph_matches_another_tool(reference_data):
    base = np.loadtxt(reference_data / "matrices/nr_ldpc_bg/NR_2_6_52.txt")
    assert not (load_code("nr_bg2_52").h != quasi_cyclic(base, 52)).nnz


@pytest.mark.parametrize(
    ("k", "e"),
    [
        (64, 128),
        (64, 160),
        (200, 220),
        (256, 480),
        (257, 871),
        (562, 871),
        (948, 1024),
        (1347, 1554),
    ],
)
def test_rate_matched_generators(reference_data, k, e):
    places = np.load(reference_data / f"standards/vectors/5g_ldpc/k{k}_n{e}_G.npy").astype(int) - 1
    generator = sparse.coo_matrix((np.ones(places.shape[1]), tuple(places)), (k, e)).toarray()
    code = load_code(f"nr_ldpc_{k}_{e}")
    assert np.array_equal(code.encode(np.eye(k, dtype=np.uint8))[:, code.sent_columns], generator)


def test_wimax_shifts_scale_by_ratio_but_rate_2_3a_by_remainder():
    # At z = 96 these blocks are shifted by 94 and 36.
    assert load_code("wimax_576_1_2").h[0, 24 + 94 * 24 // 96] == 1
    assert load_code("wimax_576_2_3a").h[24, 4 * 24 + 36 % 24] == 1


@pytest.mark.parametrize(
    ("graph", "rows", "columns", "ones", "rate"), [(1, 46, 68, 316, 1 / 3), (2, 42, 52, 197, 1 / 5)]
)
def test_base_graphs(graph, rows, columns, ones, rate):
    code = load_code(f"nr_bg{graph}_6")
    assert (code.h.shape, code.h.nnz) == ((6 * rows, 6 * columns), 6 * ones)
    assert code.punctured == tuple(range(12)) and code.rate == pytest.approx(rate)
    assert len(nr.LIFTS) == 51


@pytest.mark.parametrize(
    ("k", "e", "graph", "lift"),
    [
        (192, 400, 2, 32),
        (193, 400, 2, 26),
        (292, 300, 2, 40),
        (293, 300, 1, 14),
        (560, 1200, 2, 72),
        (561, 1200, 2, 64),
        (640, 1300, 2, 72),
        (670, 1000, 2, 72),
        (671, 1000, 1, 32),
        (3824, 8000, 2, 384),
        (3825, 8000, 1, 176),
        (3840, 15360, 2, 384),
        (8448, 9000, 1, 384),
    ],
)
def test_choice_of_graph_and_lift(k, e, graph, lift):
    assert nr.graph_and_lift(k, e) == (graph, lift)


@pytest.mark.parametrize(("k", "e"), [(1, 9), (40, 41), (40, 1000), (100, 333), (500, 600)])
def test_rate_matching_reads_the_whole_codes_circular_buffer(k, e):
    graph, lift = nr.graph_and_lift(k, e)
    whole, code = nr.base_graph(graph, lift), nr.rate_matched(k, e)
    messages = np.random.default_rng(0).integers(0, 2, (16, k), np.uint8)
    words = whole.encode(np.pad(messages, [(0, 0), (0, whole.k - k)]))
    buffer = [column for column in range(2 * lift, whole.n) if not k <= column < whole.k]
    sent = [buffer[use % len(buffer)] for use in range(e)]
    assert np.array_equal(code.encode(messages)[:, code.sent_columns], words[:, sent])
    assert code.rate == k / e
    assert code.h.shape[0] == 4 * lift or code.n - 1 in sent


def test_ccsds_c2_holds_the_standards_first_generator_row():
    """The two circulants b(1,1) and b(1,2) of CCSDS 131.0-B, each of 511 bits."""
    rows = (
        "55BF56CC55283DFEEFEA8C8CFF04E1EBD9067710988E25048D67525426939E20"
        "68D2DC6FCD2F822BEB6BD96C8A76F4932AAE9BC53AD20A2A9C86BB461E43759C",
        "6855AE08698A50AA3051768793DC238544AF3FE987391021AAF6383A6503409C"
        "3CE971A80B3ECE12363EE809A01D91204F1811123EAB867D3E40E8C652585D28",
    )
    parity = [int(bit) for row in rows for bit in f"{int(row, 16):0511b}"]
    word, code = np.array([[1] + [0] * 7153 + parity], np.uint8), load_code("ccsds_c2")
    assert (code.n, code.k, code.structure["h"].lift) == (8176, 7156, 511)
    assert np.array_equal(code.message_columns[:7154], np.arange(7154))
    assert np.array_equal(code.encode(word[:, code.message_columns]), word)
    overlaps = code.h.astype(int) @ code.h.T
    assert set(overlaps.diagonal()) == {32} and sparse.triu(overlaps, 1).max() == 1


@pytest.mark.parametrize(
    ("name", "passes"),
    [
        ("wifi_1944_5_6", 1.2),
        ("wimax_2304_3_4b", 1.2),
        ("nr_ldpc_5000_9000", 1.2),
        ("dvbs2_16200_1_2", 1),
        ("ccsds_c2", 2.4),
    ],
)
def test_encoding_is_linear_in_the_ones(name, passes):
    code = load_code(name)
    assert code.encoder.encoding_work <= passes * code.h.nnz
    words = code.encode(np.random.default_rng(0).integers(2, size=(3, code.message_bits)))
    assert not gf2.multiply(code.h, words).any() and not words[:, list(code.filler)].any()
