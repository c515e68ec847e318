"""How closely the follower drives a simulated base, on real roadmaps, replanned each second."""

import argparse
import math
import os
import random
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from agv_turn_planner import Planner, PlanningError, Route, Vehicle, load_roadmap
from agv_turn_planner.common.geometry import Floats
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import Pose
from agv_turn_planner.simulation.accuracy import Accuracy, measure
from agv_turn_planner.simulation.closed_loop import ClosedLoop
from agv_turn_planner.simulation.simulated_base import Imperfections, SimulatedBase

from .rows import table_line

_ROOT = Path(__file__).resolve().parents[1]
PUBLIC = Path(os.environ.get('AGV_PUBLIC_ROADMAPS') or _ROOT.parent / 'shared' / 'roadmaps')
ROADMAPS = [
    *(PUBLIC / 'nav2' / f'{name}.geojson' for name in ('aws', 'depot', 'warehouse')),
    *(PUBLIC / 'rmf' / f'{name}.yaml' for name in ('airport', 'office')),
    PUBLIC / 'lif' / 'kit_robofleet.json',
    *(PUBLIC / 'opentcs' / f'{name}.xml' for name in ('demo_v0', 'reversible', 'shapes_v7')),
    _ROOT / 'config' / 'roadmaps' / 'warehouse_curves.yaml',
]
VEHICLE = Vehicle(
    max_speed=1.5,
    max_rotation_speed=1.0,
    max_acceleration=0.5,
    max_rotation_acceleration=1.0,
    max_reverse_speed=0.5,
)
TRIPS = 60
_TRIP_TIMES = 15.0, 70.0  # s
_ATTEMPTS = 2000  # on each roadmap
_NOISY = Imperfections(position_noise=0.01, yaw_noise=math.radians(0.5))
_SHORT_CUT = 2.0  # s
_JUMP = 0.1  # m
_RECOVERY = 4.0  # m of driving after a jump, in which no distance counts


class Targets(NamedTuple):
    """The most of each kind."""

    stop_miss: float
    lane_miss: float
    curve_miss: float
    time_error: float
    curved_time_error: float
    overspeed: float


class Condition(NamedTuple):
    """A base. With no targets, it only has to arrive, and `complaint` has to be reported."""

    name: str
    flaws: Imperfections
    targets: Targets | None = None
    vehicle: Vehicle = VEHICLE
    complaint: str = ''
    jump: float = 0.0


_NOISY_TARGETS = Targets(0.05, 0.06, 0.12, 0.05, 0.05, 0.05)
CONDITIONS = [
    Condition('Exact pose', Imperfections(), Targets(0.02, 0.03, 0.10, 0.02, 0.05, 0.05)),
    Condition('1 cm and 0.5° of noise', _NOISY, _NOISY_TARGETS),
    Condition(
        'Noise, base 30% weaker',
        _NOISY,
        vehicle=replace(VEHICLE, max_acceleration=0.35, max_rotation_acceleration=0.7),
        complaint='weaker',
    ),
    Condition('Noise, base 0.1 s slower', replace(_NOISY, command_delay=0.2), complaint='slower'),
    Condition('Noise, one jump of 10 cm', _NOISY, _NOISY_TARGETS, jump=_JUMP),
]


class Trip(NamedTuple):
    """A start at rest, and a goal with a heading."""

    planner: Planner
    start: Pose
    goal: tuple[float, float]
    goal_yaw: float
    route: Route
    seed: int


class Outcome(NamedTuple):
    """One trip under one condition."""

    accuracy: Accuracy
    time_error: float
    is_curved: bool
    is_sound: bool  # it arrived, and complained of the base if and only if it should
    loop: ClosedLoop


def seeded_trips(count: int = TRIPS, seed: int = 0) -> list[Trip]:
    """Return trips between vertices, from each roadmap that is there in turn."""
    planners = [Planner(load_roadmap(path), VEHICLE) for path in ROADMAPS if path.is_file()]
    sources = [_trips_on(each, seed * len(ROADMAPS) + n) for n, each in enumerate(planners)]
    in_turn = (trip for trips in zip_longest(*sources) for trip in trips if trip)
    return list(islice(in_turn, count))


def _trips_on(planner: Planner, seed: int) -> Iterator[Trip]:
    rng, roadmap = random.Random(seed), planner.roadmap
    for _ in range(_ATTEMPTS):
        start, goal = map(roadmap.position, rng.sample(range(roadmap.vertex_count), 2))
        start_yaw, goal_yaw = rng.uniform(-math.pi, math.pi), rng.uniform(-math.pi, math.pi)
        try:
            if rng.random() < 0.5:  # as an AGV stands that has been parked along its lanes
                start_yaw, goal_yaw = planner.plan(start, goal).poses()[[0, -1], 2].tolist()
            route = planner.plan(start, goal, start_yaw=start_yaw, goal_yaw=goal_yaw)
        except PlanningError:
            continue
        # A delay on a lane stands for waiting, which is not the follower's to do.
        has_delays = any(segment.delay for segment in route.segments)
        shuns_curves = roadmap.curves and not any(segment.curve for segment in route.segments)
        if _TRIP_TIMES[0] < route.travel_time < _TRIP_TIMES[1] and not (has_delays or shuns_curves):
            yield Trip(planner, Pose(*start, start_yaw), goal, goal_yaw, route, rng.getrandbits(32))


