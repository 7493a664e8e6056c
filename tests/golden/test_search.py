import numpy as np
import pytest

from golden.catalog.load import load_code
from golden.decoders import search
from golden.decoders.factory import count_corner_cases, draw_stimuli, message_algorithm
from golden.decoders.problem import Problem
from golden.decoders.registry import make_spec


def problem_of(decoder, name="72_12", sector="hx"):
    code = load_code(name)
    return Problem.of(code, make_spec(decoder).for_code(code), sector)


def new_frames(values, drawn):
    return (values[:, None] != drawn).any(axis=2).all(axis=1).sum()


@pytest.mark.slow
@pytest.mark.parametrize("decoder", ["sbms", "sbms+osd0:alpha=0.75,prior=5", "relay"])
def test_default_frames_reach_every_case_and_part(decoder):
    problem = problem_of(decoder)
    found = search.search_stimuli(problem, 200, seed=0)
    counts = count_corner_cases(problem, found.values)
    assert len(found.values) == 200 and all(counts.values())
    assert counts == {case: hits.sum() for case, hits in found.cases.items()}
    assert found.parts and all(hits.all() for hits in found.parts.values())
    assert found.cases["saturation"][: search.KEPT_FRAMES].any()
    if "rows" not in found.parts:
        assert sorted(found.unfinished.tolist()) == sorted(np.eye(problem.m).tolist())


@pytest.mark.slow
@pytest.mark.parametrize("frames", [1, 9, 40])
def test_search_is_seeded_and_keeps_most_frames(frames):
    problem = problem_of("sbms")
    values = search.search_stimuli(problem, frames, seed=3).values
    assert np.array_equal(values, search.search_stimuli(problem, frames, seed=3).values)
    drawn = draw_stimuli(problem, frames, seed=3)
    assert len(values) == frames and new_frames(values, drawn) <= frames // 2
    assert np.array_equal(values[: search.STRAINED_PLACE], drawn[: search.STRAINED_PLACE])


@pytest.mark.slow
def test_large_code_gets_few_new_frames(monkeypatch):
    problem = problem_of("sbms")
    monkeypatch.setattr(search, "MOST_MESSAGES", 5 * problem.matrix.nnz * problem.spec.iterations)
    found = search.search_stimuli(problem, 200, seed=0)
    assert new_frames(found.values, draw_stimuli(problem, 200, seed=0)) == 5


@pytest.mark.slow
def test_layered_packet_converges_at_its_limit():
    problem = problem_of("layered", "wifi_648_1_2", None)
    assert search.search_stimuli(problem, 32, seed=0).cases["converged_at_limit"].any()


@pytest.mark.slow
def test_only_impossible_cases_are_called_unreachable():
    def unreachable(problem):
        return message_algorithm(problem.spec).coverage(problem).unreachable()

    assert not unreachable(problem_of("sbms"))
    assert unreachable(problem_of("relay:legs=0")) == {"later_leg", "converged_at_leg_limit"}
    assert "impossible_syndrome" in unreachable(problem_of("sbms", "hamming_7_4", None))
    assert "osd_failed" in unreachable(problem_of("minsum+osd0", "hamming_7_4", None))
