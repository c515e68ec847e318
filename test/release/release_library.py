"""Describes the library's interface, roadmaps and routes as plain data, through public names."""

import dataclasses
import inspect
import math
from collections.abc import Mapping, Set
from functools import cache
from operator import attrgetter

import numpy as np
from release_records import FIRST, SECOND

from agv_turn_planner import Planner, Snapping, Traffic, Vehicle, formats, load_roadmap
from agv_turn_planner.checks import Finding


def plain(value):
    """Return a value as JSON can hold it, the same on every version of Python and numpy."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if dataclasses.is_dataclass(value):
        return type(value).__name__
    if isinstance(value, Set):
        return sorted(value)
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float):
        return round(value, 9) if math.isfinite(value) else str(value)
    if isinstance(value, int) and not isinstance(value, bool):
        return int(value)
    return value


def signature(function):
    """Return the arguments that go by position, those that go by name, and the defaults."""
    found = {'positional': [], 'named': [], 'required': [], 'defaults': {}}
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    factories = {each.name: each.default_factory for each in fields}
    for name, each in inspect.signature(function).parameters.items():
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            continue
        if each.kind != each.KEYWORD_ONLY:
            found['positional'].append(name)
        if each.kind != each.POSITIONAL_ONLY:
            found['named'].append(name)
        if each.default is each.empty:
            found['required'].append(name)
        elif factories.get(name, dataclasses.MISSING) is not dataclasses.MISSING:
            found['defaults'][name] = plain(factories[name]())
        else:
            found['defaults'][name] = plain(each.default)
    return found


@cache
def examples(release):
    """Return an instance of each public class, by the class's name."""
    roadmap = load_roadmap(release.files / 'saved.yaml')
    planner = Planner(roadmap)
    route = planner.plan('dock', 'press')
    instances = [roadmap, planner, route, Vehicle(), Snapping(), Traffic()]
    instances += [next(roadmap.vertices()), next(roadmap.edges()), route.waypoints[1]]
    instances.append(Finding('warning', 'trap', 'a message'))
    if release != FIRST:
        spline = next(edge.curve for edge in roadmap.edges() if hasattr(edge.curve, 'knots'))
        instances += [route.segments[1], route.runs[0], spline, formats.nav2_ids(roadmap)]
    return {type(each).__name__: each for each in instances}


def roadmap_contents(release, roadmap):
    keywords = {} if release == FIRST else _keywords(roadmap)
    return plain(
        {
            'frame_id': roadmap.frame_id,
            'stations': sorted(roadmap.stations.items()),
            'warnings': roadmap.warnings,
            'vertices': list(roadmap.vertices()),
            'edges': list(roadmap.edges()),
            **keywords,
        }
    )


def _keywords(roadmap):
    """Return the fields that do not count when a vertex or an edge is unpacked."""
    of_edge = attrgetter('drive', 'radius', 'curve', 'max_rotation_speed', 'rotation_allowed')
    return {
        'yaws': [vertex.yaw for vertex in roadmap.vertices()],
        'edge_keywords': [of_edge(edge) for edge in roadmap.edges()],
    }


def method_results(release):
    """Return what the attributes and methods that no trip uses give on the saved roadmap."""
    planner, route = examples(release)['Planner'], examples(release)['Route']
    roadmap, vehicle = planner.roadmap, Vehicle(1.0, 0.5, 2.0, 0.2)
    columns = (
        'ids index positions pivots sources targets max_speeds speed_factors travel_times edge_ids '
        'start_pivots end_pivots lengths headings vertex_count edge_count'
    )
    path, closed = route.poses(1.0), Traffic(['dock->010'])
    return plain(
        {
            **{name: getattr(roadmap, name) for name in columns.split()},
            'position': roadmap.position(2),
            'edge_name': roadmap.edge_name(2),
            'find_vertices': [roadmap.find_vertices(name) for name in ('no', 'press')],
            'find_edges': [roadmap.find_edges(name) for name in ('dock->010', '7', 'gate')],
            'is_pivot': [vehicle.is_pivot(angle) for angle in (0.1, -0.3)],
            'turn': [vehicle.turn(0.0, 1.0, allowed) for allowed in range(4)],
            'turn_time': [vehicle.turn_time(angle) for angle in (0.1, -0.3)],
            'turn_times': vehicle.turn_times(np.zeros(4), np.ones(4), np.arange(4)),
            'edge_times': vehicle.edge_times(roadmap),
            'names': [point.name for point in route.waypoints],
            'pivot_names': [point.name for point in route.pivots],
            'poses': path,
            'invalid_poses': [planner.invalid_poses(path, None, each) for each in (None, closed)],
            **({} if release == FIRST else _timing_results()),
        }
    )


def _timing_results():
    """Describe a route that backs out of a bay, pivots and takes a curve, with no bend."""
    roadmap = load_roadmap(SECOND.files / 'warehouse_curves.yaml')
    limits = {'max_acceleration': 0.5, 'max_rotation_acceleration': 1.0, 'max_reverse_speed': 0.5}
    planner = Planner(roadmap, Vehicle(1.5, 1.0, **limits))
    route = planner.plan('wrapper', 'cold_store', start_yaw=-math.pi / 2)
    straight = planner.plan('wrapper', 'wrapper_gate', start_yaw=-math.pi / 2, goal_yaw=0.5)
    of_segment = attrgetter('length', 'speed_limit', 'backward', 'entry_speed', 'exit_speed')
    return {
        'segments': [(*of_segment(each), each.curve is None) for each in route.segments],
        'runs': route.runs,
        'speed_limits': route.speed_limits(2.0),
        'polyline': route.polyline(0.1),
        'trajectory': route.trajectory(2.0),
        'key_points': straight.key_points(),
        'nav2_ids': formats.nav2_ids(examples(SECOND)['Roadmap']),
    }


@cache
def _planner(file, vehicle, snapping):
    roadmap = load_roadmap(file)
    return Planner(roadmap, Vehicle(**dict(vehicle)), snapping=Snapping(**dict(snapping)))


def planner_for(file, trip):
    return _planner(file, *(tuple(trip.get(key, {}).items()) for key in ('vehicle', 'snapping')))


def plan(planner, trip):
    places = [trip['start'], trip['goal'], *trip.get('via', ())]
    start, goal, *via = (each if isinstance(each, str) else tuple(each) for each in places)
    given = {key: trip[key] for key in ('start_yaw', 'goal_yaw', 'start_speed') if key in trip}
    traffic = Traffic(**trip['traffic']) if 'traffic' in trip else None
    return planner.plan(start, goal, via, traffic=traffic, **given)


def route_summary(route):
    """Describe a route. A half turn is as fast either way round, so it has no sign here."""
    poses = route.poses()
    return plain(
        {
            'travel_time': route.travel_time,
            'length': route.length,
            'vertices': route.vertices,
            'pivots': [
                [p.x, p.y, math.pi if math.isclose(-p.turn, math.pi) else p.turn, p.turn_time]
                for p in route.pivots
            ],
            'poses': poses.shape,
            'mean_pose': [*poses[:, :2].mean(axis=0), np.cos(poses[:, 2]).mean()],
            'last_pose': [*poses[-1, :2], math.cos(poses[-1, 2]), math.sin(poses[-1, 2])],
        }
    )
