"""Estimates of the time to the goal. None overestimates, so each gives the optimal route.

To add one, put it in HEURISTICS. It must never be too high, whatever edges are closed or slowed
later; if that holds only on some roadmaps, refuse the others in `check_heuristic`. The tests then
compare it with the oracle, and the node and the command line offer it.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from ..errors import SettingError, did_you_mean
from ..motion.momentum import Momentum
from ..roadmap import Roadmap
from .astar import Approach, Estimate, Heuristic
from .goal_dijkstra import GoalDijkstra
from .landmarks import Landmarks
from .network import Network
from .passages import count_passages
from .stop_bound import with_one_pivot

_AT_GOAL = 1e-3  # m; any nearer, and the direction to the goal is mostly rounding
_OFF_AXIS = 1e-9  # m
_QUARTER_TURN = math.pi / 2

# For `auto`. On fewer lanes any search takes about a millisecond, with nothing to prepare,
# unless the AGV has inertia: only the tables know what its stops lose.
_FEW_LANES = 1_000
# Hubs with hundreds of lanes would make the landmarks' graph grow with the square of the size.
_MOST_PASSAGES_PER_LANE = 32

# The heading and the finish time of each approach to one point.
_Arrivals: TypeAlias = list[tuple[float, float]]
# A bound on the time to one point, from (network, dx, dy, heading, arrivals).
_Bound: TypeAlias = Callable[[Network, float, float, float, _Arrivals], float]


def prepare_heuristic(name: str, network: Network) -> Heuristic:
    """Return the named heuristic for a network. It holds under any traffic.

    Raises SettingError for an unknown name, and for one that could overestimate here.
    """
    check_heuristic(name, network.roadmap)
    return HEURISTICS[name](network)


def prepare_guidance(name: str, network: Network) -> tuple[Heuristic, GoalDijkstra | None]:
    """Return the heuristic, and for `auto` on a hard roadmap a better one for a stalled search."""
    if name != 'auto':
        return prepare_heuristic(name, network), None
    if not _is_worth_preparing(network):
        return prepare_heuristic('turn', network), None
    turns = network.passages()
    landmarks = Landmarks(network, turns)
    return partial(_toward_landmarks, network, landmarks), GoalDijkstra(network, turns, landmarks)


def check_heuristic(name: str, roadmap: Roadmap | None) -> None:
    """Raise what `prepare_heuristic` would, at once. With no roadmap, check the name alone."""
    if name not in HEURISTICS:
        raise SettingError(
            f'there is no heuristic {name!r}{did_you_mean(str(name), HEURISTICS)}; '
            f'choose from {", ".join(HEURISTICS)}'
        )
    if roadmap and name in ('cui', 'grid'):
        _require_axis_aligned(name, roadmap)


def _is_worth_preparing(network: Network) -> bool:
    """Say whether `auto` gains by tables over the graph of all turns."""
    lanes = len(network.lanes)
    is_hard = lanes >= _FEW_LANES or (lanes > 0 and network.ramps is not None)
    return is_hard and count_passages(network.table) <= _MOST_PASSAGES_PER_LANE * lanes


def _zero(*_: object) -> float:
    return 0.0


def _straight_line(network: Network, dx: float, dy: float, *_: object) -> float:
    return math.hypot(dx, dy) / network.crow_speed


def _corner_time(network: Network, dx: float, dy: float) -> float:
    """On a grid, a goal that differs in both x and y takes at least one quarter turn."""
    both_differ = abs(dx) > _AT_GOAL and abs(dy) > _AT_GOAL
    must_turn = both_differ and not network.turns_on_the_move
    return _QUARTER_TURN / network.vehicle.max_rotation_speed if must_turn else 0.0


def _turning_time(
    network: Network, dx: float, dy: float, heading: float, arrivals: _Arrivals
) -> float:
    """Any way to the goal turns at least as far as onto the straight line, and off it again."""
    if network.turns_on_the_move:
        return min(finish_time for _, finish_time in arrivals)
    # An AGV that backs up need never face along that line.
    direct = heading if network.table.has_reversing else math.atan2(dy, dx)
    onto_line = abs(math.remainder(direct - heading, math.tau))
    rotation_speed = network.vehicle.max_rotation_speed
    least = math.inf
    for arrival, finish_time in arrivals:
        off_line = abs(math.remainder(arrival - direct, math.tau))
        time = (onto_line + off_line) / rotation_speed + finish_time
        if time < least:
            least = time
    return least


def _cui(network: Network, dx: float, dy: float, *_: object) -> float:
    return _straight_line(network, dx, dy) + _corner_time(network, dx, dy)


def _turn(network: Network, dx: float, dy: float, heading: float, arrivals: _Arrivals) -> float:
    return _straight_line(network, dx, dy) + _turning_time(network, dx, dy, heading, arrivals)


def _grid(network: Network, dx: float, dy: float, heading: float, arrivals: _Arrivals) -> float:
    turning = max(_turning_time(network, dx, dy, heading, arrivals), _corner_time(network, dx, dy))
    return (abs(dx) + abs(dy)) / network.crow_speed + turning


def _least_bound(bound: _Bound, network: Network, approaches: Sequence[Approach]) -> Estimate:
    """Estimate by the least bound over the goal's points; a station has several."""
    by_point: dict[tuple[float, float], _Arrivals] = {}
    for place, finish_time, _ in approaches:
        x, y = network.point_on(place)
        arrival = network.heading_on(place), finish_time
        by_point.setdefault((round(x, 10), round(y, 10)), []).append(arrival)
    goals = list(by_point.items())
    targets, headings, xs, ys = network.targets, network.end_headings, network.xs, network.ys

    def estimate(lane: int, _: Momentum | None = None) -> float:
        vertex = targets[lane]
        least = math.inf
        for (x, y), arrivals in goals:
            dx, dy = x - xs[vertex], y - ys[vertex]
            if -_AT_GOAL < dx < _AT_GOAL and -_AT_GOAL < dy < _AT_GOAL:
                return 0.0
            time = bound(network, dx, dy, headings[lane], arrivals)
            if time < least:
                least = time
        return least

    return estimate


