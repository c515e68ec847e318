"""Writes the saved roadmaps and the records. Run it on the release itself; see README.md."""

import inspect
import json
import math
import random
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import release_commands as commands
import release_library as library
from release_nodes import running_nodes
from release_records import FILES, RECORDS, ROOT

import agv_turn_planner
from agv_turn_planner import (
    Edge,
    Pivot,
    PlanningError,
    Roadmap,
    Route,
    Vertex,
    load_roadmap,
    save_roadmap,
)

RELEASE = 'f42e28c'
PUBLIC_MODULES = [
    'agv_turn_planner',
    *(f'agv_turn_planner.{name}' for name in ('checks', 'drawing', 'formats')),
]
TRIPS_OF_EACH_KIND = {'warehouse.yaml': 12, 'saved.yaml': 10, 'saved.geojson': 4}
KINDS = ('name', 'position', 'mid-lane', 'off the lanes', 'click', 'via', 'traffic', 'snapping')
VEHICLES = [
    {},
    {'max_speed': 1.0, 'max_rotation_speed': 0.5},
    {'max_speed': 1.5, 'max_rotation_speed': 0.8, 'pivot_overhead': 2.0, 'min_pivot_angle': 0.3},
]
CLEARANCE = 0.75  # m; the release's known faults are all within 0.5 m of a vertex or the goal
COMMANDS = [
    'plan warehouse.yaml --from inbound_1 --to b2 --start-yaw 90deg --json',
    'plan warehouse.yaml --from 18,4 --to 50,4 --via scale --start-yaw 0 --goal-yaw -1.57 --json',
    'plan saved.yaml --from dock --to press --via 010 --via no --closed-edge 7 --json',
    'plan saved.yaml --from dock --to gate_out --closed-edge dock->010 --heuristic zero --json',
    'plan saved.yaml --from -1,-4.5 --to Tür --start-yaw -90deg --max-speed 1 --json '
    '--max-rotation-speed 30deg/s --pivot-overhead 2 --min-pivot-angle 10deg',
    'plan saved.yaml --from 5,0.3 --to 2,0.7 --start-yaw 0.1 --allow-turning-round --json '
    '--position-tolerance 0.05 --lane-tolerance 0.4 --max-snap-distance 1 --goal-snap-radius 0.2',
    'plan saved.geojson --from dock --to spur --json',
    'plan saved.yaml --from dock --to nowhere',
    'plan saved.yaml --from dock',
    'check warehouse.yaml --strict --json',
    'check saved.yaml --json',
    'check saved.yaml --strict --json',
    'check missing.yaml --json',
]


def every_feature():
    """Return a roadmap with every field, every pivot rule, and ids that need care in a file."""
    vertices = [
        Vertex('dock', 0, 0),
        Vertex('010', 10, 0),
        Vertex('no', 21, 0.5, Pivot.CW),
        Vertex('narrow', 10, 6, Pivot.NONE),
        Vertex('Tür', 10, 13, Pivot.CCW),
        Vertex('Bay #2, east', 22, 12),
        Vertex('42', -1, 12.25),
        Vertex('gate_in', -7, 5),
        Vertex('gate_out', -7, 5),
        Vertex('south', -2, -8),
        Vertex('bend', 9, -7.5),
        Vertex('1.10', 20, -7.75),
        Vertex('spur', 30, 14),
    ]
    lanes = [
        Edge('dock', '010'),
        Edge('010', 'no', id='7'),
        Edge('010', 'narrow', max_speed=0.5),
        Edge('narrow', 'Tür', speed_factor=0.6),
        Edge('Tür', 'Bay #2, east'),
        Edge('Tür', '42'),
        Edge('dock', 'south'),
        Edge('south', 'bend'),
        Edge('bend', '1.10'),
    ]
    edges = [
        *lanes,
        *(lane._replace(source=lane.target, target=lane.source) for lane in lanes),
        Edge('no', 'Bay #2, east', id='8', end_pivot=Pivot.CW),
        Edge('1.10', 'no', start_pivot=Pivot.CCW),
        Edge('42', 'gate_in', travel_time=12.0, id='gate'),
        Edge('gate_in', 'gate_out'),
        Edge('gate_out', 'dock', 1.2, 3.0, 'all', Pivot.CCW, Pivot.CW, 0.9),
        Edge('dock', '42'),
        Edge('dock', '42', max_speed=0.25),
        Edge('Bay #2, east', 'spur', end_pivot=Pivot.NONE),
    ]
    stations = {'press': ['Bay #2, east', '1.10'], 'charger': ['42']}
    return Roadmap(vertices, edges, frame_id='site', stations=stations)


