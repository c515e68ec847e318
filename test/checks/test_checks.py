"""The checks find what is there and nothing else, and agree with the planner."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from agv_turn_planner import Drive, Edge, NoRouteError, Pivot, Planner, Roadmap, Vehicle, Vertex
from agv_turn_planner.checks import check_roadmap, segment_pairs, transitions

STRANDINGS = 'trap', 'unreachable', 'trap_lane', 'unreachable_lane'


def build(places, lanes):
    """Make a roadmap from {id: (x, y[, pivot])} and lanes such as 'a-b b>c'."""
    edges = []
    for lane in lanes.split():
        source, target = lane.replace('>', '-').split('-')
        edges += [Edge(source, target)] + [Edge(target, source)] * ('-' in lane)
    return Roadmap([Vertex(name, *place) for name, place in places.items()], edges)


def by_kind(roadmap, vehicle=None):
    return {finding.kind: finding for finding in check_roadmap(roadmap, vehicle)}


def verdicts(roadmap, vehicle=None, kinds=None):
    """Return the vertices, or else the edges, of each finding."""
    return {
        kind: set(finding.vertices or map(roadmap.edge_name, finding.edges))
        for kind, finding in by_kind(roadmap, vehicle).items()
        if kinds is None or kind in kinds
    }


def grid(size, step=2.0, pivot=Pivot.ANY):
    cells = list(itertools.product(range(size), repeat=2))
    places = {f'{x}_{y}': (step * x, step * y, pivot) for x, y in cells}
    return places, ' '.join(f'{x}_{y}-{x - 1}_{y} {y}_{x}-{y}_{x - 1}' for x, y in cells if x)


CORNER = {'a': (0, 0), 'b': (10, 0), 'c': (10, 10)}


def test_a_sound_roadmap_has_no_findings():
    assert check_roadmap(build(*grid(5))) == []


@pytest.mark.parametrize('lanes', ['', 'a-b'])
def test_a_roadmap_with_nothing_to_drive_is_an_error(lanes):
    [finding] = check_roadmap(build({'a': (0, 0), 'b': (0, 0)}, lanes))
    assert (finding.severity, finding.kind) == ('error', 'no_lanes')


def test_a_one_way_dead_end_is_a_warning_with_its_name_and_position():
    [finding] = check_roadmap(build(CORNER, 'a-b b>c'))
    assert (finding.severity, finding.kind, finding.positions) == ('warning', 'trap', ((10, 10),))
    assert finding.message.startswith("1 place that the AGV can enter and never leave: 'c';")


@pytest.mark.parametrize(
    ('places', 'lanes', 'expected'),
    [
        (CORNER, 'a-b c>b', {'unreachable': {'c'}}),
        (CORNER, 'a>b b>c c>a', {}),
        (CORNER, 'a>b b>c', {'unreachable': {'a'}, 'trap': {'c'}}),
        (CORNER, 'a-b', {'disconnected': {'c'}}),
        ({**CORNER, 'c': (10, 10, Pivot.CW)}, 'a-b b-c', {}),
        ({**CORNER, 'c': (10, 10, Pivot.NONE)}, 'a-b b-c', {'trap': {'c'}}),
        (
            {**CORNER, 'b': (10, 0, Pivot.NONE), 'd': (20, 0)},
            'a-b b-d c-d c-b',
            {'trap_lane': {'c->b'}, 'unreachable_lane': {'b->c'}},
        ),
        (
            {**grid(2)[0], 'p': (9, 0), 'q': (9, 5), 'r': (12, 5)},
            f'{grid(2)[1]} p-q q>r',
            {'disconnected': {'p', 'q', 'r'}, 'trap': {'r'}},
        ),
    ],
)
def test_strandings(places, lanes, expected):
    assert verdicts(build(places, lanes)) == expected


def test_the_vehicle_decides_which_bends_need_a_pivot():
    bend = build({'a': (0, 0), 'b': (10, 0, Pivot.NONE), 'c': (20, 2)}, 'a-b b-c')
    assert verdicts(bend, Vehicle(min_pivot_angle=0.1)) == {'trap': {'b'}}
    assert by_kind(bend, Vehicle(min_pivot_angle=0.3)) == {}


def test_a_zero_length_edge_gives_no_free_turn():
    places = {**CORNER, 'b': (10, 0, Pivot.NONE), 'b2': (10, 0, Pivot.NONE)}
    assert verdicts(build(places, 'a-b b-b2 b2-c')) == {'trap': {'b', 'b2'}}
    assert verdicts(build({**places, 'c': (20, 0)}, 'a-b b-b2 b2-c')) == {}


def test_an_edge_that_takes_for_ever_leads_nowhere():
    spur = build(CORNER, 'a-b c>b')
    roadmap = Roadmap(spur.vertices(), [*spur.edges(), Edge('b', 'c', max_speed=1e-300)])
    assert verdicts(roadmap) == {'unreachable': {'c'}}


def random_roadmap(rng):
    """Return a connected roadmap on a tiny grid, so that straight runs and links are common."""
    rules = [Pivot.ANY] * rng.choice([2, 6]) + [Pivot.NONE, Pivot.NONE, Pivot.CW, Pivot.CCW]
    count, rows = rng.randint(4, 9), rng.randint(1, 3)
    vertices = [
        Vertex(f'v{n}', 4 * rng.randrange(3), 4 * rng.randrange(rows), rng.choice(rules))
        for n in range(count)
    ]
    pairs = [rng.sample([n, rng.randrange(n)], 2) for n in range(1, count)]
    pairs += [rng.sample(range(count), 2) for _ in range(count // 2)]
    pairs += [pair[::-1] for pair in pairs if rng.random() < 0.6]
    end_rules = rules + [Pivot.ANY] * 10
    edges = [
        Edge(f'v{a}', f'v{b}', start_pivot=rng.choice(end_rules), end_pivot=rng.choice(end_rules))
        for a, b in sorted(set(map(tuple, pairs)))
    ]
    return Roadmap(vertices, edges)


def with_midpoints(roadmap, can_reverse):
    """Split each lane, once for each way round, at a vertex by which a request can name it."""
    vertices, edges, lanes = list(roadmap.vertices()), [], {}
    for index, edge in enumerate(roadmap.edges()):
        if not roadmap.lengths[index]:
            edges.append(edge)
            continue
        shape = roadmap.shape(index)
        for drive in [Drive.FORWARD, Drive.BACKWARD][: 1 + can_reverse]:
            if edge.drive & drive:
                name = f'{roadmap.edge_name(index)} {drive.name}'
                lanes[name] = half = edge._replace(drive=drive)  # half an arc has its radius
                vertices.append(Vertex(name, *shape.pose(shape.length / 2)[:2]))
                edges += [half._replace(target=name), half._replace(source=name)]
    return Roadmap(vertices, edges), lanes


def edges_of(lanes):
    return {lane.split()[0] for lane in lanes}


def planner_verdicts(roadmap, vehicle):
    """Return the right verdicts for each largest circuit, from Planner.plan alone."""
    probe, lanes = with_midpoints(roadmap, vehicle.max_reverse_speed > 0)
    planner = Planner(probe, vehicle, 'turn')

    def can_drive(start, goal, *via):
        try:
            planner.plan(start, goal, via)
        except NoRouteError:
            return False
        return True

    ahead = {start: {goal for goal in lanes if can_drive(start, goal)} for start in lanes}
    circuits = {frozenset(b for b in ahead[a] if a in ahead[b]) for a in lanes}
    largest = max((len(edges_of(circuit)) for circuit in circuits), default=0)
    answers = []
    for circuit in (each for each in circuits if len(edges_of(each)) == largest > 1):
        home = min(circuit)
        visited = {vertex for vertex in roadmap.ids if can_drive(home, vertex)}
        safe = {vertex for vertex in visited if can_drive(home, home, vertex)}
        between = {n for n, lane in lanes.items() if lane.source in safe and lane.target in visited}
        found = (
            visited - safe,
            set(roadmap.ids) - visited,
            edges_of(lane for lane in ahead[home] - circuit if lanes[lane].target in safe),
            edges_of(between) - edges_of(ahead[home]),
        )
        answers.append({kind: some for kind, some in zip(STRANDINGS, found, strict=True) if some})
    return answers


def test_verdicts_agree_with_the_planner_on_random_roadmaps():
    kinds_seen, compared = set(), 0
    for seed in range(100):
        rng = random.Random(seed)
        roadmap = random_roadmap(rng)
        vehicle = Vehicle(min_pivot_angle=rng.choice([0.0, 0.1, math.pi / 4, 1.0, 2.0, math.pi]))
        if answers := planner_verdicts(roadmap, vehicle):
            found = verdicts(roadmap, vehicle, STRANDINGS)
            assert found in answers, f'seed {seed}'
            kinds_seen |= set(found)
            compared += 1
    assert kinds_seen == set(STRANDINGS)
    assert compared > 60


def with_arcs_and_drives(roadmap, rng):
    """Make some lanes quarter or half circles, whose tangents lie along the grid, or backward."""
    edges = []
    for edge, length in zip(roadmap.edges(), roadmap.lengths.tolist(), strict=True):
        radius = length * rng.choice([0, 0, 0, 0.5, -0.5, 0.5**0.5, -(0.5**0.5)])
        drive = rng.choice([Drive.FORWARD] * 3 + [Drive.BACKWARD, Drive.EITHER])
        edges.append(edge._replace(radius=radius, drive=drive))
    return Roadmap(roadmap.vertices(), edges)


def test_verdicts_agree_with_the_planner_on_curves_and_backward_lanes():
    kinds_seen, compared = set(), {0.0: 0, 0.5: 0}
    for seed in range(50):
        rng = random.Random(seed)
        roadmap = with_arcs_and_drives(random_roadmap(rng), rng)
        vehicle = Vehicle(min_pivot_angle=rng.choice([0.1, 1.0]), max_reverse_speed=seed % 2 / 2)
        if answers := planner_verdicts(roadmap, vehicle):
            found = verdicts(roadmap, vehicle, STRANDINGS)
            assert found in answers, f'seed {seed}'
            kinds_seen |= set(found)
            compared[vehicle.max_reverse_speed] += 1
    assert kinds_seen == set(STRANDINGS)
    assert min(compared.values()) > 10


def bay(way_in=Drive.FORWARD, way_out=Drive.BACKWARD, lanes='a-b'):
    hall = build({'a': (0, 0), 'b': (2, 0), 'c': (5, 5), 'y': (0, 3, Pivot.NONE)}, f'{lanes} b>c')
    edges = Edge('a', 'y', drive=way_in), Edge('y', 'a', drive=way_out)
    return Roadmap(hall.vertices(), [*hall.edges(), *edges])


@pytest.mark.parametrize(
    ('roadmap', 'kind', 'advice'),
    [
        (bay(lanes='a-b c>b'), 'trap', "'y'; reversing would open a way, so set max_rev"),
        (bay(), 'trap', "'c', 'y'; reversing would open a way for 1 of them, so"),
        (bay(Drive.EITHER, Drive.EITHER), 'trap', 'reversing would open a way for 1 of them'),
        (bay(Drive.BACKWARD, Drive.FORWARD), 'unreachable', "'y'; reversing would open a way, "),
    ],
)
def test_a_bay_says_that_reversing_would_open_a_way(roadmap, kind, advice):
    assert advice in by_kind(roadmap)[kind].message
    reversing = check_roadmap(roadmap, Vehicle(max_reverse_speed=0.5))
    assert not any('y' in each.vertices or 'reversing' in each.message for each in reversing)


def test_reversing_is_not_advised_where_it_would_not_help():
    assert "'c'; add a lane that leads back" in by_kind(bay(Drive.BACKWARD))['trap'].message


def test_a_lane_that_may_be_entered_the_wrong_way_round_is_a_trap_lane():
    roadmap = bay(Drive.EITHER, Drive.FORWARD, 'a-b c>b')
    assert verdicts(roadmap, Vehicle(max_reverse_speed=0.5)) == {'trap_lane': {'a->y'}}


def star(count, pivot):
    turns = [math.tau * n / count for n in range(count)]
    places = {f's{n}': (30 * math.cos(turn), 30 * math.sin(turn)) for n, turn in enumerate(turns)}
    return build({**places, 'hub': (0, 0, pivot)}, ' '.join(f'hub-{name}' for name in places))


@pytest.mark.parametrize('pivot', [Pivot.ANY, Pivot.NONE])
def test_a_hub_is_checked_in_full_without_an_arc_for_every_turn(pivot):
    hub = star(3000, pivot)
    assert check_roadmap(hub) == []
    assert len(transitions.TransitionGraph(hub, Vehicle()).tails) < 20 * hub.edge_count


def test_too_many_one_way_links_are_owned_up_to(monkeypatch):
    places = {'a': (0, 0), 'b': (5, 0, Pivot.NONE), 'c': (5, 0), 'd': (5, 0), 'e': (9, 0)}
    roadmap = build(places, 'a>b b>c c>d d>e e>a')
    assert by_kind(roadmap) == {}
    monkeypatch.setattr(transitions, '_MOST_LINK_STEPS', 1)
    assert set(by_kind(roadmap)) == {'incomplete'}


@pytest.mark.parametrize(
    ('rule', 'is_reported'),
    [
        ({'max_speed': 0.2}, True),
        ({'speed_factor': 0.5}, True),
        ({'travel_time': 30.0}, True),
        ({'start_pivot': Pivot.CW}, True),
        ({'end_pivot': Pivot.CW}, True),
        ({'id': 'again'}, False),
    ],
)
def test_a_repeated_edge_is_reported_if_its_limits_or_rules_differ(rule, is_reported):
    ring = build(CORNER, 'c>a a-b b>c')
    more = [Edge('a', 'b', **rule), Edge('a', 'b'), Edge('c', 'b', **rule)]
    roadmap = Roadmap(ring.vertices(), [*ring.edges(), *more])
    assert verdicts(roadmap) == ({'repeated_edge': {'a->b'}} if is_reported else {})
    assert [finding.positions for finding in check_roadmap(roadmap)] == [((5, 0),)] * is_reported


SQUARE = {'a': (0, 0), 'b': (4, 0), 'c': (4, 4), 'd': (0, 4)}


def crossings(roadmap):
    found = by_kind(roadmap)
    assert 'incomplete' not in found
    return set(found['crossing'].positions) if 'crossing' in found else set()


@pytest.mark.parametrize(
    ('more', 'lanes', 'expected'),
    [
        ({}, 'a-c b-d', {(2, 2)}),
        ({'m': (2, 2)}, 'a-m b-m c-m d-m', set()),
        ({'m': (2, 2)}, 'a-c b-m m-d', {(2, 2)}),  # the vertex is on one lane only
        ({'m': (2, 0.005)}, 'a-b m-d', {(2, 0)}),  # one lane stops just short of the other
        ({'m': (2, 0.5)}, 'a-b m-d', set()),
        ({'m': (2, 0)}, 'a-b a-m m-b m-d', set()),  # a through lane over a junction
        ({'m': (2, 0), 'n': (6, 0)}, 'a-b m-n', {(2, 0), (4, 0)}),  # they overlap in line
        ({'m': (1, 0), 'n': (3, 0)}, 'a-b m-n', {(1, 0), (3, 0)}),
        ({'m': (2, 0), 'n': (6, 0)}, 'a-b a-m m-n', set()),  # in line, and joined at a
        ({'m': (1, 0.02), 'n': (3, -0.02)}, 'a-b a-m m-n n-b', set()),  # the same, by hand
        ({'m': (0, 0.06), 'n': (4, -0.06)}, 'a-b m-n a-m b-n', {(2, 0)}),  # at 1.7 degrees
        ({'m': (2, 0.008), 'n': (0, 0.5)}, 'a-b m-n', {(2, 0)}),  # short, and at a slant
        ({'m': (2, 0.012), 'n': (0, 0.5)}, 'a-b m-n', set()),
    ],
)
def test_crossings(more, lanes, expected):
    assert crossings(build({**SQUARE, **more}, lanes)) == expected


def test_a_gently_curved_lane_that_crosses_itself_is_reported():
    turns = [math.tau * (n + 0.5) / 1000 for n in range(1000)]
    places = {f'v{n}': (40 * math.sin(t), 20 * math.sin(2 * t)) for n, t in enumerate(turns)}
    eight = build(places, ' '.join(f'v{n}>v{(n + 1) % 1000}' for n in range(1000)))
    assert crossings(eight) == {(0, 0)}


def test_a_lane_that_stops_short_is_found_wherever_it_lies():
    places, lanes = {}, ''
    for n in range(1000):  # in steps that put some on either side of a border between cells
        x, y = 10 * n, 0.005 * n
        places |= {f'a{n}': (x, y), f'b{n}': (x + 2, y)}
        places |= {f'c{n}': (x + 1, y + 0.009), f'd{n}': (x + 3, y + 0.2)}
        lanes += f' a{n}-b{n} c{n}-d{n}'
    assert len(crossings(build(places, lanes))) == 1000


def exact_crossing(a, b, c, d):
    def side(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    if side(a, b, c) * side(a, b, d) >= 0 or side(c, d, a) * side(c, d, b) >= 0:
        return None
    share = Fraction(side(c, d, a), side(c, d, a) - side(c, d, b))
    return tuple(float(p + share * (q - p)) for p, q in zip(a, b, strict=True))


@pytest.mark.parametrize('seed', range(5))
def test_crossings_are_those_that_trying_every_pair_finds(seed, monkeypatch):
    monkeypatch.setattr(segment_pairs, '_FEW_PAIRS', 0)  # so that it goes down to finer grids
    rng = random.Random(seed)
    segments = []
    for n in range(150):
        # Whole numbers keep the oracle exact. The lengths are very unequal.
        dx, dy = rng.choice([(1, 0), (0, 1), (1, 1), (1, -1)])
        x, y = 8 * rng.randrange(-40, 40) + (dx == 0), 8 * rng.randrange(-40, 40) + 2 * dy * dx + 3
        length = 8 * (10**5 if n == 0 else rng.choice([1, 5, 40]))
        segments.append(((x, y), (x + dx * length, y + dy * length)))
    places = {f'{x}_{y}'.replace('-', 'm'): (x, y) for ends in segments for x, y in ends}
    names = {place: name for name, place in places.items()}
    roadmap = build(places, ' '.join(f'{names[a]}>{names[b]}' for a, b in segments))
    pairs = itertools.combinations(segments, 2)
    expected = {exact_crossing(*one, *other) for one, other in pairs} - {None}
    assert len(expected) > 100
    assert crossings(roadmap) - set(names) == expected - set(names)


def test_one_very_long_lane_does_not_hide_a_crossing_in_a_dense_hall():
    places, lanes = grid(50)
    roadmap = build({**places, 'far': (-9e7, 0)}, f'{lanes} far-0_0 7_7-8_8 7_8-8_7')
    assert crossings(roadmap) == {(15, 15)}


def test_a_tangle_is_reported_without_listing_every_crossing():
    rng = random.Random(0)
    places = {f'v{n}': (rng.uniform(0, 50), rng.uniform(0, 50)) for n in range(4000)}
    tangle = build(places, ' '.join(f'v{n}-v{n + 1}' for n in range(3999)))
    assert by_kind(tangle)['crossing'].message.startswith('at least 10,000 crossings')


@pytest.mark.parametrize(
    ('twin', 'link', 'is_reported'),
    [
        ((10, 0), '', True),
        ((10, 0.02), 'b-t', True),
        ((10, 0), 'b-t', False),
        ((10, 0.05), '', False),
    ],
)
def test_close_vertices_are_reported_unless_a_zero_length_edge_joins_them(twin, link, is_reported):
    found = verdicts(build({**CORNER, 't': twin}, f'a-b t-c {link}'))
    assert found.get('close_vertices') == ({'b', 't'} if is_reported else None)


def test_many_coincident_vertices_give_one_short_message():
    places = {f'v{n}': (0, 0) for n in range(5000)}
    roadmap = build({**places, 'a': (3, 0)}, ' '.join(f'a-{name}' for name in places))
    [finding] = check_roadmap(roadmap)
    assert set(finding.vertices) == set(places)
    assert len(finding.message) < 400


@pytest.mark.parametrize(
    ('step', 'unit'),
    [(0.3, None), (30, None), (80, 'pixels'), (2000, 'millimetres'), (5e-5, 'longitude')],
)
def test_coordinates_in_other_units(step, unit):
    finding = by_kind(build(*grid(12, step))).get('scale')
    assert (finding and finding.message.split()[4].rstrip(':')) == unit


def test_a_site_far_from_the_origin_is_in_metres_all_the_same():
    places, lanes = grid(4)
    moved = {name: (x + 6e5, y + 5e6) for name, (x, y, _) in places.items()}
    assert check_roadmap(build(moved, lanes)) == []
