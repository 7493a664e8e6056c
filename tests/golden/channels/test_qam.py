import itertools
import math

import numpy as np
import pytest
from scipy import special, stats

from golden.base.errors import InputError
from golden.catalog.load import load_code
from golden.channels import normals, qam, sampling
from golden.channels.factory import make_channel
from golden.channels.names import QAM

SEED = np.random.SeedSequence(7)
CODE = load_code("wimax_576_2_3a")


def standard_point(bits):
    """TS 38.211, sections 5.1.4 to 5.1.6, with mean energy 1."""

    def part(s):
        if len(s) == 2:
            return s[0] * (2 - s[1]) / math.sqrt(10)
        if len(s) == 3:
            return s[0] * (4 - s[1] * (2 - s[2])) / math.sqrt(42)
        return s[0] * (8 - s[1] * (4 - s[2] * (2 - s[3]))) / math.sqrt(170)

    signs = [1 - 2 * int(bit) for bit in bits]
    return part(signs[::2]) + 1j * part(signs[1::2])


def closed_form(width, esn0, faded):
    """Cho and Yoon's error rate of each bit of an amplitude, for the nearest point's label."""
    side, rates = 2 ** (width // 2), []
    for bit in range(width // 2):
        i = np.arange(side - side // 2 ** (bit + 1))
        weights = (-1) ** (i * 2**bit // side) * (2**bit - np.floor(i * 2**bit / side + 0.5))
        snrs = (2 * i + 1) ** 2 * 1.5 * esn0 / (side**2 - 1)
        tails = 1 - np.sqrt(snrs / (1 + snrs)) if faded else special.erfc(np.sqrt(snrs))
        rates.append(weights @ tails / side)
    return np.array(rates)


def wrong_bits(channel, shots):
    batch = channel.draw(shots, SEED)
    return (batch.frames("h", syndromes=False) < 0) != batch.codewords


def assert_rate(events, rate):
    assert stats.binomtest(int(events.sum()), events.size, rate).pvalue > 1e-4


@pytest.mark.parametrize("modulation", QAM)
@pytest.mark.parametrize(("name", "point"), [("awgn", -5), ("awgn", 60), ("rayleigh", 15)])
@pytest.mark.parametrize("interleaver", ["none", "block"])
def test_llrs_are_the_sums_over_the_constellation(modulation, name, point, interleaver):
    settings = {"modulation": modulation, "interleaver": interleaver, "snr": "esn0"}
    channel, width = make_channel(CODE, name, point, **settings), QAM[modulation]
    batch, keys, symbols = channel.draw(1, SEED), sampling.stream_keys(SEED), CODE.n // width
    # TS 38.212, section 5.4.2.2: f[i + j·Q] = e[i·E/Q + j].
    step = (symbols, 1) if interleaver == "block" else (1, width)
    order = np.array([[i * step[0] + j * step[1] for i in range(width)] for j in range(symbols)])
    noise, n0 = np.empty(2 * symbols), 10 ** (-point / 10)
    normals.fill_normal(keys[0], noise)
    gains = channel.medium.gains(1, symbols, keys[1])[0]
    sent = np.array([standard_point(bits) for bits in batch.codewords[0][order]])
    received = gains * sent + math.sqrt(n0 / 2) * noise.view(complex)
    labels = np.array(list(itertools.product([0, 1], repeat=width)))
    points = np.array([standard_point(bits) for bits in labels])
    metrics = -(abs(received[:, None] - gains[:, None] * points) ** 2) / n0
    llrs = batch.frames("h", syndromes=False)[0][order]
    for bit, ones in enumerate(labels.T == 1):
        exact = special.logsumexp(metrics[:, ~ones], 1) - special.logsumexp(metrics[:, ones], 1)
        assert llrs[:, bit] == pytest.approx(exact, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(("modulation", "ebn0"), [("qam16", 9), ("qam64", 13), ("qam256", 18)])
@pytest.mark.parametrize("name", ["awgn", "rayleigh"])
def test_uncoded_error_rates(name, modulation, ebn0):
    channel, width = make_channel(CODE, name, ebn0, modulation=modulation), QAM[modulation]
    rates = closed_form(width, 10 ** (ebn0 / 10) * width * 2 / 3, name == "rayleigh")
    priors, wrong = channel.priors().reshape(width, -1), wrong_bits(channel, 300)
    # In a deep fade the sign of an exact LLR is a little better than the nearest point.
    tolerance = 1e-4 if name == "awgn" else 0.03
    assert priors[:, 0] == pytest.approx(rates.repeat(2), rel=tolerance)
    assert channel.decision_error(1) == pytest.approx(rates.mean(), rel=tolerance)
    for bit in range(width):
        assert_rate(wrong.reshape(300, width, -1)[:, bit], priors[bit, 0])


@pytest.mark.parametrize("interleaver", ["block", "none", "random"])
@pytest.mark.parametrize("code", ["hamming_7_4", "nr_ldpc_20_43"])
def test_priors_hold_for_each_column_of_a_padded_frame(code, interleaver):
    channel = make_channel(load_code(code), "awgn", 2, modulation="qam64", interleaver=interleaver)
    for wrong, prior in zip(wrong_bits(channel, 4000).T, channel.priors(), strict=True):
        assert_rate(wrong, prior)
    assert (wrong_bits(channel, 70) == wrong_bits(channel, 130)[:70]).all()
    assert len(channel.draw(0, SEED)) == 0


def test_the_priors_of_repeated_columns_are_near_their_error_rates():
    channel = make_channel(load_code("nr_ldpc_40_1000"), "awgn", 10, modulation="qam16")
    sent = np.unique(channel.code.sent_columns)
    measured = wrong_bits(channel, 200)[:, sent].mean()
    assert channel.priors()[sent].mean() == pytest.approx(measured, rel=0.15)
    assert channel.decision_error(2) < channel.decision_error(1)


def test_a_trace_is_a_symbols_snr(tmp_path):
    (tmp_path / "trace.csv").write_text("low,high\n-inf,14\n")
    point = 14 - 10 * math.log10(2)
    settings = {"snr": "esn0", "modulation": "qam16", "trace": tmp_path / "trace.csv"}
    channel = make_channel(CODE, "awgn", point, **settings)
    llrs = channel.draw(20, SEED).frames("h", syndromes=False)
    assert ((llrs == 0).sum(axis=1) == CODE.n // 2).all()
    expected = (0.5 + closed_form(4, 10**1.4, False).mean()) / 2
    assert channel.decision_error(1) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("point", [-200, 200])
def test_the_extreme_points_give_numbers(point):
    channel = make_channel(CODE, "awgn", point, modulation="qam256")
    assert np.isfinite(channel.draw(1, SEED).frames("h", syndromes=False)).all()
    assert channel.priors() == pytest.approx(0.5 * (point < 0))


def test_neighbouring_amplitudes_differ_in_one_bit():
    labels = np.argsort(qam.amplitudes(4))
    assert {int(each).bit_count() for each in labels[1:] ^ labels[:-1]} == {1}


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"modulation": "qam16", "all_zero": True}, "leave out --all-zero"),
        ({"modulation": "qam64", "knowledge": "none"}, "leave out --knowledge"),
        ({"modulation": "qpsk", "interleaver": "block"}, "leave out --interleaver"),
    ],
)
def test_what_qam_cannot_do_is_refused(settings, remedy):
    with pytest.raises(InputError, match=remedy):
        make_channel(CODE, "rayleigh", 10, **settings)


@pytest.mark.slow
def test_the_command_takes_qam(cli):
    words = "simulate --code wimax_576_1_2 --decoder minsum --modulation qam16 --max-shots 50"
    result = cli(*words.split(), "--interleaver", "random", "--points", "0,8", "--json")
    assert [point["errors"] for point in result.json["points"]] == [50, 0]
