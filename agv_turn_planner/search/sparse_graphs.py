"""A network as sparse matrices of seconds, for scipy. Closed lanes are left out."""

import numpy as np
from scipy.sparse import csr_matrix

from ..common.geometry import Floats, Ints
from .network import Network
from .passages import Passages
from .states import NEVER


def turn_graph(network: Network, turns: Passages | None = None) -> csr_matrix:
    """Return the graph whose nodes are the lanes. An arc is a turn plus the lane that follows."""
    before, after, _, times = turns or network.passages()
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


def reversed_turns(network: Network, turns: Passages) -> csr_matrix:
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
