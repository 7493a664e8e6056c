"""The `simd` sampler, against the Boltzmann distribution and against `neal`."""

import pickle

import dimod
import dimod.testing
import neal
import numpy as np
import pytest
from dwave.samplers.sa.sampler import default_beta_range
from scipy import stats

import tannerforge
from golden.base.errors import InputError, TannerforgeWarning
from qpu.samplers.factory import make_annealer
from qpu.samplers.reads import bits_of
from qpu.samplers.simd import SimdSampler
from qpu.samplers.temperatures import chosen_beta_range, ising_vectors, usual_beta_range
from qpu.specs.annealing import AnnealerSpec


def glass(size, seed, vartype=dimod.SPIN):
    random = np.random.default_rng(seed)
    couplings = np.triu(random.normal(size=(size, size)), 1)
    return dimod.BinaryQuadraticModel(random.normal(size=size), couplings, 0.5, vartype)


def boltzmann_fit(problem, samples, beta):
    """Return the p-value of the reads under the exact distribution."""
    states = dimod.ExactSolver().sample(problem)
    places = 1 << np.arange(problem.num_variables)
    weights = np.exp(-beta * states.record.energy)
    expected = len(samples) * weights / weights.sum()
    counts = np.bincount(bits_of(samples, problem.variables) @ places, minlength=len(states))
    seen = counts[bits_of(states, problem.variables) @ places]
    rare = expected < max(5, np.sort(expected)[1])
    pooled = [np.append(each[~rare], each[rare].sum()) for each in (seen, expected)]
    return stats.chisquare(*pooled).pvalue


@pytest.mark.parametrize(
    ("vartype", "beta", "groups"),
    [
        (dimod.SPIN, 0.4, ()),
        (dimod.BINARY, 1.5, ()),
        (dimod.SPIN, 0.6, ([0, 1, 2], [2, 3], [4, 5])),
    ],
)
def test_reads_at_one_temperature_have_the_boltzmann_distribution(vartype, beta, groups):
    problem = glass(6, 1, vartype)
    samples = SimdSampler().sample(
        problem, num_reads=20000, num_sweeps=150, beta_range=(beta, beta), seed=1, groups=groups
    )
    assert boltzmann_fit(problem, samples, beta) > 1e-3
    assert boltzmann_fit(problem, samples, 1.1 * beta) < 1e-6


def test_it_finds_the_ground_state_as_often_as_neal():
    problem, reads = glass(16, 2), 3000
    ground = dimod.ExactSolver().sample(problem).first.energy + 1e-9
    found = [
        (each.sample(problem, num_reads=reads, num_sweeps=20, seed=0).record.energy < ground).sum()
        for each in (SimdSampler(), neal.SimulatedAnnealingSampler())
    ]
    assert 0.05 * reads < found[0] < 0.95 * reads
    assert stats.fisher_exact([[count, reads - count] for count in found]).pvalue > 1e-3


@pytest.mark.parametrize("vartype", [dimod.SPIN, dimod.BINARY])
def test_the_usual_temperatures_are_oceans(vartype):
    problem = glass(9, 3, vartype)
    assert usual_beta_range(ising_vectors(problem)) == pytest.approx(default_beta_range(problem))


def test_it_is_a_dimod_sampler():
    sampler = pickle.loads(pickle.dumps(SimdSampler()))
    dimod.testing.assert_sampler_api(sampler)
    for problem in (
        dimod.BinaryQuadraticModel("SPIN"),
        dimod.BinaryQuadraticModel({"a": 0}, {}, 2, "BINARY"),
        dimod.BinaryQuadraticModel({("t", 1): 1, 0: -2}, {("z", 0): -1}, 0, "BINARY"),
    ):
        samples = sampler.sample(problem, num_reads=3, seed=0)
        assert len(samples) == 3
        dimod.testing.assert_sampleset_energies(samples, problem)
    assert samples.first.sample == {("t", 1): 0, 0: 1, "z": 1}


def test_reads_do_not_depend_on_the_problems_beside_them():
    biased = glass(12, 0)
    biased.add_linear(3, 1.0)
    problems = [glass(12, 0), biased, glass(12, 1), glass(5, 2), glass(12, 3)]
    annealer = make_annealer(AnnealerSpec(decoder="mine", sampler="simd", reads=7, sweeps=3))
    for problem, together in zip(problems, annealer.sample(problems), strict=True):
        (alone,) = annealer.sample([problem])
        assert np.array_equal(alone.record.sample, together.record.sample)
        assert len(np.unique(alone.record.sample, axis=0)) > 1


