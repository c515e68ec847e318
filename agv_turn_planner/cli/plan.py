"""Print the fastest route between two places, with the time of each run and stop."""

import argparse

from ..common.console import report
from ..common.phrases import counted, describe_turn
from ..errors import printable
from ..formats.from_flags import read_roadmap
from ..route import Route, Run, Stop, Wait
from .options import (
    add_roadmap_arguments,
    add_route_arguments,
    plan_route,
    read_floor,
    read_settings,
    writing,
)

_MOST_VERTICES_LISTED = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags."""
    add_roadmap_arguments(parser)
    parser.add_argument('--json', action='store_true', help='print one JSON object')
    parser.add_argument(
        '--plot', metavar='FILE', help='also save a chart of speed over time, as .png or .svg'
    )
    add_route_arguments(parser, required=True)


def run(arguments: argparse.Namespace) -> None:
    """Plan, and print the route."""
    vehicle, snapping = read_settings(arguments)
    roadmap = read_roadmap(arguments)
    route = plan_route(arguments, roadmap, vehicle, snapping, read_floor(arguments, vehicle))
    if arguments.plot is not None:
        from ..drawing import plot_speed  # here, so that only this flag needs matplotlib

        title = f'{route.waypoints[0].name} to {route.waypoints[-1].name}'
        with writing(arguments.plot):
            plot_speed(route, arguments.plot, title=title)
    if route.waypoints[0].drive_time:
        report('warning', 'the AGV starts too fast to keep to its limits on this route')
    if arguments.json:
        print(route.to_json())
    else:
        _print_table(route)


def _print_table(route: Route) -> None:
    def row(action: str, amount: str, seconds: float, total: float, place: str) -> None:
        print(f'{action:<5} {amount:>12} {seconds:8.2f} s {total:8.2f} s  {printable(place)}')

    print(f'{"step":<5} {"":>12} {"takes":>10} {"total":>10}  place')
    row('start', '', 0.0, 0.0, f'at {route.waypoints[0].name}')
    waits = {wait.waypoint: wait for wait in route.waits}
    for start_time, step in route.timetable():
        if isinstance(step, Stop) and (wait := waits.get(step.waypoint)) and step.reason != 'brake':
            start_time += step.wait
            row(wait.reason, '', step.wait, start_time, _describe_wait(route, wait))
            if not step.turn:
                continue
        times = step.time, start_time + step.time
        if isinstance(step, Run):
            action = 'back' if step.backward else 'drive'
            row(action, f'{step.length:.2f} m', *times, _describe(route, step))
        elif step.turn or step.reason != 'goal':
            action = 'pivot' if step.turn else 'brake' if step.reason == 'brake' else 'stop'
            amount = describe_turn(step.turn) if step.turn else ''
            row(action, amount, *times, f'at {route.waypoints[step.waypoint].name}')
    pivots = counted(len(route.pivots), 'pivot')
    print(f'\nTravel time {route.travel_time:.2f} s: {route.length:.2f} m and {pivots}.')


def _describe_wait(route: Route, wait: Wait) -> str:
    level = route.levels[wait.waypoint + 1]
    place = f'to {level}' if wait.reason == 'ride' else f'at {route.waypoints[wait.waypoint].name}'
    return place + (f', for {" and ".join(wait.names)}' if wait.names else '')


def _describe(route: Route, drive: Run) -> str:
    *passed, end = (point.name for point in route.waypoints[drive.first : drive.last + 1])
    passed = passed[1:]
    if len(passed) > _MOST_VERTICES_LISTED:
        passed = [passed[0], f'{len(passed) - 2} others', passed[-1]]
    # With no limit on acceleration, the speed is simply that of the lanes.
    speed = f' at up to {drive.top_speed:.2f} m/s' if route.vehicle.ramps and drive.length else ''
    return f'to {end}{speed}' + (f', past {", ".join(passed)}' if passed else '')
