"""Loading, preparing and memory, against the size of the roadmap."""

import multiprocessing
import random
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

import yaml

from agv_turn_planner import Planner, Traffic, load_roadmap, save_roadmap
from agv_turn_planner.study.layouts import rectangular

from .rows import Row, table_line, timed
from .speed import VEHICLE, random_query, timed_plan

_Result = TypeVar('_Result')
_SIDES = (32, 100, 316, 1000)
_REPEATS = 3
_QUERIES = 30


class Footprint(NamedTuple):
    """What one fresh process measured on one file."""

    load: float  # s
    prepare: float  # s
    new_goal: float  # s, the median
    closure: float  # s; the median plan just after an edge has closed
    peak_megabytes: float


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = _written(300, Path(folder))
        runs = [(_alone(_footprint, path), _alone(_pyyaml_load, path)) for _ in range(_REPEATS)]
    load, prepare, _, _, peak = zip(*(ours for ours, _ in runs), strict=True)
    parse = [seconds for _, seconds in runs]
    yield Row('loading 90,000 vertices', load, '`yaml.load`, `CSafeLoader`', parse, 's', 1)
    yield Row('preparing `auto`, 90,000 vertices', prepare, 'our loading', load, 's', 1)
    yield Row('peak memory, 90,000 vertices', peak, 'the limit', [1000], 'MB', 1)


def growth_table() -> Iterator[str]:
    yield table_line('Vertices', 'Load', 'Prepare', 'Peak memory', 'New goal', 'After a closure')
    yield '|---|---|---|---|---|---|'
    for side in _SIDES:
        with tempfile.TemporaryDirectory() as folder:
            measured = _alone(_footprint, _written(side, Path(folder)))
        yield table_line(
            f'{side**2:,}',
            f'{measured.load:.3g} s',
            f'{measured.prepare:.3g} s',
            f'{measured.peak_megabytes:.0f} MB',
            f'{1e3 * measured.new_goal:.3g} ms',
            f'{1e3 * measured.closure:.3g} ms',
        )


def _written(side: int, folder: Path) -> Path:
    path = folder / 'grid.yaml'
    save_roadmap(rectangular(side), path)
    return path


def _alone(work: Callable[[Path], _Result], path: Path) -> _Result:
    with multiprocessing.get_context('spawn').Pool(1) as pool:
        return pool.apply(work, (path,))


def _pyyaml_load(path: Path) -> float:
    return timed(yaml.load, path.read_bytes(), yaml.CSafeLoader)[1]


def _footprint(path: Path) -> Footprint:
    roadmap, load = timed(load_roadmap, path)
    planner, prepare = timed(Planner, roadmap, VEHICLE)
    rng = random.Random(0)
    new_goals, closures = [], []
    for _ in range(_QUERIES):
        route, seconds = timed_plan(planner, random_query(roadmap, rng))
        new_goals.append(seconds)
        if len(route.vertices) > 8:
            closures.append(timed(_close_and_plan, planner, route.vertices)[1])
    # Not getrusage, whose peak starts at that of the parent process.
    peak_kilobytes = re.findall(r'VmHWM:\s*(\d+)', Path('/proc/self/status').read_text())[0]
    return Footprint(load, prepare, median(new_goals), median(closures), int(peak_kilobytes) / 1e3)


def _close_and_plan(planner: Planner, vertices: list[str]) -> None:
    middle = len(vertices) // 2
    closed = [f'{vertices[middle]}->{vertices[middle + 1]}']
    planner.plan(vertices[0], vertices[-1], traffic=Traffic(closed))
