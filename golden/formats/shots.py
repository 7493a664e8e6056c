"""Stim's sparse formats of shots: `dets` (shot D0 D2) and `hits` (0,2)."""

import re
import tempfile
from itertools import takewhile
from pathlib import Path

import numpy as np

from golden.base.arrays import Bits
from golden.base.errors import InputError, warn
from golden.formats.lines import line_error
from golden.formats.source import MAX_FILE_BYTES, damage_reported

_LINES = {
    "dets": re.compile(r"shot(?: [DLM][0-9]{1,9})*+"),
    "hits": re.compile(r"(?:[0-9]{1,9}(?:,[0-9]{1,9})*+)?"),
}
_EXAMPLES = {"dets": "shot D0 D2", "hits": "0,2"}
_DETS = re.compile(r"^[ \t]*shot[ \t]+[DLM]\d+[ \t]*(?:[DLM]\d|$)|\A(?:\s*+shot\b)++\s*\Z", re.M)
_MAX_OBSERVABLES = 10_000


def is_dets(text: str) -> bool:
    return "shot" in text and bool(_DETS.search(text))


def read_shots(text: str, path: Path, width: int, format: str) -> Bits:
    """Return (frames, width) bits. Stim reads them, once each line is known to be sound."""
    import stim

    shots = []
    counts = {"D": 0, "L": 0, "M": 0, "": 0}
    for number, raw in enumerate(text.removesuffix("\n").split("\n") if text else [], 1):
        line = " ".join(raw.partition("#")[0].split()).replace(", ", ",")
        # In hits, an empty line is a shot in which nothing fired.
        if not line and (format == "dets" or "#" in raw):
            continue
        if raw.isspace() or not _LINES[format].fullmatch(line):
            form = f"Stim's {format} format, as in `{_EXAMPLES[format]}`"
            raise line_error(path, number, f"{raw[:30]!r} is not in {form}; correct it")
        hits = [(kind, int(index)) for kind, index in re.findall(r"([DLM]?)(\d+)", line)]
        for kind, index in hits:
            counts[kind] = max(counts[kind], index + 1)
            if index >= (_MAX_OBSERVABLES if kind == "L" else width):
                complaint = f"names {kind}{index}, but a syndrome has length {width}"
                raise line_error(path, number, f"{complaint}; check that it is of this code")
        if len(set(hits)) < len(hits):
            raise line_error(path, number, "names a detector twice; list each one once")
        shots.append(line + "\n")
    if counts["M"] and (counts["D"] or counts["L"]):
        raise InputError(f"{path} mixes measurements with detectors; give only the detectors")
    if len(shots) * (width + counts["L"]) > MAX_FILE_BYTES:
        raise InputError(f"{path} is past the limit of {MAX_FILE_BYTES:,} bits; give fewer shots")
    if blank := len(list(takewhile(str.isspace, reversed(shots)))):
        warn(
            f"{path}: took each empty line at its end, {blank:,} in all, for a shot in which "
            "nothing fired; remove any that an editor added"
        )
    if counts["L"]:
        warn(f"{path} also lists observables, which are no part of a syndrome and are left out")
    sizes = {"num_detectors": width, "num_observables": counts["L"]}
    with tempfile.TemporaryDirectory() as folder, damage_reported(path, f"Stim's {format}"):
        clean = Path(folder, "shots")
        clean.write_text("".join(shots))
        frames = stim.read_shot_data_file(
            path=str(clean),
            format=format,
            **({"num_measurements": width} if counts["M"] else sizes),
        )
    return np.ascontiguousarray(frames[:, :width], np.uint8)
