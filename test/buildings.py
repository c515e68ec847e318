"""Small roadmaps with doors, lifts and floors."""

from sketches import random_site

from agv_turn_planner import Drive, Edge, Roadmap, Vertex


def corridor(*rules, length=10.0):
    """Return A, B, C... in a row, with these keywords on the two-way lanes between them."""
    names = 'ABCDEFG'[: len(rules) + 1]
    edges = [Edge(a, b, **each) for a, b, each in zip(names, names[1:], rules, strict=False)]
    vertices = [Vertex(name, n * length, 0) for n, name in enumerate(names)]
    return Roadmap(vertices, [way for edge in edges for way in (edge, edge.reversed())])


def twin_floors(clearance=None, shift=0.0):
    """Return two floors with the same lanes: a hall, a lobby, and a cabin 2 m past that."""
    vertices, edges = [], []
    for n, other in ('12', '21'):
        level, y = f'L{n}', shift * (n == '2')
        vertices += [Vertex(f'hall{n}', 0, y, level=level), Vertex(f'lobby{n}', 6, y, level=level)]
        vertices += [Vertex(f'cabin{n}', 8, y, level=level, clearance=clearance)]
        lift = Edge(f'lobby{n}', f'cabin{n}', hold=f'lift@{level}', wait=5, drive=Drive.EITHER)
        edges += [way for e in (Edge(f'hall{n}', f'lobby{n}'), lift) for way in (e, e.reversed())]
        edges += [Edge(f'cabin{other}', f'cabin{n}', hold=f'lift@{level}', wait=5)]
    return Roadmap(vertices, edges)


def random_building(rng, **kinds):
    """Return two floors of one plan, with lifts, a ramp, doors, corridors, pauses and loads."""
    plan, vertices, edges = random_site(rng, **kinds), [], []
    cabins, shift = rng.sample(plan.ids, 3), rng.choice([0, 0, 0.07])
    for level, dx in ('L1', 0), ('L2', shift):
        for vertex in plan.vertices():
            clearance = rng.choice([None, 0.3, 1, 1]) if vertex.id in cabins else None
            place = {'id': level + vertex.id, 'x': vertex.x + dx}
            vertices.append(vertex._replace(**place, level=level, clearance=clearance))
        for edge in plan.edges():
            rules = {'wait': rng.choice([0, 0, 0, 0, 0, 3, rng.uniform(0, 9)])}
            rules['hold'] = rng.sample('abc', rng.choice([0, 0, 1, 1, 2]))
            rules['loads'] = rng.choice([()] * 15 + [['empty'], ['loaded'], ['empty', 'crate']])
            rules['max_height'] = rng.choice([3] * 20 + [1.8])
            edges.append(
                edge._replace(source=level + edge.source, target=level + edge.target, **rules)
            )
    for name in cabins:
        for a, b in ('L1', 'L2'), ('L2', 'L1'):
            hold, wait = rng.choice([(), 'a', 'b', 'c']), rng.uniform(0, 6)
            edges.append(
                Edge(a + name, b + name, travel_time=rng.choice([0, 2]), hold=hold, wait=wait)
            )
    low, high = rng.sample(plan.ids, 2)
    return Roadmap(vertices, [*edges, Edge('L1' + low, 'L2' + high, hold=list('abc'))])
