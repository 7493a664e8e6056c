"""A worker's part: draw a block of shots, decode some of them, and judge the answers.

A channel's shots come in blocks of one size, each with a seed of its own. So shot i is the same
whoever draws it, and however the work is divided. The sizes and the seeds are part of the
statistics file's format: a change would make a resumed run count other shots.
"""

import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from golden.base.arrays import Array
from golden.base.errors import MissingToolError
from golden.base.files import sha256
from golden.base.parallel import one_processor, usable_processors
from golden.base.version import __version__
from golden.channels.base import Channel, Judgement, Shots
from golden.decoders.protocol import Decoded, Decoder, ProblemDecoder
from tannerforge.experiments.statistics import UNCONVERGED, Tally, compact_json
from tannerforge.experiments.tasks import Task

_COLUMNS_PER_BLOCK = 2**21
_FAULTS_PER_BLOCK = 2**24
"""A circuit has so many columns that a smaller block would leave a decoder's lanes idle."""
_MOST_SHOTS_PER_BLOCK = 16384


def block_shots(channel: Channel) -> int:
    columns = _FAULTS_PER_BLOCK if channel.code.is_circuit else _COLUMNS_PER_BLOCK
    return max(1, min(columns // channel.columns_per_shot, _MOST_SHOTS_PER_BLOCK))


def draw_block(channel: Channel, seed: int, block: int) -> Shots:
    sequence = np.random.SeedSequence(int(_stream(channel, seed), 16), spawn_key=(block,))
    return channel.draw(block_shots(channel), sequence)


def _stream(channel: Channel, seed: int) -> str:
    return sha256(compact_json([seed, channel.describe()["name"], float(channel.point)]))


class Batch(NamedTuple):
    """Shots `start` to `stop` of the task with this index."""

    task: int
    start: int
    stop: int


@dataclass(frozen=True, kw_only=True, eq=False)
class BatchResults:
    """A batch's results shot by shot, so that a run can stop at the very shot that it should."""

    shots: int
    seconds: float
    failures: Array
    """The failing shots' places in the batch."""
    times: dict[str, Array]
    """Each shot's `iterations`, and its `cycles` if the decoder has a core."""
    counts: dict[str, tuple[Array, Array]]
    """By name, the places where a count is not zero, and its values there."""
    frames: dict[str, Array]
    """The failing shots' frames, by the ending of the file that they belong in."""
    window_cycles: Array | None = None
    """(shots, windows), if the task plays a streaming core's queue."""

    def until_error(self, errors: int) -> "BatchResults":
        """Return these results up to the shot that makes so many errors, if one does."""
        if len(self.failures) < errors:
            return self
        shots = int(self.failures[errors - 1]) + 1
        return replace(
            self,
            shots=shots,
            seconds=self.seconds * shots / self.shots,
            failures=self.failures[:errors],
            times={unit: times[:shots] for unit, times in self.times.items()},
            counts={
                name: (places[places < shots], values[places < shots])
                for name, (places, values) in self.counts.items()
            },
            frames={ending: frames[:errors] for ending, frames in self.frames.items()},
            window_cycles=None if self.window_cycles is None else self.window_cycles[:shots],
        )

    def tally(self, blank: Tally) -> Tally:
        counts = Counter({name: int(values.sum()) for name, (_, values) in self.counts.items()})
        for unit, times in self.times.items():
            for taken, shots in _histogram(times):
                counts[f"{unit}={taken}"] = shots
        return replace(
            blank,
            shots=self.shots,
            errors=len(self.failures),
            seconds=self.seconds,
            correct_unconverged=counts.pop(UNCONVERGED, None),
            counts=counts,
        )


class BatchRunner:
    """Runs the batches of some tasks. Threads share one, and a cluster's workers get copies."""

    def __init__(self, tasks: Sequence[Task], keep_failures: bool) -> None:
        self.tasks, self._keep_failures = tasks, keep_failures
        self._building, self._device = threading.Lock(), threading.Lock()
        self._decoders: dict[int, dict[str, Decoder]] = {}
        # A point's decoders share each block, and a slow one comes back to it many times.
        self._draw = lru_cache(maxsize=2 + usable_processors())(draw_block)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled_runner, (self.tasks, self._keep_failures, __version__)

    def decoders(self, task: int) -> dict[str, Decoder]:
        with self._building:
            if task not in self._decoders:
                self._decoders[task] = self.tasks[task].decoders()
            return self._decoders[task]

    def run(self, batches: Sequence[Batch]) -> list[BatchResults]:
        with one_processor():
            return list(map(self._run_batch, batches))

    def _parts(self, batch: Batch) -> Iterator[Shots]:
        """Yield the batch's shots, block by block."""
        task, start = self.tasks[batch.task], batch.start
        while start < batch.stop:
            block, offset = divmod(start, block_shots(task.channel))
            shots = self._draw(task.channel, task.seed, block)
            count = min(batch.stop - start, len(shots) - offset)
            yield shots if count == len(shots) else shots.part(offset, offset + count)
            start += count

    def _run_batch(self, batch: Batch) -> BatchResults:
        task, decoders = self.tasks[batch.task], self.decoders(batch.task)
        parts, syndromes = list(self._parts(batch)), task.spec.takes_syndromes
        frames = {
            sector: [part.frames(sector, syndromes=syndromes) for part in parts]
            for sector in decoders
        }
        with self._device if task.recipe.exclusive else nullcontext():
            began = time.perf_counter()
            answers = {
                sector: _decode(decoder, frames[sector], task, sector, batch.start)
                for sector, decoder in decoders.items()
            }
            seconds = time.perf_counter() - began
        judged = _judge(parts, answers, syndromes)
        counts = {"bit_errors": judged.bit_errors, "undetected": judged.undetected}
        converged = np.logical_and.reduce([each.converged for each in answers.values()])
        counts[UNCONVERGED] = ~judged.failed & ~converged
        for name, values in task.algorithm.counts(list(answers.values())).items():
            counts[name] = counts.get(name, 0) + values
        times = {"iterations": np.maximum.reduce([each.iterations for each in answers.values()])}
        if (cycles := task.cycles(answers)) is not None:
            times["cycles"] = cycles
        failures = np.flatnonzero(judged.failed)
        kept: dict[str, Array] = {}
        if self._keep_failures and len(failures):
            for sector, decoder in decoders.items():
                kept |= _failure_files(sector, decoder, _rows(frames[sector], failures))
        return BatchResults(
            shots=len(judged.failed),
            seconds=seconds,
            failures=failures,
            times={unit: _narrowed(values) for unit, values in times.items()},
            counts={name: _sparse(values) for name, values in counts.items()},
            frames=kept,
            window_cycles=task.window_cycles(answers),
        )


def _unpickled_runner(tasks: Sequence[Task], keep_failures: bool, version: str) -> BatchRunner:
    if version != __version__:
        raise MissingToolError(
            f"a worker has Tannerforge {__version__}; install {version} on the whole cluster"
        )
    return BatchRunner(tasks, keep_failures)


def _decode(
    decoder: Decoder, parts: Sequence[Array], task: Task, sector: str, first: int
) -> Decoded:
    """A decoder that draws at random has `decode_shots`, or equal frames would share a draw."""
    if hasattr(decoder, "decode_shots"):
        stream = f"{_stream(task.channel, task.seed)} {sector}"
        answers: Decoded = decoder.decode_shots(_joined(parts), stream, first)
        return answers
    if isinstance(decoder, ProblemDecoder) and len(parts) > 1:
        # Joining real LLRs would copy eight times as many bytes as joining their port values.
        return decoder.decode_port_values(_joined([decoder.port_values(each) for each in parts]))
    return decoder.decode_detailed(_joined(parts), posteriors=False)


def _rows(parts: Sequence[Array], places: Array) -> Array:
    """Return `_joined(parts)[places]` for rising places, without copying the other rows."""
    rows, start = [], 0
    for part in parts:
        rows.append(part[places[(places >= start) & (places < start + len(part))] - start])
        start += len(part)
    return _joined(rows)


def _joined(arrays: Sequence[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _judge(parts: Sequence[Shots], answers: Mapping[str, Decoded], syndromes: bool) -> Judgement:
    judgements, start = [], 0
    for part in parts:
        own = {sector: each.part(start, start + len(part)) for sector, each in answers.items()}
        judgements.append(vars(part.judge(own, syndromes=syndromes)))
        start += len(part)
    return Judgement(**{key: _joined([each[key] for each in judgements]) for key in judgements[0]})


def _histogram(times: Array) -> Iterator[tuple[int, int]]:
    if times.itemsize > 2:  # A table of every value would be far longer than the batch.
        values, counts = np.unique(times, return_counts=True)
    else:
        counts = np.bincount(times)
        values = np.flatnonzero(counts)
        counts = counts[values]
    return zip(values.tolist(), counts.tolist(), strict=True)


def _narrowed(values: Array) -> Array:
    return values.astype(np.min_scalar_type(int(values.max())))


def _sparse(values: Array) -> tuple[Array, Array]:
    places = np.flatnonzero(values != 0)
    return places, values[places]


def _failure_files(sector: str, decoder: Decoder, frames: Array) -> dict[str, Array]:
    spec = decoder.spec
    if spec.takes_syndromes:
        return {f"{sector}.01": frames}
    files = {f"{sector}.llr.txt": frames}
    if isinstance(decoder, ProblemDecoder) and decoder.problem.spec.is_fixed_point:
        files[f"{sector}.port.txt"] = decoder.port_values(frames)
    return files
