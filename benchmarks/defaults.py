"""Whether the defaults hold on the codes that people deploy, down to low error rates.

Every figure is the golden model's, with 20 iterations. Name parts to run only those.
"""

import math
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from benchmarks.common import WORK, Scoreboard, run_parts
from benchmarks.panel import LONG_CODES, QUANTUM_CODES, SHORT_CODES, circuits, classical
from golden.catalog.load import load_code
from golden.channels.circuit import CircuitChannel
from golden.codes import gf2
from golden.codes.code import Code
from golden.decoders.factory import decoder_for
from golden.decoders.protocol import Decoded
from golden.decoders.registry import make_spec
from golden.health.check import check_health
from tannerforge.experiments.api import simulate
from tannerforge.experiments.statistics import Tally

WIDTHS = (3, 4, 5, 6, 7, 8)
STEP = 0.1
"""Between the points of a curve, in dB."""
FORMER = "minsum:alpha=0.75"
MOST_GAP = {"wimax": 0.15, "wifi": 0.15, "nr": 0.3}


def run(code: Code, decoder: str, point: float | None, shots: float, errors: int) -> Tally:
    (tally,) = simulate(
        code,
        decoder,
        points=point,
        max_shots=shots,
        max_errors=errors,
        seed=1,
        out=WORK / "defaults.csv",
        health_check=False,
    )
    return tally


def counts(tally: Tally) -> str:
    return f"{tally.errors:,} in {tally.shots:,}"


@cache
def crossing(name: str, decoder: str, rate: float, errors: int = 100) -> tuple[float, str]:
    """Return the Eb/N0 at which the frame error rate falls to `rate`, and the counts beside it."""
    code, snr = classical(name), (SHORT_CODES | LONG_CODES)[name]
    before = run(code, decoder, snr, errors / rate, errors)
    while True:
        after = run(code, decoder, round(snr + STEP, 2), errors / rate, errors)
        if after.errors / after.shots <= rate:
            break
        snr, before = round(snr + STEP, 2), after
    high, low = (math.log(max(each.errors, 0.5) / each.shots) for each in (before, after))
    return snr + STEP * (high - math.log(rate)) / (high - low), f"{counts(before)}, {counts(after)}"


def gaps(board: Scoreboard, decoder: str = "minsum") -> None:
    """The gap to floating-point sum-product. Long codes stop at 1e-2, where theirs is steep."""
    for name in SHORT_CODES | LONG_CODES:
        for rate, errors in [(1e-2, 100), (1e-3, 100)] if name in SHORT_CODES else [(1e-2, 30)]:
            (ours, own), (exact, theirs) = (
                crossing(name, d, rate, errors) for d in (decoder, "bp")
            )
            what = f"{name}, dB behind bp at {rate:g}"
            if rate == 1e-3 and (most := MOST_GAP.get(name.partition("_")[0])):
                board.at_most(what, round(ours - exact, 3), most)
            else:
                board.note(f"{what}: {ours - exact:.3f}")
            board.note(f"  {decoder} {ours:.2f} dB ({own}); bp {exact:.2f} dB ({theirs})")


def floors(board: Scoreboard) -> None:
    tally = run(classical("wifi_1944_1_2"), "minsum", 2.5, 1e6, 200)
    board.at_most(f"wifi_1944_1_2 at 2.5 dB ({counts(tally)})", tally.errors / tally.shots, 1e-4)
    # With the offset given, a doubled scale is the same as LLRs that are twice too large.
    doubled = "minsum:alpha=1,offset=1,degree1_limit=24,llr_scale=6"
    past_the_waterfall(board, {"default": "minsum", "former": FORMER, "doubled": doubled})


