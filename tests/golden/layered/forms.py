"""Small matrices of every form that the layered decoder serves."""

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from golden.base.errors import InputError
from golden.codes.structure import QuasiCyclic
from golden.decoders.registry import make_spec


def form_of(counts, lift, random, *, size=None, interleaved=False, further=()):
    """`counts` says how many circulants each block has."""
    triples = {
        (row, column, shift)
        for (row, column), count in np.ndenumerate(counts)
        for shift in random.permutation(lift)[:count].tolist()
    }
    return QuasiCyclic(
        lift=lift,
        shape=counts.shape,
        circulants=np.array(sorted(triples | set(further)), np.int64).reshape(-1, 3),
        size=size or (lift * counts.shape[0], lift * counts.shape[1]),
        interleaved=interleaved,
    )


def staircase(counts, lift, random):
    """DVB-S2's form, with these blocks for the information bits."""
    rows, first = counts.shape
    stairs = [(row, first + row, 0) for row in range(rows)]
    stairs += [(row + 1, first + row, 0) for row in range(rows - 1)]
    stairs += [(0, first + rows - 1, lift - 1)]
    counts = np.pad(counts, [(0, 0), (0, rows)])
    return form_of(counts, lift, random, interleaved=True, further=stairs)


@st.composite
def forms(draw, lifts):
    """Blocks may be empty or hold several circulants, and rows and columns may be empty."""
    random = np.random.default_rng(draw(st.integers(0, 9999)))
    lift, rows, columns = int(random.choice(lifts)), random.integers(1, 5), random.integers(1, 7)
    counts = random.choice([[0, 1, 1, 1], [0, 1, 2, 3]][random.integers(2)], (rows, columns))
    kind = random.choice(["whole", "partial", "nested", "staircase"])
    if kind == "staircase" and lift > 1 and rows > 1:
        return staircase(counts, lift, random)
    if kind == "nested":
        counts = np.hstack([counts, np.eye(rows, dtype=int)[:, 1:]])
    size = lift * np.array(counts.shape) - random.integers(lift, size=2) * (kind == "partial")
    return form_of(counts, lift, random, size=tuple(size.tolist()))


@st.composite
def specs(draw, widths):
    try:
        return make_spec(
            "layered",
            bits=draw(st.sampled_from(widths)),
            alpha=draw(st.sampled_from([64, 48]) | st.integers(1, 64)) / 64,
            offset=draw(st.sampled_from([0, 1, 2])),
            rounding=draw(st.sampled_from(["nearest", "floor", "terms"])),
            iterations=draw(st.sampled_from([7, 3, 1])),
            lanes=draw(st.sampled_from([0, 1, 2, 3])),
        )
    except InputError:
        assume(False)


def frames_of(form, spec, count, columns, random, *, has_syndromes):
    """Port values and syndromes. The LLRs run from weak to saturated, and from clean to random."""
    words = random.integers(2, size=(count, form.size[1])) * has_syndromes
    words[:, columns:] = 0
    syndromes = (words @ form.matrix().T.toarray() % 2).astype(np.uint8)
    # Some syndromes have no word at all, so that a frame runs on with large posteriors.
    syndromes[::3, 0] ^= 1
    levels = (
        1
        - 2 * words[:, :columns]
        + random.choice([0, 0.5, 0.8, 3], (count, 1)) * (random.standard_normal((count, columns)))
    )
    if spec.is_fixed_point:
        top = 2 ** (spec.port_bits - 1)
        scales = spec.limit * random.choice([0.2, 0.7, 9], (count, 1))
        llrs = np.clip(np.rint(levels * scales), -top, top - 1).astype(f"int{spec.port_bits}")
    else:
        odd = random.choice([0.0, -0.0, 1.0, spec.limit, -spec.limit], levels.shape)
        llrs = np.where(random.random(levels.shape) < 0.05, odd, levels)
    return llrs, syndromes if has_syndromes else None


def assert_same(found, expected):
    assert vars(found).keys() == vars(expected).keys()
    for name, values in vars(expected).items():
        assert np.array_equal(getattr(found, name), values), name