def describe_library():
    modules, classes, signatures = {}, {}, {}
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            for home in {module.__name__, value.__module__}:
                modules.setdefault(home, set()).add(name)
            if inspect.isfunction(value):
                signatures[f'{module.__name__}:{name}'] = library.signature(value)
            elif name in library.examples():
                example = library.examples()[name]
                members = [each for each in dir(example) if not each.startswith('_')]
                classes[name] = [
                    each
                    for each in members
                    if each not in dir(tuple) or not isinstance(example, tuple)
                ]
                if not isinstance(example, tuple):
                    signatures[f'{module.__name__}:{name}'] = library.signature(value)
                for member in classes[name]:
                    if inspect.ismethod(getattr(example, member)):
                        method = library.signature(getattr(value, member))
                        signatures[f'{module.__name__}:{name}.{member}'] = method
    errors = [name for name in agv_turn_planner.__all__ if name.endswith('Error')]
    return {
        'exports': {name: import_module(name).__all__ for name in PUBLIC_MODULES},
        'modules': {module: sorted(names) for module, names in sorted(modules.items())},
        'attributes': classes,
        'signatures': signatures,
        'errors': {
            name: [base.__name__ for base in getattr(agv_turn_planner, name).__mro__[1:-2]]
            for name in errors
        },
        'results': library.method_results(),
    }


def random_trip(kind, roadmap, chance):
    lanes = [edge for edge in range(roadmap.edge_count) if roadmap.lengths[edge] >= 3]

    def name():
        return chance.choice([*roadmap.ids, *roadmap.stations])

    def vertex(miss=0.0):
        x, y = roadmap.position(chance.randrange(roadmap.vertex_count))
        return [round(x + miss, 3), round(y + miss, 3)]

    def on_lane(aside=0.0):
        edge = chance.choice(lanes)
        heading = float(roadmap.headings[edge])
        along = chance.uniform(1, roadmap.lengths[edge] - 1)
        x, y = roadmap.position(roadmap.sources[edge])
        x += along * math.cos(heading) - aside * math.sin(heading)
        y += along * math.sin(heading) + aside * math.cos(heading)
        return [round(x, 6), round(y, 6)], round(heading, 6)

    trip = {'kind': kind, 'start': name(), 'goal': name(), 'vehicle': chance.choice(VEHICLES)}
    for key in ('start_yaw', 'goal_yaw'):
        if chance.random() < 0.6:
            trip[key] = round(chance.uniform(-3.1, 3.1), 2)
    if kind == 'position':
        trip.update(start=vertex(), goal=vertex())
    elif kind in ('mid-lane', 'snapping'):
        start, heading = on_lane(chance.choice([0, 0, 0.05, -0.2]))
        trip.update(start=start, start_yaw=heading + chance.choice([0, 0, 0.05, 3]))
        trip['goal'] = on_lane()[0]
        if kind == 'snapping':
            trip['snapping'] = {'allow_turning_round': True, 'lane_tolerance': 0.15}
    elif kind == 'off the lanes':
        trip['start'], trip['goal'] = (on_lane(chance.choice([-1.4, 0.8]))[0] for _ in range(2))
    elif kind == 'click':
        trip['goal'] = vertex(chance.choice([-0.2, 0.25]))
    elif kind == 'via':
        places = name, vertex, lambda: on_lane()[0]
        trip['via'] = [chance.choice(places)() for _ in range(chance.randint(1, 3))]
    return trip


def add_traffic(trip, route, roadmap, chance):
    """Close one edge of the open route, or slow one, or both; by its id where it has one."""
    used = [point.edge for point in route.waypoints if point.edge is not None]
    names = [roadmap.edge_ids[edge] or roadmap.edge_name(edge) for edge in used or [0]]
    closed, slow = (
        {'closed': [chance.choice(names)]},
        {'travel_times': {chance.choice(names): 25.0}},
    )
    trip['traffic'] = chance.choice([closed, slow, closed | slow])


def meets_a_known_fault(trip, route, roadmap):
    start, goal = trip['start'], route.waypoints[-1]
    if not isinstance(start, str):
        places = [*roadmap.positions.tolist(), (goal.x, goal.y)]
        places += [via for via in trip.get('via', ()) if not isinstance(via, str)]
        if any(0 < math.dist(start, place) < CLEARANCE for place in places):
            return True
    ruled = roadmap.pivots[roadmap.sources] & roadmap.pivots[roadmap.targets]
    ruled = (ruled & roadmap.start_pivots & roadmap.end_pivots) != Pivot.ANY
    ends = zip(
        roadmap.positions[roadmap.sources[ruled]],
        roadmap.positions[roadmap.targets[ruled]],
        strict=True,
    )
    return any(
        math.dist(a, (pivot.x, pivot.y)) + math.dist((pivot.x, pivot.y), b)
        < math.dist(a, b) + 2 * CLEARANCE
        for a, b in ends
        for pivot in route.pivots
        if pivot.vertex is None
    )


