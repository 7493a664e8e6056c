"""The flags that name what a command works on: a code, or a design folder."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from tannerforge.cli.parser import add_folded_group
from tannerforge.cli.values import positive_integer

if TYPE_CHECKING:
    from golden.codes.code import Code

CODE_HELP = "a built-in name (see `tannerforge codes`), a matrix file, or Stim's .stim or .dem"


def add_sector_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sector",
        choices=["hx", "hz"],
        help="one matrix of a CSS pair: hx detects Z errors, hz detects X errors",
    )


def add_design_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("design", type=Path, metavar="DIR", help="a folder that `build` wrote")
    add_sector_argument(parser)


def add_code_arguments(
    parser: argparse.ArgumentParser, *, positional: bool = False, several: bool = False
) -> None:
    if positional:
        parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    elif several:
        lists = ": for a layered core of several, repeat it or give wifi, wimax, nr or dvbs2"
        parser.add_argument("--code", required=True, action="append", help=CODE_HELP + lists)
    else:
        parser.add_argument("--code", required=True, help=CODE_HELP)
    parser.add_argument("--hz", metavar="FILE", help="makes a CSS pair, with CODE as its hx")
    parser.add_argument(
        "--priors", type=Path, metavar="FILE", help="each column's probability of error"
    )
    add_sector_argument(parser)
    parser.add_argument(
        "--one-basis",
        action="store_true",
        help="keep only the detectors of a CSS circuit that are in its observables' basis",
    )
    group = add_folded_group(parser, "matrix files (the content decides, unless these do)")
    group.add_argument(
        "--format",
        metavar="NAME",
        help="alist, qc, base, masks, mtx, npz, npy, mat, dense, pchk, neal, peg, rows, pairs, "
        "stim or dem",
    )
    group.add_argument(
        "--transpose",
        action=argparse.BooleanOptionalAction,
        help="whether the file has rows and columns the other way round than its format says",
    )
    group.add_argument(
        "--lift", type=positive_integer, metavar="Z", help="a base matrix's lifting size"
    )
    group.add_argument("--variable", metavar="NAME", help="the array in a file that holds several")
    group.add_argument("--hz-variable", metavar="NAME", help="hz's, in --hz or else in CODE")
    group.add_argument(
        "--index-base", type=int, choices=[0, 1], help="the number of the first row and column"
    )
    add_numbering_argument(group)


def add_numbering_argument(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--numbering",
        action=argparse.BooleanOptionalAction,
        help="whether a first row or column that counts up only numbers the others",
    )


def code_from(arguments: argparse.Namespace) -> "Code":
    from golden.catalog.load import load_code, load_codes

    flags = ("hz", "priors", "format", "transpose", "lift", "variable", "hz_variable", "index_base")
    given = {flag: getattr(arguments, flag) for flag in (*flags, "numbering")}
    load = load_codes if isinstance(arguments.code, list) else load_code
    code = load(arguments.code, one_basis=arguments.one_basis, **given)
    if arguments.sector:
        code.sector(arguments.sector)
    return code
