"""Small roadmaps for tests: drawn by name, or at random from a seed."""

import math
from dataclasses import replace
from itertools import combinations

from agv_turn_planner import Drive, Edge, NoRouteError, Pivot, Roadmap, Traffic, Vehicle, Vertex

AGV = Vehicle(max_speed=1.0, max_rotation_speed=0.5)
HEAVY = Vehicle(
    2.0, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0, max_reverse_speed=0.5
)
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


def random_roadmap(
    rng,
    *,
    on_grid=False,
    rules=True,
    links=True,
    limits=True,
    replannable=False,
    spacing=(3.0, 2.0),
):
    """Return a roadmap with one-way lanes, and optionally everything else that bears on a route.

    `replannable` leaves out what a pose cannot always tell: which edge's end rule the AGV is under
    in mid-pivot, and whether it has waited out an edge of no length.
    """

    def rule(chance):
        return Pivot(rng.randrange(3)) if rules and rng.random() < chance else Pivot.ANY

    if on_grid:
        points = [
            (spacing[0] * i, spacing[1] * j) for i in range(rng.randint(2, 5)) for j in range(4)
        ]
        pairs = [pair for pair in combinations(points, 2) if math.dist(*pair) in spacing]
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


def random_traffic(rng, roadmap):
    names = [f'{edge.source}->{edge.target}' for edge in roadmap.edges()]
    closed = rng.sample(names, rng.randint(0, len(names) // 5))
    times = {name: rng.uniform(0, 40) for name in rng.sample(names, len(names) // 5)}
    return rng.choice([Traffic(), Traffic(closed, times)])


def time_or_infinity(planner, *places, **options):
    try:
        return planner.plan(*places, **options).travel_time
    except NoRouteError:
        return math.inf


def random_heavy_vehicle(rng):
    """Return a vehicle with inertia, which may also reverse."""
    up, down = rng.choice([(1, 0), (1, 0), (1, 1), (1, 1), (0, 1)])
    return replace(
        random_vehicle(rng),
        max_acceleration=up * rng.uniform(0.2, 1.5),
        max_deceleration=down * rng.uniform(0.2, 1.5),
        max_rotation_acceleration=rng.choice([0, rng.uniform(0.3, 3)]),
        max_reverse_speed=rng.choice([0, rng.uniform(0.2, 2)]),
    )


def random_site(rng, *, curves=True, reversing=True, splines=False, **kinds):
    """Return a random roadmap that also has curves, backward lanes and headings at places.

    On a grid, the curves cut corners, so that they meet the straight lanes with no stop.
    """
    roadmap = random_roadmap(rng, spacing=(2.0, 2.0), **kinds)
    vertices = [
        vertex._replace(yaw=random_yaw(rng)) if rng.random() < 0.1 else vertex
        for vertex in roadmap.vertices()
    ]
    at = {vertex.id: (vertex.x, vertex.y) for vertex in vertices}
    edges = list(roadmap.edges())
    joined = {frozenset(edge[:2]) for edge in edges}
    pairs = [pair for pair in combinations(at, 2) if frozenset(pair) not in joined]
    if kinds.get('on_grid'):
        pairs = [(a, b) for a, b in pairs if math.dist(at[a], at[b]) == math.hypot(2, 2)]
    pairs = [(a, b) for a, b in pairs if at[a] != at[b]]
    for a, b in rng.sample(pairs, min(len(pairs), 5 * curves)):
        share = rng.choice([1, -1]) * (
            math.sqrt(0.5) if kinds.get('on_grid') else rng.uniform(0.6, 3)
        )
        edge = Edge(a, b, radius=share * math.dist(at[a], at[b]))
        if splines:
            edge = Edge(a, b, curve=[(at[a][0], at[b][1])])
        edges += rng.choice([[edge], [edge.reversed()], [edge, edge.reversed()]])
    for n, edge in enumerate(edges):
        if reversing and rng.random() < 0.3:
            edges[n] = edge._replace(drive=rng.choice([Drive.BACKWARD, Drive.EITHER, Drive.EITHER]))
        if kinds.get('rules', True) and rng.random() < 0.1:
            edges[n] = edges[n]._replace(
                rotation_allowed=rng.random() < 0.5, max_rotation_speed=0.3
            )
    return Roadmap(vertices, edges, stations=roadmap.stations)
