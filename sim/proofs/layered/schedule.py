"""That the program in the sequencer's ROMs is free of hazards, by running it in every way.

Nothing here comes from the scheduler. It follows each word through the datapath's stages.
"""

import json
from collections.abc import Iterator

from hdl.architectures.layered.program import SEQUENCER_FIELDS, Program, Row
from sim.proofs.obligation import Finding
from sim.proofs.solver import run_cached

_SLOT_FILLED, _SLOT_READ, _WORD_WRITTEN = 4, 5, 7
"""The stages. The last two count from a step's last read, plus the slot."""
_FETCH = 4


class HazardError(Exception):
    pass


def check_schedule(verilog: bytes, top: str, program: Program, seconds: float) -> Finding:
    module = f"{top}_sequencer"
    commands = [
        "read_verilog -defer -nomem2reg core.v",
        f"hierarchy -check -top {module}",
        "proc -norom",
        "memory_collect",
        f"json -o roms.json {module}/t:$mem_v2",
    ]
    folder = run_cached({"core.v": verilog}, commands, seconds)
    modules = json.loads((folder / "roms.json").read_text())["modules"]
    roms = {
        name: cell["parameters"] for name, cell in modules.get(module, {}).get("cells", {}).items()
    }
    tables = {"layer_table": program.layers, "reads": program.reads, "shifts": program.shifts}
    for name, table in (tables | {"codes": program.codes}).items():
        if widths := table.widths(SEQUENCER_FIELDS if name == "codes" else ()):
            bits = sum(widths.values())
            expected = "".join(f"{word:0{bits}b}" for word in reversed(table.words(widths)))
            rom = roms.get(name, {})
            if rom.get("INIT") != expected or int(rom["WR_PORTS"], 2):
                return Finding("failed", f"the ROM {name} is not the design's program")
    try:
        return Finding("proved", f"all {run_everything(program):,} choices of code and layers")
    except HazardError as hazard:
        return Finding("failed", str(hazard))


def run_everything(program: Program) -> int:
    """Return how many choices a frame has. Raise HazardError if one of them is unsafe."""
    choices, done = 0, set()
    for number, code in enumerate(program.codes.rows):
        rows = sum(layer["rows"] for layer in _layers(program, code, code["layers"]))
        words = [each["word"] for each in program.shifts.rows[code["first_shift"] :][:rows]]
        for layers in range(code["fewest_layers"], code["layers"] + 1):
            choices += 1
            # Codes that differ only in their rotations use the memories alike.
            use = code["last_layer"], code["first_read"], code["split"], layers, *words
            if use not in done:
                done.add(use)
                try:
                    _Frame(program, code, layers).run()
                except HazardError as hazard:
                    raise HazardError(f"code {number} with {layers} layers: {hazard}") from None
    return choices


def _layers(program: Program, code: Row, count: int) -> list[Row]:
    return program.layers.rows[code["last_layer"] : code["last_layer"] + count][::-1]


class _Step:
    def __init__(self, slots: int) -> None:
        self.slots = slots
        self.finish: int | None = None
        self.words: dict[int, int] = {}
        """By slot: those that the step will write."""


class _Frame:
    """Two passes show every hazard, because each pass writes every word."""

    def __init__(self, program: Program, code: Row, layers: int) -> None:
        self._program, self._code, self._count = program, code, layers
        self._writers: dict[int, tuple[_Step, int]] = {}
        self._writer_free = 0

    def run(self) -> None:
        cycle, step = 0, _Step(0)
        for _ in range(2):
            seen: dict[int, _Step] = {}
            for layer, repeat, cycles in self._steps():
                earlier, step = step, _Step(layer["slots"])
                if cycles < max(layer["rows"], _FETCH):
                    raise HazardError(f"the step at cycle {cycle} is too short")
                for offset in range(layer["rows"]):
                    row, word = self._row(layer["first_row"] + offset, repeat)
                    if row["valid"]:
                        own = earlier if row["is_late"] else step
                        self._check_first(row, word, repeat, seen.setdefault(word, own) is own)
                        self._read(row, word, own, cycle + offset)
                cycle += cycles

    def _steps(self) -> Iterator[tuple[Row, int, int]]:
        layers, split = _layers(self._program, self._code, self._count), self._code["split"]
        for layer in layers:
            yield from ((layer, repeat, layer["repeat_cycles"]) for repeat in range(split - 1))
            is_last = layer is layers[-1]
            yield layer, split - 1, layers[0]["closing_cycles"] if is_last else layer["cycles"]

    def _row(self, place: int, repeat: int) -> tuple[Row, int]:
        code, program = self._code, self._program
        row = program.reads.rows[code["first_read"] + place]
        first_word = program.shifts.rows[code["first_shift"] + place]["word"]
        return row, row["block"] + (first_word + repeat) % code["split"]

    def _check_first(self, row: Row, word: int, repeat: int, is_first_step: bool) -> None:
        """A first read takes the LLRs or renews the decision, so it must be just the first."""
        optional = self._count - self._code["fewest_layers"]
        is_marked = optional < row["first_below"] and repeat + row["lead"] < self._code["split"]
        if is_marked != bool(is_first_step and row["gathers"]):
            raise HazardError(f"word {word} has the wrong first read")

    def _read(self, row: Row, word: int, step: _Step, cycle: int) -> None:
        slot = row["slot"]
        if word in self._writers:
            writer, place = self._writers[word]
            if writer.finish is None or cycle <= writer.finish + place + _WORD_WRITTEN:
                raise HazardError(f"word {word} is read in cycle {cycle}, before it is written")
        if (step.finish is None) != bool(row["gathers"]):
            raise HazardError(
                f"the read in cycle {cycle} is on the wrong side of its step's finish"
            )
        if step.finish is not None and cycle + _SLOT_FILLED >= step.finish + slot + _SLOT_READ:
            raise HazardError(f"slot {slot} is filled in cycle {cycle}, after its turn")
        if slot >= step.slots or slot in step.words:
            raise HazardError(f"slot {slot} is not free in cycle {cycle}")
        if row["writes"]:
            step.words[slot], self._writers[word] = word, (step, slot)
        if row["finishes"]:
            if cycle < self._writer_free:
                raise HazardError(f"a step finishes in cycle {cycle}, while the last is written")
            step.finish, self._writer_free = cycle, cycle + step.slots
