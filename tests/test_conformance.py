"""One kit of tests for every registered decoder, and for every architecture."""

import pickle
from functools import cache

import numpy as np
import pytest

import qpu.specs  # noqa: F401 (it registers its decoders)
import tannerforge
from golden.channels.factory import make_channel
from golden.codes import gf2
from golden.decoders.factory import (
    count_corner_cases,
    draw_stimuli,
    golden_decoder,
    reference_decoder,
)
from golden.decoders.registry import ALGORITHMS, SPECS, spec_from_dict
from hdl.architectures.factory import hardware_problem
from hdl.architectures.registry import ARCHITECTURES, decoders_with_hardware
from sim.proofs.dialect import require_one_reading
from sim.proofs.registry import CHECKS
from tannerforge import InputError, load_code, make_decoder, make_spec

CODES = ("hamming_7_4", "polar_8_4")
"""A decoder is tried on the first of these that it takes."""
QUICK = {"reads": 8, "sweeps": 100, "legs": 2, "leg_iterations": 3, "layers": 1, "starts": 1}
FRAMES = 12

every_decoder = pytest.mark.parametrize("name", list(SPECS))
every_architecture = pytest.mark.parametrize("name", decoders_with_hardware())


def quick_spec(name):
    settings = {each.name for each in SPECS[name].settings()}
    return make_spec(name, **{key: QUICK[key] for key in settings & QUICK.keys()})


@cache
def case(name):
    """A code, its decoder, and some noisy frames."""
    for code in map(load_code, CODES):
        try:
            decoder = make_decoder(code, quick_spec(name))
        except InputError:
            continue
        shots = make_channel(code, "awgn", 1).draw(FRAMES, np.random.SeedSequence(0))
        return code, decoder, shots.frames("h", syndromes=decoder.spec.takes_syndromes)
    raise AssertionError(f"{name} takes none of {CODES}")


def problem_of(name):
    return hardware_problem(load_code(CODES[0]), quick_spec(name), None)


@every_decoder
def test_a_spec_survives_text_storage_and_pickling(name):
    spec = quick_spec(name)
    assert spec.decoder == name
    assert spec == make_spec(str(spec)) == spec_from_dict(spec.as_dict())
    assert spec == pickle.loads(pickle.dumps(spec))


@every_decoder
def test_answers_have_the_protocols_shapes_and_repeat(name):
    code, decoder, frames = case(name)
    given = frames.copy()
    decoded = decoder.decode_detailed(frames)
    assert isinstance(decoded, ALGORITHMS.of(decoder.spec).result)
    assert decoded.bits.shape == (FRAMES, code.n) and np.isin(decoded.bits, (0, 1)).all()
    assert decoded.converged.shape == decoded.iterations.shape == (FRAMES,)
    assert decoded.converged.dtype == bool and decoded.converged.any()
    assert np.array_equal(decoder.decode_batch(frames), decoded.bits)
    assert np.array_equal(decoder.decode(frames[3]), decoded.bits[3])
    assert decoder.decode_batch(frames[:0]).shape == (0, code.n)
    assert np.array_equal(frames, given)


@every_decoder
def test_converged_means_that_every_check_is_satisfied(name):
    code, decoder, frames = case(name)
    decoded = decoder.decode_detailed(frames)
    target = frames if decoder.spec.takes_syndromes else 0
    satisfied = (gf2.multiply(code.h, decoded.bits) == target).all(axis=1)
    assert np.array_equal(decoded.converged, satisfied)


@every_decoder
def test_frames_of_the_wrong_shape_or_values_are_refused(name):
    _, decoder, frames = case(name)
    for wrong in (frames[:, :-1], np.full(frames.shape, np.nan)):
        with pytest.raises(InputError):
            decoder.decode_batch(wrong)


@every_decoder
def test_it_simulates_and_fails_less_at_low_noise(name):
    code, decoder, _ = case(name)
    noisy, quiet = tannerforge.simulate(
        code, quick_spec(name), points=[-8, 9], max_shots=24, health_check=False
    )
    assert noisy.shots == quiet.shots == 24 and quiet.errors < noisy.errors
    assert ALGORITHMS.of(decoder.spec).seconds_per_shot(decoder.spec, code, code.sectors) > 0


@every_architecture
def test_the_twin_gives_the_references_answers(name):
    problem = problem_of(name)
    values = draw_stimuli(problem, 64, seed=0)
    assert np.array_equal(values, draw_stimuli(problem, 64, seed=0))
    assert any(count_corner_cases(problem, values).values())
    fast, plain = (
        model(problem).decode_port_values(values) for model in (golden_decoder, reference_decoder)
    )
    for field in ["bits", *ARCHITECTURES.of(problem.spec).status_bits(problem)]:
        assert np.array_equal(getattr(fast, field), getattr(plain, field)), field


@every_architecture
def test_the_status_and_the_cycles_keep_their_bounds(name):
    problem = problem_of(name)
    architecture = ARCHITECTURES.of(problem.spec)
    decoded = golden_decoder(problem).decode_port_values(draw_stimuli(problem, 64, seed=0))
    for field, bits in architecture.status_bits(problem).items():
        assert 0 <= getattr(decoded, field).min() <= getattr(decoded, field).max() < 2**bits
        assert architecture.status_meanings[field]
    counts, cycles = architecture.cycle_counts(problem), architecture.latencies(problem, decoded)
    assert counts["base_cycles"] <= cycles.min() <= cycles.max() <= counts["worst_cycles"]
    assert architecture.rough_luts(problem) > 0


@every_architecture
def test_a_core_equals_its_model_and_says_what_is_proved(
    cli, tmp_path, quick_simulator, lint, name
):
    built = tannerforge.build_design(load_code(CODES[0]), quick_spec(name), tmp_path)
    design = tannerforge.load_design(tmp_path)
    assert (design.spec, design.cores) == (built.spec, built.cores)
    checked = cli("verify", tmp_path, "--simulator", quick_simulator, "--frames", 24, "--json")
    assert (checked.status, checked.json["frames"], checked.json["mismatches"]) == (0, 24, 0)
    core, checks = design.one(None), CHECKS.of(design.spec)
    claims = list(checks.obligations(design.verilog(core), core, design.problem(core)))
    require_one_reading(design.verilog(core), core.top)
    assert lint(design) == ""
    assert claims or checks.gaps(core, design.problem(core))


@every_architecture
def test_a_subclass_inherits_no_entry(name):
    spec = type("Derived", (SPECS[name],), {})()
    for table in (ALGORITHMS, ARCHITECTURES, CHECKS):
        with pytest.raises(InputError, match="register an entry for Derived in"):
            table.of(spec)