def _geometric(bound: _Bound) -> Callable[[Network], Heuristic]:
    return lambda network: partial(_least_bound, bound, network)


def _turn_lookahead(network: Network, approaches: Sequence[Approach]) -> Estimate:
    """The best next lane: turn onto it, drive it, and estimate by `turn` from its end."""
    turn = _least_bound(_turn, network, approaches)
    last_lanes = {approach.place.lane for approach in approaches}

    def estimate(lane: int, _: Momentum | None = None) -> float:
        state = network.arriving_at(network.end_of(lane))
        exits = network.exits(state)
        if state.vertex in network.links_from or not last_lanes.isdisjoint([lane, *exits]):
            return turn(lane)
        return min((network.drive(state, e).time + turn(e) for e in exits), default=math.inf)

    return estimate


def _toward_landmarks(
    network: Network, landmarks: Landmarks, approaches: Sequence[Approach]
) -> Estimate:
    """The larger of the bound on the whole time, and `turn` with a better bound on the driving."""
    bounds_from = landmarks.toward(approaches)
    goals = [
        (
            *network.point_on(a.place),
            [(network.heading_on(a.place), a.finish_time)],
            a.loss_past_lane(network),
        )
        for a in approaches
    ]
    stop_bound = landmarks.stop_bound if approaches[0].stops else None
    targets, headings, xs, ys = network.targets, network.end_headings, network.xs, network.ys
    top_speed = network.crow_speed

    def estimate(lane: int, momentum: Momentum | None = None) -> float:
        vertex, heading = targets[lane], headings[lane]
        paid = momentum.loss_paid if momentum else 0.0  # of the losses that the tables count
        least = math.inf
        for (whole, driving), (x, y, arrivals, last_loss) in zip(
            bounds_from(lane), goals, strict=False
        ):
            dx, dy = x - xs[vertex], y - ys[vertex]
            if -_AT_GOAL < dx < _AT_GOAL and -_AT_GOAL < dy < _AT_GOAL:
                return 0.0
            if (bound := whole - paid) >= least:
                continue
            turning = _turning_time(network, dx, dy, heading, arrivals)
            driving = max(driving, math.hypot(dx, dy) / top_speed)
            bound = max(bound, driving + turning)
            if stop_bound and momentum and bound < least:
                [(arrival, finish_time)] = arrivals
                more = driving + max(turning, stop_bound.turning + finish_time)
                more += stop_bound.losses + last_loss - paid
                one = with_one_pivot(network, dx, dy, heading, arrival, momentum) + finish_time
                bound = max(bound, min(one, more))
            if bound < least:
                least = bound
        return least

    return estimate


def _landmarks(network: Network) -> Heuristic:
    return partial(_toward_landmarks, network, Landmarks(network, network.passages()))


def _auto(network: Network) -> Heuristic:
    return prepare_guidance('auto', network)[0]


def _require_axis_aligned(name: str, roadmap: Roadmap) -> None:
    if roadmap.curves:
        raise SettingError(
            f'heuristic {name!r} could overestimate on this roadmap: it needs straight lanes, and '
            f"{roadmap.edge_name(min(roadmap.curves))} is curved; use 'auto'"
        )
    spans = roadmap.positions[roadmap.targets] - roadmap.positions[roadmap.sources]
    slanted = np.flatnonzero((np.abs(spans).min(axis=1) > _OFF_AXIS) & (roadmap.lengths > 0))
    if len(slanted):
        edge = int(slanted[0])
        raise SettingError(
            f'heuristic {name!r} could overestimate on this roadmap: it needs every lane along '
            f'the x or the y axis, and {roadmap.edge_name(edge)} runs at '
            f"{math.degrees(roadmap.headings[edge]):.6g} degrees; use 'auto'"
        )


HEURISTICS: dict[str, Callable[[Network], Heuristic]] = {
    'auto': _auto,
    'zero': _geometric(_zero),
    'euclidean': _geometric(_straight_line),
    'cui': _geometric(_cui),
    'turn': _geometric(_turn),
    'turn_lookahead': lambda network: partial(_turn_lookahead, network),
    'grid': _geometric(_grid),
    'landmarks': _landmarks,
}
