"""The parallel cores with `beat` or `overlap`: against their models, and against planted faults."""

import subprocess

import pytest

from sim.proofs.prove import discharge, obligations

pytestmark = pytest.mark.filterwarnings("ignore:.*(has changed since it was built|is poor for)")

NARROW = "minsum:bits=4,iterations=3,beat=3"
RELAY = "relay:bits=3,iterations=1,legs=3,leg_iterations=2,solutions=2,beat=2"
OSD = "sbms+osd0:bits=3,iterations=2,beat=1,clocks=1,fixed_latency=true"
OVERLAPPED = "sbms:bits=4,iterations=3,overlap=true"


def verified(cli, path, *flags):
    run = cli("verify", path, "--simulator", "icarus", *flags, "--json")
    return run.status, run.json["cores"][0]


def proofs_of(folder, ending, kind):
    found = obligations(folder.design, folder.core)
    chosen = [each for each in found if each.module.endswith(ending) and each.kind == kind]
    return [discharge(each, 120).status for each in chosen]


@pytest.mark.parametrize("decoder", [NARROW, OVERLAPPED])
def test_frames_share_the_core_under_traffic(cli, hamming, icarus, decoder):
    status, core = verified(cli, hamming(decoder).path, "--frames", 40)
    assert (status, core["frames"], core["mismatches"]) == (0, 40, 0)
    assert core["timed_frames"] and core["messages"] and core["traffic"]["overlap"]
    if decoder == NARROW:
        assert core["hard_states"]["wrong_length"] and core["hard_states"]["own_iteration_limit"]


@pytest.mark.parametrize("decoder", [RELAY, OSD, OVERLAPPED])
def test_the_plain_testbench_passes(hamming, icarus, decoder):
    folder = hamming(decoder)
    files = f"{folder.core.top}_tb.v", folder.core.file
    subprocess.run(["iverilog", "-g2005", *files], cwd=folder.path, check=True)
    run = subprocess.run(["vvp", "a.out"], cwd=folder.path, capture_output=True, text=True)
    assert "PASS" in run.stdout and not run.returncode


def test_an_ignored_limit_is_found_and_its_packet_replays(cli, hamming, icarus):
    folder = hamming(RELAY)
    folder.reconnect("wide", "limit", "3'd7")
    status, core = verified(cli, folder.path, "--frames", 20)
    assert status == 1
    assert verified(cli, hamming(RELAY, "sound").path, "--replay", core["saved_input"])[0] == 0


@pytest.mark.parametrize(
    ("decoder", "module", "sound", "faulty"),
    [
        (NARROW, "_controller", "limit - ", "(limit | 1'b1) - "),
        (RELAY, "_legs", "limit - ", "(limit | 1'b1) - "),
        (OVERLAPPED, "_controller", "~ was_checking", "1'b1"),
    ],
)
def test_a_controller_is_proved_and_a_faulty_one_is_not(hamming, decoder, module, sound, faulty):
    folder = hamming(decoder)
    assert proofs_of(folder, module, "controller") == ["proved"]
    start = rf"(module {folder.core.top}{module}\((?:(?!endmodule).)*?= )"
    folder.substitute(start + sound, lambda found: found[1] + faulty)
    assert proofs_of(folder, module, "controller") == ["failed"]


@pytest.mark.parametrize(
    ("decoder", "instance", "port", "statuses"),
    [
        (NARROW, "controller", "limit", ["failed", "proved"]),
        (NARROW, "receiver", "frames__valid", ["proved", "failed"]),
        (OVERLAPPED, "vnu_3", "capture", ["failed"]),
    ],
)
def test_a_miswired_port_fails_only_its_own_proof(hamming, decoder, instance, port, statuses):
    folder = hamming(decoder)
    folder.reconnect(instance, port, "~@")
    assert proofs_of(folder, "", "wiring") == statuses


def test_the_overlapped_core_is_wired_as_its_matrix(hamming):
    assert proofs_of(hamming(OVERLAPPED), "", "wiring") == ["proved"]
