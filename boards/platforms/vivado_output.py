"""Which project a bitstream from Vivado was made from.

Vivado takes a long time, so its bitstream is never removed, even when the project is written again
with other settings. Before that happens, the settings that made the bitstream are noted beside it.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from golden.base.files import read_bytes, sha256, write_atomically


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All that a host can tell of a project. Its gateware's text may differ between releases."""

    megahertz: float
    baud: int
    monte_carlo: bool
    identity: str

    def difference(self, wanted: "Settings") -> str | None:
        """Return what a bitstream of these settings was made for, unless it serves as `wanted`."""
        if self.identity != wanted.identity:
            return "another build of the design"
        flags = [f"--clock {self.megahertz:.2f}"] * (self.megahertz != wanted.megahertz)
        flags += [f"--baud {self.baud}"] * (self.baud != wanted.baud)
        flags += ["--no-monte-carlo"] * (wanted.monte_carlo and not self.monte_carlo)
        return " ".join(flags) or None


def note_origin(bitstream: Path, verilog: bytes, identity: str) -> Settings | None:
    """Return the settings that made `bitstream`, if it exists and they can be known.

    Call this before the project beside it changes. `verilog` and `identity` are the core's, now.
    """
    if not bitstream.is_file():
        return None
    note, digest = bitstream.with_suffix(".bit.json"), sha256(read_bytes(bitstream))
    noted = _read(note)
    if noted.get("sha256") != digest:
        # Vivado has run since the last note, so on the project as it still stands.
        noted, project = _read(bitstream.with_suffix(".json")), bitstream.with_suffix(".v")
        # The first release stored no identity, but its project holds the core's text.
        same_core = project.is_file() and verilog in read_bytes(project)
        noted.setdefault("identity", identity if same_core else "")
    try:
        origin = Settings(
            megahertz=float(noted["megahertz"]),
            baud=int(noted["baud"]),
            monte_carlo=bool(noted["monte_carlo"]),
            identity=str(noted["identity"]),
        )
    except (KeyError, TypeError, ValueError):
        return None
    write_atomically(note, json.dumps(asdict(origin) | {"sha256": digest}, indent=2) + "\n")
    return origin


def _read(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(read_bytes(path)) if path.is_file() else {}
    except ValueError:
        return {}
    return stored if isinstance(stored, dict) else {}
