"""The ways to find an embedding."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from qpu.embedding.chains import Embedding

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, kw_only=True)
class Structured:
    """A layout worked out for one kind of problem."""

    serves: str
    lay_out: Callable[["nx.Graph", "nx.Graph"], Embedding | None]
    """Takes the problem and the chip. None for another kind of problem; the caller checks that
    the chip has every qubit and coupler that the chains need."""


def _qgem(source: "nx.Graph", _: "nx.Graph") -> Embedding | None:
    from qpu.embedding.qgem import qgem_embedding

    return qgem_embedding(source)


STRUCTURED = {"qgem": Structured(serves="the code qgem_420 on a whole chimera:16", lay_out=_qgem)}
"""`auto` tries these in order, and then plain minorminer."""
SEARCHES = ("minorminer", "layout", "spring", "clique")
METHODS = ("auto", *SEARCHES, *STRUCTURED)
