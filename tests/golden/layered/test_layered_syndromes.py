"""A syndrome together with each frame's LLRs, as in key reconciliation."""

import numpy as np
import pytest

from golden.codes import gf2
from golden.codes.code_list import CodeList
from golden.formats.frames import read_frames, write_frames
from tannerforge import InputError, load_code, make_decoder


def keys_of(code, count=20):
    """Return one side's keys and their syndromes, and the other side's LLRs, with 3% wrong."""
    random = np.random.default_rng(1)
    keys = random.integers(2, size=(count, code.n), dtype=np.uint8)
    llrs = 3.5 * (1 - 2.0 * (keys ^ (random.random(keys.shape) < 0.03)))
    return keys, gf2.multiply(code.h, keys), llrs


@pytest.mark.slow
def test_the_other_sides_keys_are_recovered():
    code = load_code("wimax_576_1_2")
    decoder, (keys, syndromes, llrs) = make_decoder(code, "layered"), keys_of(code)
    assert np.array_equal(decoder.decode_batch(llrs, syndromes=syndromes), keys)
    assert np.array_equal(decoder.decode(llrs[0], syndrome=syndromes[0]), keys[0])
    assert decoder.decode_detailed(llrs, syndromes=syndromes).converged.all()
    assert not decoder.decode_detailed(llrs).converged.any()


@pytest.mark.slow
def test_a_code_that_ends_inside_a_layer_of_a_listed_code_takes_its_own_syndromes():
    codes = CodeList.of([load_code(name) for name in ("wifi_648_1_2", "nr_ldpc_100_500")])
    code = codes.choose(load_code("nr_ldpc_100_301"))
    keys, syndromes, llrs = keys_of(code)
    assert code.h.shape[0] % code.members[1].form.lift
    decoded = make_decoder(code, "layered").decode_detailed(llrs, syndromes=syndromes)
    assert decoded.converged.all() and np.array_equal(decoded.bits, keys)


@pytest.mark.parametrize(
    ("decoder", "syndromes", "cause"),
    [
        ("layered:bits=float", np.zeros((1, 3)), "2 frames of LLRs and 1 syndromes"),
        ("layered:bits=float", np.zeros((2, 4)), "give each syndrome 3 numbers"),
        ("layered:bits=float", np.full((2, 3), 2), "only zeros and ones"),
        ("minsum", np.zeros((2, 3)), "takes no syndrome.*layered"),
        ("bp", np.zeros((2, 3)), "takes no syndrome.*layered"),
    ],
)
def test_wrong_syndromes_are_refused(decoder, syndromes, cause):
    with pytest.raises(InputError, match=cause):
        make_decoder("hamming_7_4", decoder).decode_batch(-np.ones((2, 7)), syndromes=syndromes)


@pytest.mark.slow
def test_the_decode_command_takes_a_file_of_syndromes(cli, tmp_path):
    design, given, out = tmp_path / "design", tmp_path / "syndromes.01", tmp_path / "keys.01"
    flags = "--decoder", "layered", "--no-health-check", "--out", design
    assert cli("build", "--code", "hamming_7_4", *flags).status == 0
    keys = np.eye(7, dtype=np.uint8)
    write_frames(given, gf2.multiply(load_code("hamming_7_4").h, keys), bits=True)
    write_frames(tmp_path / "llrs.txt", 4 - 8.0 * keys, bits=False)
    command = "decode", design, "--in", tmp_path / "llrs.txt", "--syndromes", given, "--out"
    assert cli(*command, out, "--json").json["converged"] == 7
    assert np.array_equal(read_frames(out, 7, bits=True), keys)
    assert cli(*command, out, "--engine", "rtl").refused("use --engine golden")
    assert cli(*command, given).refused("would overwrite the input")
    given.write_text("000\n")
    assert cli(*command, out).refused("has 7 frames", "has 1 syndromes")
