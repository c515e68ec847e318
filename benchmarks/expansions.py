"""How much search the better heuristics save, by the paper's metric."""

import math
from collections.abc import Iterator, Sequence
from statistics import mean

from agv_turn_planner import Roadmap, Vehicle
from agv_turn_planner.study.layouts import blocked, rectangular
from agv_turn_planner.study.metric import expansions_per_element, sample_pairs

from .rows import Row

_PAIRS = 600  # for each row, shared among its roadmaps
_BLOCKED_INSTANCES = 10


def rows() -> Iterator[Row]:
    slow_turns, vehicle = Vehicle(5.0, math.pi / 4), Vehicle(2.0, math.pi / 2)
    yield _row('30×30, 5 m/s, π/4 rad/s', [rectangular(30)], slow_turns, 'turn', 'euclidean', 0.4)
    yield _row('40×40', [rectangular(40)], vehicle, 'landmarks', 'turn', 1 / 3)
    instances = [blocked(rectangular(40), seed) for seed in range(_BLOCKED_INSTANCES)]
    yield _row('40×40 blocked', instances, vehicle, 'landmarks', 'turn', 1 / 3)


def _row(
    layout: str, roadmaps: Sequence[Roadmap], vehicle: Vehicle, ours: str, peer: str, target: float
) -> Row:
    def metric(heuristic: str) -> list[float]:
        count = _PAIRS // len(roadmaps)
        return [
            mean(
                expansions_per_element(each, vehicle, heuristic, sample_pairs(each, count, seed))
                for seed, each in enumerate(roadmaps)
            )
        ]

    work = f'expansions per element of `{ours}`, {layout}'
    return Row(work, metric(ours), f'`{peer}`', metric(peer), '', target)
