"""The flags that several commands share, and what they stand for."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from ..common.console import CommandError, report
from ..common.setting_fields import settings_of
from ..errors import SettingError
from ..floor.walls import Floor
from ..formats import load_map
from ..formats.params_file import read_parameters
from ..formats.roadmap_builder import DOOR_TIME, LIFT_TIME
from ..loads import Loads, loads_in
from ..matching.request import level_of_start
from ..planner import Planner
from ..roadmap import Roadmap
from ..route import Route
from ..search.heuristics import HEURISTICS
from ..snapping import Place, Snapping
from ..traffic import Traffic
from ..vehicle import Vehicle
from .quantities import ANGULAR_READERS, read_number, read_yaw

_SWITCHES = {
    'allow_turning_round': 'Let the AGV turn round in the middle of a two-way lane',
    'drive_off_closed_edges': 'Let an AGV that starts on a closed edge drive on along it',
}


def add_roadmap_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    """Declare the file, and which part of it to read."""
    parser.add_argument(
        'roadmap',
        metavar='ROADMAP',
        nargs=None if required else '?',
        help='roadmap YAML, Nav2 Route GeoJSON, an Open-RMF nav graph, VDMA LIF or openTCS XML',
    )
    parser.add_argument('--level', metavar='NAME', help='for a file with several levels')
    parser.add_argument('--vehicle-type', metavar='ID', help='for a file with several of them')
    parser.add_argument(
        '--use-holds',
        action='store_true',
        help="stop at the doors, lifts and corridors of another tool's file, and read all levels",
    )
    for name, seconds in ('door', DOOR_TIME), ('lift', LIFT_TIME):
        about = f'with --use-holds, the usual wait for a {name} (default: {seconds:g} s)'
        parser.add_argument(
            f'--{name}-time', metavar='S', type=read_number, default=seconds, help=about
        )


def add_vehicle_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare a flag for each of the vehicle's limits."""
    group = parser.add_argument_group('vehicle')
    group.add_argument(
        '--params-file',
        metavar='FILE',
        help="the node's parameter file, for the vehicle and the snapping; a flag wins over it",
    )
    group.add_argument('--load', metavar='NAME', help="what it carries; 'empty' is no load")
    _add_settings(group, Vehicle)