def test_a_group_flips_where_its_spins_are_stuck():
    chain = dimod.BinaryQuadraticModel({0: 1}, {(0, 1): -20, (1, 2): -20}, 0, "SPIN")
    run = {"num_reads": 64, "num_sweeps": 5, "beta_range": (10, 10), "seed": 0}
    assert (SimdSampler().sample(chain, **run).record.sample == 1).any()
    assert (SimdSampler().sample(chain, groups=[[0, 1, 2]], **run).record.sample == -1).all()


def test_a_group_starts_whole():
    pair = dimod.BinaryQuadraticModel({}, {(0, 1): -9, (1, 2): -1, (2, 3): -9}, 0, "SPIN")
    run = {"num_reads": 64, "num_sweeps": 1, "beta_range": (10, 10), "seed": 0}
    assert (SimdSampler().sample(pair, **run).record.energy > -19).any()
    assert (SimdSampler().sample(pair, groups=[range(4)], **run).record.energy == -19).all()


def test_noise_is_drawn_for_each_read():
    run = {"num_reads": 4000, "num_sweeps": 2, "beta_range": (1e4, 1e4), "seed": 0, "noise": 1.0}
    for h, j in (({0: 1}, {}), ({0: -50}, {(0, 1): 1})):
        ups = SimdSampler().sample_ising(h, j, **run).record.sample[:, -1] > 0
        chance = stats.norm.cdf(-1 / np.sqrt(1 + len(j)))
        assert stats.binomtest(int(ups.sum()), len(ups), chance).pvalue > 1e-3


@pytest.mark.parametrize(
    "parameters",
    [
        {"num_reads": 0},
        {"num_sweeps": 1.5},
        {"beta_range": (0, 1)},
        {"groups": [[9]]},
        {"noise": -1},
        {"noise": None},
        {"seed": -1},
        {"beta_range": 3},
    ],
)
def test_bad_parameters_are_refused(parameters):
    with pytest.raises(InputError, match="; use"):
        SimdSampler().sample(glass(3, 0), **parameters)


def test_arrays_serve_as_lists():
    lists = {"groups": [[0], [1, 2]], "beta_range": [0.1, 0.2]}
    arrays = {"groups": [np.array([0]), np.array([1, 2])], "beta_range": np.array([0.1, 0.2])}
    first, second = (
        SimdSampler().sample(glass(4, 0), num_reads=16, num_sweeps=5, seed=0, **each)
        for each in (lists, arrays)
    )
    assert first == second


@pytest.mark.parametrize("sampler", ["simd", "neal"])
def test_the_temperature_settings_reach_the_sampler(sampler):
    problem = glass(5, 4)
    spec = AnnealerSpec(
        decoder="mine", sampler=sampler, reads=3000, sweeps=30, beta_start=0.3, beta_end=0.3
    )
    assert boltzmann_fit(problem, make_annealer(spec).sample([problem])[0], 0.3) > 1e-3


def test_one_temperature_leaves_the_other_as_usual():
    problem = glass(5, 4)
    hot, cold = usual_beta_range(ising_vectors(problem))
    for settings, expected in [
        ({}, None),
        ({"beta_start": 1}, (1, cold)),
        ({"beta_end": 1}, (hot, 1)),
        ({"beta_end": hot / 2}, (hot / 2, hot / 2)),
    ]:
        assert chosen_beta_range(AnnealerSpec(decoder="mine", **settings), problem) == expected
    with pytest.raises(InputError, match="heat up"):
        AnnealerSpec(decoder="mine", beta_start=2, beta_end=1)


def test_temperatures_are_written_only_when_set(tmp_path):
    assert "beta" not in str(tannerforge.make_spec("qubo"))
    assert "beta_end=4," in str(tannerforge.make_spec("qubo:beta_end=4"))
    spec, path = AnnealerSpec(decoder="mine", sampler="simd", reads=2), tmp_path / "reads.jsonl"
    make_annealer(spec, record=path).sample([glass(4, 0)])
    with pytest.raises(InputError, match="has no samples"):
        make_annealer(spec.varied(beta_end=4), replay=path)


def test_a_solver_is_not_silently_ignored():
    with pytest.warns(TannerforgeWarning, match="the sampler simd uses none; leave out --solver"):
        make_annealer(AnnealerSpec(decoder="qubo", sampler="simd"), solver="North")
