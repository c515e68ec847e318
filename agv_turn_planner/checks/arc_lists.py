"""Graphs given as two arrays: the tail and the head of each arc."""

from typing import Literal

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ..common.geometry import Ints
from ..roadmap import Roadmap
from .complex_points import Mask, marked
from .lane_geometry import directed_lane_numbers


def components(tails: Ints, heads: Ints, size: int, connection: Literal['weak', 'strong']) -> Ints:
    """Return the number of each node's component."""
    labels: Ints = connected_components(_matrix(tails, heads, size), connection=connection)[1]
    return labels.astype(np.intp)


def reachable(tails: Ints, heads: Ints, seeds: Mask) -> Mask:
    """Return which nodes can be reached from any seed, the seeds included."""
    root, starts = len(seeds), np.flatnonzero(seeds)
    graph = _matrix(
        np.append(tails, np.full_like(starts, root)), np.append(heads, starts), root + 1
    )
    return marked(breadth_first_order(graph, root, return_predecessors=False)[1:], root)


def linked_vertices(roadmap: Roadmap) -> Ints:
    """Return a number for each vertex, which those that zero-length edges join have in common."""
    links = roadmap.lengths == 0
    return components(roadmap.sources[links], roadmap.targets[links], roadmap.vertex_count, 'weak')


def one_way_edges(roadmap: Roadmap) -> Mask:
    """Return which edges have none that runs back along the same shape."""
    numbers = directed_lane_numbers(roadmap)
    return np.isin(numbers ^ 1, numbers, invert=True)


def _matrix(tails: Ints, heads: Ints, size: int) -> csr_matrix:
    arcs = tails.astype(np.int32), heads.astype(np.int32)
    return csr_matrix((np.ones(len(tails)), arcs), shape=(size, size))
