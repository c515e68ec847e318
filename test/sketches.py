"""Small roadmaps for tests: drawn by name, or at random from a seed."""

import math
from itertools import combinations

from agv_turn_planner import Edge, NoRouteError, Pivot, Roadmap, Vehicle, Vertex

AGV = Vehicle(max_speed=1.0, max_rotation_speed=0.5)
EAST, NORTH, WEST, SOUTH = 0.0, math.pi / 2, math.pi, -math.pi / 2
QUARTER_TURN = math.pi  # s, for that AGV


def sketch(lanes, *extra_edges, stations=None, **vertices):
    """Build a roadmap from 'A-B' (two-way) and 'A>B' (one-way) lanes, and A=(x, y[, pivot])."""
    edges = list(extra_edges)
    for lane in lanes.split():
        source, target = lane.replace('>', '-').split('-')
        edges.append(Edge(source, target))
        if '-' in lane:
            edges.append(Edge(target, source))
    return Roadmap([Vertex(id_, *at) for id_, at in vertices.items()], edges, stations=stations)


def corner(lanes='A-B B-C', pivot=Pivot.ANY):
    return sketch(lanes, A=(0, 0), B=(10, 0, pivot), C=(10, 10))


def square(lanes='A-B B-C C-D D-A'):
    return sketch(lanes, A=(0, 0), B=(10, 0), C=(10, 10), D=(0, 10))


def grid(size, spacing=2.0):
    """Return a square grid of two-way lanes, whose vertices are called 'column_row'."""
    cells = {f'{i}_{j}': (i * spacing, j * spacing) for i in range(size) for j in range(size)}
    lanes = [
        f'{i}_{j}-{i + 1}_{j} {j}_{i}-{j}_{i + 1}' for i in range(size - 1) for j in range(size)
    ]
    return sketch(' '.join(lanes), **cells)


def random_vehicle(rng):
    return Vehicle(
        max_speed=rng.uniform(0.3, 3),
        max_rotation_speed=rng.uniform(0.2, 3),
        pivot_overhead=rng.choice([0, 0, 0.5, 4]),
        min_pivot_angle=rng.choice([0, 0.1, 0.1, 0.6]),
    )


def random_yaw(rng):
    return rng.choice([None, rng.uniform(-math.pi, math.pi), rng.choice([EAST, NORTH, WEST])])


def random_roadmap(rng, *, on_grid=False, rules=True, links=True, limits=True, replannable=False):
    """Return a roadmap with one-way lanes, and optionally everything else that bears on a route.

    `replannable` leaves out what a pose cannot always tell: which edge's end rule the AGV is under
    in mid-pivot, and whether it has waited out an edge of no length.
    """

    def rule(chance):
        return Pivot(rng.randrange(3)) if rules and rng.random() < chance else Pivot.ANY

    if on_grid:
        points = [(3.0 * i, 2.0 * j) for i in range(rng.randint(2, 5)) for j in range(4)]
        pairs = [pair for pair in combinations(points, 2) if math.dist(*pair) in (2, 3)]
    else:
        points = [(rng.uniform(0, 40), rng.uniform(0, 40)) for _ in range(rng.randint(3, 14))]
        pairs = [pair for pair in combinations(points, 2) if rng.random() < 4 / len(points)]
    vertices = [Vertex(f'v{n}', *point, rule(0.2)) for n, point in enumerate(points)]
    ids_at = {(vertex.x, vertex.y): [vertex.id] for vertex in vertices}
    ends = []
    for n, point in enumerate(rng.choices(points, k=3) if links else []):
        vertices.append(Vertex(f'twin{n}', *point, rule(0.2)))
        ends.append((rng.choice(ids_at[point]), f'twin{n}'))
        ids_at[point].append(f'twin{n}')
    ends += [(rng.choice(ids_at[a]), rng.choice(ids_at[b])) for a, b in pairs]

    edges = []
    for a, b in ends:
        for source, target in rng.choice([[(a, b)], [(b, a)], *[[(a, b), (b, a)]] * 3]):
            edge = Edge(
                source, target, start_pivot=rule(0.1), end_pivot=rule(0.1 * (not replannable))
            )
            is_link = any(source in ids and target in ids for ids in ids_at.values())
            if limits and rng.random() < 0.3 and not (replannable and is_link):
                edge = edge._replace(max_speed=rng.uniform(0.2, 2), travel_time=rng.uniform(0, 9))
            if limits and rng.random() < 0.1:
                edge = edge._replace(speed_factor=rng.uniform(0.2, 1))
            edges.append(edge)
    station = [vertex.id for vertex in rng.sample(vertices, 2)]
    return Roadmap(vertices, edges, stations={'station': station})


def time_or_infinity(planner, *places, **options):
    try:
        return planner.plan(*places, **options).travel_time
    except NoRouteError:
        return math.inf
