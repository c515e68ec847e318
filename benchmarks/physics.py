"""How closely the follower drives bases in MuJoCo, told what measure_vehicle finds of each."""

import argparse
import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from agv_turn_planner import Planner, PlanningError, Vehicle
from agv_turn_planner.control.errors import FollowingError
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import Pose, Velocity
from agv_turn_planner.control.settings import Following
from agv_turn_planner.measuring.advice import limits, responses
from agv_turn_planner.measuring.fit import Findings, fit
from agv_turn_planner.measuring.survey import Bounds, Survey
from agv_turn_planner.simulation.accuracy import Accuracy, measure
from agv_turn_planner.simulation.closed_loop import ClosedLoop

from .following import VEHICLE, Trip, has_short_cut, seeded_trips
from .mujoco_base import MujocoBase, compose
from .rows import table_line

TRIPS = 12
_BOUNDS = Bounds(5.0, VEHICLE.max_speed, VEHICLE.max_reverse_speed, VEHICLE.max_rotation_speed)
_PERIOD = 0.05  # s
_CURVE_TOLERANCE = 0.05  # m, as in follower.yaml
_PATCH_RADIUS = 0.5  # m


class Targets(NamedTuple):
    """The most of each kind, in metres and as a share of the predicted time."""

    stop_miss: float
    lane_miss: float
    late: float


class Kind(NamedTuple):
    """A base, by its options. With no targets, it has to be stopped for its frame's offset."""

    name: str
    options: dict[str, Any]
    targets: Targets | None
    has_patch: bool = False  # a slippery disc in the middle of the longest drive; `base` may warn


_LOAD, _JITTER = {'payload': 500.0}, {'delay': (0.05, 0.15)}
_ODOMETRY = {'radius_error': 0.02, 'track_error': -0.03}
_WHEELS = {'per_wheel': True, 'max_wheel_speed': VEHICLE.max_speed}
_AMCL = {'amcl': (0.03, math.radians(1))}
_ALL = {**_LOAD, **_JITTER, **_ODOMETRY, **_WHEELS, **_AMCL, 'ramp_time': 0.5}
KINDS = {
    'plain': Kind('Plain', {}, Targets(0.009, 0.03, 0.01)),
    'load': Kind('A load of 500 kg', _LOAD, Targets(0.03, 0.03, 0.03)),
    'odometry': Kind('Odometry off by 2% and 3%', _ODOMETRY, Targets(0.03, 0.03, 0.03)),
    'jitter': Kind('A delay of 0.05 to 0.15 s', _JITTER, Targets(0.03, 0.03, 0.03)),
    'short-ramp': Kind('An S-curve of 0.2 s', {'ramp_time': 0.2}, Targets(0.02, 0.05, 0.04)),
    'long-ramp': Kind('An S-curve of 0.5 s', {'ramp_time': 0.5}, Targets(0.03, 0.05, 0.05)),
    'wheels': Kind('Each wheel ramped and limited', _WHEELS, Targets(0.03, 0.05, 0.05)),
    'amcl': Kind("Localisation as AMCL's, 3 cm and 1°", _AMCL, Targets(0.10, 0.12, 0.05)),
    'all': Kind('All of these, and a slippery patch', _ALL, Targets(0.12, 0.15, 0.10), True),
    'off-axle': Kind('`base_link` 0.3 m ahead of the axle', {'base_link_ahead': 0.3}, None),
}


class PhysicalBase:
    """A MujocoBase, with the names of the simulated base."""

    def __init__(self, pose: Pose, seed: int = 0, **options: Any) -> None:
        self._base = base = MujocoBase(pose, seed, **options)
        self.advance = base.step

    time = property(lambda self: self._base.time)
    pose = property(lambda self: Pose(*self._base.true_pose))
    velocity = property(lambda self: Velocity(*self._base.true_twist))
    odometry_pose = property(lambda self: Pose(*self._base.odom_pose))

    def command(self, velocity: Velocity) -> None:
        self._base.command(*velocity)

    def measure(self) -> Pose:
        return Pose(*compose(self._base.map_to_odom, self._base.odom_pose))


class Outcome(NamedTuple):
    """One trip on one base."""

    accuracy: Accuracy
    late: float
    error: Exception | None
    complaints: set[str]
    loop: ClosedLoop


def survey(kind: Kind) -> Findings:
    """Measure a base as measure_vehicle does."""
    base, steps = PhysicalBase(Pose(0.0, 0.0, 0.0), **kind.options), Survey(_BOUNDS)
    while not steps.is_done:
        base.command(steps.command(base.odometry_pose, base.time, base.time))
        base.advance(_PERIOD)
    return fit(steps.record)


