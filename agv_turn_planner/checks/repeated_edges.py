"""Finds edges that are given twice with different limits or rules."""

from collections.abc import Iterator

import numpy as np

from ..common.phrases import counted
from ..roadmap import Roadmap
from .finding import Finding, as_points, first_few


def find_repeated_edges(roadmap: Roadmap) -> Iterator[Finding]:
    """Yield the repeated edges that differ. A route takes the faster, so a limit may be void."""
    ends = roadmap.sources * roadmap.vertex_count + roadmap.targets
    _, firsts, group = np.unique(ends, return_index=True, return_inverse=True)
    first = firsts[group]
    limits = roadmap.max_speeds, roadmap.speed_factors, roadmap.travel_times
    rules = roadmap.start_pivots, roadmap.end_pivots
    differs = np.any([field != field[first] for field in (*limits, *rules)], axis=0)
    edges = np.unique(first[differs])
    if not len(edges):
        return
    names = first_few(edges.tolist(), lambda edge: repr(roadmap.edge_name(edge)))
    message = (
        f'{counted(len(edges), "edge")} repeated with other limits or rules: {names}; a route '
        'takes whichever is faster, so give each direction once'
    )
    tips = np.stack([roadmap.sources[edges], roadmap.targets[edges]])
    middles = roadmap.positions[tips].mean(axis=0)
    yield Finding(
        'warning', 'repeated_edge', message, as_points(middles), edges=tuple(edges.tolist())
    )