def past_the_waterfall(board: Scoreboard, decoders: dict[str, str]) -> None:
    """Count each decoder's failures 0.75 dB past bp's point, and the default's at 8 dB."""
    for name in SHORT_CODES | LONG_CODES:
        code = classical(name)
        snr, _ = crossing(name, "bp", *((1e-3, 100) if name in SHORT_CODES else (1e-2, 30)))
        snr, shots = round(snr + 0.75, 1), 10**8 // code.n
        found = (f"{key} {counts(run(code, d, snr, shots, 100))}" for key, d in decoders.items())
        clean = run(code, decoders["default"], 8, shots // 8, 100)
        board.note(f"{name} at {snr} dB: {'; '.join(found)}; default at 8 dB {counts(clean)}")


def widths(board: Scoreboard, decoder: str = "minsum") -> None:
    """In the waterfall and past it. Clearly worse is half as many failures again, beyond chance."""
    for name, start in (SHORT_CODES | LONG_CODES).items():
        code = classical(name)
        for snr in (round(start + 0.4, 2), round(start + 1.1, 2)):
            found = [run(code, f"{decoder}:bits={b}", snr, 3e7 // code.n, 200) for b in WIDTHS]
            worse = [
                f"{wide.decoder} than {narrow.decoder}"
                for narrow, wide in combinations(found, 2)
                if _is_clearly_worse(wide, narrow)
            ]
            rates = "; ".join(map(counts, found))
            board.require(f"{name} at {snr} dB, 3 to 8 bits: {rates} {worse or ''}", not worse)


def _is_clearly_worse(one: Tally, other: Tally) -> bool:
    expected = 1.5 * other.errors / other.shots * one.shots
    spread = math.sqrt(one.errors + expected * 1.5 * one.shots / other.shots)
    return one.errors - expected > 3 * spread


def converged(board: Scoreboard) -> None:
    code = classical("nr_ldpc_1040_3120")
    for snr in (3.0, 4, 5, 6, 7, 8):
        new, old = (run(code, decoder, snr, 20_000, 10**6) for decoder in ("minsum", FORMER))
        missed, correct = new.correct_unconverged, new.shots - new.errors
        assert missed is not None
        what = f"{snr} dB: {missed} of {correct:,} correct frames unconverged"
        board.at_most(f"{what} (formerly {old.correct_unconverged})", missed / correct, 1e-3)
    for name, snr in (("nr_ldpc_40_80", 3), ("nr_ldpc_100_300", 2), ("nr_ldpc_1040_3120", 0.8)):
        new, old = (run(load_code(name), each, snr, 20_000, 10**6) for each in ("minsum", FORMER))
        hidden = [each.counts.get("undetected", 0) for each in (new, old)]
        board.note(
            f"{name} at {snr} dB: {hidden[0]} undetected of {counts(new)} failures; "
            f"formerly {hidden[1]} of {counts(old)}"
        )


def wrong_faults(code: Code, decoder: str, sector: str = "h") -> int:
    """Count the single faults whose estimate has another logical effect, or fails a CSS check."""
    matrix, model = code.matrix(sector), decoder_for(code, make_spec(decoder), sector)
    wrong = 0
    for start in range(0, code.n, 1024):
        residuals = model.decode_batch(matrix.T[start : start + 1024].toarray())
        residuals[np.arange(len(residuals)), start + np.arange(len(residuals))] ^= 1
        residuals = residuals[residuals.any(axis=1)]
        if code.is_css:
            tests = np.vstack([matrix.toarray(), code.logicals(sector)])
            wrong += int((residuals @ tests.T & 1).any(axis=1).sum())
        else:
            wrong += int(gf2.multiply(code.observables, residuals).any(axis=1).sum())
    return wrong


def warns(code: Code, decoder: str) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        check_health(code, make_spec(decoder).for_code(code), code.sectors)
    return bool(caught)


def quantum(board: Scoreboard) -> None:
    for name, p in QUANTUM_CODES.items():
        code = load_code(name)
        wrong = sum(wrong_faults(code, "sbms", sector) for sector in code.sectors)
        board.at_most(f"{name}, single errors wrong", wrong, 0)
        fixed, exact = (run(code, each, p, 1e6, 200) for each in ("sbms", "sbms:bits=float"))
        board.note(f"  at p = {p}: {counts(fixed)}; floating point {counts(exact)}")


def single_faults(board: Scoreboard) -> None:
    for name, circuit in circuits():
        half, whole = load_code(circuit, one_basis=True), load_code(circuit)
        board.at_most(f"{name}, one basis, wrong of {half.n:,}", wrong_faults(half, "sbms"), 0)
        board.require("  the health check is quiet", not warns(half, "sbms"))
        if warns(whole, "sbms"):
            board.note("  with both bases, it warns")
        else:
            board.at_most("  with both bases and no warning, wrong", wrong_faults(whole, "sbms"), 0)


def circuit_rates(board: Scoreboard) -> None:
    """In one basis, on the same shots. `relay_bp` runs in floating point, with its usual legs."""
    for name, circuit in circuits():
        if "144" in name or not name.endswith("0.001"):
            continue
        code = load_code(circuit, one_basis=True)
        shots = CircuitChannel(code).draw(5000, np.random.SeedSequence(1))
        board.note(f"{name}, failures in {len(shots):,}: {dict(_failures(code, shots))}")


def _failures(code: Code, shots: Any) -> Iterator[tuple[str, int]]:
    import pymatching
    import relay_bp

    syndromes = shots.frames("h", syndromes=True)
    assert code.priors is not None
    estimates = {
        name: decoder_for(code, make_spec(name)).decode_batch(syndromes)
        for name in ("sbms", "sbms:alpha=0.75", "relay")
    }
    peer = relay_bp.RelayDecoderF32(code.h, error_priors=code.priors, gamma0=0.1, stop_nconv=1)
    estimates["relay_bp"] = peer.decode_batch(syndromes)
    if code.h.getnnz(axis=0).max() <= 2:
        matching = pymatching.Matching(code.h, weights=np.log((1 - code.priors) / code.priors))
        estimates["pymatching"] = matching.decode_batch(syndromes)
    for name, bits in estimates.items():
        done = np.ones(len(bits), bool)
        answer = Decoded(bits=bits.astype(np.uint8), converged=done, iterations=done)
        yield name, int(shots.judge({"h": answer}, syndromes=True).failed.sum())


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*already holds more shots")  # Parts share their points.
    run_parts([gaps, floors, widths, converged, quantum, single_faults, circuit_rates], "numba")
