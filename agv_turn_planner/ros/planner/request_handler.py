"""One request from end to end: its poses into the roadmap's frame, the search, and the Path."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from nav_msgs.msg import Path
from std_msgs.msg import Header

from ...common.geometry import Floats, Point
from ...errors import PlanningTimeoutError
from ...planner import MAX_VIA_POINTS
from ...roadmap import Roadmap
from ...route import Route
from ...snapping import Place
from ..pose.pose_error import PoseError
from ..pose.pose_listener import PoseListener, RobotPose
from ..runtime.executor import EventLoop
from .active_roadmap import ActiveRoadmap, Snapshot
from .error_codes import NoGoalsError, UnknownPlannerError
from .goal_queue import QueuedGoal
from .path_message import path_message
from .request_poses import RequestPoses
from .requests import Request
from .route_message import route_message, vertex_with_number
from .settings import DEFAULT_PLANNER_ID, Options

_LONG_SEARCH = 0.02  # s
_NAP = 20e-6  # s
_POSE_WAIT = 0.3  # s; as long as planner_server waits for the robot's pose


class Answer(NamedTuple):
    """A route, ready to send."""

    route: Route
    roadmap: Roadmap
    rows: Floats  # of the path
    path: Path
    numbered: Any  # a nav2_msgs/Route, if the request wants one
    seconds: float = 0.0  # of real time that it took


class _Trip(NamedTuple):
    start: Place
    goal: Place
    via: Sequence[Point] = ()
    start_yaw: float | None = None
    goal_yaw: float | None = None


class RequestHandler:
    """Answers requests on the roadmap as it is."""

    def __init__(
        self, active: ActiveRoadmap, poses: PoseListener, loop: EventLoop, clock: Any
    ) -> None:
        self._active = active
        self._poses = poses
        self._request_poses = RequestPoses(poses)
        self._loop = loop
        self._clock = clock

    async def answer(self, request: Request, queued: QueuedGoal) -> Answer:
        """Return a route that holds at this moment. Raises a PlanningError."""
        began = time.monotonic()
        while True:
            snapshot = await self._active.snapshot(queued.check)
            queued.check()
            assert snapshot, 'a node that gives up its roadmap first withdraws its requests'
            _check(request, snapshot.options)
            frame = snapshot.planner.roadmap.frame_id
            trip = await self._trip(request, snapshot, queued)
            header = Header(frame_id=frame, stamp=self._clock.now().to_msg())
            work = _plan, snapshot, trip, header, request.wants_ids, queued
            try:
                answer = await self._loop.in_background(*work)
            finally:
                queued.check()  # which knows why, as the search does not
            seconds = time.monotonic() - began
            if self._active.still_allows(answer.route, snapshot):
                return answer._replace(seconds=seconds)
            if seconds > snapshot.options.planning_time_limit:
                raise PlanningTimeoutError('closures or reloads kept overtaking the search')

    async def _trip(self, request: Request, snapshot: Snapshot, queued: QueuedGoal) -> _Trip:
        roadmap, options = snapshot.planner.roadmap, snapshot.options
        if request.ids:
            return await self._loop.in_background(_trip_by_ids, roadmap, *request.ids)
        frame = roadmap.frame_id
        place = self._request_poses.goal
        goal = place(
            request.poses[-1], frame, 'the goal', with_heading=options.use_goal_orientation
        )
        # One more than the most is enough for the planner to refuse them.
        via = [
            place(pose, frame, f'via point {number}', with_heading=False).point
            for number, pose in enumerate(request.poses[:-1][: MAX_VIA_POINTS + 1], 1)
        ]
        start_yaw: float | None
        if request.start is None:
            start, start_yaw, *_ = await self._agv(frame, queued)
        else:
            given = self._request_poses.start(request.start, frame)
            start, start_yaw = given.point, given.yaw('the start')
        return _Trip(start, goal.point, via, start_yaw, goal.yaw('the goal'))

    async def _agv(self, frame: str, queued: QueuedGoal) -> RobotPose:
        deadline = time.monotonic() + _POSE_WAIT
        while True:
            try:
                return self._poses.pose(frame)
            except PoseError:
                if time.monotonic() > deadline:
                    raise
            await self._loop.pause()
            queued.check()


def _check(request: Request, options: Options) -> None:
    known = dict.fromkeys([DEFAULT_PLANNER_ID, *options.planner_plugins])
    if request.planner_id and request.planner_id not in known:
        raise UnknownPlannerError(
            f'there is no planner {request.planner_id!r}; leave planner_id empty, '
            f'use {" or ".join(map(repr, known))}, or add the name to planner_plugins'
        )
    if not (request.poses or request.ids):
        raise NoGoalsError('the list of goals is empty')


def _trip_by_ids(roadmap: Roadmap, start: int, goal: int) -> _Trip:
    return _Trip(
        vertex_with_number(roadmap, start, 'start_id'), vertex_with_number(roadmap, goal, 'goal_id')
    )


def _plan(
    snapshot: Snapshot, trip: _Trip, header: Header, wants_ids: bool, queued: QueuedGoal
) -> Answer:
    planner, traffic, options = snapshot
    long_from = time.monotonic() + _LONG_SEARCH

    def is_withdrawn() -> bool:
        # The ROS thread gets the interpreter much sooner when it is given than when it must ask.
        if time.monotonic() > long_from:
            time.sleep(_NAP)
        return queued.is_withdrawn()

    try:
        route = planner.plan(
            **trip._asdict(),
            traffic=traffic,
            time_limit=options.planning_time_limit,
            cancelled=is_withdrawn,
        )
    except PlanningTimeoutError as error:
        raise PlanningTimeoutError(f'{error} (planning_time_limit)') from None
    rows = route.poses(options.path_spacing)
    numbered = route_message(route, planner.roadmap, header) if wants_ids else None
    return Answer(route, planner.roadmap, rows, path_message(rows, header), numbered)
