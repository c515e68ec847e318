"""Finds edges that are given twice with different limits or rules."""

from collections.abc import Iterator

import numpy as np

from ..common.geometry import Ints
from ..common.phrases import counted
from ..roadmap import Drive, Roadmap
from .finding import Finding, at_edges, first_few
from .lane_geometry import directed_lane_numbers


def find_repeated_edges(roadmap: Roadmap) -> Iterator[Finding]:
    """Yield the repeated edges that differ. A route takes the faster, so a limit may be void.

    An edge of another shape is no repeat, and nor is a backward edge beside a forward one.
    """
    numbers = directed_lane_numbers(roadmap)
    forward, backward = (
        _differing(roadmap, np.flatnonzero(roadmap.drives & int(drive)), numbers)
        for drive in (Drive.FORWARD, Drive.BACKWARD)
    )
    edges = np.union1d(forward, backward)
    if not len(edges):
        return
    names = first_few(edges.tolist(), lambda edge: repr(roadmap.edge_name(edge)))
    message = (
        f'{counted(len(edges), "edge")} repeated with other limits or rules: {names}; a route '
        'takes whichever is faster, so give each direction once'
    )
    yield at_edges(roadmap, 'repeated_edge', message, edges, share=0.5)


def _differing(roadmap: Roadmap, edges: Ints, numbers: Ints) -> Ints:
    """Return the first edge of each group that has one number, but not one set of limits."""
    _, firsts, group = np.unique(numbers[edges], return_index=True, return_inverse=True)
    first: Ints = edges[firsts[group]]
    limits = roadmap.max_speeds, roadmap.speed_factors, roadmap.travel_times
    rules = roadmap.start_pivots, roadmap.end_pivots
    rotation = roadmap.max_rotation_speeds, roadmap.rotation_allowed
    differs = [field[edges] != field[first] for field in (*limits, *rules, *rotation)]
    return np.unique(first[np.any(differs, axis=0)])
