import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from golden.base.files import sha256
from golden.catalog.load import load_code
from golden.channels import gaussian, normals, sampling
from golden.channels.factory import make_channel
from golden.codes import gf2
from golden.codes.code import Code
from tannerforge import make_decoder

SEED = np.random.SeedSequence(7)
KEY = np.uint64(1234567)
Q = stats.norm.sf


def assert_rate(events, rate):
    assert stats.binomtest(int(np.sum(events)), np.size(events), rate).pvalue > 1e-4


def towards_truth(channel, shots=1000):
    batch = channel.draw(shots, SEED)
    return batch.frames("h", syndromes=False) * (1 - 2.0 * batch.codewords)


def failures(channel, decoder, shots):
    decoder, batch = make_decoder(channel.code, decoder), channel.draw(shots, SEED)
    kind = {"syndromes": decoder.spec.takes_syndromes}
    return batch.judge({"h": decoder.decode_detailed(batch.frames("h", **kind))}, **kind).failed


def test_words_are_splitmix64():
    state = np.uint64((1234567 + int(sampling.STEP)) % 2**64)
    assert sampling.word(state) == 6457827717110365317


def test_normal_numbers_and_their_tail():
    values = np.empty(4_000_000)
    normals.fill_normal(KEY, values)
    edges = np.array([-np.inf, *np.linspace(-4.4, 4.4, 89), np.inf])
    expected = np.diff(stats.norm.cdf(edges)) * len(values)
    assert stats.chisquare(np.histogram(values, edges)[0], expected).pvalue > 1e-4
    assert abs(np.mean(values[1:] * values[:-1])) < 4 / math.sqrt(len(values))


@pytest.mark.parametrize("p", [1e-7, 3e-4, 0.02, 0.5, 0.97])
def test_gaps_between_flips_are_geometric(p):
    trials = int(min(50_000 / p, 1e10))
    places = sampling.Flips(p).draw(trials, KEY)
    assert stats.binomtest(len(places), trials, p).pvalue > 1e-4
    for gap in {1, math.ceil(0.5 / p), math.ceil(2 / p)}:
        assert_rate(np.diff(places) > gap, (1 - p) ** gap)


@pytest.mark.parametrize("p", [0, 0.06, 1])
def test_depolarizing_has_three_equal_paulis(p):
    code = load_code("126_28")
    batch = make_channel(code, None, p).draw(2000, SEED)
    z, x = batch.errors("hx"), batch.errors("hz")
    for pauli in (x > z, x & z, z > x):
        assert_rate(pauli, p / 3)
    assert_rate(x | z, p)
    assert (batch.frames("hz", syndromes=True) == gf2.multiply(code.hz, x)).all()
    alone = make_channel(code, None, p, sector="hz")
    assert (alone.draw(2000, SEED).errors("hz") == x).all()
    assert alone.priors() == pytest.approx(2 * p / 3)


def test_bsc_sectors_are_independent():
    batch = make_channel(load_code("126_28"), "bsc", 0.1).draw(2000, SEED)
    assert_rate(batch.errors("hx") & batch.errors("hz"), 0.01)


@pytest.mark.parametrize("name", ["awgn", "rayleigh"])
@pytest.mark.parametrize(
    ("snr", "modulation", "share"),
    [
        ("ebn0", "bpsk", 2 / 3),
        ("ebn0", "qpsk", 2 / 3),
        ("esn0", "bpsk", 1),
        ("esn0", "qpsk", 1 / 2),
        ("sigma", "bpsk", 1 / 2),
    ],
)
def test_uncoded_error_rates(name, snr, modulation, share):
    channel = make_channel(load_code("wimax_576_2_3a"), name, 3, snr=snr, modulation=modulation)
    energy = share * 10**0.3
    faded = (1 - math.sqrt(energy / (1 + energy))) / 2
    rate = Q(math.sqrt(2 * energy)) if name == "awgn" else faded
    assert_rate(towards_truth(channel)[:, ::2] < 0, rate)
    assert channel.priors() == pytest.approx(rate)


