"""Drive a simulated AGV along the fastest route and the shortest, with the real ROS 2 nodes."""

import argparse
import logging
import signal
import sys
import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ...common.console import CommandError, OneValue, report
from ...common.phrases import counted
from ...errors import PlanningError, RoadmapError, printable
from ...floor.walls import Floor
from ...formats import load_map
from ...formats.from_flags import read_roadmap
from ...formats.saving import save_roadmap
from ...lane_design import generate_roadmap
from ...planner import Planner
from ...route import Route
from ...vehicle import Vehicle
from ..bringup.config_folder import config_folder
from .demo_config import read_parameters, vehicle_of
from .processes import STOP_SIGNALS, run_trips
from .report import Report
from .trips import Comparison, choose_trip, has_holds, roadmap_along

_SPACING = 0.2  # m between poses; converting dense paths would take most of the demo's time
_POSE_BUDGET = 100_000  # in all the paths of a trip; a longer trip gets a wider spacing
_NOTICEABLE = 0.5  # s; noise and delay move the time of arrival by less
_TIME_SCALE = 10.0  # at most, of simulated time to real time
_PADDING = 0.1  # m
_COMMAND_WAIT = 10.0  # s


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
    parser.register('action', None, OneValue)
    parser.add_argument(
        'roadmap', metavar='ROADMAP', nargs='?', help='default: the example warehouse'
    )
    parser.add_argument(
        '--map', metavar='FILE', help="map_server's YAML; with no ROADMAP, one is generated on it"
    )
    parser.add_argument(
        '--robot-radius', metavar='M', type=float, default=0.3, help='for that (default: 0.3 m)'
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
    if not (arguments.roadmap or arguments.map):
        arguments.roadmap = config_folder() / 'roadmaps' / 'warehouse.yaml'
        arguments.map = config_folder() / 'maps' / 'warehouse.yaml'
    floor = load_map(arguments.map) if arguments.map else None
    for warning in floor.warnings if floor else ():
        report('warning', warning)
    usual = read_parameters(config_folder() / 'demo.yaml')
    if floor and not arguments.roadmap:
        arguments.roadmap = _generate(
            floor, replace(vehicle_of(usual), robot_radius=arguments.robot_radius)
        )
    planner = Planner(read_roadmap(arguments), vehicle_of(usual))
    trip = choose_trip(planner, arguments.start, arguments.goal)
    start = arguments.start or trip.fastest.waypoints[0].name
    goal = arguments.goal or trip.fastest.waypoints[-1].name
    title = printable(f'{Path(arguments.roadmap).name}: {start} to {goal}')
    if arguments.out:  # a bad path must not cost the user a whole drive
        _draw(planner, floor, trip, title, arguments.out, None)
    vehicle = planner.vehicle
    print(f'{title}, at {vehicle.max_speed:g} m/s and {vehicle.max_acceleration:g} m/s²')
    print(f'  Fastest route   {_describe(trip.fastest)}')
    if is_held := has_holds(planner.roadmap):
        names = dict.fromkeys(name for hold in trip.fastest.holds for name in hold.names)
        print(f'  Holds           {printable(", ".join(names)) or "none"}')
    else:
        print(f'  Shortest route  {_describe(trip.shortest)}')
    print('A simulated AGV with inertia, delay and noise drives them, replanned each second...')
    sys.stdout.flush()

    fastest, *shortest = _drive(trip, planner, usual | _trip_parameters(arguments, trip, planner))
    _print_drive(trip.fastest, fastest)
    if not is_held:  # or each second of a wait would count as a longer trip
        _print_replans(fastest)
    if shortest:
        _print_saving(fastest, *shortest)
    elif not is_held:
        print('  Saved           nothing, since the shortest route is the fastest')
    print(f'  Picture         {_draw(planner, floor, trip, title, arguments.out, fastest)}')


def _generate(floor: Floor, vehicle: Vehicle) -> Path:
    """Return the file of a new roadmap, which stays for the user to look at."""
    print(
        f'Generating a roadmap for an AGV with a radius of {vehicle.robot_radius:g} m...',
        flush=True,
    )
    roadmap = generate_roadmap(floor, replace(vehicle, footprint_padding=_PADDING))
    save_roadmap(roadmap, path := Path(tempfile.mkdtemp(prefix='agv-demo-'), 'generated.yaml'))
    print(f'  Roadmap         {path}')
    return path


def _trip_parameters(
    arguments: argparse.Namespace, trip: Comparison, planner: Planner
) -> dict[str, object]:
    route = trip.shortest
    return {
        'use_sim_time': True,
        'roadmap': str(arguments.roadmap),
        'level': arguments.level or '',
        'vehicle_type': arguments.vehicle_type or '',
        'current_level': route.levels[0] or '',
        'goal_level': route.levels[-1] or '',
        'path_spacing': max(_SPACING, route.travel_time * route.length / 2 / _POSE_BUDGET),
        'frame_id': planner.roadmap.frame_id,
        'start': trip.start,
        'goal': list(trip.goal),
        'time_scale': _TIME_SCALE,
        'command_wait': _COMMAND_WAIT,
        'enable_stamped_cmd_vel': True,  # so that the clock waits for the right command
    }


def _drive(trip: Comparison, planner: Planner, parameters: dict[str, object]) -> list[Report]:
    """Drive the fastest route, and the shortest too if that is another."""
    if trip.shortest.vertices == trip.fastest.vertices:
        return run_trips([parameters], with_attendant=bool(planner.roadmap.holds))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, 'shortest.yaml')
        save_roadmap(roadmap_along(trip.shortest, planner.roadmap), path)
        confined = parameters | {'roadmap': str(path), 'level': '', 'vehicle_type': ''}
        return run_trips([parameters, confined])


