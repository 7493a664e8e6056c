"""`tannerforge codes`."""

import argparse

from golden.support.command import Outcome

SUMMARY = "List the built-in codes."
EXAMPLE = "tannerforge codes"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no flags of its own."""


def run(arguments: argparse.Namespace) -> Outcome:
    from golden.codes import catalog

    return Outcome(data={"codes": catalog.names()}, text="\n".join(catalog.names()))
