"""Install from a wheel and from a git URL into new environments, and use each outside the checkout.

Give interpreters as arguments to try others than this one. It needs a package index.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.common import ROOT, WORK, Scoreboard

STEPS = [
    "doctor",
    "build --code 144_12 --sector hx --bits 4 --out design",
    "verify design --frames 50",
]


def try_install(board: Scoreboard, python: str, source: str) -> None:
    with tempfile.TemporaryDirectory(prefix="my project ") as name:
        folder = Path(name)
        for own in ("hdl", "sim"):
            (folder / own).mkdir()
            (folder / own / "__init__.py").write_text("raise SystemExit('not Tannerforge')")
        programs = Path(tempfile.mkdtemp(dir=folder)) / "bin"
        subprocess.run([python, "-m", "venv", programs.parent], check=True)
        install = ["install", "--quiet", "--constraint", str(ROOT / "constraints.txt"), source]
        subprocess.run([programs / "pip", *install], check=True, cwd=folder)
        for step in STEPS:
            command = [str(programs / "tannerforge"), *step.split()]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            board.require(f"{Path(python).name}, {source[:3]}: {step}", done.returncode == 0)
            if done.returncode:
                board.note(done.stderr)


def main() -> None:
    board = Scoreboard()
    wheels = WORK / "wheels"
    command = [sys.executable, "-m", "build", "--wheel", "--outdir", str(wheels), str(ROOT)]
    subprocess.run(command, check=True, capture_output=True)
    wheel = max(wheels.glob("*.whl"), key=lambda path: path.stat().st_mtime)
    for python in sys.argv[1:] or [sys.executable]:
        for source in (wheel.as_uri(), f"git+{ROOT.as_uri()}"):
            try_install(board, python, source)
    board.finish()


if __name__ == "__main__":
    main()
