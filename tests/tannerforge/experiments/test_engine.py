import threading
import time
from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

import tannerforge
from golden.channels.factory import make_channel
from golden.decoders.factory import decoder_for
from golden.decoders.protocol import Decoded, Decoder
from golden.decoders.relay import fast as relay_engine
from tannerforge.experiments import batches, schedule, workers
from tannerforge.experiments.engine import run_experiment
from tannerforge.experiments.schedule import Limits
from tannerforge.experiments.tasks import DecoderRecipe, Task


def simulate(decoders="sbms", **options):
    defaults = {"channel": "depolarizing", "points": 0.04, "max_shots": 40_001}
    return tannerforge.simulate("72_12", decoders, **defaults | options)


def counted(tallies):
    return [(tally.shots, tally.errors, +tally.counts) for tally in tallies]


def test_hamming_fails_as_often_as_two_or_more_bits_flip():
    (tally,) = tannerforge.simulate("hamming_7_4", "ml", channel="bsc", points=0.05, max_shots=1e5)
    assert stats.binomtest(tally.errors, 100_000, stats.binom.sf(1, 7, 0.05)).pvalue > 1e-3
    assert tally.counts["undetected"] == tally.errors


@pytest.mark.parametrize("limit", [{}, {"max_errors": 700}])
@pytest.mark.slow
def test_counts_depend_on_the_seed_alone(limit, monkeypatch):
    alone = counted(simulate(workers=1, **limit))
    assert counted(simulate(seed=1, **limit)) != alone
    monkeypatch.setattr(schedule, "BATCH_SECONDS", 1e-4)
    crowd = simulate(["sbms:bits=4", "sbms"], points=[0.05, 0.04], workers=5, **limit)
    assert counted(crowd[3:]) == alone


def test_a_batch_that_spans_blocks_counts_the_same_shots(monkeypatch):
    monkeypatch.setattr(batches, "_MOST_SHOTS_PER_BLOCK", 300)
    relay = "relay:gamma0=0,legs=0,alpha=0.75,prior=5,iterations=20"  # This is sbms.
    both = simulate([relay, "sbms"], max_shots=9001)
    for tally in both:
        assert tally.errors == both[1].errors > 100
        assert tally.counts["bit_errors"] == both[1].counts["bit_errors"]


def test_llrs_that_span_blocks_give_the_same_failing_frames(monkeypatch):
    monkeypatch.setattr(batches, "_MOST_SHOTS_PER_BLOCK", 30)
    channel = make_channel(tannerforge.load_code("wimax_576_1_2"), "awgn", 1.5)
    spec = tannerforge.make_decoder(channel.code, "minsum").spec
    runner = batches.BatchRunner([Task(DecoderRecipe(label="a", spec=spec), channel, 0)], True)
    cuts = [(10, 70), (10, 30), (30, 60), (60, 70)]
    whole, *parts = runner.run([batches.Batch(0, *cut) for cut in cuts])
    assert 0 < len(whole.failures) < 60
    for ending, frames in whole.frames.items():
        assert np.array_equal(frames, np.concatenate([part.frames[ending] for part in parts]))


def test_a_run_ends_at_the_very_shot_of_its_last_error():
    (tally,) = simulate(max_errors=50)
    assert tally.errors == 50
    assert counted(simulate(max_shots=tally.shots)) == counted([tally])
    assert simulate(max_shots=tally.shots - 1)[0].errors == 49
    assert sum(n for name, n in tally.counts.items() if "iterations=" in name) == tally.shots


def test_a_longer_run_adds_only_what_is_new(tmp_path, monkeypatch):
    out = tmp_path / "stats.csv"
    expected = counted(simulate(["sbms", "sbms:bits=4"]))
    simulate(max_errors=10, out=out)
    simulate(max_shots=20_000, out=out)
    ran, run = [], batches.BatchRunner.run
    monkeypatch.setattr(
        batches.BatchRunner, "run", lambda runner, job: ran.extend(job) or run(runner, job)
    )
    assert counted(simulate(["sbms", "sbms:bits=4"], out=out)) == expected
    assert sum(batch.stop - batch.start for batch in ran) == 20_001 + 40_001
    assert counted(tannerforge.read_statistics(out)) == expected
    before = out.read_bytes()
    with pytest.warns(tannerforge.TannerforgeWarning, match="already holds more"):
        assert counted(simulate(max_shots=5, out=out)) == expected[:1]
    assert out.read_bytes() == before