def add_map_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the map and the keep-out mask."""
    group = parser.add_argument_group('floor', 'Each is the YAML file that map_server takes.')
    group.add_argument('--map', metavar='FILE', help='keep the body clear of its walls')
    group.add_argument('--keepout', metavar='FILE', help='and out of the zones of this mask')


def read_floor(
    arguments: argparse.Namespace, vehicle: Vehicle | None, *, warn: bool = True
) -> Floor | None:
    """Load the floor for this vehicle, if the flags name one, and print its warnings."""
    if arguments.map is None and arguments.keepout is None:
        return None
    floor = load_map(arguments.map, arguments.keepout)
    for warning in floor.warnings if warn else ():
        report('warning', warning)
    if vehicle and not vehicle.body.radius:
        report('warning', 'the AGV is taken as a point; give --footprint or --robot-radius')
    return floor


def read_settings(arguments: argparse.Namespace, *, warn: bool = True) -> tuple[Vehicle, Snapping]:
    """Return what the flags describe, or else the parameter file."""
    given = {} if arguments.params_file is None else _from_file(arguments.params_file, warn=warn)
    if arguments.robot_radius is not None:
        given.pop('footprint', None)
    given |= {name: value for name, value in vars(arguments).items() if value is not None}
    vehicle, snapping = (
        {each.name: given[each.name] for each in fields(kind) if each.name in given}
        for kind in (Vehicle, Snapping)
    )
    return Vehicle(**vehicle), Snapping(**snapping)


def read_loads(arguments: argparse.Namespace) -> Loads:
    """Return what each load changes in the vehicle, by the parameter file."""
    file = arguments.params_file
    return loads_in({} if file is None else _from_file(file, warn=False))


def add_route_arguments(parser: argparse.ArgumentParser, *, required: bool) -> None:
    """Declare a request for a route, with the vehicle and the snapping."""
    route = parser.add_argument_group(
        'route',
        'A PLACE is a vertex id, a station, or X,Y in metres. '
        'An ANGLE is in radians (1.57) or in degrees (90deg), counter-clockwise from +x.',
    )
    route.add_argument('--from', dest='start', metavar='PLACE', required=required, help='the start')
    route.add_argument('--to', dest='goal', metavar='PLACE', required=required, help='the goal')
    route.add_argument(
        '--via', metavar='PLACE', action='append', default=[], help='pass here; may be repeated'
    )
    route.add_argument(
        '--exact',
        action='store_true',
        help='take one edge from each via point to the next and to the goal, or refuse',
    )
    for end, default in (('start', 'any'), ('goal', "the vertex's yaw, or else any")):
        about = f'heading at the {end} (default: {default})'
        route.add_argument(f'--{end}-yaw', metavar='ANGLE', type=read_yaw, help=about)
        about = f'in a building, the level of a position as the {end}'
        route.add_argument(f'--{end}-level', metavar='NAME', help=about)
    route.add_argument(
        '--open-hold',
        metavar='NAME',
        action='append',
        default=[],
        help='count no stop at this hold; may be repeated',
    )
    route.add_argument(
        '--start-speed',
        metavar='M/S',
        type=read_number,
        default=0.0,
        help='speed along the heading at the start, negative when backing up (default: 0 m/s)',
    )
    route.add_argument(
        '--closed-edge',
        metavar='EDGE',
        action='append',
        default=[],
        help="keep off this edge: 'A->B' in quotes, or an edge's id; may be repeated",
    )
    route.add_argument(
        '--heuristic',
        metavar='NAME',
        default='auto',
        help=f'one of {", ".join(HEURISTICS)}; each finds the fastest route (default: auto)',
    )
    add_vehicle_arguments(parser)
    add_map_arguments(parser)
    _add_settings(parser.add_argument_group('snapping'), Snapping)


def plan_route(
    arguments: argparse.Namespace,
    roadmap: Roadmap,
    vehicle: Vehicle,
    snapping: Snapping,
    floor: Floor | None,
) -> Route:
    """Return the route that the flags ask for."""
    start = _place(arguments.start, roadmap)
    planner = Planner(
        roadmap,
        vehicle,
        arguments.heuristic,
        snapping=snapping,
        floor=floor,
        floor_level=level_of_start(roadmap, start, arguments.start_level),
        load=arguments.load,
        loads=read_loads(arguments),
    )
    for warning in planner.warnings:
        report('warning', warning)
    return planner.plan(
        start,
        _place(arguments.goal, roadmap),
        [_place(via, roadmap) for via in arguments.via],
        start_yaw=arguments.start_yaw,
        goal_yaw=arguments.goal_yaw,
        start_speed=arguments.start_speed,
        traffic=Traffic(arguments.closed_edge, open_holds=arguments.open_hold),
        start_level=arguments.start_level,
        goal_level=arguments.goal_level,
        exact=arguments.exact,
    )


@contextmanager
def writing(path: str) -> Iterator[None]:
    """Turn a failure to write the file that a flag names into a message."""
    try:
        yield
    except OSError as error:
        raise CommandError(f'{path}: cannot write the file: {error.strerror}') from None


def _flag(name: str) -> str:
    return f'--{name.replace("_", "-")}'


def _add_settings(group: 'argparse._ArgumentGroup', dataclass: type) -> None:
    """Declare a flag for each field of the dataclass: first the numbers, then the switches."""
    numbers = settings_of(dataclass)
    for name, about in numbers.items():
        group.add_argument(
            _flag(name),
            type=ANGULAR_READERS.get(about.unit, read_number),
            metavar='ANGLE' if about.unit == 'rad' else about.unit.upper().replace('²', '^2'),
            help=f'{about.description} (default: {about.default:g} {about.unit})',
        )
    for name in (each.name for each in fields(dataclass) if each.name not in numbers):
        if name in _SWITCHES:
            about_it = f'{_SWITCHES[name]} (default: {getattr(dataclass, name)})'
            group.add_argument(_flag(name), action=argparse.BooleanOptionalAction, help=about_it)
        else:
            group.add_argument(_flag(name), metavar='1.2x0.8', help=Vehicle.DESCRIPTIONS[name])


def _from_file(path: str, *, warn: bool = True) -> dict[str, Any]:
    kinds: dict[str, type] = {
        each.name: kind for kind in (Vehicle, Snapping) for each in fields(kind)
    }
    entries, problems = read_parameters(path, kinds)
    values: dict[str, Any] = {}
    for name, entry in entries.items():
        field = name.rpartition('.')[2]  # which may be a load's
        if field not in kinds:
            entry.problem('is no field of the vehicle')
            continue
        if field != 'footprint':
            values[name] = entry.flag() if name in _SWITCHES else entry.number()
        elif isinstance(entry.value, list):
            values[name] = [corner.numbers() for corner in entry.items()]
        else:
            values[name] = entry.optional_text()
        try:
            kinds[field](**{field: values[name]})
        except SettingError as error:
            entry.problem(str(error))
    problems.raise_problems()
    for warning in problems.warnings(with_lines=True) if warn else ():
        report('warning', f'{path}: {warning}')
    return values


def _place(text: str, roadmap: Roadmap) -> Place:
    """A name in the roadmap wins, even one such as `3,4`."""
    if text in roadmap.index or text in roadmap.stations:
        return text
    try:
        x, y = map(float, text.strip('()[] ').split(','))
    except ValueError:
        if re.fullmatch(r'[-(\[ ]*[\d.]+[,; ][-\d.,; )\]]*', text):
            raise CommandError(
                f'{text!r} is neither a name in the roadmap nor a position; '
                'write X,Y with decimal points, as in 1.5,2'
            ) from None
        return text  # the planner looks it up, or suggests the nearest name
    return x, y
