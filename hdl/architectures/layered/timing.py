"""The layered core's status, and how many cycles each of its three stages takes for a frame."""

from functools import lru_cache
from typing import Any

import numpy as np

from golden.base.arrays import Array
from golden.decoders.layered.packets import Served
from hdl.architectures.layered.program import CodePlan, Program

LOAD_SETUP = 6
"""Cycles from a packet's first beat until its code and its length are known."""
FIRST_STEP = 7
"""Cycles in which the sequencer fetches its first layer."""
UNLOAD_SETUP, UNLOAD_DELAY = 3, 4
_LOADER, _UNLOADER = LOAD_SETUP + 2, UNLOAD_SETUP + UNLOAD_DELAY + 1
"""What those stages take beyond one cycle for each piece."""
_PIPELINE = 13
"""From a row's address to its verdict."""
_HANDOVER = 2


def status_bits(core: Served) -> dict[str, int]:
    own = {name: core.user_bits[name] for name in ("iterations", "tag")}
    return {"converged": 1, **own, "wrong_length": 1, "unknown_code": 1}


@lru_cache(maxsize=256)
def _piece_starts(plan: CodePlan, beat: int) -> Array:
    """Return the columns at which the walker starts a piece: a cycle of the loader or unloader."""
    code, plain = plan.code, plan.plain_blocks * plan.code.form.lift
    columns = np.arange(code.form.size[1])
    row, word = np.divmod(columns % code.form.lift, code.split)
    starts_run = (word == 0) & ((row == 0) | (code.split > 1))
    lanes = row + word
    if code.form.interleaved:
        place, block = np.divmod(columns[plain:] - plain, code.count)
        starts_run[plain:] = block == 0
        lanes[plain:] = place // code.split + place % code.split + block
    return np.flatnonzero(starts_run | (lanes % code.lanes == 0) | (columns % beat == 0))


def transfer_cycles(program: Program, code: int, columns: Array | int) -> Array:
    """Return the cycles in which so many of a code's first columns cross a port."""
    return np.asarray(
        np.searchsorted(_piece_starts(program.plans[code], program.spec.beat), columns)
    )


def decoding_cycles(plan: CodePlan, layers: Any, iterations: Any) -> Array:
    """A frame takes one pass more than its iterations, because each pass checks the one before."""
    passes = (np.asarray(iterations, np.int64) + 1) * np.take(plan.iteration_cycles, layers - 1)
    unneeded = np.take([layer.closing_pause for layer in plan.layers], -layers)
    return np.asarray(passes - unneeded + FIRST_STEP + _PIPELINE)


def latency(
    program: Program, code: int, layers: Any, iterations: Any, beats: Any = None, known: Any = True
) -> Array:
    """Return the cycles of frames that are alone in the core. Each argument may be an array.

    A packet is refused if its code is not `known`, or if it has other `beats` than are due.
    """
    plan, beat = program.plans[code], program.spec.beat
    columns = np.take([plan.code.columns(each) for each in range(plan.code.count + 1)], layers)
    due = -(-columns // beat)
    beats = due if beats is None else beats
    storing = transfer_cycles(program, code, np.minimum(beats * beat, columns))
    loading = np.where(known, storing + np.maximum(beats - due, 0), beats - 1)
    rest = np.where(known & (beats == due), decoding_cycles(plan, layers, iterations) + storing, 1)
    return np.asarray(_LOADER + loading + rest + _UNLOADER)


def period(program: Program, code: int, iterations: float) -> float:
    """Return the cycles from one whole frame to the next, when such frames come back to back."""
    plan = program.plans[code]
    transfer = int(transfer_cycles(program, code, plan.code.form.size[1]))
    decoding = (
        int(decoding_cycles(plan, plan.code.count, 0)) + iterations * plan.iteration_cycles[-1]
    )
    return max(transfer + max(_LOADER + 1, _UNLOADER + 1), decoding + _HANDOVER)
