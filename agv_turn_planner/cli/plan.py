"""Print the fastest route between two places."""

import argparse
import math
from collections.abc import Iterator
from typing import NamedTuple

from ..common.console import print_json
from ..common.phrases import counted, describe_turn, printable
from ..formats.from_flags import read_roadmap
from ..route import Route
from .options import add_roadmap_arguments, add_route_arguments, plan_route

_MOST_VERTICES_LISTED = 4


class _Step(NamedTuple):
    action: str
    amount: str
    seconds: float
    place: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser)
    parser.add_argument('--json', action='store_true', help='print one JSON object')
    add_route_arguments(parser, required=True)


def run(arguments: argparse.Namespace) -> None:
    """Plan, and print the route."""
    route = plan_route(arguments, read_roadmap(arguments))
    if arguments.json:
        print_json(_as_json(route))
    else:
        _print_table(route)


def _as_json(route: Route) -> dict[str, object]:
    fields = 'vertex', 'x', 'y', 'drive_time', 'turn', 'turn_time', 'heading', 'is_pivot'
    return {
        'vertices': route.vertices,
        'travel_time': route.travel_time,
        'length': route.length,
        'expansions': route.expansions,
        'waypoints': [{name: getattr(point, name) for name in fields} for point in route.waypoints],
    }


def _print_table(route: Route) -> None:
    print(f'{"step":<5} {"":>12} {"takes":>10} {"total":>10}  place')
    clock = 0.0
    for action, amount, seconds, place in _steps(route):
        clock += seconds
        print(f'{action:<5} {amount:>12} {seconds:8.2f} s {clock:8.2f} s  {printable(place)}')
    pivots = counted(len(route.pivots), 'pivot')
    print(f'\nTravel time {route.travel_time:.2f} s: {route.length:.2f} m and {pivots}.')


def _steps(route: Route) -> Iterator[_Step]:
    """Yield each pivot, and one drive for all that lies between two of them."""
    before = route.waypoints[0]
    yield _Step('start', '', 0.0, f'at {before.name}')
    metres = seconds = 0.0
    passed: list[str] = []
    for number, point in enumerate(route.waypoints, 1):
        metres += math.hypot(point.x - before.x, point.y - before.y)
        seconds += point.drive_time + (0.0 if point.is_pivot else point.turn_time)
        before = point
        if point.is_pivot or number == len(route.waypoints):
            if metres or seconds or passed:
                yield _Step('drive', f'{metres:.2f} m', seconds, f'to {point.name}{_past(passed)}')
            metres, seconds, passed = 0.0, 0.0, []
        elif number > 1:
            passed.append(point.name)
        if point.is_pivot:
            yield _Step('pivot', describe_turn(point.turn), point.turn_time, f'at {point.name}')


def _past(names: list[str]) -> str:
    if len(names) > _MOST_VERTICES_LISTED:
        names = [names[0], f'{len(names) - 2} others', names[-1]]
    return f', past {", ".join(names)}' if names else ''
