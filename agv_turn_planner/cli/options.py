"""The flags that several commands share, and what they stand for."""

import argparse
import math
import re
from contextlib import suppress
from itertools import product
from typing import Any

from ..common.console import CommandError, report
from ..common.setting_fields import settings_of
from ..errors import UnknownEdgeError
from ..formats.syntax.encoding import spellings
from ..planner import Planner
from ..roadmap import ARROW, Roadmap
from ..route import Route
from ..search.heuristics import HEURISTICS
from ..snapping import Place, Snapping
from ..traffic import Traffic
from ..vehicle import Vehicle


def add_roadmap_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the file, and which part of it to read."""
    parser.add_argument(
        'roadmap',
        metavar='ROADMAP',
        help='roadmap YAML, Nav2 Route GeoJSON, an Open-RMF nav graph or VDMA LIF',
    )
    parser.add_argument('--level', metavar='NAME', help='for a file with several levels')
    parser.add_argument('--vehicle-type', metavar='ID', help='for a file with several of them')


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
    for end in ('start', 'goal'):
        route.add_argument(
            f'--{end}-yaw', metavar='ANGLE', type=_yaw, help=f'heading at the {end} (default: any)'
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
    snapping = parser.add_argument_group('snapping')
    _add_settings(snapping, Snapping)
    snapping.add_argument(
        '--allow-turning-round',
        action='store_true',
        help='Let the AGV turn round in the middle of a two-way lane',
    )


def plan_route(arguments: argparse.Namespace, roadmap: Roadmap) -> Route:
    """Return the route that the flags ask for."""
    snapping = Snapping(
        **_read_settings(arguments, Snapping), allow_turning_round=arguments.allow_turning_round
    )
    planner = Planner(roadmap, read_vehicle(arguments), arguments.heuristic, snapping=snapping)
    return planner.plan(
        _place(arguments.start, roadmap),
        _place(arguments.goal, roadmap),
        [_place(via, roadmap) for via in arguments.via],
        start_yaw=arguments.start_yaw,
        goal_yaw=arguments.goal_yaw,
        traffic=read_traffic(arguments, roadmap),
    )


def read_traffic(arguments: argparse.Namespace, roadmap: Roadmap) -> Traffic:
    """Return the closures that the flags ask for."""
    return Traffic(closed=[_edge(text, roadmap) for text in arguments.closed_edge])


def _flag(name: str) -> str:
    return f'--{name.replace("_", "-")}'


def _add_settings(group: 'argparse._ArgumentGroup', dataclass: type) -> None:
    for name, about in settings_of(dataclass).items():
        group.add_argument(
            _flag(name),
            type={'rad': _angle, 'rad/s': _turning_speed}.get(about.unit, _number),
            default=about.default,
            metavar='ANGLE' if about.unit == 'rad' else about.unit.upper(),
            help=f'{about.description} (default: {about.default:g} {about.unit})',
        )


def _read_settings(arguments: argparse.Namespace, dataclass: type) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in settings_of(dataclass)}


def _edge(text: str, roadmap: Roadmap) -> str:
    for ends in product(*map(spellings, text.split(ARROW, 1))):
        with suppress(UnknownEdgeError):
            roadmap.find_edges(ARROW.join(ends))
            return ARROW.join(ends)
    return text  # it is refused where it is used


def _place(text: str, roadmap: Roadmap) -> Place:
    """A name in the roadmap wins, even one such as `3,4`."""
    for name in spellings(text):
        if name in roadmap.index or name in roadmap.stations:
            return name
    try:
        x, y = map(float, text.strip('()[] ').split(','))
    except ValueError:
        if re.fullmatch(r'[-(\[ ]*[\d.]+[,; ][-\d.,; )\]]*', text):
            raise CommandError(
                f'{text!r} is neither a name in the roadmap nor a position; '
                'write X,Y with decimal points, as in 1.5,2'
            ) from None
        return text  # the planner refuses it, and suggests the nearest name
    return x, y


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'{text!r} is not a number, such as 1.5') from None


def _angle(text: str) -> float:
    number, is_degrees = re.subn(r'(deg|°)$', '', text.lower())
    try:
        return math.radians(float(number)) if is_degrees else float(number.removesuffix('rad'))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f'{text!r} is not an angle, such as 1.57 or 90deg'
        ) from None


def _yaw(text: str) -> float:
    return _warn_if_degrees(_angle(text), text, 'a yaw')


def _turning_speed(text: str) -> float:
    per_second = text.lower().removesuffix('/s')
    try:
        return _warn_if_degrees(_angle(per_second), per_second, 'a turning speed')
    except argparse.ArgumentTypeError:
        raise argparse.ArgumentTypeError(
            f'{text!r} is not a turning speed, such as 1.57 or 90deg/s'
        ) from None


def _warn_if_degrees(angle: float, text: str, what: str) -> float:
    """Return the angle, with a warning if it has no unit and is over a full turn."""
    if re.search(r'[\d.]$', text) and round(abs(angle), 1) > round(math.tau, 1):
        report('warning', f'{what} of {text} is read as radians; for degrees, write {text}deg')
    return angle
