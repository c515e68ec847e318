"""What `smooth` and `generate` save on Nav2's two sites, what they cost, and how that drives."""

import argparse
import random
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt

from agv_turn_planner import (
    Floor,
    Planner,
    PlanningError,
    Vehicle,
    generate_roadmap,
    load_map,
    load_roadmap,
    smooth_roadmap,
)
from agv_turn_planner.control.errors import FollowingError
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import Pose
from agv_turn_planner.floor.walls import Grid
from agv_turn_planner.formats.places import load_places
from agv_turn_planner.lane_design.trip_times import Stand, mean_times
from agv_turn_planner.simulation.closed_loop import ClosedLoop

from .rows import table_line
from .speed import PUBLIC_ROADMAPS

DISC = Vehicle(
    1.5,
    1.0,
    max_acceleration=0.5,
    max_rotation_acceleration=1.0,
    robot_radius=0.5,
    footprint_padding=0,
)
# The mean trip in seconds after each, and the most vertices.
_TARGETS = {'depot': (13.0, 13.5, 17.0, 250), 'warehouse': (31.0, 25.0, 32.0, 400)}
_ENOUGH_TIME = 60.0  # s
_TRIPS = 6
_PADDINGS = {'plain': 0.05, 'amcl': 0.15}  # m, for each base
_ROOM = 0.7  # m; a place with less is left out, since the padded AGV could not turn there
_CONFIG = Path(__file__).parents[1] / 'config'
_SITES = {  # a map, a roadmap, places and a footprint
    'depot': (
        PUBLIC_ROADMAPS / 'maps/depot.yaml',
        PUBLIC_ROADMAPS / 'nav2/depot.geojson',
        PUBLIC_ROADMAPS / 'maps/depot_places.tsv',
        '0.8x0.6',
    ),
    'example': (
        _CONFIG / 'maps/warehouse.yaml',
        _CONFIG / 'roadmaps/warehouse.yaml',
        _CONFIG / 'maps/warehouse_places.csv',
        '1.2x0.8',
    ),
}


def table() -> Iterator[tuple[str, bool]]:
    """Yield the lines of a table of mean trips, each with whether its targets are met."""
    if not (PUBLIC_ROADMAPS / 'maps').is_dir():
        return
    yield table_line('Roadmap', 'Mean trip', 'Vertices', 'Made in', 'Met'), True
    yield '|---' * 5 + '|', True
    for name, (*targets, most_vertices) in _TARGETS.items():
        begin = time.process_time()
        floor = load_map(PUBLIC_ROADMAPS / 'maps' / f'{name}.yaml')
        distance_transform_edt(floor.map.cells == 0)
        allowed = max(10 * (time.process_time() - begin), _ENOUGH_TIME)
        drawn = load_roadmap(PUBLIC_ROADMAPS / 'nav2' / f'{name}.geojson')
        places = load_places(PUBLIC_ROADMAPS / 'maps' / f'{name}_places.tsv')
        cells = f'{_mean(drawn, places):.1f} s', str(drawn.vertex_count)
        yield table_line(f"Nav2's {name}", *cells, '–', '–'), True
        ways = {
            'after `smooth`': (smooth_roadmap, drawn, DISC, floor),
            '`generate`, with the places': (generate_roadmap, floor, DISC, places),
            '`generate`, with none': (generate_roadmap, floor, DISC),
        }
        for (label, (make, *arguments)), target in zip(ways.items(), targets, strict=True):
            begin = time.process_time()
            roadmap = make(*arguments)
            seconds, mean = time.process_time() - begin, _mean(roadmap, places)
            is_met = mean <= target and roadmap.vertex_count <= most_vertices and seconds <= allowed
            cells = (
                f'{mean:.1f} s ({target:g})',
                f'{roadmap.vertex_count} ({most_vertices})',
                f'{seconds:.1f} s ({allowed:.0f})',
            )
            yield table_line(label, *cells, 'yes' if is_met else 'NO'), is_met


