"""The reference model against a loop over single edges, and the twin against the reference."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from golden.codes.code_list import CodeList
from golden.decoders.factory import draw_stimuli, golden_decoder, reference_decoder
from golden.decoders.layered.fast import Twin
from golden.decoders.layered.layers import Layers
from golden.decoders.layered.reference import Reference
from golden.decoders.problem import Problem
from tannerforge import load_code, make_spec
from tests.golden.layered.forms import assert_same, form_of, forms, frames_of, specs

SEEDS = st.integers(0, 999)


def naive(code, spec, llrs, syndrome, layers):
    """One frame, as docs/arithmetic.md words it. Return its posteriors, verdict and iterations."""
    fixed, form = spec.is_fixed_point, code.form
    top = 2 ** (spec.bits + 1) if fixed else math.inf

    def size(value):
        return -value - fixed if value < 0 else value

    def rule(least):
        if not fixed:
            return max(spec.alpha * least - spec.offset, 0)
        alpha = Fraction(spec.alpha)
        scaled = {
            "floor": math.floor(alpha * least),
            "nearest": math.ceil(alpha * least - Fraction(1, 2)),
            "terms": sum(least >> 6 - bit for bit in range(7) if int(alpha * 64) >> bit & 1),
        }[spec.rounding]
        return max(scaled - int(spec.offset), 0)

    def extrinsic(row, column):
        return min(max(sums[column] - sent.get((row, column), 0), -top), top - 1)

    def step_edges(layer, step):
        """By circulant, and then by row."""
        rows = form.rows[layer, step :: code.split].tolist()
        circulants = form.edges[form.circulants[:, 0] == layer, step :: code.split].tolist()
        return [
            edge for each in circulants for edge in zip(rows, each, strict=True) if edge[1] >= 0
        ]

    most = rule(spec.limit) - 1 if fixed else spec.limit
    sums = [min(max(llr, -most), most) - (fixed and llr < 0) for llr in llrs.tolist()]
    sent, order = {}, [layer for layer in code.order if layer < layers]
    matrix = form.matrix().toarray()[: layers * form.lift, : len(llrs)]
    for iteration in range(spec.iterations + 1):
        converged = np.array_equal(matrix @ (np.array(sums) < 0) % 2, syndrome[: len(matrix)])
        if converged or iteration == spec.iterations:
            break
        for edges in (step_edges(layer, step) for layer in order for step in range(code.split)):
            read = {edge: extrinsic(*edge) for edge in edges}
            for row, column in edges:
                others = [read[edge] for edge in edges if edge[0] == row and edge[1] != column]
                message = rule(min([spec.limit, *map(size, others)]))
                message *= (-1) ** (int(syndrome[row]) + sum(each < 0 for each in others))
                rest = extrinsic(row, column)
                if size(rest) >= top / 2 and (message < 0) == (rest < 0):
                    message = 0
                sent[row, column], sums[column] = message, rest + message
    return sums, converged, iteration


@pytest.mark.slow
@settings(max_examples=60)
@given(forms([1, 3, 4, 6]), specs([6, 3, 4, 9, "float"]), SEEDS)
def test_the_reference_equals_a_loop_over_edges(form, spec, seed):
    code, random = Layers(form, spec.most_lanes), np.random.default_rng(seed)
    layers = int(random.integers(code.fewest, code.count + 1))
    llrs, syndromes = frames_of(form, spec, 4, code.columns(layers), random, has_syndromes=True)
    found = Reference(code, spec).decode(llrs, syndromes, layers, spec.iterations, posteriors=True)
    for at, frame in enumerate(llrs):
        answer = found.posteriors[at].tolist(), found.converged[at], found.iterations[at]
        assert answer == naive(code, spec, frame, syndromes[at], layers)


@pytest.mark.slow
@pytest.mark.parametrize("widths", [[6, 6, 3, 4, 5], [14, 7, 8, 9], [16, 15], ["float"]], ids=str)
@settings(max_examples=30)
@given(st.data(), forms([1, 2, 6, 12, 27]), SEEDS)
def test_the_twin_equals_the_reference(widths, data, form, seed):
    spec, random = data.draw(specs(widths)), np.random.default_rng(seed)
    code, count = Layers(form, spec.most_lanes), random.choice([0, 1, 64, 150, 150, 150])
    layers = int(random.integers(code.fewest, code.count + 1))
    frames = frames_of(form, spec, count, code.columns(layers), random, has_syndromes=seed % 3 > 0)
    twin, reference = (
        model(code, spec).decode(*frames, layers, spec.iterations, posteriors=True)
        for model in (Twin, Reference)
    )
    assert_same(twin, reference)


@pytest.mark.slow
@pytest.mark.parametrize("bits", [3, 6, 14])
@pytest.mark.parametrize("circulants", [1, 2])
def test_the_twin_equals_the_reference_where_posteriors_fill_their_word(bits, circulants):
    random, spec = np.random.default_rng(bits), make_spec("layered", bits=bits, alpha=1)
    form = form_of(np.full((9, 3), circulants), 5, random)
    code, frames = Layers(form, 5), frames_of(form, spec, 90, 15, random, has_syndromes=True)
    twin, reference = (
        model(code, spec).decode(*frames, 9, 10, posteriors=True) for model in (Twin, Reference)
    )
    assert_same(twin, reference)
    assert 2**bits < reference.posteriors.max() < 2 ** (bits + 1)


@pytest.mark.slow
def test_packets_of_several_codes_get_the_same_answers():
    codes = CodeList.of([load_code(name) for name in ("nr_ldpc_40_120", "wifi_648_5_6")])
    problem = Problem.of(codes, make_spec("layered:iterations=4"))
    values = draw_stimuli(problem, 40, seed=1)
    twin, reference = (
        model(problem).decode_port_values(values, posteriors=True)
        for model in (golden_decoder, reference_decoder)
    )
    assert_same(twin, reference)
    assert twin.converged.any() and twin.unknown_code.any() and twin.wrong_length.any()


@pytest.mark.slow
def test_answers_do_not_depend_on_threads_layout_or_other_frames():
    problem = Problem.of(load_code("wimax_576_1_2"), make_spec("layered"))
    decoder, llrs = golden_decoder(problem), np.random.default_rng(1).normal(3, 2.4, (2500, 576))
    whole = decoder.decode_detailed(llrs)
    awkward = np.asfortranarray(problem.port_values(llrs))
    awkward.flags.writeable = False
    copy = pickle.loads(pickle.dumps(decoder))
    assert_same(copy.decode_port_values(awkward, posteriors=True), whole)
    assert np.array_equal(decoder.decode_batch(llrs[::-7]), whole.bits[::-7])
    assert_same(reference_decoder(problem).decode_detailed(llrs[-30:]), whole.part(2470, 2500))
