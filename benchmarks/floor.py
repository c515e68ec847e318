"""What a map costs, what curves cost to load, and whether the follower keeps off the walls."""

import argparse
import math
import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.ndimage import distance_transform_edt

from agv_turn_planner import Planner, PlanningError, Roadmap, load_map, load_roadmap, save_roadmap
from agv_turn_planner.control.errors import FollowingError
from agv_turn_planner.control.follower import Follower
from agv_turn_planner.control.kinematics import Pose
from agv_turn_planner.simulation.closed_loop import ClosedLoop
from agv_turn_planner.study.layouts import rectangular

from .following import VEHICLE
from .rows import Row, table_line
from .speed import PUBLIC_ROADMAPS

AGV = replace(VEHICLE, footprint='1.2x0.8')
_REQUESTS, _REPEATS, _TRIPS = 400, 3, 12
_PADDINGS = {'plain': 0.05, 'amcl': 0.15}  # m, for each base


def rows() -> Iterator[Row]:
    if (PUBLIC_ROADMAPS / 'maps').is_dir():
        yield from map(_requests, ('depot', 'warehouse'))
        yield _preparing('warehouse')
    yield _loading_curves()


def driving_table(pictures: Path | None = None) -> Iterator[tuple[str, bool]]:
    """Yield the lines of a table of trips round Nav2's depot in MuJoCo, each with its verdict."""
    sys.path.append(str(Path(__file__).parents[1] / 'test'))
    from body_check import BodyCheck

    from agv_turn_planner.drawing import draw

    from .physics import KINDS, PhysicalBase, settings, survey

    roadmap, floor = _site('depot')
    check = BodyCheck(floor, AGV.footprint)
    yield table_line('Base on the depot', 'Padding', 'Arrived', 'Least gap', 'Met'), True
    yield '|---' * 5 + '|', True
    for name, padding in _PADDINGS.items():
        vehicle, following = settings(survey(KINDS[name]))
        vehicle = replace(vehicle, footprint=AGV.footprint, footprint_padding=padding)
        planner, arrived, gap = Planner(roadmap, vehicle, floor=floor), 0, math.inf
        for seed, (start, goal) in zip(range(_TRIPS), _trips(planner, 0.0), strict=False):
            base = PhysicalBase(start, seed, **KINDS[name].options)
            loop = ClosedLoop(Follower(vehicle, following), base)
            with suppress(PlanningError, FollowingError):
                loop.navigate(planner, goal, seconds=200)
            arrived += loop.follower.has_arrived
            gap = min(gap, *(check.gap(*pose) for pose in loop.track[::2, 1:4]))
            if pictures:
                path, routes = pictures / f'{name}-{seed}.png', [('plan', loop.routes[0][1])]
                draw(roadmap, path, routes=routes, driven=loop.track, floor=floor)
        is_met = arrived == _TRIPS and gap > 0
        cells = f'{100 * padding:g} cm', f'{arrived} of {_TRIPS}', f'{100 * gap:.1f} cm'
        yield table_line(KINDS[name].name, *cells, 'yes' if is_met else 'NO'), is_met


def _site(name: str):
    roadmap = load_roadmap(PUBLIC_ROADMAPS / 'nav2' / f'{name}.geojson')
    return roadmap, load_map(PUBLIC_ROADMAPS / 'maps' / f'{name}.yaml')


def _trips(planner: Planner, noise: float) -> Iterator[tuple[Pose, tuple[float, float]]]:
    """Yield starts on the lanes, and goals that can be reached from them."""
    rng, roadmap = random.Random(0), planner.roadmap
    while True:
        shape = roadmap.shape(rng.randrange(roadmap.edge_count))
        start = Pose(*(rng.gauss(v, noise) for v in shape.pose(rng.uniform(0, shape.length))))
        goal = roadmap.position(rng.randrange(roadmap.vertex_count))
        with suppress(PlanningError):
            planner.plan(start[:2], goal, start_yaw=start.yaw, previous=None)
            if planner.fit.sweeper.gap(start[:2], start.yaw) >= planner.vehicle.footprint_padding:
                yield start, goal


def _seconds(work: Callable[[], object]) -> float:
    begin = time.process_time()
    work()
    return time.process_time() - begin


def _requests(name: str) -> Row:
    roadmap, floor = _site(name)
    planners = Planner(roadmap, AGV, floor=floor), Planner(roadmap, AGV)
    trips = _trips(Planner(roadmap, AGV, floor=floor), 0.02)  # another, whose caches do not count
    samples = [
        [
            1e3 * _seconds(partial(each.plan, start[:2], goal, start_yaw=start.yaw, previous=None))
            for each in planners
        ]
        for _, (start, goal) in zip(range(_REQUESTS), trips, strict=False)
    ]
    ours, bare = zip(*samples, strict=True)
    return Row(f"a request on Nav2's {name}, with its map", ours, 'with none', bare, 'ms', 1.5)


def _preparing(name: str) -> Row:
    roadmap, maps = _site(name)[0], PUBLIC_ROADMAPS / 'maps'

    def prepare(padding: float) -> None:  # each padding has a table of its own to make
        Planner(
            roadmap, replace(AGV, footprint_padding=padding), floor=load_map(maps / f'{name}.yaml')
        )

    def transform() -> None:
        distance_transform_edt(np.asarray(Image.open(maps / f'{name}.pgm')) > 250)

    ours = [_seconds(partial(prepare, 0.051 + n / 1000)) for n in range(_REPEATS)]
    peer = [_seconds(transform) for _ in range(_REPEATS)]
    return Row(f"reading and preparing Nav2's {name}", ours, 'its distance transform', peer, 's', 5)


def _loading_curves() -> Row:
    straight, rng = rectangular(100), random.Random(0)
    edges = []
    for edge, (a, b) in zip(
        straight.edges(),
        straight.positions[np.column_stack([straight.sources, straight.targets])],
        strict=True,
    ):
        if edge.source < edge.target:
            control = (a + b) / 2 + rng.uniform(0.05, 0.25) * (b - a)[::-1]
            edges += [curved := edge._replace(curve=[control.round(3).tolist()]), curved.reversed()]
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, 'curved.yaml'), Path(folder, 'straight.yaml')
        for roadmap, path in zip(
            (Roadmap(straight.vertices(), edges), straight), paths, strict=True
        ):
            save_roadmap(roadmap, path)
        runs = [[_seconds(partial(load_roadmap, path)) for path in paths] for _ in range(_REPEATS)]
    ours, peer = zip(*runs, strict=True)
    return Row('loading 10,000 vertices, Bézier curves', ours, 'straight lanes', peer, 's', 4)


def main() -> int:
    parser = argparse.ArgumentParser(prog='python -m benchmarks.floor', description=__doc__)
    parser.add_argument('--pictures', type=Path, metavar='FOLDER', help='draw each trip there')
    lines = list(driving_table(parser.parse_args().pictures))
    print(*(line for line, _ in lines), sep='\n')
    return 0 if all(is_met for _, is_met in lines) else 1


if __name__ == '__main__':
    sys.exit(main())