@pytest.mark.parametrize(
    ("name", "knowledge"), [("awgn", None), ("rayleigh", "full"), ("rayleigh", "none")]
)
def test_llrs_mean_what_they_say(name, knowledge):
    llrs = towards_truth(make_channel(load_code("wimax_576_1_2"), name, 1, knowledge=knowledge))
    for low in range(5):
        chosen = llrs[(abs(llrs) >= low) & (abs(llrs) < low + 1)]
        assert_rate(chosen < 0, np.mean(1 / (1 + np.exp(abs(chosen)))))


def test_statistical_knowledge_is_linear_in_what_arrives():
    code = load_code("wimax_576_1_2")
    llrs = towards_truth(make_channel(code, "rayleigh", 0, snr="sigma", knowledge="statistical"))
    gain = stats.rayleigh(scale=math.sqrt(0.5))
    assert llrs.mean() == pytest.approx(2 * gain.mean() ** 2 / (1 + gain.var()), rel=0.01)


@pytest.mark.parametrize(("y", "variance"), [(0.3, 1), (-2, 0.2), (1, 0.002), (1, 0.001)])
def test_no_knowledge_is_the_integral_over_gains(y, variance):
    def likelihood(y):
        def density(a):
            return a * math.exp(-a * a + (2 * a * y - a * a) / (2 * variance))

        return integrate.quad(density, 0, 6, points=[0.01, 0.1, 1], epsabs=0)[0]

    llr = np.array([y], float)
    gaussian._average_over_gains(llr, float(variance))
    assert llr[0] == pytest.approx(math.log(likelihood(y) / likelihood(-y)), rel=1e-6)


def test_the_bits_of_a_qpsk_symbol_fade_together():
    llrs = towards_truth(make_channel(load_code("hamming_7_4"), "rayleigh", 40, modulation="qpsk"))
    correlation = np.corrcoef(llrs.T)
    assert correlation[0, 1] > 0.99
    assert abs(correlation[1, 2]) < 0.15


def test_repetition_code_under_ml():
    code = load_code("repetition_5")
    awgn, hard = make_channel(code, "awgn", 0), Q(math.sqrt(2 / 5))
    assert_rate(failures(awgn, "ml", 20_000), Q(math.sqrt(2)))
    assert_rate(failures(awgn, "ml:input=syndrome", 20_000), stats.binom.sf(2, 5, hard))
    for decoder in ("ml", "ml:input=syndrome"):
        bsc = make_channel(code, "bsc", 0.2)
        assert_rate(failures(bsc, decoder, 20_000), stats.binom.sf(2, 5, 0.2))


def test_llrs_of_zero_do_not_favour_the_decoder():
    code = load_code("hamming_7_4")
    assert_rate(failures(make_channel(code, "bsc", 0.5), "minsum", 4000), 15 / 16)
    assert not failures(make_channel(code, "bsc", 0.5, all_zero=True), "minsum", 100).any()


@pytest.mark.parametrize("p", [0, 1])
@pytest.mark.parametrize("code", ["hamming_7_4", "nr_ldpc_100_900"])
def test_a_certain_bsc_loses_nothing(code, p):
    assert not failures(make_channel(load_code(code), "bsc", p), "minsum", 100).any()


@pytest.mark.parametrize(("name", "point"), [("awgn", 0), ("rayleigh", 0), ("bsc", 0.2)])
def test_punctured_filler_and_repeated_columns(name, point):
    h = load_code("hamming_7_4").h
    code = Code.classical(h, punctured=[0], filler=[1], transmitted=[6, 2, 3, 4, 5, 6, 5, 6])
    channel = make_channel(code, name, point)
    batch = channel.draw(20_000, SEED)
    llrs = batch.frames("h", syndromes=False)
    assert not gf2.multiply(h, batch.codewords).any()
    assert len(np.unique(batch.codewords, axis=0)) == 2**channel.bits_per_shot == 8
    assert (llrs[:, 0] == 0).all()
    assert (llrs[:, 1] == np.inf).all()
    for wrong, prior in zip(((llrs < 0) != batch.codewords).T, channel.priors(), strict=True):
        assert_rate(wrong, prior)
    assert (batch.frames("h", syndromes=True) == gf2.multiply(h, llrs < 0)).all()


