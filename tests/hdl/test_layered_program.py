"""The layered core's program, its timing and its design folders, with no simulator."""

import json
import warnings

import numpy as np
import pytest
from amaranth.sim import Simulator

import tannerforge
from benchmarks.layered_core import answer_times
from golden.decoders.problem import Problem
from hdl.architectures.factory import hardware_problem
from hdl.architectures.layered.program import Program, program_of
from hdl.architectures.registry import ARCHITECTURES
from hdl.lib.rotator import Rotator
from hdl.lib.shift_networks import Network
from sim.proofs.layered.schedule import HazardError, run_everything
from tannerforge import InputError, TannerforgeWarning, load_code, load_codes, make_spec
from tests.layered_codes import every_kind


def program(codes, **settings):
    return program_of(Problem.of(load_codes(codes), make_spec("layered", **settings)))


@pytest.mark.parametrize("seed", range(12))
def test_no_schedule_has_a_hazard(seed):
    codes = every_kind(seed, lifts=(2, 6, 12, 35))
    assert run_everything(program(codes, lanes=[0, 1, 3, 7][seed % 4])) >= len(codes)


@pytest.mark.parametrize("field", ["cycles", "closing_cycles"])
def test_the_pauses_of_a_standards_code_are_no_longer_than_they_must_be(field):
    served = program(["wifi_648_5_6"]).served
    paused = [at for at, row in enumerate(Program(served).layers.rows) if row[field] > row["rows"]]
    assert paused
    for at in paused[-1:] if field == "closing_cycles" else paused:
        hurried = Program(served)
        hurried.layers.rows[at][field] -= 1
        with pytest.raises(HazardError, match="before it is written"):
            run_everything(hurried)


def test_lifting_sizes_share_one_schedule():
    several = program(["nr_bg2_2", "nr_bg2_15", "nr_bg2_384"])
    assert len(several.reads.rows) == 197 and len(several.shifts.rows) == 3 * 197
    assert several.codes.column("fewest_layers") == [4, 4, 4]


@pytest.mark.slow
@pytest.mark.parametrize(
    "sizes", [(1,), (21,), (1, 3, 4), (7, 14, 21), (5, 18, 35), (2, 3, 7, 16, 20, 33, 40)]
)
def test_the_rotator_is_numpys_roll(sizes):
    rotator, random = Rotator(Network(sizes), 1), np.random.default_rng(0)

    async def bench(context):
        for size in sizes:
            for shift in range(size):
                bits = random.integers(2, size=max(sizes)).tolist()
                context.set(rotator.size, size)
                context.set(rotator.shift, shift)
                context.set(rotator.word, sum(bit << at for at, bit in enumerate(bits)))
                await context.tick().repeat(4)
                rotated = [context.get(rotator.rotated) >> at & 1 for at in range(size)]
                assert rotated == np.roll(bits[:size], -shift).tolist()

    simulator = Simulator(rotator)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()


@pytest.mark.slow
@pytest.mark.parametrize(("beat", "iterations"), [(8, 2), (1, 1)], ids=["decoding", "ports"])
def test_the_stated_period_is_that_of_frames_back_to_back(beat, iterations):
    code = tannerforge.Code.classical(tannerforge.quasi_cyclic([[0, 1, 5, 2, 7, 3]] * 1, 12))
    problem = hardware_problem(code, make_spec("layered", beat=beat, iterations=iterations), None)
    # No check can move an LLR of 0, so a row with two of them stays unsatisfied.
    llrs = np.r_[np.zeros(24, int), np.full(47, 20), -20]
    times = answer_times(problem, llrs, 4)
    (period,) = ARCHITECTURES.of(problem.spec).periods(problem, iterations)
    assert np.diff(times)[1:].tolist() == [period, period]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    codes, path = load_codes(["nr_bg2_2", "nr_bg2_4", "nr_bg1_2"]), tmp_path_factory.mktemp("list")
    tannerforge.build_design(codes, make_spec("layered", beat=4), path, health_check=False)
    return path


