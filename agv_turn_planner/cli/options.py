"""The flags that several commands share, and what they stand for."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from ..common.console import CommandError
from ..common.setting_fields import settings_of
from ..formats.roadmap_builder import DOOR_TIME, LIFT_TIME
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


def add_roadmap_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the file, and which part of it to read."""
    parser.add_argument(
        'roadmap',
        metavar='ROADMAP',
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
    _add_settings(parser.add_argument_group('vehicle'), Vehicle)


def read_vehicle(arguments: argparse.Namespace) -> Vehicle:
    """Return the vehicle that the flags describe."""
    return Vehicle(**_read_settings(arguments, Vehicle))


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
    for end, default in (('start', 'any'), ('goal', "the vertex's yaw, or else any")):
        about = f'heading at the {end} (default: {default})'
        route.add_argument(f'--{end}-yaw', metavar='ANGLE', type=read_yaw, help=about)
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
    _add_settings(parser.add_argument_group('snapping'), Snapping)


def plan_route(arguments: argparse.Namespace, roadmap: Roadmap) -> Route:
    """Return the route that the flags ask for."""
    snapping = Snapping(**_read_settings(arguments, Snapping))
    planner = Planner(roadmap, read_vehicle(arguments), arguments.heuristic, snapping=snapping)
    return planner.plan(
        _place(arguments.start, roadmap),
        _place(arguments.goal, roadmap),
        [_place(via, roadmap) for via in arguments.via],
        start_yaw=arguments.start_yaw,
        goal_yaw=arguments.goal_yaw,
        start_speed=arguments.start_speed,
        traffic=Traffic(arguments.closed_edge),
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
            default=about.default,
            metavar='ANGLE' if about.unit == 'rad' else about.unit.upper().replace('²', '^2'),
            help=f'{about.description} (default: {about.default:g} {about.unit})',
        )
    for name in (each.name for each in fields(dataclass) if each.name not in numbers):
        group.add_argument(
            _flag(name),
            action=argparse.BooleanOptionalAction,
            default=getattr(dataclass, name),
            help=f'{_SWITCHES[name]} (default: %(default)s)',
        )


def _read_settings(arguments: argparse.Namespace, dataclass: type) -> dict[str, Any]:
    return {each.name: getattr(arguments, each.name) for each in fields(dataclass)}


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
