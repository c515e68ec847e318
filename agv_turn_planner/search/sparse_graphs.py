"""A network as sparse matrices of seconds, for scipy. Closed lanes are left out."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..common.array_groups import Adjacency, groups_of
from ..common.geometry import Floats, Ints, wrap
from .network import Network
from .states import NEVER


class Transitions(NamedTuple):
    """Each pair of lanes that meet at a vertex, in the order of the first."""

    before: Ints
    after: Ints
    angles: Floats  # the size of the change of heading
    times: Floats  # of the turn, and the least that a stop there loses on both lanes


def count_transitions(network: Network) -> int:
    """Return the most arcs that the turn graph can have, without building it."""
    table = network.table
    return int(
        np.bincount(table.sources, minlength=network.roadmap.vertex_count)[table.targets].sum()
    )


def transitions(network: Network) -> Transitions:
    """Return them all.

    A link has no heading of its own, so turns onto and off one are free here: too low, as a
    bound may be.
    """
    table, vehicle = network.table, network.vehicle
    leaving = Adjacency(np.arange(table.count), table.sources, network.roadmap.vertex_count)
    before, rank = groups_of(leaving.counts[table.targets])
    after = leaving.edges[leaving.starts[table.targets[before]] + rank]

    allowed = np.asarray(network.arrival_pivots)[before] & np.asarray(network.start_pivots)[after]
    headings = table.end_headings[before], table.headings[after]
    angles, times = wrap(headings[1] - headings[0]), vehicle.turn_times(*headings, allowed)
    if network.ramps:
        stops = vehicle.are_pivots(angles) | (table.backward[before] != table.backward[after])
        times += stops * (table.end_losses[before] + table.start_losses[after])
    if len(network.lanes) < table.count:
        times[(table.lengths[before] == 0) | (table.lengths[after] == 0)] = 0.0
    return Transitions(before, after, np.abs(angles), times)


def turn_graph(network: Network, turns: Transitions | None = None) -> csr_matrix:
    """Return the graph whose nodes are the lanes. An arc is a turn plus the lane that follows."""
    before, after, _, times = turns or transitions(network)
    return _matrix(before, after, times + lane_times(network)[after], network.table.count)


def driving_graph(network: Network) -> csr_matrix:
    """Return the graph of the vertices, on which turns and stops are free."""
    table, size = network.table, network.roadmap.vertex_count
    times = lane_times(network)
    # A sparse matrix would add up parallel lanes, so keep only the quickest of them.
    by_time = np.argsort(times)
    pairs = table.sources * size + table.targets
    lanes = by_time[np.unique(pairs[by_time], return_index=True)[1]]
    return _matrix(table.sources[lanes], table.targets[lanes], times[lanes], size)


def reversed_turns(network: Network, turns: Transitions) -> csr_matrix:
    """Return a row for each lane, with the time of the turn onto it from each lane before it."""
    return _matrix(turns.before, turns.after, turns.times, network.table.count).T.tocsr()


def lane_times(network: Network, lanes: 'Ints | slice' = slice(None)) -> Floats:
    """Return the time of each lane at its limit, which is infinite if it is closed."""
    times = np.asarray(network.times)
    if network.closed:
        times = times.copy()
        times[list(network.closed)] = np.inf
    return times[lanes]


def _matrix(rows: Ints, columns: Ints, times: Floats, size: int) -> csr_matrix:
    """The rows come in order, which saves scipy sorting them."""
    usable = times < NEVER
    starts = np.concatenate([[0], np.cumsum(np.bincount(rows[usable], minlength=size))])
    arrays = times[usable], columns[usable].astype(np.int32), starts.astype(np.int32)
    return csr_matrix(arrays, shape=(size, size))
