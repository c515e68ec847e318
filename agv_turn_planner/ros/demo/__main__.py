"""Drive a simulated AGV along the fastest route, with the real planner node, over ROS 2."""

import argparse
import logging
import signal
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import yaml

from ...common.console import CommandError, report
from ...common.phrases import counted, printable
from ...errors import PlanningError, RoadmapError
from ...formats.from_flags import read_roadmap
from ...planner import Planner
from ...route import PATH_SPACING, Route
from .processes import STOP_SIGNALS, run_trip
from .report import Report
from .trips import Trip, choose_trip, time_beyond_path

_POSE_BUDGET = 100_000  # in all the paths of a trip; a longer trip gets a wider spacing
_NOTICEABLE = 0.005  # s; less would be printed as nothing


def main() -> int:
    """Run the demo, and return its exit status."""
    logging.getLogger('agv_turn_planner').addHandler(logging.NullHandler())  # or it warns twice
    for number in STOP_SIGNALS:
        signal.signal(number, signal.default_int_handler)
    try:
        _demonstrate(_parser().parse_args())
    except (CommandError, PlanningError, RoadmapError, OSError) as error:
        report('error', str(error))
        return 1
    except KeyboardInterrupt:
        report('error', 'interrupted')
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog='python -m agv_turn_planner.ros.demo', description=__doc__, allow_abbrev=False
    )
    parser.add_argument(
        'roadmap', metavar='ROADMAP', nargs='?', help='default: the example warehouse'
    )
    parser.add_argument('--level', metavar='NAME', help='for a file with several levels')
    parser.add_argument('--vehicle-type', metavar='ID', help='for a file with several of them')
    for flag, end in (('--from', 'start'), ('--to', 'goal')):
        parser.add_argument(
            flag, dest=end, metavar='NAME', help=f'the {end}: a vertex or a station (default: any)'
        )
    parser.add_argument(
        '--out', metavar='FILE', help='the picture, PNG or SVG (default: a new temporary file)'
    )
    return parser


def _demonstrate(arguments: argparse.Namespace) -> None:
    if not find_spec('rclpy'):
        raise CommandError("the demo needs ROS 2; run `make demo`, or source ROS's setup.bash")
    arguments.roadmap = arguments.roadmap or _config_folder() / 'roadmaps' / 'warehouse.yaml'
    planner = Planner(read_roadmap(arguments))
    trip = choose_trip(planner, arguments.start, arguments.goal)
    start = arguments.start or trip.fastest.waypoints[0].name
    goal = arguments.goal or trip.fastest.waypoints[-1].name
    title = printable(f'{Path(arguments.roadmap).name}: {start} to {goal}')
    vehicle = planner.vehicle
    print(f'{title}, at {vehicle.max_speed:g} m/s and {vehicle.max_rotation_speed:g} rad/s')
    print(f'  Fastest route   {_describe(trip.fastest)}')
    print(f'  Shortest route  {_describe(trip.shortest)}')
    print(f'  Picture         {_draw(planner, trip, title, arguments.out)}')
    print('A simulated AGV drives it, and asks the planner node again each second...', flush=True)
    measured = run_trip(
        _planner_parameters(arguments, trip.fastest, planner),
        {
            'frame_id': planner.roadmap.frame_id,
            'start': trip.start,
            'goal': list(trip.goal),
        },
    )
    _print_outcome(trip.fastest.travel_time, time_beyond_path(trip.fastest, vehicle), measured)


def _config_folder() -> Path:
    in_checkout = Path(__file__).parents[3] / 'config'
    if (in_checkout / 'demo.yaml').is_file():
        return in_checkout
    from ament_index_python.packages import get_package_share_path

    return Path(get_package_share_path('agv_turn_planner'), 'config')


def _planner_parameters(
    arguments: argparse.Namespace, route: Route, planner: Planner
) -> dict[str, object]:
    usual = yaml.safe_load((_config_folder() / 'demo.yaml').read_text())['/**']['ros__parameters']
    replans = route.length / planner.vehicle.max_speed
    return {
        **usual,
        'use_sim_time': True,
        'roadmap': str(arguments.roadmap),
        'level': arguments.level or '',
        'vehicle_type': arguments.vehicle_type or '',
        'path_spacing': max(PATH_SPACING, replans * route.length / 2 / _POSE_BUDGET),
    }


def _describe(route: Route) -> str:
    pivots = counted(len(route.pivots), 'pivot')
    return f'{route.travel_time:.2f} s, {route.length:.1f} m, {pivots}'


def _draw(planner: Planner, trip: Trip, title: str, path: str | None) -> str:
    from ...drawing import draw  # matplotlib is slow to load, and a bad roadmap need not wait

    if path is None:
        with tempfile.NamedTemporaryFile(prefix='agv-demo-', suffix='.png', delete=False) as file:
            path = file.name
    routes = [('fastest', trip.fastest), ('shortest', trip.shortest)]
    draw(planner.roadmap, path, routes=routes, title=title)
    return path


def _print_outcome(predicted: float, beyond_path: float, measured: Report) -> None:
    print(f'  Predicted       {predicted:.2f} s')
    if beyond_path >= _NOTICEABLE:
        predicted -= beyond_path
        print(
            f'  Path alone      {predicted:.2f} s: a Path carries no speed limits and no pivot '
            'directions, so this AGV ignores them'
        )
    error = abs(measured.driven_time - predicted) / predicted if predicted else 0.0
    print(
        f'  Driven          {measured.driven_time:.2f} s ({error:.1%} off), '
        f'ending {measured.miss:.3f} m from the goal'
    )
    longer = [delay for delay in measured.replan_delays if delay >= _NOTICEABLE]
    verdict = 'none made the trip longer'
    if longer:
        verdict = f'{len(longer)} made the trip longer, by {sum(longer):.2f} s in all'
    if shorter := [-delay for delay in measured.replan_delays if delay <= -_NOTICEABLE]:
        verdict += f'; {len(shorter)} found a short cut, of {sum(shorter):.2f} s in all'
    print(f'  Replans         {len(measured.replan_delays)}; {verdict}')


if __name__ == '__main__':
    sys.exit(main())
