"""From a code, a channel's name and a point to a Channel."""

import math
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from golden.base.errors import InputError, suggest, warn
from golden.channels.base import Channel
from golden.channels.circuit import CircuitChannel
from golden.channels.flips import FlipChannel
from golden.channels.gaussian import Awgn, Rayleigh, Traced, snr_at_unit_noise
from golden.channels.long_circuit import LongCircuitChannel
from golden.channels.names import CHOICES, QAM, SETTINGS, default_channel
from golden.channels.qam import Qam
from golden.channels.traces import MAX_DECIBELS, read_trace
from golden.channels.transmission import RateMatchedBsc, sends_each_column_once
from golden.codes.code import Code

DEFAULT_POINTS = {
    "depolarizing": (0.02, 0.03, 0.04, 0.06),
    "bsc": (0.02, 0.03, 0.04, 0.06),
    "awgn": (1.0, 2.0, 3.0, 4.0),
    "rayleigh": (2.0, 4.0, 6.0, 8.0),
}


def make_channel(
    code: Code, name: str | None, point: float, *, sector: str | None = None, **settings: Any
) -> Channel:
    """A channel at one point. `names.SETTINGS` lists the settings; None means the default."""
    return make_channels(code, name, [point], sector=sector, **settings)[0]


def make_channels(
    code: Code,
    name: str | None,
    points: Sequence[float] | None,
    *,
    sector: str | None = None,
    **given: Any,
) -> list[Channel]:
    """A channel for each point. Without points, a trace is taken at the SNR that was measured."""
    name = name or default_channel(quantum=code.is_css, circuit=code.observables is not None)
    settings = _resolve(name, given)
    sectors = code.sectors if sector is None else (code.sector(sector),)
    _check_code(code, name, all_zero=settings["all_zero"])
    if name == "circuit":
        if points is not None:
            raise InputError(
                "the circuit channel has no points, for the noise is in the circuit; leave out "
                "--points, and give a circuit for each noise strength"
            )
        is_long = code.rounds is not None and code.rounds.skipped > 0
        return [LongCircuitChannel(code) if is_long else CircuitChannel(code)]
    code.require_whole(f"the {name} channel")
    if "trace" in settings:
        trace = settings["trace"] = read_trace(Path(settings["trace"]))
        if points is None:
            ours, measured = (
                snr_at_unit_noise(code, snr, settings["modulation"])
                for snr in (settings["snr"], "esn0")
            )
            points = [round(10 * math.log10(trace.mean_snr * ours / measured), 3)]
    points = [_checked_point(name, x) for x in (DEFAULT_POINTS[name] if points is None else points)]
    if "snr" in settings:
        kind = Rayleigh if name == "rayleigh" else Traced if "trace" in settings else Awgn
        interleaver = settings.pop("interleaver")
        media: list[Any] = [kind(code, point, **settings) for point in points]
        if settings["modulation"] in QAM:
            return [Qam(medium, interleaver=interleaver) for medium in media]
        return media
    if sends_each_column_once(code):
        return [FlipChannel(code, name, point, sectors, **settings) for point in points]
    return [RateMatchedBsc(code, point, **settings) for point in points]


def _resolve(name: str, given: dict[str, Any]) -> dict[str, Any]:
    if name not in SETTINGS:
        raise InputError(f"there is no channel {name!r}; {suggest(name, SETTINGS)}")
    given = {key: value for key, value in given.items() if value is not None}
    if given.get("all_zero") is False:
        del given["all_zero"]
    for key, value in given.items():
        owners = [channel for channel in SETTINGS if key in SETTINGS[channel]]
        if not owners:
            remedy = suggest(key, SETTINGS[name]) if SETTINGS[name] else "leave it out"
            raise InputError(f"{name} has no setting {key!r}; {remedy}")
        if name not in owners:
            raise InputError(
                f"--{key.replace('_', '-')} does not apply to the {name} channel; "
                f"leave it out, or use --channel {' or '.join(owners)}"
            )
        if key in CHOICES and value not in CHOICES[key]:
            raise InputError(f"{key} is {value!r}; {suggest(str(value), CHOICES[key])}")
        if key == "all_zero" and not isinstance(value, bool):
            raise InputError(f"all_zero is {value!r}; use True or False")
    _check_modulation(given)
    defaults = {key: CHOICES[key][0] for key in SETTINGS[name] if key in CHOICES}
    return {"all_zero": False, **defaults, **given}


def _check_modulation(given: dict[str, Any]) -> None:
    modulation = given.get("modulation", CHOICES["modulation"][0])
    if modulation not in QAM:
        if given.get("interleaver", "none") != "none":
            raise InputError(
                f"{modulation} protects all bits alike, and is sent without an interleaver; "
                f"leave out --interleaver, or use --modulation {' or '.join(QAM)}"
            )
    elif given.get("all_zero"):
        raise InputError(
            f"the all-zero codeword is one point of {modulation} over and over, so its error rate "
            "is not the code's; leave out --all-zero"
        )
    elif given.get("knowledge", "full") != "full":
        raise InputError(
            f"{modulation} carries bits in its amplitudes, so its receiver needs each gain; "
            "leave out --knowledge, or use --modulation bpsk or qpsk"
        )


def _check_code(code: Code, name: str, *, all_zero: bool) -> None:
    if name == "circuit" and not code.is_circuit:
        raise InputError(
            f"the circuit channel needs priors and observables, and {code.name} does not have "
            "both; give a .stim or .dem file with observables, or choose another --channel"
        )
    if code.observables is not None and name not in ("circuit", "bsc"):
        raise InputError(
            f"the columns of {code.name} are a circuit's faults, which {name} cannot act on; "
            "use --channel circuit"
        )
    if code.is_css and "snr" in SETTINGS[name]:
        raise InputError(
            f"{name} sends classical codewords, and {code.name} is a CSS pair; "
            "use --channel depolarizing or bsc"
        )
    if (code.is_css or name == "depolarizing") and not sends_each_column_once(code):
        raise InputError(
            f"{code.name} punctures, fills, repeats or reorders columns, which qubits cannot do; "
            "use a classical code with --channel bsc, awgn or rayleigh"
        )
    if name == "depolarizing" and not code.is_css:
        warn(
            f"{code.name} is one matrix, so its columns flip at 2p/3 and every residual fails, "
            "even a stabilizer; add --hz for the logical error rate"
        )
    if all_zero and code.punctured:
        warn(
            "the all-zero codeword flatters a decoder, which reads a punctured column as 0; "
            "leave out --all-zero for true error rates"
        )


def _checked_point(name: str, point: Any) -> float:
    low, high, what = 0, 1, "a probability"
    if "snr" in SETTINGS[name]:
        low, high, what = -MAX_DECIBELS, MAX_DECIBELS, "an SNR in dB"
    if not (isinstance(point, Real) and low <= float(point) <= high):
        raise InputError(f"a point of {name} is {what}, not {point}; use {low} to {high}")
    return float(point) + 0.0  # Adding zero turns −0 into 0.
