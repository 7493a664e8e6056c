"""Planning traffic that is hard on a core's handshakes."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hdl.architectures.interface import Beats, Interface
from hdl.design.ports import TimedAnswers
from sim.bench.plan import LONG_RESET, LONG_STALL, BenchStep

LONGEST_PAUSE = 12
LONGEST_STALL = 1100
"""A long stall grows with the run, so that it stays a small share of it, up to this length."""
FOREVER = 10**9
RESET_SHARE = 0.03
UNDISTURBED_SHARE = 0.4
"""Of the frames of a core whose latency depends on the traffic."""
STAGE_RESETS = 6
FRAMES_AFTER_RESET = 4
MOST_CROWDING = 32
"""A deeper core is a queue of beats, which one long frame fills more quickly."""
SETTLED = 3
"""A gap in which the drivers have caught up with the next step's back-pressure."""


class Traffic:
    """Plans the steps for some frames. `used` marks the bits of their beats that are no padding.

    The last `unfinished` of the frames are only for `unfinished_steps`.
    """

    def __init__(
        self,
        interface: Interface,
        frames: Beats,
        used: Beats,
        golden: TimedAnswers,
        seed: int,
        unfinished: int = 0,
    ) -> None:
        self._interface, self._frames, self._used, self._golden = interface, frames, used, golden
        self._random = random.Random(seed)
        self._count = len(frames) - unfinished

    def steps(
        self, probe_at: Sequence[tuple[int, ...]], stage: str, in_stage: Mapping[int, range]
    ) -> list[BenchStep]:
        """Each frame in order, with random pauses and resets, then each situation once on purpose.

        A reset discards an extra frame, so every frame is also seen to finish. `probe_at` is for
        the first frames only. `in_stage` has, for the frames that reach a rare later `stage`, the
        cycles in which it runs.
        """
        steps = [*self._random_steps(probe_at)]
        if self._interface.carries_state:
            return [*steps, *self._restarts(), *self._long_waits(0)]
        steps += self._stage_resets(stage, in_stage)
        steps += [*self._situations(), *self._long_waits(self._count - 1)]
        return steps if self._interface.is_plain else [*steps, *self._crowding()]

    def unfinished_steps(self, cycles: int) -> list[BenchStep]:
        """Reset each unfinished frame after so many cycles, by which a wrong answer would show."""
        return [
            replace(self._step(frame, SETTLED, FOREVER), reset_at=cycles, reset_stage="slow_frame")
            for frame in range(self._count, len(self._frames))
        ]

    def _random_steps(self, probe_at: Sequence[tuple[int, ...]]) -> Iterator[BenchStep]:
        rng, interface, frames = self._random, self._interface, self._count
        undisturbed = False
        for frame in range(frames):
            if frame and rng.random() < RESET_SHARE and not interface.carries_state:
                yield self._discarded(rng.randrange(frames), stalled=rng.random() < 0.3)
            gap = rng.choice([None, None, 0, rng.randint(1, LONGEST_PAUSE)])
            stall = rng.choice([0, 0, None, rng.randint(1, LONGEST_PAUSE)])
            probes = probe_at[frame] if frame < len(probe_at) else ()
            pauses = False
            if not interface.is_plain:
                if undisturbed and gap is None:
                    gap = 0  # The frame before stays alone in the core.
                undisturbed = not frame or bool(probes) or rng.random() < UNDISTURBED_SHARE
                gap, stall = (SETTLED, 0) if undisturbed else (gap, stall)
                pauses = not undisturbed and rng.random() < 0.5
            yield replace(self._step(frame, gap, stall), probe_at=probes, pauses=pauses)

    def _stage_resets(self, stage: str, in_stage: Mapping[int, range]) -> Iterator[BenchStep]:
        if not in_stage:
            return
        longest = max(in_stage, key=lambda frame: len(in_stage[frame]))
        window = in_stage[longest]
        for part in range(STAGE_RESETS):
            at = window[part * (len(window) - 1) // (STAGE_RESETS - 1)]
            yield replace(self._step(longest, SETTLED, FOREVER), reset_at=at, reset_stage=stage)
            # Only a frame that needs that stage meets whatever the reset left in it.
            yield self._step(self._random.choice(list(in_stage)), 0, 0)

    def _situations(self) -> list[BenchStep]:
        cycles, last = self._golden.cycles[: self._count], self._count - 1
        slowest = int(cycles.argmax())
        return [
            self._step(0, SETTLED, LONGEST_PAUSE),
            self._step(last, None, 0),
            self._step(0, None, 0),
            self._discarded(slowest, stalled=False),
            # Long enough for the discarded frame to come out, if the reset missed it.
            self._step(last, int(cycles[slowest]) + SETTLED, 0),
            self._discarded(last, stalled=True),
            self._step(0, None, None),
        ]

    def _long_waits(self, frame: int) -> list[BenchStep]:
        """Hold a reset for long, and then an answer, while the next frame is on offer."""
        stall = min(LONG_STALL + self._count, LONGEST_STALL)
        reset = max(LONG_RESET, stall // 4)
        following = [self._step(1, None, 0)] if self._count > 1 else []
        return [
            replace(self._discarded(frame, stalled=False), reset_cycles=reset),
            replace(self._step(0, SETTLED, 0), first_stall=stall),
            *following,
        ]

    def _crowding(self) -> Iterator[BenchStep]:
        """Offer more frames than fit behind a stalled answer, then reset after a first beat."""
        frames = self._count
        yield self._step(0, SETTLED, LONGEST_PAUSE)
        for later in range(1, min(self._interface.frames_in_flight, MOST_CROWDING) + 2):
            yield replace(self._step(later % frames, None, LONGEST_PAUSE), pauses=later % 2 == 0)
        yield replace(self._step(frames - 1, SETTLED, FOREVER), reset_at=0, pauses=True)
        yield self._step(0, SETTLED, 0)

    def _restarts(self) -> Iterator[BenchStep]:
        """After a reset, a core that carries state has known answers only from frame 0 on."""
        for stalled in (False, True):
            yield self._discarded(0, stalled=stalled)
            for frame in range(min(self._count, FRAMES_AFTER_RESET)):
                yield self._step(frame, None, None)

    def _step(self, frame: int, gap: int | None, stall: int | None) -> BenchStep:
        """Padding is noise, and so is s_axis_tuser after the first beat."""
        rng, form = self._random, self._interface.frames
        beats, used = (each.part(frame, frame + 1) for each in (self._frames, self._used))
        tdata = [
            f"{word | rng.getrandbits(8 * form.data_bytes - bits) << bits:x}"
            for word, bits in zip(beats.words(), map(int.bit_length, used.words()), strict=True)
        ]
        return BenchStep(
            frame=frame,
            tdata=tdata,
            tuser=[int(beats.user[0]), *(rng.getrandbits(form.user_bits) for _ in tdata[1:])],
            answer_beats=int(self._golden.beats.counts[frame]),
            gap=gap,
            stall=stall,
        )

    def _discarded(self, frame: int, *, stalled: bool) -> BenchStep:
        rng, needed = self._random, int(self._golden.cycles[frame])
        at = needed + rng.randint(1, 3) if stalled else rng.randrange(max(needed, 1))
        return replace(self._step(frame, SETTLED, FOREVER), reset_at=at)
