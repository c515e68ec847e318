"""Writes the saved roadmaps and the records. Run it on a release itself; see README.md."""

import inspect
import json
import math
import random
import re
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import release_commands as commands
import release_library as library
from release_nodes import running_nodes
from release_questions import QUESTIONS
from release_records import FIRST, RELEASES, ROOT

import agv_turn_planner
from agv_turn_planner import Pivot, PlanningError, Route, load_roadmap, save_roadmap

PUBLIC_MODULES = [
    'agv_turn_planner',
    *(f'agv_turn_planner.{name}' for name in ('checks', 'drawing', 'formats')),
]
CLEARANCE = 0.75  # m; the releases' known faults are all within 0.5 m of a vertex or the goal
START_SPEED = 0.5  # m/s; every vehicle can brake from it within the clearance


def describe_library(release):
    examples = library.examples(release)
    described = set(re.findall(r'\w+', ' '.join(map(Path.read_text, ROOT.glob('docs/*.md')))))
    described |= {name for each in examples.values() for name in getattr(each, '_fields', ())}
    modules, classes, signatures = {}, {}, {}
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            # From the second release on, the manual calls the other modules internal.
            for home in {
                module.__name__,
                value.__module__ if release == FIRST else module.__name__,
            }:
                modules.setdefault(home, set()).add(name)
            if inspect.isfunction(value):
                signatures[f'{module.__name__}:{name}'] = library.signature(value)
            elif name in examples:
                example = examples[name]
                members = [each for each in dir(example) if not each.startswith('_')]
                members = [each for each in members if release == FIRST or each in described]
                classes[name] = [
                    each
                    for each in members
                    if each not in dir(tuple) or not isinstance(example, tuple)
                ]
                if release != FIRST or not isinstance(example, tuple):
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
        'results': library.method_results(release),
    }


def random_trip(kind, roadmap, vehicles, chance):
    curves = getattr(roadmap, 'curves', {})
    long = [edge for edge in range(roadmap.edge_count) if roadmap.lengths[edge] >= 3]
    lanes = [edge for edge in long if edge not in curves]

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

    trip = {'kind': kind, 'start': name(), 'goal': name(), 'vehicle': chance.choice(vehicles)}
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
    elif kind == 'moving':
        start, heading = on_lane()
        trip.update(start=start, start_yaw=heading, start_speed=START_SPEED)
    elif kind == 'on a curve':
        curve = curves[chance.choice([edge for edge in long if edge in curves])]
        x, y, heading = library.plain(curve.pose(chance.uniform(1, curve.length - 1)))
        trip.update(start=[x, y], start_yaw=heading)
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


def trips_on(file, count, questions):
    chance, roadmap, trips = random.Random(file.name), load_roadmap(file), []
    for kind in questions.kinds:
        wanted = len(trips) + count
        while len(trips) < wanted:
            trip = random_trip(kind, roadmap, questions.vehicles, chance)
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


def describe_commands(release):
    lines = QUESTIONS[release].commands
    results = {line: commands.command_result(release, line.split()) for line in lines}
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


def describe_nodes(release):
    with tempfile.TemporaryDirectory() as folder, running_nodes(release, Path(folder)) as nodes:
        executables = {name: nodes[name] for name in commands.entry_points() if name in nodes}
        planners = [label for label in nodes if 'planner' in label or label.endswith('.yaml')]
        found = {'paths': {label: nodes[label].path() for label in planners}}
        if release != FIRST:
            found['timing'] = nodes['planner_server'].timing()
        parameters = {
            name: node.parameters()
            for name, node in executables.items()
            if name != 'trip_watchdog'  # which has no parameter services
        }
        del parameters['planner_node']['roadmap']['value']  # which the node cannot start without
        interfaces = {name: node.interfaces() for name, node in executables.items()}
        if release != FIRST:
            del interfaces['simulated_agv']['subscribes']['trajectory']  # not in the manual
    return library.plain({'interfaces': interfaces, 'parameters': parameters, **found})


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


def checked_out_release():
    is_imported = Path(agv_turn_planner.__file__).resolve().parents[1] == ROOT
    for release in RELEASES if is_imported else ():
        compare = ['git', 'diff', '--quiet', release.commit, '--', '.', ':!test']
        if not subprocess.call(compare, cwd=ROOT):
            return release
    commits = ' or '.join(release.commit for release in RELEASES)
    sys.exit(f'only commit {commits} can be recorded, with its checkout on PYTHONPATH')


def main():
    release = checked_out_release()
    questions, contents, trips = QUESTIONS[release], {}, {}
    for name in ('saved.yaml', 'saved.geojson'):
        save_roadmap(questions.every_feature(), release.files / name, overwrite=True)
    for name, count in questions.trips_of_each_kind.items():
        contents[name] = library.roadmap_contents(release, load_roadmap(release.files / name))
        trips[name] = trips_on(release.files / name, count, questions)
    for name, value, depth in [
        ('roadmaps', contents, 3),
        ('trips', trips, 2),
        ('library', describe_library(release), 2),
        ('commands', describe_commands(release), 4),
        ('nodes', describe_nodes(release), 4),
    ]:
        text = f'{laid_out(value, depth)}\n'
        (release.records / f'{name}.json').write_text(text, encoding='utf-8')


if __name__ == '__main__':
    main()
