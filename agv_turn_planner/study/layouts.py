"""The paper's layouts: one-way, strongly connected roadmaps with a vertex for each element."""

from ..roadmap import Edge, Roadmap, Vertex

ELEMENT_SIZE = 2.0  # m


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