def test_decoders_share_each_block(monkeypatch):
    blocks, draw = [], batches.draw_block
    monkeypatch.setattr(
        batches, "draw_block", lambda *given: blocks.append(given[2]) or draw(*given)
    )
    simulate(["sbms", "sbms:bits=4", "sbms:bits=5"], workers=1)
    assert blocks == [0, 1, 2]


@dataclass(frozen=True, kw_only=True, eq=False)
class Counted(Decoded):
    counts: dict


class SlowDevice(Decoder):
    def __init__(self, code, spec, sector):
        self.inner, self.spec, self.busy = decoder_for(code, spec, sector), spec, False

    def decode_detailed(self, frames, *, posteriors=True):
        assert not self.busy
        assert len(frames) <= 5
        self.busy = True
        time.sleep(0.001 * len(frames))
        self.busy = False
        decoded = self.inner.decode_detailed(frames)
        return Counted(**vars(decoded), counts={"reads": np.full(len(frames), 3)})


def test_a_slow_device_sees_the_same_frames_in_small_parts(monkeypatch):
    monkeypatch.setattr(schedule, "BATCH_SECONDS", 0.01 / 2)
    model = DecoderRecipe(label="model", spec=tannerforge.make_spec("sbms"))
    device = replace(
        model, label="device", source="board", build=SlowDevice, exclusive=True, least_batch=1
    )
    channel = make_channel(tannerforge.load_code("72_12"), "depolarizing", 0.08)
    fast, slow = run_experiment([model, device], [channel], Limits(shots=999, errors=20), workers=3)
    assert slow.counts.pop("reads") == 2 * 3 * slow.shots
    assert counted([slow]) == counted([fast])


@pytest.mark.parametrize(("device", "finishes"), [(False, False), (True, True)])
def test_closing_abandons_relay_and_waits_for_a_device(device, finishes, monkeypatch):
    started, finished = threading.Event(), threading.Event()
    steps = iter(range(20 if finishes else 6000))

    def step(*_):
        started.set()
        time.sleep(0.01)
        if next(steps, None) is None:
            finished.set()
        return finished.is_set()

    class Device(SlowDevice):
        def decode_detailed(self, frames, *, posteriors=True):
            while not step():
                pass
            return self.inner.decode_detailed(frames)

    monkeypatch.setattr(relay_engine, "advance", step)
    build = Device if device else decoder_for
    recipe = DecoderRecipe(label="", spec=tannerforge.make_spec("relay"), build=build)
    channel = make_channel(tannerforge.load_code("72_12"), "depolarizing", 0.01)
    pool = workers.Threads(batches.BatchRunner([Task(recipe, channel, 0)], False), 1)
    pool.submit([batches.Batch(0, 0, 1)])
    assert started.wait(60)
    pool.close()
    assert finished.is_set() == finishes


@pytest.mark.parametrize(("iterations", "shots"), [(10, 4096), (18_080, 256)])
def test_relays_batches_are_large_only_where_slow_frames_are_rare(iterations, shots):
    channel = make_channel(tannerforge.load_code("72_12"), "depolarizing", 0.01)
    task = Task(DecoderRecipe(label="", spec=tannerforge.make_spec("relay")), channel, 0)
    progress = schedule.TaskProgress(task.blank, Limits(shots=10**6), channel.where)
    planner = schedule.BatchPlanner(0, task, progress)
    assert planner.issue() == (0, 0, 256)
    times = {"iterations": np.full(256, iterations)}
    planner.pace(
        batches.BatchResults(shots=256, seconds=9, failures=[], times=times, counts={}, frames={})
    )
    assert planner.issue() == (0, 256, 256 + shots)


@pytest.mark.parametrize(
    "wrong", [{"max_shots": 0}, {"max_errors": 1.5}, {"seed": -1}, {"points": []}, {"workers": 1e6}]
)
def test_bad_arguments_are_refused(wrong):
    with pytest.raises(tannerforge.InputError):
        simulate(**wrong)


@pytest.mark.parametrize(("errors", "shots"), [(0, 10**7), (1, 10), (10, 10), (155, 10**6)])
def test_the_interval_is_scipys_exact_one(errors, shots):
    exact = stats.binomtest(errors, shots).proportion_ci()
    assert tannerforge.confidence_interval(errors, shots) == pytest.approx(tuple(exact), rel=1e-4)