def _describe(route: Route) -> str:
    pivots = counted(len(route.pivots), 'pivot')
    return f'{route.travel_time:.2f} s, {route.length:.1f} m, {pivots}'


def _draw(
    planner: Planner,
    floor: Floor | None,
    trip: Comparison,
    title: str,
    path: str | None,
    drive: Report | None,
) -> str:
    from ...drawing import draw  # matplotlib is slow to load, and a bad roadmap need not wait

    if path is None:
        with tempfile.NamedTemporaryFile(prefix='agv-demo-', suffix='.png', delete=False) as file:
            path = file.name
    routes = [('fastest', trip.fastest), ('shortest', trip.shortest)]
    routes = routes[:1] if has_holds(planner.roadmap) else routes
    track = np.array(drive.track) if drive and drive.track else None
    draw(planner.roadmap, path, routes=routes, title=title, driven=track, floor=floor)
    return path


def _print_drive(route: Route, drive: Report) -> None:
    predicted = route.travel_time
    error = (drive.driven_time - predicted) / predicted if predicted else 0.0
    print(f'  Predicted       {predicted:.2f} s')
    print(
        f'  Driven          {drive.driven_time:.2f} s ({error:+.1%}), '
        f'ending {drive.miss:.3f} m from the goal'
    )


def _print_replans(drive: Report) -> None:
    longer = [delay for delay in drive.replan_delays if delay >= _NOTICEABLE]
    verdict = 'none made the trip longer'
    if longer:
        verdict = f'{len(longer)} made the trip longer, by {sum(longer):.2f} s in all'
    print(f'  Replans         {len(drive.replan_delays)}; {verdict}', flush=True)


def _print_saving(fastest: Report, shortest: Report) -> None:
    saved = shortest.driven_time - fastest.driven_time
    print(f'  Shortest driven {shortest.driven_time:.2f} s')
    print(f'  Saved           {saved:.2f} s ({saved / shortest.driven_time:.0%})')


if __name__ == '__main__':
    sys.exit(main())
