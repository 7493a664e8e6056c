from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from golden.codes.cycles import shortest_cycles


def through(graph, node):
    """The shortest cycle through a node: the shortest way round each of its edges."""
    lengths = []
    for other in graph[node]:
        without = nx.restricted_view(graph, [], [(node, other)])
        if nx.has_path(without, node, other):
            lengths.append(nx.shortest_path_length(without, node, other) + 1)
    return min(lengths, default=0)


@pytest.mark.parametrize("seed", range(30))
def test_cycles_agree_with_networkx(seed):
    random = np.random.default_rng(seed)
    matrix = sparse.csr_matrix(random.random((20, 30)) < random.uniform(0.03, 0.14))
    graph = nx.bipartite.from_biadjacency_matrix(matrix.T)
    expected = Counter(filter(None, (through(graph, column) for column in range(30))))
    cycles = shortest_cycles(matrix)
    assert (cycles.shortest, cycles.searched) == (expected, 30)
    assert (cycles.girth or np.inf) == nx.girth(graph)


def test_a_long_path_costs_nothing_and_a_long_ring_is_sampled():
    n = 50_000
    path = sparse.eye(n - 1, n, format="csr") + sparse.eye(n - 1, n, 1)
    assert shortest_cycles(path, edge_visits=1).searched == n
    ring = sparse.eye(n, format="csr") + sparse.eye(n, k=1) + sparse.eye(n, k=1 - n)
    sample = shortest_cycles(ring, edge_visits=10**6)
    assert sample.girth == 2 * n and sample.searched < n
