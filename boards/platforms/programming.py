"""Loading a bitstream into a board's SRAM. Nothing here writes a flash."""

import shlex
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from boards.platforms.catalog import BOARDS, find_board, other_revisions
from golden.base.errors import InputError, MissingToolError
from golden.base.files import read_bytes, sha256
from golden.base.progress import announce
from tannerforge_runner.process import first_error, run_program

if TYPE_CHECKING:
    from boards.platforms.bitstream import Bitstream

TIMEOUT_SECONDS = 120
PROGRAMMERS = {
    "openFPGALoader": "install it, as with `apt install openfpgaloader`",
    "iceprog": "install IceStorm, as with `apt install fpga-icestorm`",
}
"""How to get each."""


def boards_of(programmer: str) -> list[str]:
    return [
        name
        for name, board in BOARDS.items()
        if board.programmer[0] == programmer and not board.no_sram
    ]


def require_programmer(board_name: str) -> Path:
    """Raises whatever would stop `program` on this board. Call it before a long build."""
    board = find_board(board_name)
    tool = board.programmer[0]
    if board.no_sram:
        raise InputError(
            f"the {board.title}'s SRAM cannot be loaded as it is shipped ({board.no_sram}), and "
            f"Tannerforge never writes a flash; leave out --program, and run `{tool} FILE` to "
            f"overwrite the flash, or `{shlex.join(board.programmer)} FILE` on a rewired board"
        )
    found = shutil.which(tool)
    if not found:
        raise MissingToolError(
            f"{tool} is needed to program the {board.title}; {PROGRAMMERS[tool]}"
        )
    return Path(found).absolute()


def program(bitstream: "Bitstream", board_name: str) -> None:
    """The board keeps it until its power is removed."""
    board = find_board(board_name)
    if bitstream.board != board_name:
        raise InputError(
            f"{bitstream.path} is for {bitstream.board}, not {board_name}; build it for that board"
        )
    tool, file = require_programmer(board_name), _loadable(bitstream)
    announce(f"loading {file} into the {board.title}'s SRAM")
    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "log"
        command = [str(tool), *board.programmer[1:], str(file.absolute())]
        failed = run_program(command, folder=Path(name), log=log, timeout=TIMEOUT_SECONDS)
        # iceprog succeeds even when the FPGA did not take the bitstream.
        lines = log.read_text(errors="replace").splitlines()
        unconfigured = [line for line in lines if line.startswith("cdone:")][-1:] == ["cdone: low"]
        if failed or unconfigured:
            cause = first_error(log) if failed else "CDONE stayed low"
            revisions = "".join(
                f"; for the {BOARDS[other].title}, use --board {other}"
                for other in other_revisions(board_name)
                if BOARDS[other].programmer != board.programmer
            )
            raise MissingToolError(
                f"{board.programmer[0]} could not load the {board.title} ({cause}); check the "
                f"cable, your permission to use it, and that any jumpers select SRAM{revisions}"
            )


def _loadable(bitstream: "Bitstream") -> Path:
    path = bitstream.path
    if not bitstream.not_run:
        if sha256(read_bytes(path)) != bitstream.sha256:
            raise InputError(f"{path} has changed since it was built; build it again")
        return path
    made, vivado = (
        path.with_suffix(".bit"),
        f"`vivado -mode batch -source {shlex.quote(str(path))}`",
    )
    if not made.is_file():
        raise InputError(f"{made} does not exist yet; make it with {vivado}")
    if bitstream.outdated:
        raise InputError(
            f"{made} was made for {bitstream.outdated}, and has been kept but not loaded; "
            f"ask for that again, or make a new one with {vivado}"
        )
    return made