def test_a_trace_gives_each_shot_one_line(tmp_path):
    (tmp_path / "trace.csv").write_text("low,high\n-inf,60\n50,50\n")
    code, mean = load_code("wimax_576_1_2"), 10 * math.log10(1.2e6 / 4)
    llrs = towards_truth(make_channel(code, "awgn", mean, snr="esn0", trace=tmp_path / "trace.csv"))
    first = (llrs == 0).any(axis=1)
    assert_rate(first, 0.5)
    assert ((llrs[first] == 0).sum(axis=1) == 288).all()
    assert_rate((llrs[first, 0] == 0) & (llrs[first, 2] == 0), 0.25)
    assert llrs[~first] == pytest.approx(4e5, rel=0.02)
    assert llrs[first].mean() == pytest.approx(2e6, rel=0.001)


@pytest.mark.parametrize("syndromes", [False, True])
@pytest.mark.parametrize(("code", "point"), [("126_28", 0.1), ("nr_ldpc_100_900", 1)])
def test_parts_copies_and_seeds(code, point, syndromes):
    channel = make_channel(load_code(code), None, point)

    def frames(batch):
        return batch.frames(channel.sectors[-1], syndromes=syndromes)

    batch = channel.draw(130, SEED)
    assert (frames(batch.part(67, 999)) == frames(batch)[67:]).all()
    assert len(frames(batch.part(5, 5))) == len(frames(channel.draw(0, SEED))) == 0
    copy = pickle.loads(pickle.dumps(channel))
    assert (frames(copy.draw(70, SEED)) == frames(batch)[:70]).all()
    assert (frames(channel.draw(130, np.random.SeedSequence(8))) != frames(batch)).any()


def test_a_seed_keeps_its_shots():
    """Saved statistics resume on the promise that these never change."""
    errors = make_channel(load_code("126_28"), None, 0.05).draw(1, SEED).errors("hx")
    assert np.flatnonzero(errors).tolist() == [4, 34, 48, 49, 92, 104, 117]
    llrs = towards_truth(make_channel(load_code("hamming_7_4"), None, 1))
    assert math.fsum(llrs.ravel()) == 19977.31714457215


@pytest.mark.parametrize(
    ("code", "name", "modulation", "digest"),
    [
        ("nr_ldpc_8448_25344", "awgn", "bpsk", "b1c65b0eb84fa742"),
        ("nr_ldpc_40_1000", "awgn", "qpsk", "489a930c544ee6a8"),
        ("nr_polar_32_70", "awgn", "bpsk", "1e3e4350a337d62f"),
        ("wimax_2304_3_4b", "rayleigh", "bpsk", "ed8eea1a355d13fa"),
        ("nr_ldpc_257_481", "rayleigh", "qpsk", "65215fca9ea10bbc"),
        ("gallager_3_6_96", "awgn", "bpsk", "745600d282231686"),
    ],
)
def test_shots_are_those_of_the_first_release(code, name, modulation, digest):
    batch = make_channel(load_code(code), name, 1.6, modulation=modulation).draw(80, SEED)
    llrs = batch.frames("h", syndromes=False)
    assert sha256(batch.codewords.tobytes() + llrs.tobytes())[:16] == digest


def test_normal_numbers_do_not_depend_on_how_many_are_asked_for():
    whole, pieces, state = np.empty(60_000), np.empty(60_000), KEY
    last = normals.fill_normal(KEY, whole)
    for piece in np.split(pieces, np.arange(340).cumsum()):
        state = np.uint64(normals.fill_normal(state, piece))
    assert state == last and (pieces == whole).all()
