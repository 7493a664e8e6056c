"""`tannerforge info`."""

import argparse

from golden import options
from golden.support.command import Outcome, printable, table

SUMMARY = "Describe a code."
EXAMPLE = "tannerforge info 255_32"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_code_arguments(parser, positional=True)


def run(arguments: argparse.Namespace) -> Outcome:
    code = options.code_from(arguments)
    sectors = {
        sector: {"m": matrix.shape[0], "ones": matrix.nnz, "rank": code.elimination(sector).rank}
        for sector, matrix in code.matrices.items()
    }
    data = {"name": code.name, "n": code.n, "k": code.k}
    data |= sectors if code.is_css else sectors["h"]
    if code.is_css and arguments.sector:
        data |= sectors[arguments.sector]
    rows = [["matrix", "rows", "ones", "rank"], *([s, *v.values()] for s, v in sectors.items())]
    return Outcome(
        data=data, text=f"{printable(code.name)}: n = {code.n}, k = {code.k}\n{table(rows)}"
    )