def drive(trip: Trip, condition: Condition) -> Outcome:
    """Drive one trip with a follower that knows nothing of the base but what it was told."""
    base = SimulatedBase(condition.vehicle, trip.start, condition.flaws, trip.seed)
    loop, predicted = ClosedLoop(Follower(VEHICLE), base), trip.route.travel_time
    complaints: set[str] = set()
    jump_time = random.Random(trip.seed).uniform(0.2, 0.6) * predicted
    jumps = [jump_time] if condition.jump else []

    def watch(command):
        complaints.update(loop.follower.model.complaints())
        if jumps and base.time > jumps[0]:
            jumps.clear()
            aside = base.pose._replace(yaw=base.pose.yaw + math.pi / 2).moved(condition.jump, 0.0)
            base.pose = aside._replace(yaw=base.pose.yaw)
        return command

    loop.intervene = watch
    is_planned = True
    try:
        loop.navigate(trip.planner, trip.goal, trip.goal_yaw, 3 * predicted)
    except PlanningError:
        is_planned = False
    excused = (jump_time, _recovered(loop.track, jump_time)) if condition.jump else (0.0, 0.0)
    accuracy = measure(loop.track, loop.routes, excused)
    is_reported = (
        condition.complaint in ' '.join(complaints) if condition.complaint else not complaints
    )
    return Outcome(
        accuracy,
        0.0 if has_short_cut(loop) else abs(accuracy.time / predicted - 1),
        any(segment.curve for segment in trip.route.segments),
        is_planned and loop.follower.has_arrived and is_reported,
        loop,
    )


def _recovered(track: Floats, jump_time: float) -> float:
    times, speeds = track[:, 0], np.abs(track[:, 4])
    is_after = times > jump_time
    driven = np.cumsum(is_after * speeds * np.diff(times, prepend=times[0]))
    return times[driven > _RECOVERY].min(initial=math.inf)


def has_short_cut(loop: ClosedLoop) -> bool:
    """Where lanes lie on top of each other, a replan may find a way that the first could not."""
    arrivals = [asked + route.travel_time for asked, route in loop.routes]
    return min(arrivals) < arrivals[0] - _SHORT_CUT


def table(count: int = TRIPS, seed: int = 0) -> Iterator[tuple[str, bool]]:
    """Yield the lines of a table of the worst trips, each with whether its targets are met."""
    trips = seeded_trips(count, seed)
    curved = sum(any(s.curve for s in trip.route.segments) for trip in trips)
    backward = sum(any(s.backward for s in trip.route.segments) for trip in trips)
    roadmaps = len({id(trip.planner) for trip in trips})
    yield (
        f'The worst of {len(trips)} trips on {roadmaps} roadmaps, {curved} with curves and '
        f'{backward} with reversing. Targets are in brackets.\n',
        len(trips) == count,
    )
    columns = 'From a stop', 'From a lane', 'From a curve', 'Time', 'Time, curves', 'Over a limit'
    yield table_line('Base', *columns, 'Arrived', 'Met'), True
    yield '|---' * (len(columns) + 3) + '|', True
    short_cuts: set[int] = set()
    for condition in CONDITIONS:
        outcomes = [drive(trip, condition) for trip in trips]
        short_cuts.update(n for n, each in enumerate(outcomes) if has_short_cut(each.loop))
        worst = Targets(
            *(max(each.accuracy[kind] for each in outcomes) for kind in (1, 2, 3)),
            *(
                max((each.time_error for each in outcomes if each.is_curved == kind), default=0.0)
                for kind in (False, True)
            ),
            max(each.accuracy.overspeed for each in outcomes),
        )
        units, most = ['cm'] * 3 + ['%'] * 3, condition.targets or [math.inf] * len(worst)
        cells = [
            f'{100 * figure:.1f} {unit}' + (f' ({100 * target:g})' if condition.targets else '')
            for figure, unit, target in zip(worst, units, most, strict=True)
        ]
        sound = sum(each.is_sound for each in outcomes)
        is_met = sound == len(trips) and all(a <= b for a, b in zip(worst, most, strict=True))
        yield table_line(condition.name, *cells, str(sound), 'yes' if is_met else 'NO'), is_met
    yield f'\nA replan found a short cut on {len(short_cuts)} of them; no time counts then.', True


def main() -> int:
    parser = argparse.ArgumentParser(prog='python -m benchmarks.following', description=__doc__)
    parser.add_argument('--trips', type=int, default=TRIPS)
    parser.add_argument('--seed', type=int, default=0, help='draws other trips')
    options, missed = parser.parse_args(), 0
    for line, is_met in table(options.trips, options.seed):
        print(line, flush=True)
        missed += not is_met
    return 1 if missed else 0


if __name__ == '__main__':
    sys.exit(main())
