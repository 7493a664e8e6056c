import pytest

from benchmarks.published_curves import MIN_SUM, PUBLISHED, SUM_PRODUCT, agreement, replay


@pytest.mark.parametrize(
    ("decoder", "point", "shots", "published_bit_errors"),
    [
        (SUM_PRODUCT, 1.5, 1000, 2721),
        (SUM_PRODUCT, 2.0, 6000, 2152),
        (MIN_SUM, 1.5, 500, 3412),
        (MIN_SUM, 2.0, 3000, 2781),
    ],
)
def test_aff3ct_points(decoder, point, shots, published_bit_errors):
    ours, published = replay(decoder, point, shots), PUBLISHED[decoder]
    assert agreement(ours, *published[point]) > 0.002
    assert agreement(ours, *published[point + 0.5]) < 1e-6
    # Counting the parity bits too would double this.
    per_failure = published_bit_errors / published[point][0]
    assert ours.bit_errors / ours.errors == pytest.approx(per_failure, rel=0.25)
