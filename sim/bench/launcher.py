"""Starts the recorder through cocotb-test: `python -m sim.bench.launcher SIMULATOR TOP PROGRAM`.

It is a process of its own because cocotb-test takes over signals, logging and warnings.
"""

import os
import sys

from cocotb_test import simulator


class CompiledIcarus(simulator.Icarus):
    """cocotb-test would rebuild by timestamp; the program comes from the cache instead."""

    def build_command(self) -> list[list[str]]:
        return [self.run_command()]


class CompiledVerilator(simulator.Verilator):
    sim_file: str

    def build_command(self) -> list[list[str]]:
        # The program names no folder, so that the cache outlives this installation.
        libraries = [self.lib_dir, self.env.get("LD_LIBRARY_PATH")]
        self.env["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, libraries))
        return [[self.sim_file, *self.plus_args]]


def main(name: str, top: str, program: str, *plus_args: str) -> None:
    # Settings meant for the user's own benches could deselect this one or move its results.
    for variable in list(os.environ):
        if variable.startswith(("COCOTB_", "GPI_", "PYGPI_")) or variable in (
            "MODULE",
            "TESTCASE",
            "TOPLEVEL",
            "RANDOM_SEED",
        ):
            del os.environ[variable]
    runner = (CompiledIcarus if name == "icarus" else CompiledVerilator)(
        toplevel=top,
        module="sim.bench.recorder",
        sim_build=".",
        plus_args=list(plus_args),
        waves=False,
        seed=1,
        # Left alone, cocotb has pytest rewrite the assertions of every module that it imports.
        extra_env={"COCOTB_REWRITE_ASSERTION_FILES": "", "COCOTB_ANSI_OUTPUT": "0"},
    )
    runner.sim_file = program
    runner.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
