"""The settings `beat` and `overlap`, and the model of a parallel core with packets."""

import numpy as np
import pytest

from golden.base.errors import InputError
from golden.decoders.factory import reference_decoder
from golden.decoders.narrow.packets import with_header
from golden.decoders.problem import Problem
from tannerforge import load_code, make_spec


def problem_of(decoder):
    return Problem.of(load_code("hamming_7_4"), make_spec(decoder))


@pytest.mark.parametrize(
    "decoder",
    [
        "layered:beat=0",
        "relay:window=4,beat=8",
        "relay:overlap=true",
        "sbms+osd0:overlap=true",
        *(f"sbms:overlap=true,{other}" for other in ("beat=8", "clocks=1", "fixed_latency=1")),
        "sbms:overlap=true,window=4",
    ],
)
def test_settings_that_no_core_can_have_are_refused(decoder):
    with pytest.raises(InputError, match=r"leave out|use 1 to"):
        make_spec(decoder)


def test_the_defaults_are_not_written_out():
    assert not {"beat", "overlap"} & make_spec("sbms").as_dict().keys()


RELAY = "relay:bits=4,leg_iterations=3,solutions=9,"


@pytest.mark.parametrize(
    ("narrow", "limit", "wide"),
    [
        ("minsum:iterations=5", 0, "minsum:iterations=5"),
        ("minsum:iterations=5", 7, "minsum:iterations=5"),
        ("minsum+osd0:iterations=5", 2, "minsum+osd0:iterations=2"),
        (RELAY + "iterations=2,legs=4", 1, RELAY + "iterations=1,legs=0"),
        (RELAY + "iterations=2,legs=4", 7, RELAY + "iterations=2,legs=1"),
        (RELAY + "iterations=2,legs=4", 8, RELAY + "iterations=2,legs=2"),
    ],
)
def test_a_limit_acts_as_if_built_in_and_a_wrong_length_gives_zeros(narrow, limit, wide):
    problem = problem_of(f"{narrow},beat=2")
    low, high = (0, 2) if problem.spec.takes_syndromes else (-9, 10)
    frames = np.random.default_rng(0).integers(low, high, (32, problem.frame_width), np.int8)
    is_wrong = np.arange(32) % 4 == 0
    values = with_header(problem, {"iterations": np.full(32, limit), "beats": 1 * is_wrong}, frames)
    seen = reference_decoder(problem).decode_port_values(values)
    due = reference_decoder(problem_of(wide)).decode_port_values(frames)
    for name in ("bits", "converged", "iterations"):
        assert np.array_equal(getattr(seen, name)[~is_wrong], getattr(due, name)[~is_wrong])
        assert not getattr(seen, name)[is_wrong].any()
