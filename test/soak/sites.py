"""The roadmaps, with their geometry as the oracle works it out.

A place is a vertex id, or (source, target, share): a point that far along a lane.
"""

import math
from functools import cache
from itertools import product

from oracle_lanes import line_of
from ros_harness import grid

from agv_turn_planner import Drive, Edge, Pivot, Roadmap, Vertex

SIDE = 4
CELL = 3.0  # m between two vertices
CURVES = 4


class Site:
    """A roadmap's records. The oracle reads it as it would the Roadmap, only sooner."""

    def __init__(self, vertices, edges):
        self.by_id = {vertex.id: vertex for vertex in vertices}
        self.by_position = {(vertex.x, vertex.y): vertex for vertex in vertices}
        self.by_ends = {edge[:2]: edge for edge in edges}
        self.lanes, self.stations = list(edges), {}

    def vertices(self):
        return self.by_id.values()

    def edges(self):
        return self.lanes

    @property
    def roadmap(self):
        return Roadmap(self.vertices(), self.lanes)

    def line(self, edge):
        return _line(edge.source, edge.target, edge.radius, edge.curve)

    def point(self, place):
        if isinstance(place, str):
            return position(place)
        point = self.line(self.by_ends[place[:2]]).point(place[2])
        return point.real, point.imag

    def limit(self, vehicle, edge, is_backward):
        top = vehicle.max_reverse_speed if is_backward else math.inf
        turning = vehicle.max_rotation_speed * self.line(edge).radius
        return min(vehicle.max_speed, top, edge.max_speed, turning)


def random_sites(rng, count):
    """Return grids with the same numbered lanes, but their own limits and pivot rules.

    Some lanes are one-way, some may or must be driven backward, and some curves cut a corner.
    """
    plain = grid(SIDE)
    drives = [Drive.BACKWARD, *[Drive.EITHER] * 3, *[Drive.FORWARD] * 8]
    lanes = [
        edge._replace(drive=rng.choice(drives))
        for edge in [*plain.edges(), *_curves(rng)]
        if rng.random() < 0.85
    ]
    vertices = [Vertex(vertex, *position(vertex)) for vertex in plain.ids]
    rules, limits = [*Pivot.__members__.values(), *[Pivot.ANY] * 12], [0.3, 0.6, *[math.inf] * 6]
    return [
        Site(
            [vertex._replace(pivot=rng.choice(rules)) for vertex in vertices],
            [e._replace(id=str(n), max_speed=rng.choice(limits)) for n, e in enumerate(lanes)],
        )
        for _ in range(count)
    ]


def position(vertex):
    return CELL * (int(vertex) % SIDE), CELL * (int(vertex) // SIDE)


def ends_of(place):
    return (place,) if isinstance(place, str) else place[:2]


def name(edge):
    return f'{edge.source}->{edge.target}'


@cache
def _line(source, target, radius, curve):
    return line_of(complex(*position(source)), complex(*position(target)), radius, curve)


def _curves(rng):
    """Yield both ways of arcs and Bézier curves, each of which meets the grid's lanes smoothly."""
    cells = rng.sample(list(product(range(SIDE - 1), repeat=2)), CURVES)
    for number, (column, row) in enumerate(cells):
        first = row * SIDE + column
        corners = [str(first + step) for step in (0, 1, SIDE + 1, SIDE) * 2]
        source, corner, target = corners[(turn := rng.randrange(4)) : turn + 3]
        shape = {'curve': [position(corner)]} if number % 2 else {'radius': CELL}
        yield (edge := Edge(source, target, **shape))
        yield edge.reversed()