def is_tied(planner, trip, route):
    """A rival of equal time takes over when one edge of the route gets a little slower."""
    roadmap, traffic = planner.roadmap, trip.get('traffic', {})
    times, least = traffic.get('travel_times', {}), planner.vehicle.edge_times(roadmap)
    for edge in {point.edge for point in route.waypoints} - {None}:
        name = roadmap.edge_name(edge)
        given = [time for key, time in times.items() if edge in roadmap.find_edges(key)]
        slower = times | {name: max([float(least[edge]), *given]) + 1e-4}
        rival = library.plan(planner, trip | {'traffic': traffic | {'travel_times': slower}})
        if [point[:4] for point in rival.waypoints] != [point[:4] for point in route.waypoints]:
            return True
    return False


def outcome(file, trip):
    try:
        return library.plan(library.planner_for(file, trip), trip)
    except PlanningError as error:
        return type(error).__name__


def trips_on(file, count):
    chance, roadmap, trips = random.Random(file), load_roadmap(FILES / file), []
    for kind in KINDS:
        wanted = len(trips) + count
        while len(trips) < wanted:
            trip = random_trip(kind, roadmap, chance)
            route = outcome(file, trip)
            if kind == 'traffic' and isinstance(route, Route):
                add_traffic(trip, route, roadmap, chance)
                route = outcome(file, trip)
            if not isinstance(route, Route):
                if kind in ('name', 'traffic'):
                    trips.append(trip | {'error': route})
            elif not meets_a_known_fault(trip, route, roadmap):
                summary = library.route_summary(route)
                if is_tied(library.planner_for(file, trip), trip, route):
                    summary = {'travel_time': summary['travel_time']}
                trips.append(trip | {'route': summary})
    here = roadmap.ids[0]
    for start, goal, more in [
        ([500, 500], here, {}),
        (here, [500, 500], {}),
        (here, 'nowhere', {}),
        (here, here, {'traffic': {'closed': ['nowhere']}}),
        (here, here, {'vehicle': {'max_speed': 0}}),
    ]:
        trip = {'kind': 'refused', 'start': start, 'goal': goal, **more}
        trips.append(trip | {'error': outcome(file, trip)})
    return trips


def describe_commands():
    results = {line: commands.command_result(line.split()) for line in COMMANDS}
    for result in filter(lambda each: each['json'], results.values()):
        result['json'].pop('expansions', None)
        for finding in result['json'].get('findings', ()):
            del finding['message']
    names = [f'agv_turn_planner {name}' for name in ('plan', 'check', 'draw', 'convert', 'study')]
    shipped = [path for path in (ROOT / 'config').rglob('*') if path.is_file()]
    return {
        'executables': list(commands.entry_points()),
        'flags': {name: commands.flags_of(name) for name in [*names, 'agv_turn_planner.ros.demo']},
        'results': library.plain(results),
        'launch': commands.launch_arguments(),
        'shipped': sorted(path.relative_to(ROOT).as_posix() for path in shipped),
    }


def describe_nodes():
    with tempfile.TemporaryDirectory() as folder, running_nodes(Path(folder)) as nodes:
        paths = {label: node.path() for label, node in nodes.items() if label != 'simulated_agv'}
        executables = {label: nodes[label] for label in ('planner_node', 'simulated_agv')}
        parameters = {label: node.parameters() for label, node in executables.items()}
        del parameters['planner_node']['roadmap']['value']  # which the node cannot start without
        interfaces = {label: node.interfaces() for label, node in executables.items()}
    return library.plain({'interfaces': interfaces, 'parameters': parameters, 'paths': paths})


def laid_out(value, depth, indent=''):
    """Return JSON with a line for each entry down to this depth."""
    line = json.dumps(value, ensure_ascii=False)
    if not depth or not isinstance(value, dict | list) or len(line) < 80:
        return line
    inner = f'{indent}  '
    if isinstance(value, list):
        rows = [inner + laid_out(each, depth - 1, inner) for each in value]
    else:
        rows = [
            f'{inner}{laid_out(key, 0)}: {laid_out(each, depth - 1, inner)}'
            for key, each in value.items()
        ]
    return '\n'.join([line[0], ',\n'.join(rows), indent + line[-1]])


def write(name, value, depth):
    (RECORDS / f'{name}.json').write_text(f'{laid_out(value, depth)}\n', encoding='utf-8')


def main():
    differs = subprocess.call(['git', 'diff', '--quiet', RELEASE, '--', '.', ':!test'], cwd=ROOT)
    if differs or Path(agv_turn_planner.__file__).resolve().parents[1] != ROOT:
        sys.exit(f'only commit {RELEASE} can be recorded, with its checkout on PYTHONPATH')
    for name in ('saved.yaml', 'saved.geojson'):
        save_roadmap(every_feature(), FILES / name, overwrite=True)
    contents = {
        file: library.roadmap_contents(load_roadmap(FILES / file)) for file in TRIPS_OF_EACH_KIND
    }
    write('roadmaps', contents, 3)
    write('trips', {file: trips_on(file, count) for file, count in TRIPS_OF_EACH_KIND.items()}, 2)
    write('library', describe_library(), 2)
    write('commands', describe_commands(), 4)
    write('nodes', describe_nodes(), 4)


if __name__ == '__main__':
    main()