def large_site() -> Iterator[tuple[str, bool]]:
    """Yield what ten of Nav2's warehouses cost, with their outer walls opened to each other."""
    grid = load_map(PUBLIC_ROADMAPS / 'maps' / 'warehouse.yaml').map
    floor = Floor(Grid(np.tile(grid.cells[12:-12, 12:-12], (2, 5)), grid.resolution, (0.0, 0.0)))
    begin = time.process_time()
    roadmap = generate_roadmap(floor, DISC)
    seconds, peak = time.process_time() - begin, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    cost = f'{seconds:.0f} s, and {peak / 1024:.0f} MB at most in this process'
    yield f'Ten warehouses, with no places: {roadmap.vertex_count} vertices in {cost}.', True


def driving_table(site: str) -> Iterator[tuple[str, bool]]:
    """Yield the lines of a table of the same trips on three roadmaps, driven in MuJoCo."""
    sys.path.append(str(Path(__file__).parents[1] / 'test'))
    from body_check import BodyCheck

    from .physics import KINDS, PhysicalBase, settings, survey

    *files, footprint = _SITES[site]
    floor, drawn, places = load_map(files[0]), load_roadmap(files[1]), load_places(files[2])
    places = {name: at for name, at in places.items() if floor.clearance(at[:2], _ROOM) == _ROOM}
    columns = 'Arrived', 'Planned', 'Driven', 'Least gap', 'Met'
    yield table_line('Base', f'The {site}, {footprint} m', *columns), True
    yield '|---' * 7 + '|', True
    for name, padding in _PADDINGS.items():
        vehicle, following = settings(survey(KINDS[name]))
        vehicle = replace(vehicle, footprint=footprint, footprint_padding=padding)
        check, driven = BodyCheck(floor, vehicle.footprint), []
        trips = list(islice(_trips(Planner(drawn, vehicle, floor=floor), places), _TRIPS))
        for label, roadmap in (
            ('as drawn', drawn),
            ('smoothed', smooth_roadmap(drawn, vehicle, floor)),
            ('generated', generate_roadmap(floor, vehicle, places)),
        ):
            planner, loops = Planner(roadmap, vehicle, floor=floor), []
            for seed, (start, goal) in enumerate(trips):
                base = PhysicalBase(start, seed, **KINDS[name].options)
                loops.append(loop := ClosedLoop(Follower(vehicle, following), base))
                with suppress(PlanningError, FollowingError):
                    loop.navigate(planner, goal, seconds=200)
            arrived = sum(loop.follower.has_arrived for loop in loops)
            planned = np.mean([loop.routes[0][1].travel_time for loop in loops])
            driven.append(np.mean([loop.track[-1, 0] - loop.track[0, 0] for loop in loops]))
            gap = min(check.gap(*pose) for loop in loops for pose in loop.track[::2, 1:4])
            is_met = arrived == _TRIPS and gap > 0 and driven[-1] <= min(driven[0], 1.1 * planned)
            cells = (
                f'{arrived} of {_TRIPS}',
                f'{planned:.1f} s',
                f'{driven[-1]:.1f} s',
                f'{100 * gap:.1f} cm',
            )
            yield table_line(KINDS[name].name, label, *cells, 'yes' if is_met else 'NO'), is_met


def _trips(planner: Planner, places) -> Iterator[tuple[Pose, tuple[float, float]]]:
    """Yield starts at one place, and goals at another that can be reached."""
    rng = random.Random(0)
    while True:
        start, goal = rng.sample(list(places.values()), 2)
        with suppress(PlanningError):
            pose = Pose(*(*start, 0.0)[:3])
            planner.plan(pose[:2], goal[:2], start_yaw=pose.yaw, previous=None)
            yield pose, goal[:2]


def _mean(roadmap, places) -> float:
    """With no floor, since a disc of 0.5 m does not fit along all the lanes of Nav2's depot."""
    stands = [Stand(name if name in roadmap.stations else place) for name, place in places.items()]
    means, count = mean_times([Planner(roadmap, DISC)], stands)
    return means[0] if count == len(places) * (len(places) - 1) else np.inf


def main() -> int:
    sections = {'trips': table, 'large': large_site}
    sections |= {f'driving-{site}': partial(driving_table, site) for site in _SITES}
    parser = argparse.ArgumentParser(prog='python -m benchmarks.lanes', description=__doc__)
    parser.add_argument('--only', nargs='+', choices=sections, default=sections)
    missed = 0
    for name in parser.parse_args().only:
        for line, is_met in sections[name]():
            print(line, flush=True)
            missed += not is_met
    return 1 if missed else 0


if __name__ == '__main__':
    sys.exit(main())
