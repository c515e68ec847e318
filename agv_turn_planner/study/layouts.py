"""The paper's layouts: one-way, strongly connected roadmaps with a vertex for each element."""

import math

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree

from ..common.geometry import Floats, Ints
from ..roadmap import Edge, Roadmap, Vertex

ELEMENT_SIZE = 2.0  # m
BLOCKED_SHARE = 0.2

_CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
_MOST_REDRAWS = 200  # a layout that can be strongly connected takes about ten


def rectangular(size: int) -> Roadmap:
    """Return size x size cells called 'column_row', whose rows and columns alternate.

    The border always runs counter-clockwise: at an odd size, alternating would trap a corner.
    """
    last = size - 1
    names = [[f'{column}_{row}' for row in range(size)] for column in range(size)]
    vertices = [
        Vertex(names[column][row], column * ELEMENT_SIZE, row * ELEMENT_SIZE)
        for column in range(size)
        for row in range(size)
    ]
    edges: list[Edge] = []
    for line in range(size):
        step = -1 if line % 2 or line == last else 1
        for cells in ([column[line] for column in names][::step], names[line][::-step]):
            edges += map(Edge, cells, cells[1:])
    return Roadmap(vertices, edges)


def hexagonal(size: int) -> Roadmap:
    """Return size - 1 columns of hexagons, whose vertical and diagonal lines alternate.

    The size is even. The first, third and so on have size - 1 elements, and the others size.
    """
    if size % 2 or size < 4:
        raise ValueError(f'a hexagonal layout needs an even size of 4 or more, not {size}')
    names = {
        (column, height): f'{column}_{height // 2}'  # height is in half elements
        for column in range(size - 1)
        for height in range(1 - column % 2, 2 * size - 1, 2)
    }
    vertices = [
        Vertex(name, column * ELEMENT_SIZE * math.sqrt(3) / 2, height * ELEMENT_SIZE / 2)
        for (column, height), name in names.items()
    ]
    edges = []
    for (column, height), name in names.items():
        for cell, line in (
            ((column, height + 2), column),
            ((column + 1, height + 1), (height - column) // 2),
            ((column + 1, height - 1), (height + column) // 2 + 1),
        ):
            if cell in names:
                edges.append(Edge(names[cell], name) if line % 2 else Edge(name, names[cell]))
    return Roadmap(vertices, edges)


def arbitrary(size: int, seed: int) -> Roadmap:
    """Return random points in a square of that size, with a lane between Voronoi neighbours.

    Directions are random. Those that part the roadmap are drawn again, until none does.
    """
    if size < 4:
        raise ValueError(f'an arbitrary layout needs a size of 4 or more, not {size}')
    rng = np.random.default_rng(seed)
    while True:  # again in the rare case of a corner with a single neighbour
        points = _packed_points(size, rng)
        ends = _voronoi_neighbours(points, size)
        undecided = np.ones(len(ends), dtype=bool)
        for _ in range(_MOST_REDRAWS):
            flipped = undecided & (rng.random(len(ends)) < 0.5)
            ends[flipped] = ends[flipped, ::-1]
            parts = _strong_parts(ends, len(points))
            undecided = parts[ends[:, 0]] != parts[ends[:, 1]]
            if not undecided.any():
                return Roadmap(
                    (Vertex(str(n), x, y) for n, (x, y) in enumerate(points * ELEMENT_SIZE)),
                    (Edge(str(source), str(target)) for source, target in ends.tolist()),
                )


def blocked(roadmap: Roadmap, seed: int) -> Roadmap:
    """Return a layout with up to a fifth of its elements removed, still strongly connected."""
    count = roadmap.vertex_count
    ends = np.column_stack([roadmap.sources, roadmap.targets])
    gone: set[str] = set()
    for vertex in np.random.default_rng(seed).permutation(count).tolist():
        if len(gone) == round(BLOCKED_SHARE * count):
            break
        rest = ends[(ends[:, 0] != vertex) & (ends[:, 1] != vertex)]
        if np.bincount(_strong_parts(rest, count)).max() == count - len(gone) - 1:
            ends = rest
            gone.add(roadmap.ids[vertex])
    return Roadmap(
        (vertex for vertex in roadmap.vertices() if vertex.id not in gone),
        (edge for edge in roadmap.edges() if gone.isdisjoint((edge.source, edge.target))),
    )


def _strong_parts(ends: Ints, vertex_count: int) -> Ints:
    graph = csr_matrix((np.ones(len(ends)), tuple(ends.T)), shape=(vertex_count, vertex_count))
    parts: Ints = connected_components(graph, connection='strong')[1]
    return parts


def _packed_points(size: int, rng: np.random.Generator) -> Floats:
    """Place points one by one, 1 apart and 1/2 from the border, until no more fit.

    Tries go only into the tiles that may still have room, which are quartered after each round.
    """
    points = np.empty((0, 2))
    tiles, side = np.argwhere(np.ones((size - 1, size - 1))) + 0.5, 1.0
    while len(tiles):
        tries = rng.choice(tiles, len(tiles)) + side * rng.random(tiles.shape)
        for point in tries:
            if (np.hypot(*(points - point).T) >= 1).all():
                points = np.vstack([points, point])
        side /= 2
        tiles = (tiles[:, np.newaxis] + side * _CORNERS).reshape(-1, 2)
        gaps, _ = KDTree(points).query(tiles + side / 2)
        tiles = tiles[gaps + side / math.sqrt(2) >= 1]
    return points


def _voronoi_neighbours(points: Floats, size: int) -> Ints:
    """Return the pairs whose cells meet inside the square: mirror images cut the cells off."""
    images = [points * (-1, 1) + (shift, 0) for shift in (0, 2 * size)]
    images += [points * (1, -1) + (0, shift) for shift in (0, 2 * size)]
    triangles = Delaunay(np.vstack([points, *images])).simplices
    sides = np.sort(triangles[:, [(0, 1), (1, 2), (0, 2)]].reshape(-1, 2))
    pairs: Ints = np.unique(sides[sides[:, 1] < len(points)], axis=0)
    return pairs
