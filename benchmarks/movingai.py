"""The Moving AI Lab's grid maps (movingai.com/benchmarks/mapf.html) as roadmaps."""

from pathlib import Path

from agv_turn_planner import Edge, Roadmap, Vertex

_HEADER_LINES = 4


def load_grid(path: Path) -> Roadmap:
    """Return a vertex for each free cell of 1 m, with two-way lanes to its four neighbours."""
    rows = path.read_text().splitlines()[_HEADER_LINES:]
    free = {
        (x, y): f'{x}_{y}'
        for y, row in enumerate(rows)
        for x, cell in enumerate(row)
        if cell == '.'
    }
    edges = [
        Edge(name, free[neighbour])
        for (x, y), name in free.items()
        for neighbour in ((x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1))
        if neighbour in free
    ]
    return Roadmap([Vertex(name, *cell) for cell, name in free.items()], edges)