def settings(found: Findings) -> tuple[Vehicle, Following]:
    """Return what a user would put in follower.yaml."""
    vehicle = replace(VEHICLE, curve_tolerance=_CURVE_TOLERANCE, **limits(found))
    return vehicle, Following(**responses(found))


def drive(trip: Trip, kind: Kind, vehicle: Vehicle, following: Following) -> Outcome:
    """Drive one trip, replanned each second."""
    planner, (x, y, yaw) = Planner(trip.planner.roadmap, vehicle), trip.start
    route = planner.plan((x, y), trip.goal, start_yaw=yaw, goal_yaw=trip.goal_yaw)
    longest = max(route.drives, key=lambda each: each.length)
    patches = [(*longest.pose_at(longest.length / 2)[:2], _PATCH_RADIUS)] * kind.has_patch
    base = PhysicalBase(trip.start, trip.seed, patches=patches, **kind.options)
    loop, complaints = ClosedLoop(Follower(vehicle, following), base), set()

    def watch(command):
        complaints.update(loop.follower.model.complaints())
        return command

    loop.intervene = watch
    try:
        loop.navigate(planner, trip.goal, trip.goal_yaw, 3 * route.travel_time)
        error = None if loop.follower.has_arrived else loop.follower.error or TimeoutError()
    except (PlanningError, FollowingError) as refusal:
        error = refusal
    accuracy = measure(loop.track, loop.routes)
    late = 0.0 if has_short_cut(loop) else accuracy.time / route.travel_time - 1
    return Outcome(accuracy, late, error, complaints, loop)


def table(
    count: int = TRIPS, seed: int = 0, names: tuple[str, ...] = tuple(KINDS)
) -> Iterator[tuple[str, bool]]:
    """Yield the lines of a table of the worst trips, each with whether its targets are met."""
    trips = seeded_trips(count, seed)
    yield f'The worst of {len(trips)} trips in MuJoCo. Targets are in brackets.\n', True
    columns = 'Arrived', 'From a stop', 'From a lane', 'Late', 'From a curve', 'Warned', 'Met'
    yield table_line('Base', *columns), len(trips) == count
    yield '|---' * (len(columns) + 1) + '|', True
    for kind in (KINDS[name] for name in names):
        told = settings(survey(kind))
        outcomes = [drive(trip, kind, *told) for trip in trips]
        cells, is_met = _cells(outcomes, kind) if kind.targets else _off_axle(outcomes)
        yield table_line(kind.name, *cells, 'yes' if is_met else 'NO'), is_met


def _cells(outcomes: list[Outcome], kind: Kind) -> tuple[list[str], bool]:
    figures = [(*each.accuracy[1:3], each.late, each.accuracy.curve_miss) for each in outcomes]
    *worst, curve_miss = map(max, zip(*figures, strict=True))
    targets, arrived = kind.targets, sum(not each.error for each in outcomes)
    warned = sum(bool(each.complaints) for each in outcomes)
    cells = [
        f'{100 * figure:.1f} {unit} ({100 * target:g})'
        for figure, unit, target in zip(worst, ('cm', 'cm', '%'), targets, strict=True)
    ]
    is_within = all(figure <= target for figure, target in zip(worst, targets, strict=True))
    cells = [str(arrived), *cells, f'{100 * curve_miss:.1f} cm', str(warned)]
    return cells, is_within and arrived == len(outcomes) and (kind.has_patch or not warned)


def _off_axle(outcomes: list[Outcome]) -> tuple[list[str], bool]:
    pivoting = [each for each in outcomes if any(s.turn for s in each.loop.routes[0][1].stops)]
    told = sum('0.30 m ahead of the axle' in str(each.error) for each in pivoting)
    return [f'{told} of {len(pivoting)} stop at a pivot, and say so', *'–' * 5], told == len(
        pivoting
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog='python -m benchmarks.physics', description=__doc__)
    parser.add_argument('--trips', type=int, default=TRIPS)
    parser.add_argument('--seed', type=int, default=0, help='draws other trips')
    parser.add_argument('--only', nargs='+', choices=KINDS, default=KINDS, help='these bases')
    options, missed = parser.parse_args(), 0
    for line, is_met in table(options.trips, options.seed, tuple(options.only)):
        print(line, flush=True)
        missed += not is_met
    return 1 if missed else 0


if __name__ == '__main__':
    sys.exit(main())
