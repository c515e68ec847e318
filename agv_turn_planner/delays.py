"""Learns where the AGV is held up, by comparing each edge that it drives with the plan for it."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .common.geometry import Floats, Pose
from .progress import Progress, locate
from .roadmap import Roadmap
from .route import Route
from .traffic import Traffic

# An edge is timed from just past its start to just past its end. On a vertex where the AGV
# stops, a centimetre of error in the pose would be seconds.
_PAST_VERTEX = 0.15  # m
_LATEST_START = 0.6  # m along an edge
_REACH = 0.5  # m from the route
_USUAL = 0.5, 0.05  # s, and share of the planned time, by which any AGV may be late
_MOST_WEIGHT = 3.0  # passes that the past counts as
_STEPS = 30  # of fading in a half-life; each makes the planner compare routes anew
_LEAST = 0.1  # s that is worth keeping


class _Mean(NamedTuple):
    seconds: float = 0.0
    weight: float = 0.0
    time: float = 0.0

    def faded(self, now: float, half_life: float) -> '_Mean':
        kept = 0.5 ** (max(0.0, now - self.time) / half_life)
        return _Mean(self.seconds * kept, self.weight * kept, now)


class _Pass(NamedTuple):
    """The AGV on one edge, beside the plan that it had when it came onto it."""

    progress: Progress
    segment: int
    schedule: tuple[Floats, Floats]  # metres along the route, and the seconds planned to there
    began: tuple[float, float]  # at which metres, and when


class LearnedDelays:
    """Call `observe` a few times a second while the AGV drives freely, and else `interrupt`."""

    def __init__(self, roadmap: Roadmap, half_life: float = 600.0) -> None:
        self.roadmap, self.half_life = roadmap, half_life
        self._edges: dict[str, _Mean] = {}
        self._holds: dict[str, _Mean] = {}  # beyond their `wait`
        self._pass: _Pass | None = None
        self._progress: Progress | None = None  # on the newest route

    def traffic(self, now: float) -> Traffic:
        """Return the `delays` of edges and the `waits` of holds, as they have faded by now."""
        step = self.half_life / _STEPS

        def faded(means: dict[str, _Mean]) -> dict[str, float]:
            return {
                name: round(seconds, 2)
                for name, mean in means.items()
                if abs(seconds := mean.faded(now // step * step, self.half_life).seconds) >= _LEAST
            }

        waits = {name: max(0.0, self._wait(name) + s) for name, s in faded(self._holds).items()}
        return Traffic(delays=faded(self._edges), waits=waits)

    def interrupt(self) -> None:
        """Learn nothing from the edge that the AGV is on."""
        self._pass = None

    def observe(self, route: Route, pose: Pose, speed: float, now: float) -> None:
        """Take the route that the AGV is driving, and where it is."""

        def place(route: Route, last: Progress | None) -> Progress | None:
            return locate(route, pose[:2], pose.yaw, _REACH, speed, last)

        if under_way := self._pass:
            planned = under_way.progress.route
            progress = place(planned, under_way.progress)
            is_same_trip = planned.waypoints[-1][1:3] == route.waypoints[-1][1:3]
            self._pass = (
                under_way._replace(progress=progress) if progress and is_same_trip else None
            )
        if self._pass and self._pass.progress.distance >= _gate(planned, self._pass.segment):
            self._learn(self._pass, now)
            self._pass = None
        last = self._progress if self._progress and self._progress.route is route else None
        self._progress = progress = place(route, last)
        if not self._pass and progress and self._is_at_start_of_edge(progress):
            began = progress.distance, now
            self._pass = _Pass(progress, progress.on_segment[0], _schedule(route), began)

    def _is_at_start_of_edge(self, progress: Progress) -> bool:
        route, segment = progress.route, progress.on_segment[0]
        end = route.waypoints[segment]
        if not progress.drive or end.edge is None or end.vertex is None:
            return False
        gap = math.dist(progress.pose[:2], self.roadmap.position(self.roadmap.sources[end.edge]))
        return _PAST_VERTEX <= gap <= _LATEST_START and progress.distance < _gate(route, segment)

    def _learn(self, done: _Pass, now: float) -> None:
        route, (begin, since), end = done.progress.route, done.began, done.progress.distance
        planned = float(np.ptp(np.interp([begin, end], *done.schedule)))
        lost, usual = now - since - planned, _USUAL[0] + _USUAL[1] * planned
        waits = [wait for wait in route.waits if begin < route.distances[wait.waypoint] < end]
        if names := {name: wait.seconds for wait in waits for name in wait.names}:
            lost *= abs(lost) > usual
            for name, seconds in names.items():
                self._add(self._holds, name, seconds + lost / len(waits) - self._wait(name), now)
        else:
            roadmap, edge = self.roadmap, route.waypoints[done.segment].edge
            assert edge is not None
            name = f'{roadmap.ids[roadmap.sources[edge]]}->{roadmap.ids[roadmap.targets[edge]]}'
            driving = roadmap.lengths[edge] / route.segments[done.segment].speed_limit
            lost -= max(0.0, float(roadmap.travel_times[edge] - driving))  # the file knows of that
            self._add(self._edges, name, lost * (lost > usual), now)

    def _add(self, means: dict[str, _Mean], name: str, seconds: float, now: float) -> None:
        if seconds or name in means:
            old, weight, _ = means.get(name, _Mean()).faded(now, self.half_life)
            mean = (old * weight + seconds) / (weight + 1)
            means[name] = _Mean(mean, min(weight + 1, _MOST_WEIGHT), now)

    def _wait(self, hold: str) -> float:
        return max(edge.wait for edge in self.roadmap.held.values() if hold in edge.hold)


def _gate(route: Route, segment: int) -> float:
    """Return the metres along a route at which a segment counts as driven."""
    return min(route.distances[segment] + _PAST_VERTEX, route.distances[-1] - _PAST_VERTEX)


def _schedule(route: Route) -> tuple[Floats, Floats]:
    """Return metres along a route, and when the AGV is there if no edge delays it."""
    pairs = list(zip(route.waypoints, route.segments, strict=True))
    rows = replace(
        route,
        waypoints=tuple(p._replace(drive_time=p.drive_time - s.delay) for p, s in pairs),
        segments=tuple(segment._replace(delay=0.0) for segment in route.segments),
        travel_time=max(0.0, route.travel_time - sum(each.delay for each in route.segments)),
    ).trajectory(0.2)
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(rows[:, 1:3], axis=0).T))]), rows[
        :, 0
    ]
