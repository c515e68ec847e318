"""What each release is asked when it is recorded: roadmaps, vehicles, trips and commands."""

import math
from collections.abc import Callable
from typing import NamedTuple

from release_records import FIRST, SECOND

from agv_turn_planner import Edge, Pivot, Roadmap, Vertex


class Questions(NamedTuple):
    every_feature: Callable[[], Roadmap]
    trips_of_each_kind: dict[str, int]  # by file
    kinds: tuple[str, ...]
    vehicles: list[dict[str, float]]
    commands: list[str]


_KINDS = ('name', 'position', 'mid-lane', 'off the lanes', 'click', 'via', 'traffic', 'snapping')
_FIRST_VEHICLES = [
    {},
    {'max_speed': 1.0, 'max_rotation_speed': 0.5},
    {'max_speed': 1.5, 'max_rotation_speed': 0.8, 'pivot_overhead': 2.0, 'min_pivot_angle': 0.3},
]
_USUAL = {
    'max_speed': 1.5,
    'max_rotation_speed': 1.0,
    'max_acceleration': 0.5,
    'max_rotation_acceleration': 1.0,
}
_SECOND_VEHICLES = [
    _USUAL,
    _USUAL | {'max_reverse_speed': 0.5},
    {
        'max_acceleration': 0.4,
        'max_deceleration': 0.9,
        'max_reverse_speed': 0.3,
        'pivot_overhead': 1.0,
    },
    {'max_speed': 1.0, 'max_rotation_speed': 0.5, 'max_reverse_speed': 0.3},
]
_FIRST_COMMANDS = [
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
_SECOND_COMMANDS = [
    'plan warehouse_curves.yaml --from wrapper --to cold_store --start-yaw -90deg --json '
    '--max-speed 1.5 --max-acceleration 0.5 --max-reverse-speed 0.5 --max-rotation-speed 1 '
    '--max-rotation-acceleration 1',
    'plan warehouse_curves.yaml --from 18,4 --to inbound_3 --start-yaw 180deg --start-speed 0.5 '
    '--max-acceleration 0.4 --max-deceleration 0.9 --max-rotation-acceleration 45deg/s^2 --json',
    'plan saved.yaml --from bay --to spur --max-reverse-speed 0.3 --max-acceleration 0.5 --json '
    '--overshoot-tolerance 0.3 --no-drive-off-closed-edges',
    'plan saved.yaml --from bay --to spur',
    'check warehouse_curves.yaml --strict --json',
    'check warehouse_curves.yaml --strict --max-reverse-speed 0.5 --json',
    'check saved.yaml --max-reverse-speed 0.5 --json',
]


def _version_1():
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


def _version_2():
    """Return that roadmap with every field of version 2 too."""
    from agv_turn_planner import Drive, Nurbs  # which the first release lacks

    old = _version_1()
    yaws = {'spur': 0.25, 'south': -math.pi / 2}
    vertices = [vertex._replace(yaw=yaws.get(vertex.id)) for vertex in old.vertices()]
    vertices += [Vertex('bay', 9, -12.5, Pivot.NONE), Vertex('east', 28, -2), Vertex('far', 34, 6)]
    points = (34, 6), (37, 10), (35, 15), (30, 14)
    spline = Nurbs(points, 2, (0, 0, 0, 0.4, 1, 1, 1), (1, 0.7, 0.8, 1))
    lanes = [
        Edge('1.10', 'east', radius=8.0, max_rotation_speed=0.1, drive=Drive.EITHER),
        Edge('east', 'far', curve=[(29, 2), (32, 3)]),
        Edge('far', 'spur', curve=spline),
        Edge('no', 'east', drive=Drive.EITHER, rotation_allowed=False),
    ]
    edges = [*old.edges(), *lanes, *(lane.reversed() for lane in lanes)]
    edges += [Edge('bend', 'bay'), Edge('bay', 'bend', drive=Drive.BACKWARD)]
    return Roadmap(vertices, edges, frame_id=old.frame_id, stations=old.stations)


QUESTIONS = {
    FIRST: Questions(
        _version_1,
        {'warehouse.yaml': 12, 'saved.yaml': 10, 'saved.geojson': 4},
        _KINDS,
        _FIRST_VEHICLES,
        _FIRST_COMMANDS,
    ),
    SECOND: Questions(
        _version_2,
        {'warehouse_curves.yaml': 6, 'saved.yaml': 8, 'saved.geojson': 0},
        (*_KINDS, 'moving', 'on a curve'),
        _SECOND_VEHICLES,
        _SECOND_COMMANDS,
    ),
}
