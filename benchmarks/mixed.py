"""A large grid with a bit of everything, on which an AGV with inertia is hardest to plan for."""

import random

from agv_turn_planner import Drive, Edge, Roadmap, Vertex

_SPACING = 4.0  # m
_LIMITS = (0.5, 1.0, 1.5)  # m/s
_EITHER_WAY_ROUND, _CURVED = 0.3, 0.2  # of the lanes, and of the squares


def mixed(size: int) -> Roadmap:
    """Return size x size vertices with two-way lanes of random limits, and some curves across."""
    rng, cells = random.Random(0), [(i, j) for i in range(size) for j in range(size)]
    edges = []
    for i, j in cells:
        ends = [((i + 1, j), 0.0), ((i, j + 1), 0.0)]
        ends += [((i + 1, j + 1), rng.choice([_SPACING, -_SPACING]))] * (rng.random() < _CURVED)
        for end, radius in ends:
            if max(end) < size:
                drive = Drive.EITHER if rng.random() < _EITHER_WAY_ROUND else Drive.FORWARD
                names = f'{i}_{j}', f'{end[0]}_{end[1]}'
                edge = Edge(*names, rng.choice(_LIMITS), drive=drive, radius=radius)
                edges += [edge, edge.reversed()]
    return Roadmap([Vertex(f'{i}_{j}', i * _SPACING, j * _SPACING) for i, j in cells], edges)
