"""A loop within a loop, as arrays."""

from collections.abc import Sequence

import numpy as np

from .geometry import Ints


def groups_of(counts: Ints) -> tuple[Ints, Ints]:
    """Return the group of each item, and its rank in that group, for groups of these sizes.

    >>> [array.tolist() for array in groups_of(np.array([2, 0, 3]))]
    [[0, 0, 2, 2, 2], [0, 1, 0, 1, 2]]
    """
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


class Adjacency:
    """The edges at each vertex: `adjacency[vertex]` is a sequence of edge indices."""

    def __init__(self, edges: Ints, vertex_of_edge: Ints, vertex_count: int) -> None:
        vertices = vertex_of_edge[edges]
        self.edges: Ints = edges[np.argsort(vertices, kind='stable')]
        self.counts: Ints = np.bincount(vertices, minlength=vertex_count)
        self.starts: Ints = np.concatenate(([0], np.cumsum(self.counts)))
        self._edges, self._starts = self.edges.data, self.starts.data

    def __getitem__(self, vertex: int) -> Sequence[int]:
        return self._edges[self._starts[vertex] : self._starts[vertex + 1]]
