"""What the benchmarks share: running the command, measuring it, and judging targets."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build" / "benchmarks"
"""Designs and statistics stay here, so that an interrupted benchmark resumes."""


@dataclass(frozen=True, kw_only=True)
class Run:
    data: dict[str, Any]
    seconds: float
    megabytes: float
    """The peak resident memory of the largest process."""


def tannerforge(*words: object, environment: Mapping[str, str] | None = None) -> Run:
    """Run a command in a new process. A failed check is a result, and anything worse is fatal."""
    command = [sys.executable, "-m", "tannerforge", *map(str, words), "--json"]
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, env={**os.environ, **(environment or {})}
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        data = json.loads(output.read() or b'{"error": "no output"}')
    if "error" in data:
        sys.exit(f"{' '.join(command[2:])} failed: {data['error']}")
    return Run(data=data, seconds=seconds, megabytes=usage.ru_maxrss / 1024)


def build(name: str, *words: object) -> Path:
    """Build a design under `WORK`, and return its folder."""
    folder = WORK / "designs" / name
    tannerforge("build", *words, "--out", folder, "--force")
    return folder


def reference_data() -> Path:
    folder = os.environ.get("TANNERFORGE_REFERENCE_DATA")
    if not folder:
        sys.exit(
            "set TANNERFORGE_REFERENCE_DATA to the folder of third-party data (docs/developing.md)"
        )
    return Path(folder)


class Scoreboard:
    """Prints each figure beside its target. The exit status is 1 if any was missed."""

    def __init__(self, *packages: str) -> None:
        self._missed = 0
        versions = [f"{name} {metadata.version(name)}" for name in ("tannerforge", *packages)]
        print(f"{', '.join(versions)}; {os.cpu_count()} {platform.machine()} cores", flush=True)

    def note(self, text: str) -> None:
        print(f"        {text}", flush=True)

    def require(self, what: str, met: bool) -> None:
        self._missed += not met
        print(f"{'met   ' if met else 'MISSED'}  {what}", flush=True)

    def at_most(self, what: str, value: float, target: float) -> None:
        self.require(f"{what}: {value:.6g} (at most {target:g})", value <= target)

    def at_least(self, what: str, value: float, target: float) -> None:
        self.require(f"{what}: {value:.6g} (at least {target:g})", value >= target)

    def finish(self) -> NoReturn:
        sys.exit(1 if self._missed else 0)


def run_parts(parts: Sequence[Callable[[Scoreboard], None]], *packages: str) -> NoReturn:
    """Run the parts that the command line names, or else all of them."""
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"there is no part {unknown.pop()}; choose from {', '.join(by_name)}")
    WORK.mkdir(parents=True, exist_ok=True)
    board = Scoreboard(*packages)
    for name in sys.argv[1:] or by_name:
        by_name[name](board)
    board.finish()
