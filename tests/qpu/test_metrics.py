from itertools import combinations, product

import numpy as np
import pytest

from qpu import metrics

ENERGIES = np.array([[1, 0, 2, 0], [3, 3, 1, 2], [0, 5, 5, 5], [2, 1, 0, -1.0]])
BIT_ERRORS = np.array([[2, 0, 5, 1], [0, 4, 0, 1], [3, 0, 0, 0], [1, 1, 1, 0]])
RANKINGS = [metrics.Ranking.of(e, b, b > 0) for e, b in zip(ENERGIES, BIT_ERRORS, strict=True)]


@pytest.mark.parametrize("anneals", [1, 2, 4])
def test_expected_rates_match_enumeration_of_every_draw(anneals):
    draws = list(product(range(4), repeat=anneals))
    errors = np.array(
        [
            [wrong[min(draw, key=energies.__getitem__)] for draw in draws]
            for energies, wrong in zip(ENERGIES, BIT_ERRORS, strict=True)
        ]
    )
    assert metrics.expected_ber(RANKINGS, anneals, 10) == pytest.approx(errors.mean() / 10)
    clean = (errors == 0).mean(axis=1)
    for blocks in range(1, 5):
        rate = 1 - np.mean([np.prod(frame) for frame in combinations(clean, blocks)])
        assert metrics.expected_fer(RANKINGS, anneals, blocks) == pytest.approx(rate)


def test_tiny_rates_keep_their_digits():
    ranking = metrics.Ranking.of(np.array([0, 1.0]), np.array([0, 1]), np.array([0, 1]))
    assert metrics.expected_fer([ranking] * 5, 100, 3) / 2.0**-100 == pytest.approx(3)


def test_time_to_solution_reaches_its_confidence():
    assert 0.7 ** (metrics.time_to_solution(0.3, 20) / 20) == pytest.approx(0.01)
    assert metrics.time_to_solution(1, 20) == 20
    assert metrics.time_to_solution(0, 20) == np.inf


def test_throughput_gives_qbps_forecast():
    # 2,083 bits at rate 1/3, in one anneal of 1 µs: 0.694 Gbit/s.
    assert metrics.throughput(2083 // 3, 0, 1) == 694
    assert metrics.throughput(100, 0.25, 10) == 7.5


def test_energy_gap_is_positive_when_worse():
    assert metrics.energy_gap(-90, -100) == metrics.energy_gap(110, 100) == 0.1
    assert metrics.energy_gap(0, 0) == 0