@pytest.mark.slow
def test_a_folder_keeps_its_list_and_the_contracts_names(folder):
    design, (entry,) = tannerforge.load_design(folder), manifest(folder)["cores"]
    assert entry["codes"] == ["nr_bg2_2", "nr_bg2_4", "nr_bg1_2"]
    fields = [each["name"] for each in entry["in_user_fields"]]
    assert fields == ["code", "iterations", "tag", "layers"]
    assert (entry["in_bits"], entry["out_bits"], entry["tlast"]) == (32, 8, True)
    for name, form in design.code.members:
        assert (form.matrix() != load_code(name).h).nnz == 0


def manifest(folder):
    return json.loads((folder / "design.json").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["nr_bg2_4", "nr_ldpc_24_60"])
def test_a_list_decodes_any_of_its_codes_and_their_first_layers(cli, folder, tmp_path, name):
    code = load_code(name)
    words = code.encode(np.random.default_rng(0).integers(2, size=(3, code.message_bits)))
    llrs = 4.0 - 8.0 * words
    llrs[:, list(code.punctured)] = 0
    np.save(tmp_path / "llrs.npy", llrs)
    files = "--in", tmp_path / "llrs.npy", "--out", tmp_path / "out.npy"
    assert cli("decode", folder, "--code", name, *files).status == 0
    assert np.array_equal(np.load(tmp_path / "out.npy"), words)
    for wrong in ("nr_bg2_3", "3", "typo"):
        assert cli("decode", folder, "--code", wrong, *files).refused("lists nr_bg2_2")
    assert cli("decode", folder, *files).refused("add --code")
    assert cli("decode", folder, "--code", "1", *files).status == 2 * (name != "nr_bg2_4")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "value"), [("lift", 0), ("size", [5]), ("rows", ["999:0"]), ("rows", ["0:1"] * 42)]
)
def test_a_damaged_list_is_refused(folder, tmp_path, key, value):
    stored = manifest(folder)
    stored["code"]["list"][1][key] = value
    for file in folder.iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())
    (tmp_path / "design.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="build the design again"):
        tannerforge.load_design(tmp_path)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--code", "wifi_648_1_2", "--code", "wifi_648_1_2"], "list each code once"),
        (["--code", "wifi_648_1_2", "--code", "72_12"], "not a plain classical code"),
        (["--code", "wifi", "--decoder", "minsum"], "use the decoder layered"),
        (["--code", "dvbs2_16200_1_2"], "--decoder layered"),
    ],
)
def test_what_cannot_be_built_is_refused_with_the_remedy(cli, tmp_path, words, cause):
    refused = cli("build", *words, "--out", tmp_path)
    assert refused.status == 2 and cause in refused.err


def test_only_build_takes_a_whole_standard(cli):
    assert "such as wifi_648_1_2" in cli("info", "wifi").err
    assert "--decoder layered" in cli("info", "wifi_648_1_2").out


def test_a_list_may_be_given_in_any_natural_way(tmp_path):
    code = load_code("hamming_7_4")
    assert load_codes(code) is code and load_codes(code.h).n == 7
    (tmp_path / "base.txt").write_text("0 1 -1\n2 -1 0\n")
    mixed = load_codes([tmp_path / "base.txt", "hamming_7_4"], lift=3)
    assert [form.size for _, form in mixed.members] == [(6, 9), (3, 7)]
    assert [name for name, _ in load_codes([code.h, code.h[:2]]).members] == [
        "matrix_0",
        "matrix_1",
    ]
    with pytest.raises(InputError, match="load_codes"):
        tannerforge.make_core(["hamming_7_4", "repetition_5"], "layered")


def test_filler_is_no_information():
    problem = Problem.of(load_code("nr_ldpc_100_200"), make_spec("layered"))
    architecture = ARCHITECTURES.of(problem.spec)
    assert architecture.bits_per_cycle(problem) == [100 / architecture.periods(problem, 10)[0]]


@pytest.mark.slow
def test_idle_lanes_are_told_of():
    for name, lanes, words in [("peg_3_6_96", 0, "one lane"), ("ccsds_c2", 64, "lanes=73")]:
        with pytest.warns(TannerforgeWarning, match=words):
            hardware_problem(load_code(name), make_spec("layered", lanes=lanes), None)
    with warnings.catch_warnings(action="error"):
        hardware_problem(load_code("peg_3_6_96"), make_spec("layered", lanes=1), None)
