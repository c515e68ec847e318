"""A network as sparse matrices of seconds, for scipy. Closed edges are left out."""

import numpy as np
from scipy.sparse import csr_matrix

from ..common.array_groups import Adjacency, groups_of
from ..common.geometry import Floats, Ints
from .astar import NEVER
from .network import Network


def count_transitions(network: Network) -> int:
    """Return the most arcs that the turn graph can have, without building it."""
    roadmap = network.roadmap
    return int(np.bincount(roadmap.sources, minlength=roadmap.vertex_count)[roadmap.targets].sum())


def turn_graph(network: Network) -> csr_matrix:
    """Return the graph whose nodes are the edges. An arc is a turn plus the edge that follows.

    A link has no heading of its own, so turns onto and off one are free here: too low, as a
    bound may be.
    """
    roadmap = network.roadmap
    leaving = Adjacency(np.arange(roadmap.edge_count), roadmap.sources, roadmap.vertex_count)
    before, rank = groups_of(leaving.counts[roadmap.targets])
    after = leaving.edges[leaving.starts[roadmap.targets[before]] + rank]

    allowed = np.asarray(network.arrival_pivots)[before] & np.asarray(network.start_pivots)[after]
    times = network.vehicle.turn_times(roadmap.headings[before], roadmap.headings[after], allowed)
    times[(roadmap.lengths[before] == 0) | (roadmap.lengths[after] == 0)] = 0.0
    return _matrix(before, after, times + _edge_times(network)[after], roadmap.edge_count)


def driving_graph(network: Network) -> csr_matrix:
    """Return the graph of the vertices, on which turns are free."""
    roadmap = network.roadmap
    times = _edge_times(network)
    # A sparse matrix would add up parallel edges, so keep only the quickest of them.
    by_time = np.argsort(times)
    pairs = roadmap.sources * roadmap.vertex_count + roadmap.targets
    edges = by_time[np.unique(pairs[by_time], return_index=True)[1]]
    return _matrix(
        roadmap.sources[edges], roadmap.targets[edges], times[edges], roadmap.vertex_count
    )


def _edge_times(network: Network) -> Floats:
    times = np.array(network.times)
    times[list(network.closed)] = np.inf
    return times


def _matrix(rows: Ints, columns: Ints, times: Floats, size: int) -> csr_matrix:
    usable = times < NEVER
    ends = rows[usable].astype(np.int32), columns[usable].astype(np.int32)
    return csr_matrix((times[usable], ends), shape=(size, size))
